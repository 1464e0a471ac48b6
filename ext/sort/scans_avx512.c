/* The scans for AVX-512, whose compress instruction gathers pending keys in one step. */
#include "sort/scans.h"

#include "sort/bits.h"

#if X86_VECTOR_SCANS
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512vl,popcnt")))

#define Key int32_t
#define Offset uint32_t
#define SCAN(name) name##32_avx512
#include "sort/scans.inc"

#define Key int64_t
#define Offset uint64_t
#define SCAN(name) name##64_avx512
#include "sort/scans.inc"

TARGET static size_t take_pending32_avx512(int32_t *slots, size_t n, int32_t *queue) {
  const __m512i zero = _mm512_setzero_si512();
  size_t taken = 0;
  size_t i = 0;
  for (; i + 16 <= n; i += 16) {
    __m512i lanes = _mm512_loadu_si512(slots + i);
    __mmask16 pending = _mm512_cmpgt_epi32_mask(lanes, zero);
    _mm512_storeu_si512(slots + i, _mm512_min_epi32(lanes, zero));
    _mm512_storeu_si512(queue + taken, _mm512_maskz_compress_epi32(pending, lanes));
    taken += count_ones(pending);
  }
  return taken + take_each_pending32_avx512(slots + i, n - i, queue + taken);
}

TARGET static size_t take_pending64_avx512(int64_t *slots, size_t n, int64_t *queue) {
  const __m512i zero = _mm512_setzero_si512();
  size_t taken = 0;
  size_t i = 0;
  for (; i + 8 <= n; i += 8) {
    __m512i lanes = _mm512_loadu_si512(slots + i);
    __mmask8 pending = _mm512_cmpgt_epi64_mask(lanes, zero);
    _mm512_storeu_si512(slots + i, _mm512_min_epi64(lanes, zero));
    _mm512_storeu_si512(queue + taken, _mm512_maskz_compress_epi64(pending, lanes));
    taken += count_ones(pending);
  }
  return taken + take_each_pending64_avx512(slots + i, n - i, queue + taken);
}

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

/* Sixteen slots mostly hold under 32 keys, so writing 32 at a time leaves no branch to guess. */
TARGET static void expand_by_search32(const int32_t *counts, size_t n, int32_t first, int32_t *keys,
                                      size_t key_count) {
  const __m512i zero = _mm512_setzero_si512();
  size_t i = 0;
  for (; i + 16 <= n; i += 16) {
    __m512i ends = _mm512_sub_epi32(zero, _mm512_loadu_si512(counts + i));
    ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 15));
    ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 14));
    ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 12));
    ends = _mm512_add_epi32(ends, _mm512_alignr_epi32(ends, zero, 8));
    size_t total = (size_t)_mm_extract_epi32(_mm512_extracti32x4_epi32(ends, 3), 3);
    if (total + 32 > key_count)
      break;

    __m512i base = _mm512_set1_epi32(first + (int32_t)i);
    for (size_t place = 0; place < total; place += 32) {
      _mm512_storeu_si512(keys + place, _mm512_add_epi32(base, slots_of_places(ends, (int)place)));
      _mm512_storeu_si512(keys + place + 16,
                          _mm512_add_epi32(base, slots_of_places(ends, (int)place + 16)));
    }
    keys += total;
    key_count -= total;
  }
  if (i < n)
    expand32_avx512(counts + i, n - i, first + (int32_t)i, keys, key_count);
}

#undef TARGET
#endif

const Scans *idemp_avx512_scans(void) {
#if X86_VECTOR_SCANS
  static const Scans scans = {
      .name = "AVX-512",
      .min_max32 = min_max32_avx512,
      .min_max64 = min_max64_avx512,
      .is_sorted32 = is_sorted32_avx512,
      .is_sorted64 = is_sorted64_avx512,
      .classify32 = classify32_avx512,
      .classify64 = classify64_avx512,
      .take_pending32 = take_pending32_avx512,
      .take_pending64 = take_pending64_avx512,
      .count_keys32 = count_keys32_avx512,
      .count_keys64 = count_keys64_avx512,
      .expand32 = expand_by_search32,
      .expand64 = expand64_avx512,
  };
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
    return &scans;
#endif
  return NULL;
}
