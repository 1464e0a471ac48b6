/*
 * The path for a bucket that fits in the cache but has far more values than keys.
 *
 * Counting passes, to the scratch buffer and back, order it by a prefix of the offset. Keys that
 * share a prefix, and are still out of order, are then a bucket of their own.
 */

static void SIZED(order_by_two_digits)(Scratch *scratch, Key *keys, size_t n, Key min,
                                       unsigned shift, unsigned digit_bits) {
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

/* Returns the keys in the scratch buffer, where its table follows them. */
static Key *SIZED(order_by_one_digit)(Scratch *scratch, const Key *keys, size_t n, Key min,
                                      unsigned shift, size_t digits) {
  Key *buffer = (Key *)scratch->buffer;
  uint32_t *places = memset(buffer + n, 0, digits * sizeof(uint32_t));
  for (size_t i = 0; i < n; i++)
    places[OFFSET(keys[i], min) >> shift]++;
  counts_to_places(places, digits);
  for (size_t i = 0; i < n; i++) {
    Key key = keys[i];
    buffer[places[OFFSET(key, min) >> shift]++] = key;
  }
  return buffer;
}

/* The keys are in order by their prefix, and in sorted runs, of which the first is half as long. */
static void SIZED(sort_within_prefixes)(Sorter *sorter, Key *keys, size_t n, size_t room, Key min,
                                        unsigned shift, size_t run) {
  size_t end = 0; /* of the last bucket, which a stopped sort leaves out of order */
  for (size_t i = (run + 1) / 2; i < n; i += run) {
    if (keys[i - 1] <= keys[i] || i < end)
      continue;
    Offset prefix = OFFSET(keys[i], min) >> shift;
    size_t start = i - 1;
    end = i + 1;
    while (start > 0 && OFFSET(keys[start - 1], min) >> shift == prefix)
      start--;
    while (end < n && OFFSET(keys[end], min) >> shift == prefix)
      end++;
    SIZED(sort_bucket)(sorter, keys + start, end - start, room - start);
  }
}

static void SIZED(sort_by_two_digits)(Sorter *sorter, Key *keys, size_t n, size_t room, Key min,
                                      Offset span) {
  unsigned span_bits = bit_width(span);
  unsigned prefix_bits = (unsigned)smaller(bit_width(n) + SPARSE_EXTRA_BITS, span_bits);
  unsigned digit_bits = (unsigned)smaller((prefix_bits + 1) / 2, DIGIT_MAX_BITS);
  unsigned shift = span_bits > 2 * digit_bits ? span_bits - 2 * digit_bits : 0;
  SIZED(order_by_two_digits)(sorter->scratch, keys, n, min, shift, digit_bits);
  if (shift > 0)
    SIZED(sort_within_prefixes)(sorter, keys, n, room, min, shift, 1);
}

/* A few keys share each prefix. Vectors sort those, unless they reach across three half vectors. */
static void SIZED(sort_by_one_digit)(Sorter *sorter, Key *keys, size_t n, size_t room, Key min,
                                     Offset span) {
  unsigned shift = bit_width(span / (n / KEYS_A_DIGIT));
  size_t digits = (size_t)(span >> shift) + 1;
  assert(digits <= n / KEYS_A_DIGIT);
  Key *buffer = SIZED(order_by_one_digit)(sorter->scratch, keys, n, min, shift, digits);
  size_t run = sorter->scans->SIZED(sort_neighbours)(buffer, n, keys);
  SIZED(sort_within_prefixes)(sorter, keys, n, room, min, shift, run);
}

static void SIZED(sparse_sort)(Sorter *sorter, Key *keys, size_t n, size_t room, Key min,
                               Offset span) {
  if (sorter->scans->SIZED(sort_neighbours) && n <= BUCKET_BYTES / sizeof(Key))
    SIZED(sort_by_one_digit)(sorter, keys, n, room, min, span);
  else
    SIZED(sort_by_two_digits)(sorter, keys, n, room, min, span);
}
