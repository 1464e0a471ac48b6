/* Bit counting and prefetching, by the compiler's built-ins where it has them. */
#ifndef IDEMP_SORT_BITS_H
#define IDEMP_SORT_BITS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define PREFETCH(address) __builtin_prefetch(address)
/* GCC drops a call of a function that does nothing but prefetch, unless it is inlined first. */
#define ONLY_PREFETCHES __attribute__((always_inline))
/* For the slow half of a function, so that the fast half need not save registers. */
#define NEVER_INLINED __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#else
#define UNLIKELY(condition) (condition)
#define NEVER_INLINED
#define PREFETCH(address) ((void)(address))
#define ONLY_PREFETCHES
#endif

/* For a function that is to be compiled anew for each caller's constants, if those are folded. */
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define ALWAYS_INLINED inline __attribute__((always_inline))
#else
#define ALWAYS_INLINED inline
#endif

/* The number of bits needed to write `word`: 0 for 0. */
static inline unsigned bit_width(uint64_t word) {
#ifdef __GNUC__
  return word ? 64 - (unsigned)__builtin_clzll(word) : 0;
#else
  unsigned width = 0;
  for (; word; word >>= 1)
    width++;
  return width;
#endif
}

static inline unsigned count_ones(uint64_t word) {
#ifdef __GNUC__
  return (unsigned)__builtin_popcountll(word);
#else
  unsigned count = 0;
  for (; word; word &= word - 1)
    count++;
  return count;
#endif
}

static inline size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

#endif
