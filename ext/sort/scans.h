/* The sort's sequential passes. Each instruction set has its own, chosen at run time. */
#ifndef IDEMP_SORT_SCANS_H
#define IDEMP_SORT_SCANS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Not on Windows, where GCC may spill a wide vector to a stack that is not aligned for it. */
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define X86_VECTOR_SCANS 1
#else
#define X86_VECTOR_SCANS 0
#endif

typedef struct {
  const char *name;
  bool splits_fast; /* so that eight splits cost less than a partition by eight bits */

  /* Needs n > 0. */
  void (*min_max32)(const int32_t *keys, size_t n, int32_t *min, int32_t *max);
  void (*min_max64)(const int64_t *keys, size_t n, int64_t *min, int64_t *max);

  /* Whether none of n > 0 keys is less than the one before. It stops soon after one that is. */
  bool (*is_sorted32)(const int32_t *keys, size_t n);
  bool (*is_sorted64)(const int64_t *keys, size_t n);

  /* Moves the keys up to `pivot` to the front, in any order, and returns their number. */
  size_t (*split32)(int32_t *keys, size_t n, int32_t pivot);
  size_t (*split64)(int64_t *keys, size_t n, int64_t pivot);

  /*
   * May be NULL. Sorts each run of r keys, and then the runs that lie half way between those. It
   * returns r, and overwrites `from` and NEIGHBOURS_SPARE_BYTES after that.
   */
  size_t (*sort_neighbours32)(int32_t *from, size_t n, int32_t *to);
  size_t (*sort_neighbours64)(int64_t *from, size_t n, int64_t *to);

  /* Writes each key's offset from `low`, shifted right, after clamping the key to low..high. */
  void (*classify32)(const int32_t *keys, size_t n, int32_t low, int32_t high, unsigned shift,
                     uint32_t *buckets);
  void (*classify64)(const int64_t *keys, size_t n, int64_t low, int64_t high, unsigned shift,
                     uint32_t *buckets);

  /*
   * Moves the positive slots to the front of `queue`, leaving zeros, and returns their number. It
   * may write all n places of `queue`, which may be `slots` itself.
   */
  size_t (*take_pending32)(int32_t *slots, size_t n, int32_t *queue);
  size_t (*take_pending64)(int64_t *slots, size_t n, int64_t *queue);

  /* Adds up n negated counts. */
  size_t (*count_keys32)(const int32_t *counts, size_t n);
  size_t (*count_keys64)(const int64_t *counts, size_t n);

  /* Writes first + i as often as counts[i] says, for i below n. The counts add up to key_count. */
  void (*expand32)(const int32_t *counts, size_t n, int32_t first, int32_t *keys, size_t key_count);
  void (*expand64)(const int64_t *counts, size_t n, int64_t first, int64_t *keys, size_t key_count);
} Scans;

/* Each returns NULL if this build or this processor lacks the instructions. */
const Scans *idemp_avx512_scans(void);
const Scans *idemp_avx2_scans(void);

const Scans *idemp_portable_scans(void);
const Scans *idemp_fastest_scans(void);

#endif
