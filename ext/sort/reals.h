/* Doubles as integer keys. */
#ifndef IDEMP_SORT_REALS_H
#define IDEMP_SORT_REALS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* An integer that orders as the REAL does, but for -0.0, which is below 0.0. */
static inline int64_t key_of_real(double real) {
  int64_t bits;
  memcpy(&bits, &real, sizeof bits);
  return bits < 0 ? bits ^ INT64_MAX : bits;
}

static inline double real_of_key(int64_t key) {
  double real;
  memcpy(&real, &(int64_t){key < 0 ? key ^ INT64_MAX : key}, sizeof real);
  return real;
}

/* The nearest integer to real * scale, which must be in range. */
static inline int64_t scaled_real(double real, double scale) {
  double product = real * scale;
  return (int64_t)(product + (product < 0 ? -0.5 : 0.5));
}

/*
 * The least power of ten by which scaled_real loses nothing of any key in min..max, as 100 for
 * prices; or 0 if there is none. The scaled keys then order and tie as the reals do.
 */
double idemp_decimal_scale(const int64_t *keys, size_t n, int64_t min, int64_t max);

#endif
