/* A table-valued function's arguments, read into columns. */
#ifndef IDEMP_SOURCE_SOURCE_H
#define IDEMP_SOURCE_SOURCE_H

#include "source/rows.h"

/* Indexes into a call's arguments. An absent one is a NULL pointer. */
enum { SOURCE_ARGUMENT, ORDER_ARGUMENT, ID_ARGUMENT, MAX_ARGUMENTS };

typedef enum {
  FOR_SORTING, /* one term */
  FOR_RANKING, /* any order argument, and ids */
  FOR_FORMS,   /* one bare column */
} Purpose;

/* Allocates *rows. A source of SQL NULL has none. */
int idemp_source_read(Call *call, sqlite3_value *const *arguments, Purpose purpose, Rows **rows);

#endif
