/*
 * What a table-valued function, or a ranked view, must say about itself. One cursor (cursor.c)
 * serves them all: it has the whole result computed, and then asks for cells by column and place.
 */
#ifndef IDEMP_CURSOR_TABLE_FUNCTION_H
#define IDEMP_CURSOR_TABLE_FUNCTION_H

#include "cursor/result.h"
#include "source/catalog/shape.h"
#include "source/source.h"

/* What the planner may rely on. A section is a partition, or else the whole result. */
typedef enum {
  COLUMN_PLACE,   /* counts 1, 2, 3, ... in each section */
  COLUMN_RISING,  /* an integer that never falls within a section */
  COLUMN_ID,      /* any integer */
  COLUMN_INTEGER, /* any integer, and many rows may share it */
  COLUMN_VALUE,   /* any value, though declared INTEGER */
  COLUMN_REAL,
  COLUMN_SOURCE, /* any value, under the source's own affinity and collation */
} ResultKind;

static inline bool never_falls(ResultKind kind) {
  return kind == COLUMN_PLACE || kind == COLUMN_RISING;
}

typedef struct {
  const char *name;
  ResultKind kind;
  TopUnit top_unit;    /* the rows that an upper bound on it leaves, or an equality on an id */
  Affinity affinity;   /* of a COLUMN_SOURCE */
  Collation collation; /* its own; COLLATIONS for a custom one */
} ResultColumn;

/* Otherwise a comparison takes the affinity of its other side, which SQLite does not tell. */
static inline bool compares_as_number(const ResultColumn *column) {
  return column->kind != COLUMN_SOURCE || column->affinity >= AFFINITY_NUMERIC;
}

typedef struct {
  const char *name;
  const char *usage;
  const ResultColumn *columns;
  int column_count;
  const char *arguments[MAX_ARGUMENTS]; /* the hidden columns that it has */
  const char *last_hidden_column;       /* may be NULL; `cell` knows it as column_count */
  bool reads_tables;
  size_t result_size;
  const void *detail; /* for `compute`, in its Demand */

  /* Fills a zeroed result. */
  int (*compute)(Call *call, const Demand *demand, Result *result);
  Value (*cell)(const Result *result, int column, size_t place);
  /* Frees what `compute` allocated beyond the Result, even if it failed. */
  void (*release)(Result *result);
} TableFunction;

static inline int count_arguments(const TableFunction *function) {
  int count = 0;
  while (count < MAX_ARGUMENTS && function->arguments[count])
    count++;
  return count;
}

/* The column whose bound leaves a top in this unit; or NO_COLUMN. */
static inline int column_with_top(const TableFunction *function, TopUnit unit) {
  for (int column = 0; column < function->column_count; column++)
    if (function->columns[column].top_unit == unit)
      return column;
  return NO_COLUMN;
}

/* May be NO_COLUMN. */
static inline int value_column_of(const TableFunction *function) {
  for (int column = 0; column < function->column_count; column++)
    if (function->columns[column].kind == COLUMN_VALUE)
      return column;
  return NO_COLUMN;
}

#endif
