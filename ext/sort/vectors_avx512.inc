/*
 * The scans that are written out for AVX-512, for one key width. The includer defines Key, its
 * Mask, the comparison IS_ABOVE, SIZED(name), and PLAIN(name), which names a scan in plain C.
 */
#define LANES (sizeof(__m512i) / sizeof(Key))
#define BLOCK_VECTORS 8
#define BLOCK_KEYS (BLOCK_VECTORS * LANES)

/* Each vector is loaded once, from one cache line, which is what lets this keep up with memory. */
TARGET static bool SIZED(are_vectors_sorted)(const Key *keys, size_t n) {
  size_t i = smaller(1 + (0 - (uintptr_t)(keys + 1)) % sizeof(__m512i) / sizeof(Key), n);
  if (!PLAIN(is_sorted)(keys, i))
    return false;
  __m512i previous = SIZED(_mm512_set1_epi)(keys[i - 1]);
  while (i + BLOCK_KEYS <= n) {
    unsigned falls = 0;
    for (size_t end = i + BLOCK_KEYS; i < end; i += LANES) {
      __m512i lanes = _mm512_loadu_si512(keys + i);
      falls |= IS_ABOVE(SIZED(_mm512_alignr_epi)(lanes, previous, LANES - 1), lanes);
      previous = lanes;
    }
    if (falls)
      return false;
  }
  return PLAIN(is_sorted)(keys + i - 1, n - i + 1);
}

TARGET static size_t SIZED(take_pending_vectors)(Key *slots, size_t n, Key *queue) {
  const __m512i zero = _mm512_setzero_si512();
  size_t taken = 0;
  size_t i = 0;
  for (; i + LANES <= n; i += LANES) {
    __m512i lanes = _mm512_loadu_si512(slots + i);
    Mask is_pending = IS_ABOVE(lanes, zero);
    _mm512_storeu_si512(slots + i, SIZED(_mm512_min_epi)(lanes, zero));
    _mm512_storeu_si512(queue + taken, SIZED(_mm512_maskz_compress_epi)(is_pending, lanes));
    taken += count_ones(is_pending);
  }
  return taken + PLAIN(take_each_pending)(slots + i, n - i, queue + taken);
}

/* ---- The split ---- */

typedef struct {
  Key *start;
  Key *end;
} SIZED(KeyRange);

/* Writes a whole vector at the start of the gap. Later ones overwrite the excess. */
TARGET static inline void SIZED(split_vector)(__m512i lanes, __m512i pivots,
                                              SIZED(KeyRange) * gap) {
  Mask is_high = IS_ABOVE(lanes, pivots);
  size_t high_count = count_ones(is_high);
  __m512i high = SIZED(_mm512_maskz_compress_epi)(is_high, lanes);
  _mm512_storeu_si512(gap->start, SIZED(_mm512_maskz_compress_epi)((Mask)~is_high, lanes));
  gap->start += LANES - high_count;
  gap->end -= high_count;
  SIZED(_mm512_mask_storeu_epi)(gap->end, (Mask)((1U << high_count) - 1), high);
}

/* The address may be past the array, so it is not worked out as a pointer. */
ONLY_PREFETCHES static inline void SIZED(prefetch_block)(const Key *block, intptr_t offset) {
  for (size_t i = 0; i < BLOCK_KEYS; i += LANES) /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    PREFETCH((const void *)((intptr_t)(block + i) + offset));
}

/* The keys at both ends are set aside until last, which leaves room to write there. */
TARGET static size_t SIZED(split_vectors)(Key *keys, size_t n, Key pivot) {
  if (n < 2 * BLOCK_KEYS)
    return PLAIN(split)(keys, n, pivot);
  Key aside[3 * BLOCK_KEYS];
  size_t aside_count = 2 * BLOCK_KEYS + n % BLOCK_KEYS;
  SIZED(KeyRange) unread = {keys + BLOCK_KEYS, keys + n - (aside_count - BLOCK_KEYS)};
  memcpy(aside, keys, BLOCK_KEYS * sizeof(Key));
  memcpy(aside + BLOCK_KEYS, unread.end, (aside_count - BLOCK_KEYS) * sizeof(Key));

  const __m512i pivots = SIZED(_mm512_set1_epi)(pivot);
  SIZED(KeyRange) gap = {keys, keys + n};
  while (unread.start < unread.end) {
    /* Both ends then have room for a block. */
    const Key *block = unread.start;
    if ((size_t)(unread.start - gap.start) < BLOCK_KEYS) {
      unread.start += BLOCK_KEYS;
      SIZED(prefetch_block)(block, PREFETCH_BYTES);
    } else {
      block = unread.end -= BLOCK_KEYS;
      SIZED(prefetch_block)(block, -PREFETCH_BYTES);
    }
    __m512i vectors[BLOCK_VECTORS];
    for (size_t i = 0; i < BLOCK_VECTORS; i++)
      vectors[i] = _mm512_loadu_si512(block + i * LANES);
    for (size_t i = 0; i < BLOCK_VECTORS; i++)
      SIZED(split_vector)(vectors[i], pivots, &gap);
  }

  for (; aside_count >= LANES; aside_count -= LANES)
    SIZED(split_vector)(_mm512_loadu_si512(aside + aside_count - LANES), pivots, &gap);
  memcpy(gap.start, aside, aside_count * sizeof(Key));
  return (size_t)(gap.start - keys) + PLAIN(split)(gap.start, aside_count, pivot);
}

/* ---- Neighbours, by a bitonic network. A block's vectors do not wait for each other. ---- */

/* Compares each lane with lane ^ flip. Of the two, the one that has `bit` takes the greater key. */
TARGET static inline void SIZED(exchange_lanes)(__m512i *block, size_t flip, size_t bit) {
  static const Key numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const __m512i lanes = _mm512_loadu_si512(numbers);
  __m512i partners = _mm512_xor_si512(lanes, SIZED(_mm512_set1_epi)((Key)flip));
  Mask has_bit =
      IS_ABOVE(_mm512_and_si512(lanes, SIZED(_mm512_set1_epi)((Key)bit)), _mm512_setzero_si512());
  for (size_t i = 0; i < BLOCK_VECTORS; i++) {
    __m512i others = SIZED(_mm512_permutexvar_epi)(partners, block[i]);
    __m512i lesser = SIZED(_mm512_min_epi)(block[i], others);
    block[i] = SIZED(_mm512_mask_max_epi)(lesser, has_bit, block[i], others);
  }
}

/* Merges each vector's sorted runs of this length in pairs. */
TARGET static inline void SIZED(merge_lanes)(__m512i *block, size_t run) {
  SIZED(exchange_lanes)(block, 2 * run - 1, run);
  for (size_t bit = run / 2; bit > 0; bit /= 2)
    SIZED(exchange_lanes)(block, bit, bit);
}

/* Sorts each vector, and then merges its first half with the last half of the one before. */
TARGET static size_t SIZED(sort_neighbours)(Key *from, size_t n, Key *to) {
  _Static_assert((BLOCK_VECTORS + 1) * sizeof(__m512i) <= NEIGHBOURS_SPARE_BYTES, "the padding");
  const __m512i ones = SIZED(_mm512_set1_epi)(-1);
  const __m512i greatest = SIZED(_mm512_srli_epi)(ones, 1);
  for (size_t i = 0; i <= BLOCK_VECTORS; i++)
    _mm512_storeu_si512(from + n + i * LANES, greatest);

  __m512i previous = _mm512_xor_si512(greatest, ones); /* the least, which stay in front */
  for (size_t start = 0; start < n + LANES / 2; start += BLOCK_KEYS) {
    __m512i block[BLOCK_VECTORS];
    for (size_t i = 0; i < BLOCK_VECTORS; i++)
      block[i] = _mm512_loadu_si512(from + start + i * LANES);
    for (size_t run = 1; run < LANES; run *= 2)
      SIZED(merge_lanes)(block, run);
    for (size_t i = 0; i < BLOCK_VECTORS; i++) {
      __m512i sorted = block[i];
      block[i] = SIZED(_mm512_alignr_epi)(sorted, previous, LANES / 2);
      previous = sorted;
    }
    SIZED(merge_lanes)(block, LANES / 2);
    for (size_t i = 0; i < BLOCK_VECTORS; i++)
      _mm512_storeu_si512(from + start + i * LANES, block[i]);
  }
  memcpy(to, from + LANES / 2, n * sizeof(Key));
  return LANES;
}

#undef LANES
#undef BLOCK_VECTORS
#undef BLOCK_KEYS
#undef Key
#undef Mask
#undef IS_ABOVE
#undef SIZED
#undef PLAIN
