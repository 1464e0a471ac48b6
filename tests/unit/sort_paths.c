/* Which path the tuned sort takes, as seen by scans that record their calls. */
#include "sort/bits.h"
#include "sort/strings.h"
#include "sort/tuning.h"
#include "support/check.h"
#include "support/inputs.h"

typedef struct {
  const int32_t *array;
  size_t n;
  size_t pending;    /* keys that joined a chain of exchanges */
  size_t expanded;   /* keys that were written out of the array's own counters */
  size_t classified; /* keys that were partitioned */
  size_t split;      /* keys that were compared with a pivot, as often as they were */
  size_t neighbours; /* keys that were sorted among their neighbours, as often as they were */
  const int32_t *multiplicities;
} Trace;

static Trace trace;
static bool splits_fast;
static bool spoils_samples;
static size_t neighbour_run; /* 0 for scans that cannot sort neighbours */

static size_t trace_pending(int32_t *slots, size_t n, int32_t *queue) {
  CHECK(slots == queue || (slots >= trace.array && slots + n <= trace.array + trace.n));
  size_t taken = idemp_fastest_scans()->take_pending32(slots, n, queue);
  trace.pending += taken;
  return taken;
}

/* At the first call, the array itself must hold each key's negated count, in that key's slot. */
static size_t trace_count(const int32_t *counts, size_t n) {
  for (size_t a = 0; trace.multiplicities && a < trace.n; a++)
    CHECK(counts == trace.array && counts[a] == -trace.multiplicities[a]);
  trace.multiplicities = NULL;
  return idemp_fastest_scans()->count_keys32(counts, n);
}

static void trace_expand(const int32_t *counts, size_t n, int32_t first, int32_t *keys,
                         size_t key_count) {
  trace.expanded += key_count;
  idemp_fastest_scans()->expand32(counts, n, first, keys, key_count);
}

static void trace_classify(const int32_t *keys, size_t n, int32_t low, int32_t high, unsigned shift,
                           uint32_t *buckets) {
  trace.classified += n;
  idemp_fastest_scans()->classify32(keys, n, low, high, shift, buckets);
}

/* Exchanges the first keys with those that choose_pivot will sample. */
static void plant_sample(int32_t *keys, size_t n) {
  size_t stride = n / PIVOT_SAMPLE_KEYS;
  for (size_t i = 0; i < PIVOT_SAMPLE_KEYS; i++) {
    int32_t *sampled = keys + i * stride + mix_word(0, i) % stride;
    int32_t key = *sampled;
    *sampled = keys[i];
    keys[i] = key;
  }
}

static size_t trace_split(int32_t *keys, size_t n, int32_t pivot) {
  trace.split += n;
  size_t front = idemp_fastest_scans()->split32(keys, n, pivot);
  if (spoils_samples) {
    void *scratch = must_allocate(idemp_scratch_size(n), 1);
    idemp_sort32(keys, n, scratch);
    plant_sample(keys + front, n - front);
    free(scratch);
  }
  return front;
}

/* In plain C, so that any processor takes the path. */
static size_t trace_neighbours(int32_t *from, size_t n, int32_t *to) {
  trace.neighbours += n;
  for (size_t first = neighbour_run; first >= neighbour_run / 2; first /= 2)
    for (size_t start = 0, end = first; start < n; start = end, end += neighbour_run)
      qsort(from + start, smaller(end, n) - start, sizeof *from, compare_keys32);
  memcpy(to, from, n * sizeof *to);
  return neighbour_run;
}

static int32_t *make_keys(Shape shape, size_t n) {
  int64_t *wide = must_allocate(n, sizeof *wide);
  int32_t *keys = must_allocate(n, sizeof *keys);
  fill_keys(shape, &(Random){n}, wide, n);
  for (size_t i = 0; i < n; i++)
    keys[i] = (int32_t)wide[i];
  free(wide);
  return keys;
}

static uint64_t digest_of(const int32_t *keys, size_t n) {
  uint64_t digest = 0;
  for (size_t i = 0; i < n; i++)
    digest += random_bits(&(Random){(uint64_t)keys[i]});
  return digest;
}

/* Frees the keys. */
static void sort_traced(int32_t *keys, size_t n, const int32_t *multiplicities) {
  Scans scans = *idemp_fastest_scans();
  scans.take_pending32 = trace_pending;
  scans.count_keys32 = trace_count;
  scans.expand32 = trace_expand;
  scans.classify32 = trace_classify;
  scans.split32 = trace_split;
  scans.sort_neighbours32 = neighbour_run ? trace_neighbours : NULL;
  scans.splits_fast = splits_fast;
  Sorter sorter = {must_allocate(idemp_scratch_size(n), 1), &scans, NULL};
  uint64_t digest = digest_of(keys, n);
  trace = (Trace){keys, n, .multiplicities = multiplicities};
  idemp_sorter_sort32(&sorter, keys, n, false);
  CHECK(digest_of(keys, n) == digest);
  for (size_t i = 1; i < n; i++)
    CHECK(keys[i - 1] <= keys[i]);
  free(sorter.scratch), free(keys);
}

static void test_a_map_takes_the_idempotent_sort(void) {
  enum { N = 10000 };
  int32_t multiplicities[N] = {0};
  int32_t *keys = make_keys(UNIFORM, N);
  keys[0] = N;
  keys[1] = 1;
  for (size_t i = 0; i < N; i++)
    multiplicities[keys[i] - 1]++;
  sort_traced(keys, N, multiplicities);
  CHECK(!trace.multiplicities && trace.pending == N && trace.expanded == N);
  CHECK(trace.classified == 0);
}

static void test_large_arrays(void) {
  const size_t n = SAMPLING_MIN_KEYS;
  sort_traced(make_keys(PERMUTATION, n), n, NULL);
  CHECK(trace.classified == n && trace.pending == n && trace.expanded == n);

  sort_traced(make_keys(FEW_DISTINCT, n), n, NULL);
  CHECK(trace.classified == 0 && trace.expanded == n);

  sort_traced(make_keys(ZIPF, n), n, NULL);
  CHECK(trace.classified < n / 4 && trace.expanded > n / 4 * 3);

  sort_traced(make_keys(FULL_32_BIT, n), n, NULL);
  CHECK(trace.classified == n && trace.expanded == 0);

  sort_traced(make_keys(SORTED, n), n, NULL);
  CHECK(trace.classified == 0 && trace.expanded == 0);

  /* Outliers cost no second partition. */
  int32_t *keys = make_keys(UNIFORM, n);
  keys[7] = INT32_MAX;
  keys[8] = INT32_MIN;
  sort_traced(keys, n, NULL);
  CHECK(trace.classified == n);
}

static void test_pivots(void) {
  const size_t n = 8 * (size_t)PIVOT_BUCKET_BYTES / sizeof(int32_t);
  sort_traced(make_keys(PERMUTATION, n), n, NULL);
  CHECK(trace.split >= 3 * n && trace.split < 5 * n);
  CHECK(trace.classified == 0 && trace.pending == n && trace.expanded == n);

  sort_traced(make_keys(FEW_DISTINCT, n), n, NULL);
  CHECK(trace.split == 0 && trace.expanded == n);

  sort_traced(make_keys(REVERSED, n), n, NULL);
  CHECK(trace.split == 0 && trace.expanded == 0);

  /* The median is the highest key. */
  int32_t *keys = make_keys(UNIFORM, n);
  for (size_t i = 0; i < n; i++)
    keys[i] = keys[i] % 4 ? INT32_MAX : INT32_MIN;
  sort_traced(keys, n, NULL);
  CHECK(trace.split == n && trace.classified == 0);

  /* Against the worst pivots, a partition takes over. */
  keys = make_keys(SORTED, n);
  for (size_t i = 0; i < n; i++)
    keys[i] *= 4096;
  plant_sample(keys, n);
  spoils_samples = true;
  sort_traced(keys, n, NULL);
  spoils_samples = false;
  CHECK(trace.split > (PIVOT_MAX_LEVELS - 1) * n && trace.split <= PIVOT_MAX_LEVELS * n);
  CHECK(trace.classified > n / 2);
}

static void test_one_digit(void) {
  const size_t n = BUCKET_BYTES / sizeof(int32_t) / 4;
  sort_traced(make_keys(FULL_32_BIT, n), n, NULL);
  CHECK(trace.neighbours == n && trace.expanded == 0);

  sort_traced(make_keys(UNIFORM, n), n, NULL);
  CHECK(trace.neighbours == 0);

  /* Too many keys share a prefix, so each cluster is a bucket of its own. */
  int32_t *keys = make_keys(FULL_32_BIT, n);
  for (size_t i = 0; i < n; i++)
    keys[i] &= 0x7e00ffff;
  keys[0] = 0;
  sort_traced(keys, n, NULL);
  CHECK(trace.neighbours == 2 * n);
}

/* ---- Strings that part one by one ---- */

enum { STAIRS = 2000, STAIR_HEIGHT = 1000 };

static int compare_strings(String a, String b) {
  int order = memcmp(a.bytes, b.bytes, a.size < b.size ? a.size : b.size);
  return order ? order : (a.size > b.size) - (a.size < b.size);
}

static bool never_stop(void *polls) {
  ++*(size_t *)polls;
  return false;
}

/* Each is a run of 'm', and then nothing, a lower letter or a higher one. */
static void test_long_shared_prefixes(bool descending) {
  unsigned char *heap = must_allocate(STAIRS, STAIR_HEIGHT + VARINT_MAX_BYTES);
  static int32_t offsets[STAIRS];
  static int64_t order[STAIRS];
  Random random = {3};
  unsigned char *at = heap;
  for (size_t row = 0; row < STAIRS; row++) {
    size_t size = 1 + random_below(&random, STAIR_HEIGHT);
    offsets[row] = (int32_t)(at - heap);
    at = (unsigned char *)memset(store_varint(at, size), 'm', size) + size;
    at[-1] = (unsigned char)"amz"[random_below(&random, 3)];
  }
  size_t polls = 0;
  Watch watch = {.should_stop = never_stop, .context = &polls};
  Sorter sorter = {must_allocate(idemp_scratch_size(STAIRS), 1), idemp_fastest_scans(), &watch};
  order_as_tied(order, STAIRS);
  idemp_then_by_strings(&sorter, (Strings){heap, offsets, descending}, order, STAIRS);
  for (size_t place = 1; place < STAIRS; place++) {
    size_t before = row_of(order[place - 1]);
    size_t row = row_of(order[place]);
    int sign = compare_strings(string_at(heap + offsets[before]), string_at(heap + offsets[row]));
    CHECK(sign == 0 ? before < row : (sign > 0) == descending);
    CHECK(begins_class(order[place]) == (sign != 0));
  }
  /* A few bytes a round would take over 600,000 steps. */
  CHECK(polls == 0 && watch.unpolled_steps < 300000);
  free(sorter.scratch), free(heap);
}

int main(void) {
  test_a_map_takes_the_idempotent_sort();
  test_large_arrays();
  splits_fast = true;
  test_a_map_takes_the_idempotent_sort();
  test_pivots();
  neighbour_run = 16;
  test_one_digit();
  test_long_shared_prefixes(false);
  test_long_shared_prefixes(true);
  return 0;
}
