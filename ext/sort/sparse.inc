/*
 * The path for a bucket that fits in the cache but has far more values than keys.
 *
 * Two counting passes, to the scratch buffer and back, order it by a prefix of the offset that is
 * long enough to tell most keys apart. Keys that share a prefix are then a bucket of their own.
 */

static void SIZED(order_by_prefix)(Scratch *scratch, Key *keys, size_t n, Key min, unsigned shift,
                                   unsigned digit_bits) {
  size_t digits = (size_t)1 << digit_bits;
  size_t mask = digits - 1;
  unsigned high_shift = shift + digit_bits;
  uint32_t *low_places = scratch->digit_places[0];
  uint32_t *high_places = scratch->digit_places[1];
  memset(low_places, 0, digits * sizeof(uint32_t));
  memset(high_places, 0, digits * sizeof(uint32_t));
  for (size_t i = 0; i < n; i++) {
    Offset offset = OFFSET(keys[i], min);
    low_places[offset >> shift & mask]++;
    high_places[offset >> high_shift]++;
  }

  uint32_t low_sum = 0;
  uint32_t high_sum = 0;
  for (size_t digit = 0; digit < digits; digit++) {
    uint32_t low_count = low_places[digit];
    uint32_t high_count = high_places[digit];
    low_places[digit] = low_sum;
    high_places[digit] = high_sum;
    low_sum += low_count;
    high_sum += high_count;
  }

  Key *buffer = (Key *)scratch->buffer;
  for (size_t i = 0; i < n; i++) {
    Key key = keys[i];
    buffer[low_places[OFFSET(key, min) >> shift & mask]++] = key;
  }
  for (size_t i = 0; i < n; i++) {
    Key key = buffer[i];
    keys[high_places[OFFSET(key, min) >> high_shift]++] = key;
  }
}

static void SIZED(sparse_sort)(Sorter *sorter, Key *keys, size_t n, size_t room, Key min,
                               Offset span) {
  unsigned span_bits = bit_width(span);
  unsigned prefix_bits = (unsigned)smaller(bit_width(n) + SPARSE_EXTRA_BITS, span_bits);
  unsigned digit_bits = (unsigned)smaller((prefix_bits + 1) / 2, DIGIT_MAX_BITS);
  unsigned shift = span_bits > 2 * digit_bits ? span_bits - 2 * digit_bits : 0;
  SIZED(order_by_prefix)(sorter->scratch, keys, n, min, shift, digit_bits);
  if (shift == 0)
    return;

  for (size_t i = 1; i < n; i++) {
    if (keys[i - 1] <= keys[i])
      continue;
    Offset prefix = OFFSET(keys[i], min) >> shift;
    size_t start = i - 1;
    while (start > 0 && OFFSET(keys[start - 1], min) >> shift == prefix)
      start--;
    while (i + 1 < n && OFFSET(keys[i + 1], min) >> shift == prefix)
      i++;
    SIZED(sort_bucket)(sorter, keys + start, i + 1 - start, room - start);
  }
}
