/* The scans for AVX-512, whose compress instruction gathers chosen keys in one step. */
#include "sort/scans.h"

#include "sort/bits.h"
#include "sort/tuning.h"

#if X86_VECTOR_SCANS
#include <immintrin.h>
#include <string.h>

#define TARGET __attribute__((target("avx512f,avx512vl,popcnt")))

#define Key int32_t
#define Offset uint32_t
#define SCAN(name) name##32_avx512
#include "sort/scans.inc"

#define Key int64_t
#define Offset uint64_t
#define SCAN(name) name##64_avx512
#include "sort/scans.inc"

#define Key int32_t
#define Mask __mmask16
#define SIZED(name) name##32
#define PLAIN(name) name##32_avx512
#define IS_ABOVE _mm512_cmpgt_epi32_mask
#include "sort/vectors_avx512.inc"

#define Key int64_t
#define Mask __mmask8
#define SIZED(name) name##64
#define PLAIN(name) name##64_avx512
#define IS_ABOVE _mm512_cmpgt_epi64_mask
#include "sort/vectors_avx512.inc"

/* For the 16 places from `place` on, which of 16 slots each falls in: a binary search of `ends`. */
TARGET static inline __m512i slots_of_places(__m512i ends, int place) {
  __m512i lanes = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  __m512i places = _mm512_add_epi32(lanes, _mm512_set1_epi32(place));
  __m512i slots = _mm512_setzero_si512();
  for (int step = 8; step > 0; step /= 2) {
    __m512i probe = _mm512_add_epi32(slots, _mm512_set1_epi32(step - 1));
    __mmask16 is_past = _mm512_cmple_epi32_mask(_mm512_permutexvar_epi32(probe, ends), places);
    slots = _mm512_mask_add_epi32(slots, is_past, slots, _mm512_set1_epi32(step));
  }
  return slots;
}

/* Writes the keys of 16 slots, and up to 32 more. */
TARGET static inline size_t expand_by_search(__m512i sizes, __m512i first, int32_t *keys) {
  const __m512i zero = _mm512_setzero_si512();
  __m512i ends = _mm512_add_epi32(sizes, _mm512_alignr_epi32(sizes, zero, 15));
  ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 14));
  ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 12));
  ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 8));
  size_t total = (size_t)_mm_extract_epi32(_mm512_extracti32x4_epi32(ends, 3), 3);
  for (size_t place = 0; place < total; place += 32) {
    _mm512_storeu_si512(keys + place, _mm512_add_epi32(first, slots_of_places(ends, (int)place)));
    _mm512_storeu_si512(keys + place + 16,
                        _mm512_add_epi32(first, slots_of_places(ends, (int)place + 16)));
  }
  return total;
}

/* The same, if no slot holds over four: each gets four lanes, and unused ones are dropped. */
TARGET static inline size_t expand_by_compress(__m512i sizes, __m512i first, int32_t *keys) {
  const __m512i copies = _mm512_set4_epi32(3, 2, 1, 0);
  __m512i slots = _mm512_set_epi32(3, 3, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0);
  size_t total = 0;
  for (int quarter = 0; quarter < 4; quarter++) {
    __mmask16 is_used = _mm512_cmplt_epi32_mask(copies, _mm512_permutexvar_epi32(slots, sizes));
    _mm512_storeu_si512(keys + total,
                        _mm512_maskz_compress_epi32(is_used, _mm512_add_epi32(first, slots)));
    total += count_ones(is_used);
    slots = _mm512_add_epi32(slots, _mm512_set1_epi32(4));
  }
  return total;
}

/* Whole vectors leave no branch to guess. The last slots, with no room to spare, go one by one. */
TARGET static void expand_vectors32(const int32_t *counts, size_t n, int32_t first, int32_t *keys,
                                    size_t key_count) {
  size_t exact_from = n;
  for (size_t tail = 0; exact_from > 0 && tail < 32;)
    tail += (size_t)-counts[--exact_from];
  const int32_t *end = keys + key_count;
  bool has_few_a_slot = 2 * key_count <= 3 * n;
  size_t i = 0;
  for (; i + 16 <= exact_from; i += 16) {
    __m512i sizes = _mm512_abs_epi32(_mm512_loadu_si512(counts + i));
    __m512i firsts = _mm512_set1_epi32(first + (int32_t)i);
    keys += has_few_a_slot && !_mm512_cmpgt_epi32_mask(sizes, _mm512_set1_epi32(4))
                ? expand_by_compress(sizes, firsts, keys)
                : expand_by_search(sizes, firsts, keys);
  }
  expand32_avx512(counts + i, n - i, first + (int32_t)i, keys, (size_t)(end - keys));
}

#undef TARGET
#endif

const Scans *idemp_avx512_scans(void) {
#if X86_VECTOR_SCANS
  static const Scans scans = {
      .name = "AVX-512",
      .splits_fast = true,
      .min_max32 = min_max32_avx512,
      .min_max64 = min_max64_avx512,
      .is_sorted32 = are_vectors_sorted32,
      .is_sorted64 = are_vectors_sorted64,
      .split32 = split_vectors32,
      .split64 = split_vectors64,
      .sort_neighbours32 = sort_neighbours32,
      .sort_neighbours64 = sort_neighbours64,
      .classify32 = classify32_avx512,
      .classify64 = classify64_avx512,
      .take_pending32 = take_pending_vectors32,
      .take_pending64 = take_pending_vectors64,
      .count_keys32 = count_keys32_avx512,
      .count_keys64 = count_keys64_avx512,
      .expand32 = expand_vectors32,
      .expand64 = expand64_avx512,
  };
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
    return &scans;
#endif
  return NULL;
}
