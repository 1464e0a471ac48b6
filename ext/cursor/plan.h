/* Query planning for the table-valued functions and ranked views: what xBestIndex tells xFilter. */
#ifndef IDEMP_CURSOR_PLAN_H
#define IDEMP_CURSOR_PLAN_H

#include "cursor/bounds.h"
#include "cursor/table_function.h"

enum { MAX_LOOKUPS = 3 };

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

/* The idxNum of a plan whose last value is an id to look up. */
enum { LOOKS_UP_ID = 1 };

/* xBestIndex. */
int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info);

/* Reads xFilter's idxStr and values. */
int idemp_plan_read(Call *call, const TableFunction *function, const char *text,
                    sqlite3_value **values, Plan *plan);

#endif
