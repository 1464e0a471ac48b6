/* A ranking's two trees at one moment. A scan holds on to one, and so sees no later write. */
#ifndef IDEMP_RANKING_STORE_SNAPSHOT_H
#define IDEMP_RANKING_STORE_SNAPSHOT_H

#include "ranking/store/format_1.h"
#include "ranking/store/memory_store.h"
#include "tree/tree.h"

/* Its rows never change once it is shared. */
typedef struct {
  int references;
  Layout *layout;
  Tree trees[TREES];
  /* What holds its nodes, unless the shadow table does. */
  MemoryStore *memory;
  Format1Store *format_1; /* one for each tree */
} Snapshot;

/* One whose trees are yet to be set, or NULL. */
Snapshot *idemp_snapshot_new(Layout *layout);

/* NULL for want of memory. Not for one of format 1. */
Snapshot *idemp_snapshot_copy(const Snapshot *snapshot);

static inline Snapshot *retain_snapshot(Snapshot *snapshot) {
  snapshot->references++;
  return snapshot;
}

/* It may be NULL. */
void idemp_snapshot_release(Snapshot *snapshot);

static inline int64_t rows_in(const Snapshot *snapshot) {
  return idemp_tree_total(&snapshot->trees[BY_RANK]).rows;
}

static inline bool is_stored(const Snapshot *snapshot) {
  return !snapshot->memory && !snapshot->format_1;
}

/* The caller releases *snapshot in any case. */
int idemp_snapshot_of_format_1(Shadow *shadow, Layout *layout, Snapshot **snapshot);

/* Copies its nodes into memory, so that the stored ones can be overwritten. */
int idemp_snapshot_pin(Snapshot *snapshot);

#endif
