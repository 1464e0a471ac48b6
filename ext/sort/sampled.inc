/*
 * The first step for a large array, chosen from a sample of it. That saves a pass for the exact
 * range, and an outlier costs no extra level. Buckets are never sampled, so a bad sample wastes at
 * most one pass.
 */

/* One key from each of `count` equal parts, at places that no period in the keys will match. */
static void SIZED(take_sample)(const Key *keys, size_t n, Key *sample, size_t count) {
  size_t stride = n / count;
  for (size_t i = 0; i < count; i++)
    sample[i] = keys[i * stride + mix_word(0, i) % stride];
}

/* False, with nothing done, if the sample is narrow enough that the array may be dense. */
static bool SIZED(sort_by_sample)(Sorter *sorter, Key *keys, size_t n) {
  Key sample[SAMPLE_KEYS];
  SIZED(take_sample)(keys, n, sample, SAMPLE_KEYS);
  Key low;
  Key high;
  sorter->scans->SIZED(min_max)(sample, SAMPLE_KEYS, &low, &high);
  if (OFFSET(high, low) < CACHE_BYTES / sizeof(Key))
    return false;
  if (watch_stops(sorter->watch, n) || SIZED(sort_monotone)(sorter, keys, n))
    return true;

  /* Where most keys are small, as counts and prices are, those need no partition to be dense. */
  Key pivot = low + (Key)(BUCKET_BYTES / sizeof(Key));
  if (sorter->scans->SIZED(split)(sample, SAMPLE_KEYS, pivot) >= SAMPLE_KEYS / 2) {
    size_t front = sorter->scans->SIZED(split)(keys, n, pivot);
    SIZED(sort_bucket)(sorter, keys, front, n);
    SIZED(sort_bucket)(sorter, keys + front, n - front, n - front);
  } else {
    SIZED(partition_sort)(sorter, keys, n, n, low, high);
  }
  return true;
}
