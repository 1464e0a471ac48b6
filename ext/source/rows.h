/* What a source is read into: a buffer for each column that the order names. */
#ifndef IDEMP_SOURCE_ROWS_H
#define IDEMP_SOURCE_ROWS_H

#include "list/ids.h"
#include "source/order.h"

/* Rows left out by IGNORE NULLS are not here. */
typedef struct {
  Order order;
  Keys terms[ORDER_MAX_NAMES];
  Keys groups; /* each row's partition, if there is a PARTITION BY */
  Ids ids;
} Rows;

/* Takes a buffer out of the rows, so that it outlives them. */
static inline Keys take_keys(Keys *keys) {
  Keys taken = *keys;
  *keys = (Keys){0};
  return taken;
}

void idemp_rows_free(Rows *rows);

#endif
