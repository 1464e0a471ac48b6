/* A sorted array of doubles: the fastest multiset while it is small, or changes near its end. */
#ifndef IDEMP_LIST_SORTED_REALS_H
#define IDEMP_LIST_SORTED_REALS_H

#include "host/buffer.h"

#include <assert.h>

/* All zeros is an empty one. */
typedef Buffer SortedReals;

static inline size_t count_reals(const SortedReals *reals) {
  return reals->size / sizeof(double);
}

static inline double *array_of_reals(const SortedReals *reals) {
  return (double *)(void *)reals->bytes;
}

/*
 * How many are at most `real`. Rising values need no search. For others, each round compares with
 * several at once, which neither wait for each other nor branch.
 */
static inline size_t count_reals_through(const SortedReals *reals, double real) {
  const double *array = array_of_reals(reals);
  size_t n = count_reals(reals);
  if (n == 0 || array[n - 1] <= real)
    return n;
  size_t low = 0;
  enum { WAYS = 8 };
  for (size_t stride; (stride = n / WAYS) > 0; n -= (WAYS - 1) * stride) {
    size_t passed = 0;
    for (size_t way = 1; way < WAYS; way++)
      passed += array[low + way * stride - 1] <= real;
    low += passed * stride;
  }
  size_t count = low;
  for (size_t i = 0; i < n; i++)
    count += array[low + i] <= real;
  return count;
}

static inline int insert_real(SortedReals *reals, size_t place, double real) {
  if (!buffer_room(reals, sizeof real))
    return SQLITE_NOMEM;
  double *at = array_of_reals(reals) + place;
  if (place < count_reals(reals))
    memmove(at + 1, at, reals->size - place * sizeof real);
  *at = real;
  reals->size += sizeof real;
  return SQLITE_OK;
}

static inline void remove_real(SortedReals *reals, size_t place) {
  assert(place < count_reals(reals));
  double *at = array_of_reals(reals) + place;
  reals->size -= sizeof *at;
  memmove(at, at + 1, reals->size - place * sizeof *at);
}

#endif
