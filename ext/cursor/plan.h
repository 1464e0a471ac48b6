/* What a query asks of a table-valued function or a ranked view, as xFilter learns it. */
#ifndef IDEMP_CURSOR_PLAN_H
#define IDEMP_CURSOR_PLAN_H

#include "cursor/bounds.h"
#include "cursor/plan_text.h"
#include "cursor/table_function.h"

/* An equality on a column that is in no order. */
typedef struct {
  int column;
  Bounds bounds;  /* with numeric affinity applied */
  bool is_number; /* as it was given */
  bool may_be_in; /* a member of an IN, which SQLite would not say */
  bool is_parameter;
} Lookup;

/* What one run of a cursor is asked for. */
typedef struct {
  sqlite3_value *arguments[MAX_ARGUMENTS];
  bool has_literal_arguments;
  bool is_crowded;      /* by constraints, so SQLite may compare the arguments with their columns */
  const void *identity; /* for as long as its statement lives */
  ColumnSet columns;
  Lookup lookups[MAX_LOOKUPS];
  int lookup_count;
  int range_column; /* which never falls; may be NO_COLUMN */
  Bounds range;
  Top top;          /* that holds all rows within the range, or that of the id */
  int year;         /* unless 0, a number of four digits that bounds `value` */
  int order_column; /* may be NO_COLUMN */
  bool descending;
} Plan;

/* Reads xFilter's idxStr and values. */
int idemp_plan_read(Call *call, const TableFunction *function, const char *text,
                    sqlite3_value **values, Plan *plan);

#endif
