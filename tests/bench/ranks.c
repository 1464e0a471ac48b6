/*
 * The stable order of dense keys: our two ways against the paper's two stable sorts, each with the
 * row numbers as its satellite. Prints a Markdown table.
 */
#include "bench/measure.h"
#include "sort/rank.h"
#include "support/check.h"
#include "support/inputs.h"

typedef enum { IN_PLACE, BESIDE_KEYS, PAPER_STABLE, PAPER_BY_RANKS, METHODS } Method;

typedef struct {
  Method method;
  const int64_t *keys; /* in 1..n */
  size_t n;
} Heat;

/* Each returns the rows in order, from 1. `keys` has room for 8 bytes a row. */
static int64_t *order_by_ours(Method method, void *keys, size_t n) {
  Sorter sorter = idemp_sorter(must_allocate(idemp_scratch_size(n), 1));
  RankKey key = {keys, KEY_INT32, false};
  int64_t *order = method == IN_PLACE ? keys : must_allocate(n, sizeof *order);
  if (method == IN_PLACE)
    CHECK(idemp_order_in_place(&sorter, key, (RankKey){.type = KEY_BIT}, order, n));
  else
    idemp_order_by(&sorter, key, order, n);
  free(sorter.scratch);
  return order;
}

static int32_t *order_by_paper(Method method, int32_t *keys, size_t n) {
  int32_t *rows = must_allocate(n, sizeof *rows);
  int32_t *spare = must_allocate(n, sizeof *spare);
  for (size_t row = 0; row < n; row++)
    rows[row] = (int32_t)row + 1;
  (method == PAPER_STABLE ? idemp_sort_stable : idemp_sort_preserving)(keys, rows, (int32_t)n,
                                                                       spare);
  free(spare);
  return rows;
}

static Run time_order(const void *argument) {
  const Heat *heat = argument;
  size_t n = heat->n;
  double bytes_before = peak_bytes_so_far();
  int32_t *keys = must_allocate(n, sizeof(int64_t));
  for (size_t row = 0; row < n; row++)
    keys[row] = (int32_t)heat->keys[row];

  double start = seconds_now();
  int64_t *order = heat->method < PAPER_STABLE ? order_by_ours(heat->method, keys, n) : NULL;
  int32_t *rows = order ? NULL : order_by_paper(heat->method, keys, n);
  Run run = {.seconds = seconds_now() - start, .peak_bytes = peak_bytes_so_far() - bytes_before};
  for (size_t place = 0; place < n; place++)
    run.digest = run.digest * 1000003 + row_of(order ? order[place] : rows[place]);
  if (heat->method != IN_PLACE)
    free(order);
  free(rows), free(keys);
  return run;
}

static void race_on(Shape shape, size_t n, int rounds) {
  int64_t *keys = must_allocate(n, sizeof *keys);
  fill_keys(shape, &(Random){1}, keys, n);
  for (size_t row = 0; row < n; row++)
    CHECK(keys[row] >= 1 && keys[row] <= (int64_t)n);
  Runs runs[METHODS] = {0};
  for (int round = 0; round < rounds; round++) {
    for (Method method = 0; method < METHODS; method++) {
      Run run = runs[method].runs[runs[method].count++] =
          run_in_child(time_order, &(Heat){method, keys, n}, 0);
      CHECK(run.digest == runs[0].runs[0].digest);
    }
  }
  printf("| %s |", shape_names[shape]);
  for (Method method = 0; method < METHODS; method++) {
    Run run = median_run(&runs[method]);
    printf(" %.1f / %.0f |", run.seconds * 1e9 / (double)n, run.peak_bytes / (double)n);
  }
  putchar('\n');
  free(keys);
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fputs("usage: bench_ranks ROUNDS KEYS\n", stderr);
    return 2;
  }
  size_t n = count_argument(argv[2], IDEMP_MAX_COUNT);
  printf("\n### Ranks of %zu dense keys, in ns / bytes a key\n\n", n);
  puts("| Input | Ours, in place | Ours, beside the keys | Paper's stable sort | Paper's rank "
       "permutation |\n|---|--:|--:|--:|--:|");
  static const Shape shapes[] = {UNIFORM, PERMUTATION, FEW_DISTINCT};
  for (size_t i = 0; i < COUNT_OF(shapes); i++)
    race_on(shapes[i], n, (int)count_argument(argv[1], MAX_ROUNDS));
  return 0;
}
