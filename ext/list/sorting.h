/* The tuned sort and rank, applied to key buffers: with NULLs, in either direction. */
#ifndef IDEMP_LIST_SORTING_H
#define IDEMP_LIST_SORTING_H

#include "list/keys.h"
#include "sort/rank.h"

/* All zeros is SQLite's default. */
typedef struct {
  bool descending;
  enum { NULLS_FIRST, NULLS_LAST, NULLS_IGNORED } nulls;
} Direction;

static inline Direction direction_of(bool descending) {
  return (Direction){descending, descending ? NULLS_LAST : NULLS_FIRST};
}

/* Sorts in place. */
int idemp_keys_sort(Call *call, Keys *keys, Direction direction);

/*
 * Allocates the order of the rows by `keys` (see sort/rank.h) if *order is NULL, and otherwise
 * breaks its ties by them. The caller has left out any rows that are to be ignored.
 */
int idemp_keys_order(Call *call, const Keys *keys, Direction direction, int64_t **order);

/* Rearranges the keys into `order`. An empty buffer stays empty. */
int idemp_keys_rearrange(Call *call, Keys *keys, const int64_t *order);

#endif
