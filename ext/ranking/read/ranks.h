/* A row's ranks. Each count is looked for only when a rank needs it, and kept while it holds. */
#ifndef IDEMP_RANKING_READ_RANKS_H
#define IDEMP_RANKING_READ_RANKS_H

#include "ranking/read/span.h"

/* The records that begin with `prefix`. */
typedef struct {
  Buffer prefix;
  Extent extent;
  bool has_before;
  bool has_through;
} KnownExtent;

/* All zeros may be begun or freed. */
typedef struct {
  const Layout *layout;
  TreeCursor cursor; /* on the tree of ranks */
  KnownExtent partition;
  KnownExtent class;
  int64_t last_place; /* that was ranked, in `class`; negative if that is not known */
} Ranker;

void idemp_ranker_begin(Ranker *ranker, const Layout *layout, const Tree *by_rank);

int idemp_ranker_partition(Ranker *ranker, String prefix, Extent *extent);

/* The record is BY_RANK. `place` is negative if it is not known. */
int idemp_rank_of(Ranker *ranker, Record record, int64_t place, RankKind kind, Value *rank);

void idemp_ranker_free(Ranker *ranker);

#endif
