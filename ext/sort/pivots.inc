/*
 * The first steps for a large array, on a processor that splits fast: the top of a quicksort. It
 * ends where a bucket, or the counters for its keys, fit well within the cache.
 */

/* False if the sample is narrow enough that the keys may be dense. Else both sides get a key. */
static bool SIZED(choose_pivot)(const Key *keys, size_t n, Key *pivot) {
  Key sample[PIVOT_SAMPLE_KEYS];
  SIZED(take_sample)(keys, n, sample, PIVOT_SAMPLE_KEYS);
  SIZED(insertion_sort)(sample, PIVOT_SAMPLE_KEYS);
  Key median = sample[PIVOT_SAMPLE_KEYS / 2];
  Key high = sample[PIVOT_SAMPLE_KEYS - 1];
  if (OFFSET(high, sample[0]) < PIVOT_BUCKET_BYTES / sizeof(Key) / 2)
    return false;
  *pivot = median < high ? median : median - 1;
  return true;
}

static void SIZED(sort_by_pivots)(Sorter *sorter, Key *keys, size_t n, size_t room, int levels) {
  Key pivot;
  if (levels == 0 || n <= PIVOT_BUCKET_BYTES / sizeof(Key) ||
      !SIZED(choose_pivot)(keys, n, &pivot)) {
    SIZED(sort_bucket)(sorter, keys, n, room);
  } else if (!watch_stops(sorter->watch, n) && !SIZED(sort_monotone)(sorter, keys, n)) {
    size_t front = sorter->scans->SIZED(split)(keys, n, pivot);
    SIZED(sort_by_pivots)(sorter, keys, front, room, levels - 1);
    SIZED(sort_by_pivots)(sorter, keys + front, n - front, room - front, levels - 1);
  }
}
