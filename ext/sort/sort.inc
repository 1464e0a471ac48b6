/*
 * The tuned sort for one key width: chooses a path for the array, and again for each bucket.
 *
 * The includer defines Key, its unsigned twin Offset, and SIZED(name), which adds the width to a
 * name. Keys are placed by their offset from the smallest, so signs need no care.
 */
#define OFFSET(key, min) ((Offset)(key) - (Offset)(min))

static void SIZED(insertion_sort)(Key *keys, size_t n);
static void SIZED(sort_bucket)(Sorter *sorter, Key *keys, size_t n, size_t room);
static bool SIZED(sort_monotone)(const Sorter *sorter, Key *keys, size_t n);

#include "sort/dense.inc"
#include "sort/partition.inc"
#include "sort/sampled.inc"
#include "sort/sparse.inc"

#include "sort/pivots.inc"

static void SIZED(insertion_sort)(Key *keys, size_t n) {
  for (size_t i = 1; i < n; i++) {
    Key key = keys[i];
    size_t j = i;
    for (; j > 0 && keys[j - 1] > key; j--)
      keys[j] = keys[j - 1];
    keys[j] = key;
  }
}

static void SIZED(reverse)(Key *keys, size_t n) {
  for (size_t i = 0; i < n / 2; i++) {
    Key key = keys[i];
    keys[i] = keys[n - 1 - i];
    keys[n - 1 - i] = key;
  }
}

/* Sorts keys that only rise or only fall. On others it gives up early and returns false. */
static bool SIZED(sort_monotone)(const Sorter *sorter, Key *keys, size_t n) {
  size_t i = 1;
  if (keys[0] <= keys[n - 1]) {
    while (i < INSERTION_MAX_KEYS && keys[i - 1] <= keys[i])
      i++;
    return i == INSERTION_MAX_KEYS && sorter->scans->SIZED(is_sorted)(keys, n);
  }
  while (i < n && keys[i - 1] >= keys[i])
    i++;
  if (i < n)
    return false;
  SIZED(reverse)(keys, n);
  return true;
}

/* `room` counts the keys from here to the end of the whole array. */
static void SIZED(sort_bucket)(Sorter *sorter, Key *keys, size_t n, size_t room) {
  if (n <= INSERTION_MAX_KEYS) {
    SIZED(insertion_sort)(keys, n);
    return;
  }
  if (watch_stops(sorter->watch, n) || SIZED(sort_monotone)(sorter, keys, n))
    return;

  Key min;
  Key max;
  sorter->scans->SIZED(min_max)(keys, n, &min, &max);
  Offset span = OFFSET(max, min);
  size_t cache_keys = CACHE_BYTES / sizeof(Key);

  /* A bucket of a dense array may have a few more values than keys, so it may borrow slots. */
  if (span < cache_keys && span < smaller(room, 2 * n))
    SIZED(dense_sort)(sorter, keys, n, min, (size_t)span + 1);
  else if (n <= cache_keys)
    SIZED(sparse_sort)(sorter, keys, n, room, min, span);
  else
    SIZED(partition_sort)(sorter, keys, n, room, min, max);
}

void SIZED(idemp_sorter_sort)(Sorter *sorter, Key *keys, size_t n, bool descending) {
  if (sorter->scans->splits_fast)
    SIZED(sort_by_pivots)(sorter, keys, n, n, PIVOT_MAX_LEVELS);
  else if (n < SAMPLING_MIN_KEYS || !SIZED(sort_by_sample)(sorter, keys, n))
    SIZED(sort_bucket)(sorter, keys, n, n);
  if (descending)
    SIZED(reverse)(keys, n);
}

void SIZED(idemp_sort)(Key *keys, size_t n, void *scratch) {
  Sorter sorter = idemp_sorter(scratch);
  SIZED(idemp_sorter_sort)(&sorter, keys, n, false);
}

#undef OFFSET
#undef Key
#undef Offset
#undef SIZED
