/* Every algorithm of core/ against the definitions: on all inputs to n = 7, and large ones. */
#include "core/watched.h"
#include "support/check.h"
#include "support/inputs.h"

#include <stdbool.h>
#include <string.h>

enum { MAX_N = 7, LARGE_N = 20000 };

/* Arrays of exactly n elements, freed together. */
static void *arrays[64];
static size_t array_count;

static int32_t *blank(int32_t n) {
  CHECK(array_count < COUNT_OF(arrays));
  arrays[array_count] = memset(must_allocate((size_t)n, 4), 0x5a, (size_t)n * 4);
  return arrays[array_count++];
}

static void free_arrays(void) {
  while (array_count > 0)
    free(arrays[--array_count]);
}

static int32_t *copy(const int32_t *list, int32_t n) {
  return memcpy(blank(n), list, (size_t)n * 4);
}

static uint32_t *bits(int32_t n) {
  return (uint32_t *)blank((int32_t)IDEMP_BIT_WORDS(n));
}

static int32_t *identity(int32_t n) {
  int32_t *p = blank(n);
  for (int32_t i = 0; i < n; i++)
    p[i] = i + 1;
  return p;
}

static bool same(const int32_t *a, const int32_t *b, int32_t n) {
  return memcmp(a, b, (size_t)n * 4) == 0;
}

static int32_t *changed(void (*step)(int32_t *, int32_t), const int32_t *list, int32_t n) {
  int32_t *result = copy(list, n);
  step(result, n);
  return result;
}

/* ---- The definitions ---- */

static int32_t *composed(const int32_t *list, const int32_t *p, int32_t n) {
  int32_t *result = blank(n);
  for (int32_t i = 0; i < n; i++)
    result[i] = list[abs(p[i]) - 1];
  return result;
}

static int32_t *inverse_of(const int32_t *p, int32_t n) {
  int32_t *inverse = blank(n);
  for (int32_t i = 0; i < n; i++)
    inverse[abs(p[i]) - 1] = p[i] < 0 ? -(i + 1) : i + 1;
  return inverse;
}

static const int32_t *compared_keys;

static int compare_positions(const void *a, const void *b) {
  int32_t i = *(const int32_t *)a;
  int32_t j = *(const int32_t *)b;
  int32_t difference = compared_keys[i - 1] - compared_keys[j - 1];
  return difference ? difference : i - j;
}

static int32_t *stable_order(const int32_t *f, int32_t n) {
  int32_t *order = identity(n);
  compared_keys = f;
  qsort(order, (size_t)n, sizeof *order, compare_positions);
  return order;
}

static bool is_idempotent(const int32_t *f, int32_t n) {
  for (int32_t i = 0; i < n; i++)
    if (f[f[i] - 1] != f[i])
      return false;
  return true;
}

static int degree_of(const int32_t *f, int32_t n) {
  int degree = 0;
  for (int32_t value = 1; value <= n; value++) {
    bool present = false;
    for (int32_t i = 0; i < n; i++)
      present |= f[i] == value;
    degree += present;
  }
  return degree;
}

/* ---- The algorithms ---- */

typedef struct {
  int32_t *values;
  int32_t *positions;
  int32_t count;
} Visits;

static void note_value(int32_t value, void *context) {
  Visits *visits = context;
  visits->values[visits->count++] = value;
}

static void note_element(int32_t position, int32_t value, void *context) {
  ((Visits *)context)->positions[((Visits *)context)->count] = position;
  note_value(value, context);
}

/* Returns the idempotent map that pi stands for. */
static int32_t *test_pi(const int32_t *pi, int32_t n) {
  int32_t *pi_inv = inverse_of(pi, n);
  int32_t *gamma = blank(n);
  int32_t *m = blank(n);
  for (int32_t i = 0, value = 0; i < n; i++) {
    gamma[i] = pi_inv[i] < 0 ? pi_inv[i] : i + 1;
    m[i] = value = pi_inv[i] < 0 ? -pi_inv[i] : value;
  }
  CHECK(!idemp_check_pi_inv(pi_inv, n, bits(n)) && !idemp_check_gamma(gamma, n));
  CHECK(same(changed(idemp_pi_to_gamma, pi, n), gamma, n)); /* 3.22 */
  CHECK(same(changed(idemp_expand, pi_inv, n), m, n));      /* 3.10 */
  CHECK(same(changed(idemp_expand, gamma, n), m, n));       /* 3.23 */

  int32_t *iota = composed(m, pi, n); /* 3.17 */
  CHECK(is_idempotent(iota, n));
  int32_t *from_inverse = blank(n);
  idemp_iota_from_pi_inv(pi_inv, n, from_inverse); /* 3.16 */
  CHECK(same(from_inverse, iota, n));
  CHECK(same(changed(idemp_pi_to_iota_by_search, pi, n), iota, n)); /* 3.13 */

  Visits multiset = {blank(n), NULL, 0};
  idemp_visit_multiset(pi_inv, n, note_value, &multiset); /* 3.11 */
  CHECK(multiset.count == n && same(multiset.values, m, n));
  Visits elements = {blank(n), blank(n), 0};
  idemp_visit_iota(pi_inv, n, note_element, &elements); /* 3.18 */
  CHECK(elements.count == n && same(elements.values, m, n));
  CHECK(same(elements.positions, composed(identity(n), pi_inv, n), n));
  return iota;
}

static void test_iota(const int32_t *iota, int32_t n) {
  int32_t *pi = changed(idemp_iota_to_pi, iota, n); /* 3.21 */
  CHECK(!idemp_check_pi(pi, n, bits(n)));
  CHECK(same(changed(idemp_iota_to_pi_by_search, iota, n), pi, n)); /* 3.19 */
  CHECK(same(test_pi(pi, n), iota, n));
  /* Idle elements rise within each class. */
  int32_t *pi_inv = inverse_of(pi, n);
  for (int32_t i = 1; i < n; i++)
    CHECK(pi_inv[i] < 0 || pi_inv[i - 1] < pi_inv[i]);
}

static void test_stable_sort(void (*sort)(int32_t *, int32_t *, int32_t, int32_t *),
                             const int32_t *f, const int32_t *order, int32_t n) {
  int32_t *with_satellite = copy(f, n);
  int32_t *satellite = identity(n);
  sort(with_satellite, satellite, n, blank(n));
  int32_t *alone = copy(f, n);
  sort(alone, NULL, n, blank(n));
  CHECK(same(satellite, order, n) && same(alone, composed(f, order, n), n));
  CHECK(same(with_satellite, alone, n));
}

static void test_map(const int32_t *f, int32_t n) {
  int32_t *order = stable_order(f, n);
  int32_t *sorted = composed(f, order, n);
  CHECK(!idemp_check_map(f, n) && !idemp_check_iota(f, n) == is_idempotent(f, n));

  int32_t *iota = changed(idemp_f_to_iota, f, n); /* 2.4 */
  CHECK(is_idempotent(iota, n) && same(composed(iota, stable_order(iota, n), n), sorted, n));

  int32_t *sigma = blank(n);
  idemp_stable_sigma(f, n, sigma); /* 2.7 */
  CHECK(!idemp_check_permutation(sigma, n, bits(n)));
  iota = composed(f, sigma, n);
  CHECK(is_idempotent(iota, n));
  CHECK(same(composed(sigma, inverse_of(changed(idemp_iota_to_pi, iota, n), n), n), order, n));

  CHECK(same(changed(idemp_sort_unstable, f, n), sorted, n)); /* 4.1 */
  test_stable_sort(idemp_sort_stable, f, order, n);           /* 4.2 */
  test_stable_sort(idemp_sort_preserving, f, order, n);       /* 4.3 */
  int32_t *explicitly = copy(f, n);
  idemp_sort_explicit(explicitly, n, bits(n));
  CHECK(same(explicitly, sorted, n));
}

static void test_permutation(const int32_t *p, int32_t n) {
  int32_t *list = blank(n);
  for (int32_t i = 0; i < n; i++)
    list[i] = 100 - 7 * i;
  int32_t *moved = copy(list, n);
  int32_t *spent = copy(p, n);
  idemp_gather(moved, spent, n); /* 2.5 */
  CHECK(same(moved, composed(list, p, n), n) && same(spent, identity(n), n));
  spent = copy(p, n);
  idemp_scatter(moved, spent, n); /* 2.6 */
  CHECK(same(moved, list, n) && same(spent, identity(n), n));

  int32_t *inverted = copy(p, n);
  idemp_invert_signed(inverted, n, bits(n));
  CHECK(same(inverted, inverse_of(p, n), n));
  if (!idemp_check_map(p, n))
    CHECK(same(changed(idemp_invert, p, n), inverted, n));
}

/* ---- Enumeration ---- */

static bool next_list(int32_t *list, int32_t n, int32_t low, int32_t high) {
  for (int32_t i = 0; i < n; i++) {
    if (++list[i] <= high)
      return true;
    list[i] = low;
  }
  return false;
}

static long choose(int n, int k) {
  long ways = 1;
  for (int i = 1; i <= k; i++)
    ways = ways * (n - k + i) / i;
  return ways;
}

typedef struct {
  long maps[MAX_N + 1], permutations[MAX_N + 1], multisets[MAX_N + 1];
} CountsByDegree;

static void test_every_signing(const int32_t *plain, int32_t n, CountsByDegree *counts) {
  for (unsigned signs = 0; signs < 1U << n; signs++) {
    int32_t *p = copy(plain, n);
    int32_t last_fixed = 0;
    bool is_pi = signs != 0;
    for (int32_t i = 0; i < n; i++) {
      if (signs >> i & 1) {
        is_pi &= last_fixed ? p[i] > last_fixed : p[i] == 1;
        last_fixed = p[i];
        p[i] = -p[i];
      }
    }
    test_permutation(p, n);
    CHECK(!idemp_check_pi(p, n, bits(n)) == is_pi);
    CHECK(!idemp_check_pi_inv(inverse_of(p, n), n, bits(n)) == is_pi);
    if (is_pi) {
      int32_t *iota = test_pi(p, n);
      if (same(changed(idemp_iota_to_pi, iota, n), p, n))
        counts->permutations[degree_of(iota, n)]++;
    }
    free_arrays();
  }
}

static void test_everything_of_size(int32_t n) {
  static const long idempotent_maps[] = {0, 1, 3, 10, 41, 196, 1057, 6322};
  CountsByDegree counts = {{0}, {0}, {0}};
  int32_t f[MAX_N] = {1, 1, 1, 1, 1, 1, 1};
  do {
    int degree = degree_of(f, n);
    test_map(f, n);
    counts.multisets[degree] += same(changed(idemp_sort_unstable, f, n), f, n);
    CHECK(!idemp_check_permutation(f, n, bits(n)) == (degree == n));
    free_arrays();
    if (is_idempotent(f, n)) {
      test_iota(f, n);
      counts.maps[degree]++;
      free_arrays();
    }
    if (degree == n)
      test_every_signing(f, n, &counts);
  } while (next_list(f, n, 1, n));

  long total = 0;
  for (int k = 1; k <= n; k++) {
    long expected = choose(n, k);
    for (int idle = 0; idle < n - k; idle++)
      expected *= k;
    CHECK(counts.maps[k] == expected);                                 /* 2.1 */
    CHECK(counts.permutations[k] == expected);                         /* 3.1 */
    CHECK(counts.multisets[k] == choose(n, k) * choose(n - 1, k - 1)); /* 3.6 */
    total += expected;
  }
  CHECK(total == idempotent_maps[n]);
}

/* There is one gamma for each multiset, so that count shows the check accepts nothing else. */
static void test_checks_on_any_list(void) {
  enum { N = 5 };
  int32_t list[N] = {-N - 1, -N - 1, -N - 1, -N - 1, -N - 1};
  long maps = 0, iotas = 0, permutations = 0, gammas = 0, pis = 0, inverses = 0;
  uint32_t word;
  do {
    maps += !idemp_check_map(list, N);
    iotas += !idemp_check_iota(list, N);
    permutations += !idemp_check_permutation(list, N, &word);
    gammas += !idemp_check_gamma(list, N);
    pis += !idemp_check_pi(list, N, &word);
    inverses += !idemp_check_pi_inv(list, N, &word);
  } while (next_list(list, N, -N - 1, N + 1));
  CHECK(maps == 3125 && iotas == 196 && permutations == 120L * 32 && gammas == choose(9, 5));
  long with_any_idle_order = 0;
  for (int k = 1, idle_orders = 24; k <= N; idle_orders /= k < N ? N - k : 1, k++)
    with_any_idle_order += choose(N, k) * choose(N - 1, k - 1) * idle_orders;
  CHECK(pis == with_any_idle_order && inverses == pis);
  CHECK(idemp_check_pi((int32_t[]){-1, INT32_MIN}, 2, &word) == 2);
}

#define LIST(...) ((int32_t[]){__VA_ARGS__})

static void test_where_the_printed_steps_fail(void) {
  CHECK(same(changed(idemp_pi_to_gamma, LIST(2, -1), 2), LIST(-2, 2), 2));
  int32_t *sigma = blank(3);
  idemp_stable_sigma(LIST(1, 1, 2), 3, sigma);
  CHECK(same(sigma, LIST(1, 3, 2), 3));
  CHECK(same(changed(idemp_pi_to_iota_by_search, LIST(-1, -3, 2), 3), LIST(1, 2, 1), 3));
  CHECK(same(changed(idemp_iota_to_pi_by_search, LIST(1, 1), 2), LIST(-1, 2), 2));

  int32_t *iota = test_pi(LIST(3, -1, 6, 8, -4, 7, -5, -9, -10, 2), 10);
  CHECK(same(iota, LIST(2, 2, 7, 7, 5, 7, 7, 8, 9, 2), 10));
  CHECK(same(changed(idemp_iota_to_pi, iota, 10), LIST(2, -1, 6, 7, -4, 8, -5, -9, -10, 3), 10));
  free_arrays();
}

static void test_large(Shape shape, int32_t n) {
  static int64_t keys[LARGE_N];
  static int32_t f[LARGE_N];
  fill_keys(shape, &(Random){shape}, keys, (size_t)n);
  for (int32_t i = 0; i < n; i++)
    f[i] = (int32_t)(((uint64_t)keys[i] - 1) % (uint64_t)n) + 1;
  test_map(f, n);
  free_arrays();
  test_permutation(stable_order(f, n), n);
  free_arrays();
  /* The searching conversions take quadratic time. */
  if (n < LARGE_N)
    test_iota(changed(idemp_f_to_iota, f, n), n);
  free_arrays();
}

static bool always(void *context) {
  (void)context;
  return true;
}

/* A watch that is asked at the fourth step, and then says to stop. */
static Watch *impatient(void) {
  static Watch watch;
  watch = (Watch){.should_stop = always, .unpolled_steps = POLL_STEPS - 4};
  return &watch;
}

/* One long cycle, so each must stop midway, and leave the end of the array as it was. */
static void test_stopping(void) {
  enum { N = 100, STEPS = 6 };
  int32_t *cycle = identity(N);
  for (int32_t i = 0; i < N; i++)
    cycle[i] = cycle[i] % N + 1;
  int32_t *lists[STEPS];
  for (int i = 0; i < STEPS; i++)
    lists[i] = copy(cycle, N);
  idemp_f_to_iota_watched(lists[0], N, impatient());
  idemp_gather_watched(lists[1], NULL, copy(cycle, N), N, impatient());
  idemp_scatter_watched(lists[2], NULL, copy(cycle, N), N, impatient());
  idemp_invert_watched(lists[3], N, impatient());
  idemp_invert_signed_watched(lists[4], N, bits(N), impatient());
  lists[5][N - 1] = -1;
  idemp_pi_to_gamma_watched(lists[5], N, impatient());
  for (int i = 0; i < STEPS; i++)
    CHECK(!same(lists[i], cycle, 10) && same(lists[i] + 10, cycle + 10, N - 11));
  free_arrays();
}

int main(void) {
  test_stopping();
  test_where_the_printed_steps_fail();
  test_checks_on_any_list();
  for (int32_t n = 1; n <= MAX_N; n++)
    test_everything_of_size(n);
  for (Shape shape = UNIFORM; shape < BENCHMARK_SHAPES; shape++) {
    test_large(shape, 0);
    test_large(shape, 2001);
    test_large(shape, LARGE_N);
  }
  return 0;
}
