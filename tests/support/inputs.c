#include "support/inputs.h"

#include <math.h>

const char *const shape_names[SHAPES] = {
    "uniform in 1..n", "permutation",       "1,000 distinct", "Zipf",     "full 32-bit",
    "timestamps",      "full 64-bit",       "sorted",         "reversed", "all equal",
    "one outlier",     "extremes",          "powers of two",  "clusters", "nearly sorted",
    "nearly reversed", "both ends of 1..n",
};

/* SplitMix64, after Steele, Lea and Flood. */
uint64_t random_bits(Random *random) {
  uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
  bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
  return bits ^ bits >> 31;
}

size_t random_below(Random *random, size_t bound) {
  return (size_t)(random_bits(random) % bound);
}

static int64_t key_of(Shape shape, Random *random, int64_t i, int64_t n) {
  static const int64_t extremes[] = {INT64_MIN, INT64_MIN + 1, INT32_MIN,     -1,       0,
                                     1,         INT32_MAX,     INT64_MAX - 1, INT64_MAX};
  const uint64_t year_in_ms = UINT64_C(31536000000);
  uint64_t bits = random_bits(random);
  int64_t uniform = (int64_t)(bits % (uint64_t)n) + 1;
  switch (shape) {
  case PERMUTATION:
  case SORTED:
    return i + 1;
  case FEW_DISTINCT:
    return (int64_t)(bits % 1000) + 1;
  case ZIPF: /* key k has a chance proportional to log(1 + 1/k), which is about 1/k */
    return (int64_t)pow((double)n + 1, (double)(bits >> 11) * 0x1p-53);
  case FULL_32_BIT:
    return (int64_t)(bits >> 32) + INT32_MIN;
  case TIMESTAMPS:
    return INT64_C(1700000000000) + (int64_t)(bits % year_in_ms);
  case FULL_64_BIT:
    return (int64_t)bits;
  case REVERSED:
    return n - i;
  case ALL_EQUAL:
    return 42;
  case ONE_OUTLIER:
    return i == n / 2 ? INT64_C(1) << 62 : uniform;
  case EXTREMES:
    return extremes[bits % (sizeof extremes / sizeof *extremes)];
  case POWERS_OF_TWO:
    return (bits >> 63 ? -1 : 1) * (INT64_C(1) << bits % 63);
  case CLUSTERS:
    return (int64_t)((bits & 3) << 62 | (bits >> 2 & 3) << 40 | (bits >> 4 & 3) << 24 | bits >> 58);
  case NEARLY_SORTED:
    return i == n - 2 ? 0 : i;
  case NEARLY_REVERSED:
    return i == n - 2 ? n : n - i;
  case BOTH_ENDS:
    return bits >> 63 ? 1 + uniform / 50 : n - uniform / 50;
  default:
    return uniform;
  }
}

void fill_keys(Shape shape, Random *random, int64_t *keys, size_t n) {
  for (size_t i = 0; i < n; i++) {
    int64_t key = key_of(shape, random, (int64_t)i, (int64_t)n);
    size_t place = shape == PERMUTATION ? random_below(random, i + 1) : i;
    if (place != i)
      keys[i] = keys[place];
    keys[place] = key;
  }
}

int compare_keys32(const void *a, const void *b) {
  return (*(const int32_t *)a > *(const int32_t *)b) - (*(const int32_t *)a < *(const int32_t *)b);
}

int compare_keys64(const void *a, const void *b) {
  return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}
