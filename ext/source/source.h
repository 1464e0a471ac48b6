/* A table-valued function's arguments, read into columns. */
#ifndef IDEMP_SOURCE_SOURCE_H
#define IDEMP_SOURCE_SOURCE_H

#include "source/arguments.h"

/* Indexes into a call's arguments. An absent one is a NULL pointer. */
enum { SOURCE_ARGUMENT, ORDER_ARGUMENT, ID_ARGUMENT, MAX_ARGUMENTS };

/* As SQLite's colUsed: a bit for each column, but the last stands for all from the 64th on. */
typedef uint64_t ColumnSet;

static inline ColumnSet columns_from(ColumnSet columns, int first) {
  return columns >> (first < 63 ? first : 63);
}

static inline bool has_column(ColumnSet columns, int column) {
  return columns_from(columns, column) & 1;
}

/* What a query asks of a function. */
typedef struct {
  sqlite3_value *const *arguments;
  ColumnSet columns;  /* no other will be read */
  Top top;            /* nor any row past this */
  Memo *memo;         /* may be NULL */
  const void *detail; /* the function's own */
} Demand;

/* The top that a reading may keep to: all rows, if it might have to be repeated and cannot be. */
Top idemp_top_for(Call *call, const Relation *relation, Top wanted);

/* Allocates *rows. A source of SQL NULL has none. */
int idemp_source_read(Call *call, const Demand *demand, Purpose purpose, Rows **rows);

#endif
