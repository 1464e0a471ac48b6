/* Query planning for the table-valued functions: what xBestIndex tells xFilter. */
#ifndef IDEMP_CURSOR_PLAN_H
#define IDEMP_CURSOR_PLAN_H

#include "cursor/bounds.h"
#include "cursor/table_function.h"

/* What one run of a cursor is asked for. */
typedef struct {
  sqlite3_value *arguments[MAX_ARGUMENTS];
  bool has_literal_arguments;
  const void *identity; /* for as long as its statement lives */
  int last_column;
  int key_column; /* that the bounds are on; may be NO_COLUMN */
  Bounds bounds;
  Top top;          /* that holds all rows within them */
  int year;         /* unless 0, a number of four digits that bounds `value` */
  int order_column; /* may be NO_COLUMN */
  bool descending;
} Plan;

/* The idxNum of a plan whose last value is an id to look up. */
enum { LOOKS_UP_ID = 1 };

/* xBestIndex. */
int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info);

/* Reads xFilter's idxStr and values. */
int idemp_plan_read(Call *call, const TableFunction *function, const char *text,
                    sqlite3_value **values, Plan *plan);

#endif
