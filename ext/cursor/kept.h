/* A table-valued function's result, kept with the arguments that it was computed from. */
#ifndef IDEMP_CURSOR_KEPT_H
#define IDEMP_CURSOR_KEPT_H

#include "cursor/selection.h"

/* All zeros holds nothing. */
typedef struct {
  IndexedResult *rows;
  sqlite3_value *arguments[MAX_ARGUMENTS];
  int plan_number;
} KeptResult;

/* The arguments are kept before the source is read. */
int idemp_kept_compute(Call *call, KeptResult *kept, const TableFunction *function,
                       const Plan *plan);

bool idemp_kept_matches(const KeptResult *kept, const Plan *plan);

void idemp_kept_drop(KeptResult *kept);

#endif
