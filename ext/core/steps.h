/* What the files of core/ share. */
#ifndef IDEMP_CORE_STEPS_H
#define IDEMP_CORE_STEPS_H

#include "core/watched.h"

#include <stdlib.h>

/* The paper's D[i]: positions count from 1. */
#define AT(array, i) ((array)[(i)-1])

/* Exchanges two elements. Does nothing to a NULL array, which is an absent satellite. */
static inline void exchange(int32_t *array, int32_t i, int32_t j) {
  if (!array)
    return;
  int32_t held = AT(array, i);
  AT(array, i) = AT(array, j);
  AT(array, j) = held;
}

static inline bool bit_at(const uint32_t *bits, int32_t i) {
  return bits[(i - 1) / 32] >> (i - 1) % 32 & 1;
}

static inline void put_bit(uint32_t *bits, int32_t i, bool value) {
  uint32_t mask = UINT32_C(1) << (i - 1) % 32;
  uint32_t *word = &bits[(i - 1) / 32];
  *word = value ? *word | mask : *word & ~mask;
}

static inline void clear_bits(uint32_t *bits, int32_t n) {
  for (size_t word = 0; word < IDEMP_BIT_WORDS(n); word++)
    bits[word] = 0;
}

/* 3.21 into a second array, leaving iota untouched. */
void idemp_pi_from_iota(const int32_t *iota, int32_t n, int32_t *pi);

/* 3.21, 3.22 and 3.23, with the fixed elements marked in the bit set `phi` instead of by sign. */
void idemp_iota_to_pi_explicit(int32_t *iota, int32_t n, uint32_t *phi);
void idemp_pi_to_gamma_explicit(int32_t *pi, int32_t *satellite, int32_t n, uint32_t *phi);
void idemp_expand_explicit(int32_t *gamma, int32_t n, const uint32_t *phi);

#endif
