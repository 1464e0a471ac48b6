/* What a source is read into: a buffer for each column that the order names. */
#ifndef IDEMP_SOURCE_ROWS_H
#define IDEMP_SOURCE_ROWS_H

#include "list/ids.h"
#include "source/order.h"

/* Rows left out by IGNORE NULLS are not here. */
typedef struct {
  Order order;
  Column terms[ORDER_MAX_NAMES];
  Column groups; /* each row's partition, if there is a PARTITION BY */
  Ids ids;
} Rows;

void idemp_rows_free(Rows *rows);

#endif
