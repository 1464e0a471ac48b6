/* What a source is read into: a buffer for each column that the order names. */
#ifndef IDEMP_SOURCE_INTAKE_ROWS_H
#define IDEMP_SOURCE_INTAKE_ROWS_H

#include "list/ids.h"
#include "list/records.h"
#include "list/runs.h"
#include "source/intake/top.h"
#include "source/order/order.h"

/* Rows left out by IGNORE NULLS are not here. */
typedef struct {
  Order order;
  Column terms[ORDER_MAX_NAMES];
  Column groups;   /* each row's partition, if there is a PARTITION BY */
  Ids ids;         /* none, unless the rows are to be ranked */
  Records records; /* the columns that a ranked view carries. One HELD_ELSEWHERE is in that term. */
  Omissions omissions;
} Rows;

/* The columns of keys that are still wanted once the rows are in order. */
typedef enum {
  KEEPS_NO_KEYS,
  KEEPS_FIRST_TERM,
  KEEPS_TEXT_TERMS, /* any with cells or times, to which records may refer */
  KEEPS_ALL_KEYS,
} KeptKeys;

/*
 * Allocates the order of the rows (see sort/rank.h), in which ties stay as they were read; and,
 * under PARTITION BY, the partitions' runs in it, by their numbers. Frees the other keys.
 */
int idemp_rows_order(Call *call, Rows *rows, KeptKeys kept, int64_t **order, Runs **partitions);

/* Keeps the first n rows of `order`, in that order. */
int idemp_rows_rearrange(Call *call, Rows *rows, const int64_t *order, size_t n);

/* Takes the omissions out of their place, so that they outlive the rows. */
static inline Omissions take_omissions(Rows *rows) {
  Omissions taken = rows->omissions;
  rows->omissions = (Omissions){0};
  return taken;
}

void idemp_rows_free(Rows *rows);

#endif
