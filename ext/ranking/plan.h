/* What a ranking's xBestIndex tells its xFilter. SQLite tests every constraint again. */
#ifndef IDEMP_RANKING_PLAN_H
#define IDEMP_RANKING_PLAN_H

#include "cursor/bounds.h"
#include "cursor/ranks.h"
#include "ranking/equality.h"
#include "ranking/layout.h"

/* The flags of idxNum. */
enum {
  PLAN_BY_KEY = 1,        /* every field of the key has an equality */
  PLAN_ONE_PARTITION = 2, /* the promised order holds only within a partition */
  PLAN_BACKWARD = 4,
};

/* xBestIndex. */
int idemp_ranking_plan(const Layout *layout, sqlite3_index_info *info);

/* What one run of a cursor is asked for. All zeros may be read into. */
typedef struct {
  int flags;
  Value equal[MAX_KEY_COLUMNS]; /* for each field of the key, or each partition; type 0 if none */
  Bounds term;                  /* on the first ordering column */
  bool term_meets_number;
  Bounds ranks[RANK_KINDS];
  const Equality *equalities;
  bool equates_number; /* with a column that may hold text */
  bool is_empty;
  Pool text;
} WalkRequest;

/* Reads xFilter's arguments, with each column's affinity applied where that is certain. */
int idemp_request_read(Call *call, const Layout *layout, int flags, const char *plan,
                       sqlite3_value **values, WalkRequest *request);

static inline bool is_bounded(const Bounds *bounds) {
  return bounds->low.value.type != 0;
}

#endif
