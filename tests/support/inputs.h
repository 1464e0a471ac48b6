/* Seeded random numbers, and the shapes of input that the tests and the benchmark share. */
#ifndef IDEMP_TESTS_INPUTS_H
#define IDEMP_TESTS_INPUTS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint64_t state;
} Random;

uint64_t random_bits(Random *random);

/* In 0..bound - 1. */
size_t random_below(Random *random, size_t bound);

#define PICK(random, choices) ((choices)[random_below(random, sizeof(choices) / sizeof *(choices))])

typedef enum {
  UNIFORM,
  PERMUTATION,
  FEW_DISTINCT,
  ZIPF,
  FULL_32_BIT,
  TIMESTAMPS,
  FULL_64_BIT,
  SORTED,
  REVERSED,
  ALL_EQUAL,
  ONE_OUTLIER,
  BENCHMARK_SHAPES,
  /* The rest are meant to be awkward, not typical. */
  EXTREMES = BENCHMARK_SHAPES,
  POWERS_OF_TWO,
  CLUSTERS,
  NEARLY_SORTED,
  NEARLY_REVERSED,
  BOTH_ENDS,
  SHAPES
} Shape;

extern const char *const shape_names[SHAPES];

void fill_keys(Shape shape, Random *random, int64_t *keys, size_t n);

/* For qsort. */
int compare_keys32(const void *a, const void *b);
int compare_keys64(const void *a, const void *b);

#endif
