/*
 * The scans in plain C, for one key width, written so that a compiler can vectorize them. The
 * includer defines Key, its unsigned twin Offset, SCAN(name), which makes a name its own, and
 * TARGET, the instruction set.
 */

TARGET static void SCAN(min_max)(const Key *keys, size_t n, Key *min, Key *max) {
  Key low = keys[0];
  Key high = keys[0];
  for (size_t i = 0; i < n; i++) {
    low = keys[i] < low ? keys[i] : low;
    high = keys[i] > high ? keys[i] : high;
  }
  *min = low;
  *max = high;
}

TARGET static bool SCAN(is_sorted)(const Key *keys, size_t n) {
  enum { KEYS_PER_TEST = 256 };
  for (size_t start = 1; start < n; start += KEYS_PER_TEST) {
    Key falls = 0;
    for (size_t i = start; i < smaller(start + KEYS_PER_TEST, n); i++)
      falls |= keys[i - 1] > keys[i];
    if (falls)
      return false;
  }
  return true;
}

TARGET static size_t SCAN(split)(Key *keys, size_t n, Key pivot) {
  size_t front = 0;
  for (size_t i = 0; i < n; i++) {
    Key key = keys[i];
    keys[i] = keys[front];
    keys[front] = key;
    front += key <= pivot;
  }
  return front;
}

TARGET static void SCAN(classify)(const Key *restrict keys, size_t n, Key low, Key high,
                                  unsigned shift, uint32_t *restrict buckets) {
  for (size_t i = 0; i < n; i++) {
    Key key = keys[i] < low ? low : keys[i];
    key = key > high ? high : key;
    buckets[i] = (uint32_t)(((Offset)key - (Offset)low) >> shift);
  }
}

/* The vector versions use this for their last, partial vector. */
TARGET static size_t SCAN(take_each_pending)(Key *slots, size_t n, Key *queue) {
  size_t taken = 0;
  for (size_t i = 0; i < n; i++) {
    Key slot = slots[i];
    slots[i] = slot < 0 ? slot : 0;
    queue[taken] = slot;
    taken += slot > 0;
  }
  return taken;
}

TARGET static size_t SCAN(count_keys)(const Key *counts, size_t n) {
  Key sum = 0;
  for (size_t i = 0; i < n; i++)
    sum -= counts[i];
  return (size_t)sum;
}

/*
 * Most counts are small and unpredictable. So every key is written STRIDE times, in one vector
 * store, and the next key overwrites the excess. Only the last few keys are written exactly.
 */
TARGET static void SCAN(expand)(const Key *counts, size_t n, Key first, Key *keys,
                                size_t key_count) {
  (void)key_count;
  enum { STRIDE = 4 };
  size_t exact_from = n;
  for (size_t tail = 0; exact_from > 0 && tail < STRIDE;)
    tail += (size_t)-counts[--exact_from];

  for (size_t i = 0; i < exact_from; i++) {
    Key key = first + (Key)i;
    size_t count = (size_t)-counts[i];
    for (size_t j = 0; j < STRIDE; j++)
      keys[j] = key;
    for (size_t j = STRIDE; j < count; j++)
      keys[j] = key;
    keys += count;
  }
  for (size_t i = exact_from; i < n; i++)
    for (Key j = counts[i]; j < 0; j++)
      *keys++ = first + (Key)i;
}

#undef Key
#undef Offset
#undef SCAN
