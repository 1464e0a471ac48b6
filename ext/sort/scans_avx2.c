/* The scans for AVX2. */
#include "sort/scans.h"

#include "sort/bits.h"

#if X86_VECTOR_SCANS
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,popcnt")))

#define Key int32_t
#define Offset uint32_t
#define SCAN(name) name##32_avx2
#include "sort/scans.inc"

#define Key int64_t
#define Offset uint64_t
#define SCAN(name) name##64_avx2
#include "sort/scans.inc"

/* AVX2 cannot compress. So for each mask of four lanes, these bytes name the lanes that are set. */
static const uint32_t set_lanes[16] = {
    0, 0x00,   0x01,   0x0100,   0x02,   0x0200,   0x0201,   0x020100,
    3, 0x0300, 0x0301, 0x030100, 0x0302, 0x030200, 0x030201, 0x03020100,
};

/* Moves the 32-bit lanes that are set in `mask` to the front. */
TARGET static inline __m256i compress_lanes(__m256i lanes, unsigned mask) {
  uint64_t upper = set_lanes[mask >> 4] + 0x04040404;
  uint64_t sources = set_lanes[mask & 15] | upper << 8 * count_ones(mask & 15);
  return _mm256_permutevar8x32_epi32(lanes,
                                     _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)sources)));
}

/* Stores one vector's pending slots, and returns how many 32-bit lanes they fill. */
TARGET static inline unsigned take_lanes(void *slots, __m256i lanes, __m256i is_pending,
                                         void *queue) {
  unsigned mask = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(is_pending));
  _mm256_storeu_si256(slots, _mm256_andnot_si256(is_pending, lanes));
  _mm256_storeu_si256(queue, compress_lanes(lanes, mask));
  return count_ones(mask);
}

TARGET static size_t take_pending32_avx2(int32_t *slots, size_t n, int32_t *queue) {
  size_t taken = 0;
  size_t i = 0;
  for (; i + 8 <= n; i += 8) {
    __m256i lanes = _mm256_loadu_si256((const void *)(slots + i));
    taken += take_lanes(slots + i, lanes, _mm256_cmpgt_epi32(lanes, _mm256_setzero_si256()),
                        queue + taken);
  }
  return taken + take_each_pending32_avx2(slots + i, n - i, queue + taken);
}

TARGET static size_t take_pending64_avx2(int64_t *slots, size_t n, int64_t *queue) {
  size_t taken = 0;
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
    __m256i lanes = _mm256_loadu_si256((const void *)(slots + i));
    taken += take_lanes(slots + i, lanes, _mm256_cmpgt_epi64(lanes, _mm256_setzero_si256()),
                        queue + taken) /
             2;
  }
  return taken + take_each_pending64_avx2(slots + i, n - i, queue + taken);
}

/*
 * Eight slots mostly hold at most 16 keys. Their ends then fit in the bytes of a word, and a binary
 * search of those gives the slot of all 16 places at once.
 */
TARGET static void expand_by_search32_avx2(const int32_t *counts, size_t n, int32_t first,
                                           int32_t *keys, size_t key_count) {
  enum { SLOTS = 8, PLACES = 16 };
  const __m128i places = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  size_t i = 0;
  for (; i + SLOTS <= n && key_count >= PLACES; i += SLOTS) {
    __m128i halves = _mm_packs_epi32(_mm_loadu_si128((const void *)(counts + i)),
                                     _mm_loadu_si128((const void *)(counts + i + 4)));
    uint64_t sizes = (uint64_t)_mm_cvtsi128_si64(_mm_abs_epi8(_mm_packs_epi16(halves, halves)));
    uint64_t ends = sizes * UINT64_C(0x0101010101010101);
    size_t total = ends >> 56;
    if ((sizes & UINT64_C(0xe0e0e0e0e0e0e0e0)) || total > PLACES) {
      total = count_keys32_avx2(counts + i, SLOTS);
      expand32_avx2(counts + i, SLOTS, first + (int32_t)i, keys, total);
    } else {
      __m128i table = _mm_cvtsi64_si128((int64_t)ends);
      __m128i slots = _mm_setzero_si128();
      for (int step = SLOTS / 2; step > 0; step /= 2) {
        __m128i end = _mm_shuffle_epi8(table, _mm_add_epi8(slots, _mm_set1_epi8((char)(step - 1))));
        slots = _mm_add_epi8(
            slots, _mm_andnot_si128(_mm_cmpgt_epi8(end, places), _mm_set1_epi8((char)step)));
      }
      __m256i base = _mm256_set1_epi32(first + (int32_t)i);
      _mm256_storeu_si256((void *)keys, _mm256_add_epi32(base, _mm256_cvtepu8_epi32(slots)));
      _mm256_storeu_si256((void *)(keys + SLOTS),
                          _mm256_add_epi32(base, _mm256_cvtepu8_epi32(_mm_srli_si128(slots, 8))));
    }
    keys += total;
    key_count -= total;
  }
  if (i < n)
    expand32_avx2(counts + i, n - i, first + (int32_t)i, keys, key_count);
}

/* With more keys a slot than that, the plain loop is faster. */
TARGET static void expand_either32_avx2(const int32_t *counts, size_t n, int32_t first,
                                        int32_t *keys, size_t key_count) {
  (2 * key_count <= 3 * n ? expand_by_search32_avx2 : expand32_avx2)(counts, n, first, keys,
                                                                     key_count);
}

#undef TARGET
#endif

const Scans *idemp_avx2_scans(void) {
#if X86_VECTOR_SCANS
  static const Scans scans = {
      .name = "AVX2",
      .min_max32 = min_max32_avx2,
      .min_max64 = min_max64_avx2,
      .is_sorted32 = is_sorted32_avx2,
      .is_sorted64 = is_sorted64_avx2,
      .split32 = split32_avx2,
      .split64 = split64_avx2,
      .classify32 = classify32_avx2,
      .classify64 = classify64_avx2,
      .take_pending32 = take_pending32_avx2,
      .take_pending64 = take_pending64_avx2,
      .count_keys32 = count_keys32_avx2,
      .count_keys64 = count_keys64_avx2,
      .expand32 = expand_either32_avx2,
      .expand64 = expand64_avx2,
  };
  if (__builtin_cpu_supports("avx2"))
    return &scans;
#endif
  return NULL;
}
