/*
 * Partitioning in place by the high bits of the offset, for arrays that outgrow the cache.
 *
 * Keys collect in a small buffer for each bucket. A full buffer goes back, as a block, over keys
 * already read. The blocks are then put in bucket order, and spread out to admit what is left.
 */
#define BLOCK_KEYS (BLOCK_BYTES / sizeof(Key))
#define BUCKET_OF(key) SIZED(bucket_of)(key, digit)

/* What decides a key's bucket. A key outside low..high goes with the nearest that is inside. */
typedef struct {
  Key low;
  Key high;
  unsigned shift;
} SIZED(Digit);

static inline size_t SIZED(bucket_of)(Key key, SIZED(Digit) digit) {
  key = key < digit.low ? digit.low : key > digit.high ? digit.high : key;
  return (size_t)(OFFSET(key, digit.low) >> digit.shift);
}

/* Sets each bucket's range of blocks, as they will lie once they are in order. */
static void SIZED(form_blocks)(const Sorter *sorter, Key *keys, size_t n, size_t buckets,
                               SIZED(Digit) digit) {
  Scratch *scratch = sorter->scratch;
  uint32_t *homes = scratch->partition.homes;
  Key *buffer = (Key *)scratch->buffer;
  uint32_t *buffer_end = scratch->partition.buffer_end;
  uint32_t *end_block = scratch->partition.end_block;
  for (size_t bucket = 0; bucket < buckets; bucket++) {
    buffer_end[bucket] = (uint32_t)(bucket * BLOCK_KEYS);
    end_block[bucket] = 0;
  }

  Key *written = keys;
  for (size_t start = 0; start < n; start += CLASSIFIED_KEYS) {
    const Key *batch = keys + start;
    size_t count = smaller(CLASSIFIED_KEYS, n - start);
    if (n - start >= (size_t)3 * CLASSIFIED_KEYS)
      for (size_t line = 0; line < CLASSIFIED_KEYS * sizeof(Key); line += LINE_BYTES)
        PREFETCH((const char *)(batch + (size_t)2 * CLASSIFIED_KEYS) + line);
    sorter->scans->SIZED(classify)(batch, count, digit.low, digit.high, digit.shift, homes);
    for (size_t i = 0; i < count; i++) {
      size_t bucket = homes[i];
      uint32_t end = buffer_end[bucket];
      buffer_end[bucket] = end + 1;
      buffer[end++] = batch[i];
      if (end % BLOCK_KEYS == 0) {
        end -= (uint32_t)BLOCK_KEYS;
        buffer_end[bucket] = end;
        copy_block(written, buffer + end);
        written += BLOCK_KEYS;
        end_block[bucket]++;
      }
    }
  }

  uint32_t blocks = 0;
  for (size_t bucket = 0; bucket < buckets; bucket++) {
    scratch->partition.next_block[bucket] = blocks;
    blocks += end_block[bucket];
    end_block[bucket] = blocks;
  }
}

/* Follows each cycle of misplaced blocks, carrying one block while it picks up the next. */
static void SIZED(order_blocks)(Scratch *scratch, Key *keys, size_t buckets, SIZED(Digit) digit) {
  uint32_t *next_block = scratch->partition.next_block;
  Key *carried = (Key *)scratch->partition.carried[0];
  Key *picked = (Key *)scratch->partition.carried[1];
  for (size_t bucket = 0; bucket < buckets; bucket++) {
    while (next_block[bucket] < scratch->partition.end_block[bucket]) {
      Key *hole = keys + next_block[bucket]++ * BLOCK_KEYS;
      if (BUCKET_OF(*hole) == bucket)
        continue;
      copy_block(carried, hole);
      for (size_t home = BUCKET_OF(*carried); home != bucket; home = BUCKET_OF(*carried)) {
        Key *place = keys + next_block[home]++ * BLOCK_KEYS;
        if (next_block[home] < scratch->partition.end_block[home])
          for (size_t line = 0; line < BLOCK_BYTES; line += LINE_BYTES)
            PREFETCH((char *)(place + BLOCK_KEYS) + line);
        copy_block(picked, place);
        copy_block(place, carried);
        Key *emptied = carried;
        carried = picked;
        picked = emptied;
      }
      copy_block(hole, carried);
    }
  }
}

/* Order within a bucket is free, so it shifts right by moving keys from its head to its tail. */
static void SIZED(admit_leftovers)(const Scratch *scratch, Key *keys, size_t n, size_t buckets) {
  const Key *buffer = (const Key *)scratch->buffer;
  size_t end = n;
  for (size_t bucket = buckets; bucket-- > 0;) {
    size_t leftover = scratch->partition.buffer_end[bucket] % BLOCK_KEYS;
    size_t old_start = bucket ? scratch->partition.end_block[bucket - 1] * BLOCK_KEYS : 0;
    size_t old_end = scratch->partition.end_block[bucket] * BLOCK_KEYS;
    end -= leftover;
    size_t moved = smaller(end - old_end, old_end - old_start);
    memcpy(keys + end - moved, keys + old_start, moved * sizeof(Key));
    memcpy(keys + end, buffer + bucket * BLOCK_KEYS, leftover * sizeof(Key));
    end -= old_end - old_start;
  }
}

static void SIZED(partition_sort)(Sorter *sorter, Key *keys, size_t n, size_t room, Key low,
                                  Key high) {
  Offset span = OFFSET(high, low);
  unsigned bits = bit_width(n / (BUCKET_BYTES / sizeof(Key)));
  bits = bits < PARTITION_MIN_BITS ? PARTITION_MIN_BITS : bits;
  bits = bits > PARTITION_MAX_BITS ? PARTITION_MAX_BITS : bits;
  assert(bit_width(span) > bits);
  SIZED(Digit) digit = {low, high, bit_width(span) - bits};
  size_t buckets = BUCKET_OF(high) + 1;

  SIZED(form_blocks)(sorter, keys, n, buckets, digit);
  if (watch_stops(sorter->watch, n))
    return;
  SIZED(order_blocks)(sorter->scratch, keys, buckets, digit);
  SIZED(admit_leftovers)(sorter->scratch, keys, n, buckets);

  /* Searching for each bucket's end keeps no table alive, so the recursion needs little stack. */
  for (size_t start = 0; start < n;) {
    size_t bucket = BUCKET_OF(keys[start]);
    size_t end = start + 1;
    for (size_t beyond = n; end < beyond;) {
      size_t middle = end + (beyond - end) / 2;
      if (BUCKET_OF(keys[middle]) == bucket)
        end = middle + 1;
      else
        beyond = middle;
    }
    SIZED(sort_bucket)(sorter, keys + start, end - start, room - start);
    start = end;
  }
}

#undef BLOCK_KEYS
#undef BUCKET_OF
