/*
 * The first step for a large array, chosen from a sample of it. That saves a pass for the exact
 * range, and an outlier costs no extra level. Buckets are never sampled, so a bad sample wastes at
 * most one pass.
 */

/* Moves the keys up to `pivot` to the front, without a branch, and returns their number. */
static size_t SIZED(split_at)(Key *keys, size_t n, Key pivot) {
  size_t front = 0;
  for (size_t i = 0; i < n; i++) {
    Key key = keys[i];
    keys[i] = keys[front];
    keys[front] = key;
    front += key <= pivot;
  }
  return front;
}

/* False, with nothing done, if the sample is narrow enough that the array may be dense. */
static bool SIZED(sort_by_sample)(Sorter *sorter, Key *keys, size_t n) {
  Key sample[SAMPLE_KEYS];
  size_t stride = n / SAMPLE_KEYS;
  for (size_t i = 0; i < SAMPLE_KEYS; i++)
    sample[i] = keys[i * stride + mix_word(0, i) % stride];
  Key low;
  Key high;
  sorter->scans->SIZED(min_max)(sample, SAMPLE_KEYS, &low, &high);
  if (OFFSET(high, low) < CACHE_BYTES / sizeof(Key))
    return false;
  if (watch_stops(sorter->watch, n) || SIZED(sort_monotone)(sorter, keys, n))
    return true;

  /* Where most keys are small, as counts and prices are, those need no partition to be dense. */
  Key pivot = low + (Key)(BUCKET_BYTES / sizeof(Key));
  if (SIZED(split_at)(sample, SAMPLE_KEYS, pivot) >= SAMPLE_KEYS / 2) {
    size_t front = SIZED(split_at)(keys, n, pivot);
    SIZED(sort_bucket)(sorter, keys, front, n);
    SIZED(sort_bucket)(sorter, keys + front, n - front, n - front);
  } else {
    SIZED(partition_sort)(sorter, keys, n, n, low, high);
  }
  return true;
}
