/* A table-valued function's arguments, read into columns. */
#ifndef IDEMP_SOURCE_SOURCE_H
#define IDEMP_SOURCE_SOURCE_H

#include "source/memo.h"
#include "source/rows.h"

/* Indexes into a call's arguments. An absent one is a NULL pointer. */
enum { SOURCE_ARGUMENT, ORDER_ARGUMENT, ID_ARGUMENT, MAX_ARGUMENTS };

typedef enum {
  FOR_SORTING, /* one term */
  FOR_RANKING, /* any order argument, and ids */
  FOR_FORMS,   /* one bare column */
} Purpose;

/* What a query asks of a function. */
typedef struct {
  sqlite3_value *const *arguments;
  int last_column; /* no later one will be read */
  Top top;         /* nor any row past this */
  Memo *memo;      /* may be NULL */
} Demand;

/* Allocates *rows. A source of SQL NULL has none. */
int idemp_source_read(Call *call, const Demand *demand, Purpose purpose, Rows **rows);

#endif
