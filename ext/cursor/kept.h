/* A table-valued function's result, kept with the arguments that it was computed from. */
#ifndef IDEMP_CURSOR_KEPT_H
#define IDEMP_CURSOR_KEPT_H

#include "cursor/selection.h"

/* All zeros holds nothing. */
typedef struct {
  IndexedResult *rows;
  const Result *result; /* that of `rows` */
  int id_column; /* these two are read most, and need no call of `cell`; either may be NO_COLUMN */
  int rank_column;
  sqlite3_value *arguments[MAX_ARGUMENTS];
  const void *literal_plan; /* the identity of its plan, if the arguments there are literals */
  ColumnSet columns;        /* that it was computed for */
  bool is_crowded;          /* see Plan */
  int encoding;             /* the database's, or 0 until a Call has asked */
  size_t counted_position;  /* of a counted result's row, from 1; 0 until it is asked for */
  uint64_t fingerprint;     /* 0 until it is asked for */
} KeptResult;

/* The arguments are kept before the source is read. */
int idemp_kept_compute(Call *call, KeptResult *kept, const TableFunction *function,
                       const Plan *plan, Memo *memo);

/* Whether it was computed from the plan's arguments. */
bool idemp_kept_matches(const KeptResult *kept, const Plan *plan);

/* Whether a result that matches has all the columns and rows that the plan reads. */
static inline bool kept_suffices(const KeptResult *kept, const Plan *plan) {
  return (plan->columns & ~kept->columns) == 0 &&
         top_includes(kept->rows->result->omissions.top, plan->top);
}

/* How many rows of the whole result precede a place. A counted result must sort them to tell. */
int idemp_kept_rows_before(Call *call, KeptResult *kept, size_t place, uint64_t *count);

/* A hash of the arguments that is never 0. */
int idemp_kept_fingerprint(KeptResult *kept, uint64_t *fingerprint);

void idemp_kept_drop(KeptResult *kept);

#endif
