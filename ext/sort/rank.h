/*
 * The stable rank, one key at a time.
 *
 * An order is the paper's pi_inv: row numbers, from 1, in sorted order, each negated if it begins
 * a class of rows that tie. Rows ascend within a class.
 */
#ifndef IDEMP_SORT_RANK_H
#define IDEMP_SORT_RANK_H

#include "sort/sorter.h"

/* One key for each row. */
typedef struct {
  const void *data;
  enum {
    KEY_BIT, /* in uint64_t words, lowest first */
    KEY_INT32,
    KEY_INT64,
    KEY_REAL /* an int64_t from key_of_real, but never that of -0.0 */
  } type;
  bool descending;
} RankKey;

/* The row, from 0, that an element of an order stands for. */
static inline size_t row_of(int64_t element) {
  return (size_t)(element < 0 ? -element : element) - 1;
}

static inline bool begins_class(int64_t element) {
  return element < 0;
}

/* One past the last place of the class that begins at `start`. */
static inline size_t class_end(const int64_t *order, size_t start, size_t n) {
  size_t end = start + 1;
  while (end < n && !begins_class(order[end]))
    end++;
  return end;
}

/* Writes the order in which all n rows tie. */
static inline void order_as_tied(int64_t *order, size_t n) {
  for (size_t row = 0; row < n; row++)
    order[row] = row == 0 ? -1 : (int64_t)row + 1;
}

/* Makes an order of words that hold a key above a row. No two are equal, so the sort is stable. */
void idemp_sort_words(Sorter *sorter, int64_t *words, size_t n, unsigned row_bits);

/* Writes the order of n rows by `key`. */
void idemp_order_by(Sorter *sorter, RankKey key, int64_t *order, size_t n);

/*
 * Writes it over the keys themselves, whose array has room for n words. `is_null`, unless it has no
 * data, is the major key. False, with nothing written, unless a key and a row fit in one word.
 */
bool idemp_order_in_place(Sorter *sorter, RankKey key, RankKey is_null, int64_t *order, size_t n);

/* Splits each class of `order` by a further key. */
void idemp_then_by(Sorter *sorter, RankKey key, int64_t *order, size_t n);

#endif
