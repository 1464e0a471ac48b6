/* A table-valued function's arguments, read into key buffers. */
#ifndef IDEMP_SQLITE_SOURCE_H
#define IDEMP_SQLITE_SOURCE_H

#include "list/ids.h"
#include "sqlite/order.h"

/* Indexes into a call's arguments. An absent one is a NULL pointer. */
enum { SOURCE_ARGUMENT, ORDER_ARGUMENT, ID_ARGUMENT, MAX_ARGUMENTS };

typedef enum {
  FOR_SORTING, /* one term */
  FOR_RANKING, /* any order argument, and ids */
  FOR_FORMS,   /* one bare column */
} Purpose;

/* Rows left out by IGNORE NULLS are not here. */
typedef struct {
  Order order;
  Keys terms[ORDER_MAX_NAMES];
  Keys groups; /* each row's partition, if there is a PARTITION BY */
  Ids ids;
} Rows;

/* Allocates *rows. A source of SQL NULL has none. */
int idemp_source_read(Call *call, sqlite3_value *const *arguments, Purpose purpose, Rows **rows);

/* Takes a buffer out of the rows, so that it outlives them. */
static inline Keys take_keys(Keys *keys) {
  Keys taken = *keys;
  *keys = (Keys){0};
  return taken;
}

void idemp_rows_free(Rows *rows);

#endif
