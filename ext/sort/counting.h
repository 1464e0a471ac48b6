/* What the counting passes share. */
#ifndef IDEMP_SORT_COUNTING_H
#define IDEMP_SORT_COUNTING_H

#include <stddef.h>
#include <stdint.h>

/* Turns each count into the sum of those before it. */
static inline void counts_to_places(uint32_t *counts, size_t n) {
  uint32_t sum = 0;
  for (size_t i = 0; i < n; i++) {
    uint32_t count = counts[i];
    counts[i] = sum;
    sum += count;
  }
}

#endif
