/* Query planning for the table-valued functions: what xBestIndex tells xFilter. */
#ifndef IDEMP_CURSOR_PLAN_H
#define IDEMP_CURSOR_PLAN_H

#include "cursor/table_function.h"

/* Rows are wanted only where a column is in low..high, or only where it is NULL. */
typedef struct {
  int column; /* may be NO_COLUMN */
  int64_t low;
  int64_t high;
  bool only_nulls;
} Bounds;

/* What one run of a cursor is asked for. */
typedef struct {
  sqlite3_value *arguments[MAX_ARGUMENTS];
  int last_column;
  Bounds bounds;
  int order_column; /* may be NO_COLUMN */
  bool descending;
} Plan;

/* xBestIndex. */
int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info);

/* Reads xFilter's idxStr and values. */
Plan idemp_plan_read(const char *text, sqlite3_value **values);

#endif
