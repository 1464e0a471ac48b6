/* What one scan is asked for: a plan, with xFilter's values. */
#ifndef IDEMP_RANKING_READ_REQUEST_H
#define IDEMP_RANKING_READ_REQUEST_H

#include "ranking/read/equality.h"
#include "ranking/read/plan.h"

typedef struct {
  Bounds bounds;
  bool meets_number;
} FieldRange;

/* All zeros may be read into, and its pool freed. */
typedef struct {
  int flags;
  Value equal[MAX_KEY_COLUMNS]; /* for each partition, or each field of the key; type 0 if none */
  Value *rest_of_key;           /* for each field of the key that is no partition; or NULL */
  FieldRange leading;
  FieldRange term;
  Bounds ranks[RANK_KINDS];
  bool has_rank_bounds;
  const Equality *equalities;
  bool equates_number; /* with a column that may hold text */
  bool is_empty;
  Pool pool;
} ScanRequest;

/* The first of the fields that `equal` and `leading` are about, and how many there are. */
static inline int first_fixed_field(const Layout *layout, int flags) {
  return flags & PLAN_BY_KEY ? layout->key_start : 0;
}

static inline int count_fixed_fields(const Layout *layout, int flags) {
  return flags & PLAN_BY_KEY ? layout->key_count : layout->partition_count;
}

static inline bool is_bounded(const Bounds *bounds) {
  return bounds->low.value.type != 0;
}

/* Reads xFilter's arguments, with each column's affinity applied where that is certain. */
int idemp_request_read(Call *call, const Layout *layout, int flags, const char *plan,
                       sqlite3_value **values, ScanRequest *request);

/* A column that the plan relies on and that no longer is as it was declared, or else NO_COLUMN. */
int idemp_unsuited_column(const Layout *declared, const Layout *actual, const char *plan);

#endif
