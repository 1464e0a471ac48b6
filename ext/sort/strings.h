/*
 * The stable rank by strings of bytes, as memcmp orders them. A string comes before a longer one
 * that it begins.
 */
#ifndef IDEMP_SORT_STRINGS_H
#define IDEMP_SORT_STRINGS_H

#include "sort/bytes.h"
#include "sort/rank.h"

typedef struct {
  const unsigned char *bytes;
  size_t size;
} String;

/* A string for each row. At its offset in the heap stand its size, as a varint, and its bytes. */
typedef struct {
  const unsigned char *heap;
  const int32_t *offsets;
  bool descending;
} Strings;

static inline String string_at(const unsigned char *stored) {
  size_t size = 0;
  for (unsigned shift = 0;; shift += 7) {
    size |= (size_t)(*stored & 0x7f) << shift;
    if (*stored++ < 0x80)
      return (String){stored, size};
  }
}

/* Splits each class of `order`, in time linear in the bytes that it takes to tell rows apart. */
void idemp_then_by_strings(Sorter *sorter, Strings strings, int64_t *order, size_t n);

#endif
