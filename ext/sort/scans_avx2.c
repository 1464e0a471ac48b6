/* The scans for AVX2. */
#include "sort/scans.h"

#include "sort/bits.h"

#if X86_VECTOR_SCANS
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,popcnt")))

#define Key int32_t
#define SCAN(name) name##32_avx2
#include "sort/scans.inc"

#define Key int64_t
#define SCAN(name) name##64_avx2
#include "sort/scans.inc"

/* AVX2 cannot compress, so a table gives, for each mask of four lanes, the lanes that are set. */
TARGET static size_t take_pending32_avx2(int32_t *slots, size_t n, int32_t *queue) {
  static const int32_t set_lanes[16][4] = {
      {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
      {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3},
  };
  const __m128i zero = _mm_setzero_si128();
  size_t taken = 0;
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
    __m128i lanes = _mm_loadu_si128((const void *)(slots + i));
    unsigned pending = (unsigned)_mm_movemask_ps(_mm_castsi128_ps(_mm_cmpgt_epi32(lanes, zero)));
    __m128i shuffle = _mm_loadu_si128((const void *)set_lanes[pending]);
    __m128i packed = _mm_castps_si128(_mm_permutevar_ps(_mm_castsi128_ps(lanes), shuffle));
    _mm_storeu_si128((void *)(slots + i), _mm_min_epi32(lanes, zero));
    _mm_storeu_si128((void *)(queue + taken), packed);
    taken += count_ones(pending);
  }
  return taken + take_each_pending32_avx2(slots + i, n - i, queue + taken);
}

#undef TARGET
#endif

const Scans *idemp_avx2_scans(void) {
#if X86_VECTOR_SCANS
  static const Scans scans = {
      .name = "AVX2",
      .min_max32 = min_max32_avx2,
      .min_max64 = min_max64_avx2,
      .take_pending32 = take_pending32_avx2,
      .take_pending64 = take_each_pending64_avx2,
      .count_keys32 = count_keys32_avx2,
      .count_keys64 = count_keys64_avx2,
      .expand32 = expand32_avx2,
      .expand64 = expand64_avx2,
  };
  if (__builtin_cpu_supports("avx2"))
    return &scans;
#endif
  return NULL;
}
