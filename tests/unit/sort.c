/* The tuned sort and rank: against the paper's sort, and against qsort around every threshold. */
#include "sort/bits.h"
#include "sort/rank.h"
#include "sort/tuning.h"
#include "support/check.h"
#include "support/inputs.h"

#include <string.h>

enum { SCAN_SETS = 3 };
static const Scans *all_scans[SCAN_SETS];
static size_t scans_count;

static void check_order(const int64_t *keys, const int64_t *sorted, const int64_t *order,
                        const int32_t *ranks, size_t n) {
  for (size_t place = 0; place < n; place++) {
    size_t row = row_of(order[place]);
    bool is_tied = place > 0 && sorted[place] == sorted[place - 1];
    CHECK(row < n && keys[row] == sorted[place] && (size_t)ranks[row] == place + 1);
    CHECK((order[place] > 0) == is_tied && (!is_tied || row > row_of(order[place - 1])));
  }
}

/* Both widths if the keys fit, with every set of scans, in buffers of exactly the stated size. */
static void check_against(const int64_t *keys, const int64_t *sorted, size_t n) {
  void *scratch = must_allocate(idemp_scratch_size(n), 1);
  int64_t *wide = must_allocate(n, sizeof *wide);
  int32_t *narrow = must_allocate(n, sizeof *narrow);
  int32_t *ranks = must_allocate(n, sizeof *ranks);
  bool fits = n == 0 || (sorted[0] >= INT32_MIN && sorted[n - 1] <= INT32_MAX);
  for (size_t s = 0; s < scans_count; s++) {
    Sorter sorter = idemp_sorter(scratch);
    sorter.scans = all_scans[s];
    for (size_t i = 0; i < n; i++)
      narrow[i] = (int32_t)(wide[i] = keys[i]);
    idemp_sorter_sort64(&sorter, wide, n, false);
    idemp_sorter_sort32(&sorter, narrow, fits ? n : 0, true);
    for (size_t i = 0; i < n; i++)
      if (wide[i] != sorted[i] || (fits && narrow[n - 1 - i] != sorted[i]))
        FAIL("%s scans: key %zu of %zu is wrong", sorter.scans->name, i, n);
  }
  idemp_rank64(keys, n, wide, ranks, scratch);
  check_order(keys, sorted, wide, ranks, n);
  for (size_t i = 0; i < n; i++)
    narrow[i] = (int32_t)keys[i];
  idemp_rank32(narrow, fits ? n : 0, wide, ranks, scratch);
  check_order(keys, sorted, wide, ranks, n);
  free(scratch), free(wide), free(narrow), free(ranks);
}

static void check_keys(const int64_t *keys, size_t n) {
  int64_t *sorted = memcpy(must_allocate(n, sizeof *sorted), keys, n * sizeof *sorted);
  qsort(sorted, n, sizeof *sorted, compare_keys64);
  check_against(keys, sorted, n);
  free(sorted);
}

/* So few keys would go by insertion, so each map is also repeated until it takes the dense path. */
static void test_every_small_map(void) {
  enum { MAX_N = 7, MAX_KEYS = INSERTION_MAX_KEYS + MAX_N };
  void *scratch = must_allocate(idemp_scratch_size(MAX_KEYS), 1);
  for (int32_t n = 1, maps = 1; n <= MAX_N; n++, maps = 1) {
    for (int32_t i = 0; i < n; i++)
      maps *= n;
    for (int32_t map = 0; map < 2 * maps; map++) {
      int32_t size = map < maps ? n : INSERTION_MAX_KEYS + n;
      int32_t paper[MAX_KEYS];
      int32_t narrow[MAX_KEYS];
      int64_t wide[MAX_KEYS];
      for (int32_t i = 0, digits = map; i < size; i++, digits /= n)
        wide[i] = narrow[i] = paper[i] = i < n ? digits % n + 1 : paper[i - n];
      idemp_sort_unstable(paper, size);
      idemp_sort32(narrow, (size_t)size, scratch);
      idemp_sort64(wide, (size_t)size, scratch);
      for (int32_t i = 0; i < size; i++)
        CHECK(narrow[i] == paper[i] && wide[i] == paper[i]);
    }
  }
  free(scratch);
}

static void test_shapes(size_t n) {
  int64_t *keys = must_allocate(n, sizeof *keys);
  for (Shape shape = UNIFORM; shape < SHAPES; shape++) {
    fill_keys(shape, &(Random){n}, keys, n);
    check_keys(keys, n);
  }
  free(keys);
}

/* n keys whose smallest is `min`, and whose largest is exactly `span` above it. */
static void test_span(size_t n, int64_t min, uint64_t span) {
  Random random = {n + span};
  int64_t *keys = must_allocate(n, sizeof *keys);
  for (size_t i = 0; i < n; i++) {
    uint64_t offset = i == n / 3 ? 0 : i == n / 2 ? span : random_bits(&random) % (span + 1);
    keys[i] = (int64_t)((uint64_t)min + offset);
  }
  check_keys(keys, n);
  free(keys);
}

static void test_thresholds(void) {
  static const size_t sizes[] = {INSERTION_MAX_KEYS, QUEUE_KEYS,      (size_t)2 * EXPAND_SLOTS,
                                 BUCKET_BYTES / 8,   CACHE_BYTES / 8, CACHE_BYTES / 4};
  for (size_t s = 0; s < COUNT_OF(sizes); s++) {
    for (size_t n = sizes[s] - 1; n <= sizes[s] + 1; n++) {
      test_shapes(n);
      for (uint64_t span = n - 2; span <= n; span++)
        test_span(n, span % 2 ? INT32_MIN : INT64_MAX - (int64_t)span, span);
      test_span(3 * sizes[s], -5, n - 1);
    }
  }
  /* Buckets that borrow up to as many slots as they have keys, and those that would need more. */
  for (uint64_t tenths = 11; tenths <= 23; tenths += 3)
    test_span(200000, 0, 20000 * tenths);
  /* Every digit width, and codes that just do and do not share a word with their row. */
  for (unsigned bits = 1; bits < 64; bits++) {
    test_span(100, INT64_MIN, (UINT64_C(1) << bits) - 1);
    test_span(5000, -7, UINT64_C(1) << (bits < 63 ? bits : 62));
  }
}

/* A partition takes more bits only for millions of keys, so these are checked without qsort. */
static void test_wide_partitions(void) {
  for (unsigned bits = PARTITION_MIN_BITS; bits <= PARTITION_MAX_BITS; bits++) {
    size_t n = (size_t)BUCKET_BYTES / 8 << bits;
    int64_t *keys = must_allocate(n, sizeof *keys);
    void *scratch = must_allocate(idemp_scratch_size(n), 1);
    for (size_t i = 0; i < n; i++)
      keys[i] = (int64_t)((uint64_t)i * 1000003 % n) * 3;
    Scans scans = *idemp_fastest_scans();
    scans.splits_fast = false;
    idemp_sorter_sort64(&(Sorter){scratch, &scans, NULL}, keys, n, false);
    for (size_t i = 0; i < n; i++)
      CHECK(keys[i] == (int64_t)i * 3);
    free(keys), free(scratch);
  }
}

/* Every length that vectors leave over, with a pivot below, among and above the keys. */
static void test_splits(const Scans *scans) {
  enum { MAX_N = 600 };
  Random random = {7};
  for (size_t n = 0; n < MAX_N; n++) {
    int64_t *wide = must_allocate(n, sizeof *wide);
    int32_t *narrow = must_allocate(n, sizeof *narrow);
    for (int32_t pivot = -1; pivot < (int32_t)n; pivot += 1 + (int32_t)n / 4) {
      fill_keys(PERMUTATION, &random, wide, n);
      for (size_t i = 0; i < n; i++)
        narrow[i] = (int32_t)--wide[i];
      size_t front = (size_t)pivot + 1;
      CHECK(scans->split64(wide, n, pivot) == front && scans->split32(narrow, n, pivot) == front);
      bool is_seen[2][MAX_N] = {0};
      for (size_t i = 0; i < n; i++) {
        CHECK((wide[i] <= pivot) == (i < front) && (narrow[i] <= pivot) == (i < front));
        CHECK(!is_seen[0][wide[i]] && !is_seen[1][narrow[i]]);
        is_seen[0][wide[i]] = is_seen[1][narrow[i]] = true;
      }
    }
    free(wide), free(narrow);
  }
}

/* A lone fall at each place, from each alignment. */
static void test_falls(const Scans *scans) {
  enum { N = 420 };
  int64_t wide[N];
  int32_t narrow[N];
  for (size_t fall = 0; fall < N; fall++) {
    for (size_t i = 0; i < N; i++)
      wide[i] = narrow[i] = (int32_t)i / 2 - (i >= fall ? 2 : 0);
    for (size_t start = 0; start < 16; start++) {
      CHECK(scans->is_sorted64(wide + start, N - start) == (fall <= start));
      CHECK(scans->is_sorted32(narrow + start, N - start) == (fall <= start));
    }
  }
}

/* Sorts the runs that begin at `first`, and what lies before that. */
static void sort_runs(int64_t *keys, size_t n, size_t first, size_t run) {
  for (size_t start = 0, end = first; start < n; start = end, end += run)
    qsort(keys + start, smaller(end, n) - start, sizeof *keys, compare_keys64);
}

/* Every length that blocks leave over. Some keys equal the padding at either end. */
static void test_neighbours(const Scans *scans) {
  enum { MAX_N = 300 };
  Random random = {11};
  for (size_t n = 1; n < MAX_N && scans->sort_neighbours32; n++) {
    int64_t *wide = must_allocate(n * sizeof *wide + NEIGHBOURS_SPARE_BYTES, 1);
    int32_t *narrow = must_allocate(n * sizeof *narrow + NEIGHBOURS_SPARE_BYTES, 1);
    int64_t *wide_result = must_allocate(n, sizeof *wide);
    int32_t *narrow_result = must_allocate(n, sizeof *narrow);
    int64_t expected[2][MAX_N];
    fill_keys(n % 2 ? EXTREMES : FULL_64_BIT, &random, wide, n);
    for (size_t i = 0; i < n; i++) {
      expected[0][i] = wide[i];
      expected[1][i] = narrow[i] = (int32_t)(wide[i] >> 32);
    }
    size_t runs[] = {scans->sort_neighbours64(wide, n, wide_result),
                     scans->sort_neighbours32(narrow, n, narrow_result)};
    for (size_t width = 0; width < 2; width++) {
      sort_runs(expected[width], n, runs[width], runs[width]);
      sort_runs(expected[width], n, runs[width] / 2, runs[width]);
    }
    for (size_t i = 0; i < n; i++)
      CHECK(wide_result[i] == expected[0][i] && narrow_result[i] == expected[1][i]);
    free(wide), free(narrow), free(wide_result), free(narrow_result);
  }
}

static bool stop_on_last_chance(void *chances) {
  CHECK(*(int *)chances > 0);
  return --*(int *)chances == 0;
}

static void test_stopping(void) {
  size_t n = (size_t)3 * POLL_STEPS;
  int64_t *keys = must_allocate(n, sizeof *keys);
  int64_t *order = must_allocate(n, sizeof *order);
  void *scratch = must_allocate(idemp_scratch_size(n), 1);
  for (int job = 0; job < 9; job++) {
    int chances = job % 3 + 1;
    Watch watch = {.should_stop = stop_on_last_chance, .context = &chances};
    Sorter sorter = {scratch, idemp_fastest_scans(), &watch};
    fill_keys(job < 6 ? FULL_64_BIT : FEW_DISTINCT, &(Random){1}, keys, n);
    if (job < 3)
      idemp_sorter_sort64(&sorter, keys, n, false);
    else
      idemp_order_by(&sorter, (RankKey){keys, KEY_INT64, false}, order, n);
    CHECK(watch.stopped && chances == 0);
  }
  free(keys), free(order), free(scratch);
}

/* It stops at the bucket that holds all keys but one, and must not come back to those. */
static void test_stopping_in_a_cluster(const Scans *scans) {
  const size_t n = BUCKET_BYTES / sizeof(int64_t);
  int64_t *keys = must_allocate(n, sizeof *keys);
  fill_keys(FEW_DISTINCT, &(Random){1}, keys, n);
  keys[0] = INT64_MAX;
  int chances = 1;
  Watch watch = {stop_on_last_chance, &chances, .unpolled_steps = POLL_STEPS - n - 1};
  Sorter sorter = {must_allocate(idemp_scratch_size(n), 1), scans, &watch};
  idemp_sorter_sort64(&sorter, keys, n, false);
  CHECK(watch.stopped && watch.unpolled_steps < n);
  free(keys), free(sorter.scratch);
}

int main(void) {
  const Scans *candidates[SCAN_SETS] = {idemp_portable_scans(), idemp_avx2_scans(),
                                        idemp_avx512_scans()};
  for (size_t i = 0; i < SCAN_SETS; i++)
    if (candidates[i])
      printf("testing the %s scans\n", (all_scans[scans_count++] = candidates[i])->name);
  CHECK(idemp_fastest_scans() == all_scans[scans_count - 1]);
  CHECK(idemp_scratch_size(INSERTION_MAX_KEYS) == 0);
  CHECK(idemp_scratch_size(IDEMP_MAX_COUNT) <= (size_t)1024 * 1024);

  for (size_t i = 0; i < scans_count; i++) {
    test_splits(all_scans[i]);
    test_falls(all_scans[i]);
    test_neighbours(all_scans[i]);
    test_stopping_in_a_cluster(all_scans[i]);
  }
  test_every_small_map();
  for (size_t n = 0; n <= 300; n++)
    test_shapes(n);
  test_shapes(400000);
  test_thresholds();
  test_wide_partitions();
  test_stopping();
  return 0;
}
