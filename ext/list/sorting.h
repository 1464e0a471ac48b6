/* The tuned sort and rank, applied to columns: with NULLs, in either direction. */
#ifndef IDEMP_LIST_SORTING_H
#define IDEMP_LIST_SORTING_H

#include "list/column.h"
#include "sort/bits.h"
#include "sort/rank.h"

/* All zeros is SQLite's default. */
typedef struct {
  bool descending;
  enum { NULLS_FIRST, NULLS_LAST, NULLS_IGNORED } nulls;
} Direction;

static inline Direction direction_of(bool descending) {
  return (Direction){descending, descending ? NULLS_LAST : NULLS_FIRST};
}

/* In place, unless the column has cells. Ties keep their order. */
int idemp_column_sort(Call *call, Column *column, Direction direction);

/*
 * Allocates the order of the rows by `column` (see sort/rank.h) if *order is NULL, and otherwise
 * breaks its ties by it. The caller has left out any rows that are to be ignored.
 */
int idemp_column_order(Call *call, const Column *column, Direction direction, int64_t **order);

/* The same, but frees the column. A first order takes over its memory where it can. */
int idemp_column_into_order(Call *call, Column *column, Direction direction, int64_t **order);

/* An order visits the rows at random, so their values are fetched this many places ahead. */
enum { PREFETCH_PLACES = 16 };

ONLY_PREFETCHES static inline void prefetch_key(const Keys *keys, int64_t element) {
  PREFETCH((const char *)keys->data + row_of(element) * key_size(keys));
}

/* For a caller that goes on to the next place. */
static inline Value value_in_order(const Column *column, const int64_t *order, size_t place) {
  const Keys *keys = &column->keys;
  if (place + PREFETCH_PLACES < keys->count) {
    prefetch_key(keys, order[place + PREFETCH_PLACES]);
    if (column->cells.bytes)
      PREFETCH(column->cells.bytes + key_at(keys, row_of(order[place + PREFETCH_PLACES / 2])));
  }
  return value_at(column, row_of(order[place]));
}

/* Keeps the first n rows of `order`, in that order. An empty column stays empty. */
int idemp_column_rearrange(Call *call, Column *column, const int64_t *order, size_t n);

#endif
