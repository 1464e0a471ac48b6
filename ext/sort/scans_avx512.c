/* The scans for AVX-512, whose compress instruction gathers pending keys in one step. */
#include "sort/scans.h"

#include "sort/bits.h"

#if X86_VECTOR_SCANS
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512vl,popcnt")))

#define Key int32_t
#define SCAN(name) name##32_avx512
#include "sort/scans.inc"

#define Key int64_t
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

#undef TARGET
#endif

const Scans *idemp_avx512_scans(void) {
#if X86_VECTOR_SCANS
  static const Scans scans = {
      .name = "AVX-512",
      .min_max32 = min_max32_avx512,
      .min_max64 = min_max64_avx512,
      .take_pending32 = take_pending32_avx512,
      .take_pending64 = take_pending64_avx512,
      .count_keys32 = count_keys32_avx512,
      .count_keys64 = count_keys64_avx512,
      .expand32 = expand32_avx512,
      .expand64 = expand64_avx512,
  };
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
    return &scans;
#endif
  return NULL;
}
