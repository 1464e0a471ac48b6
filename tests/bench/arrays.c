/* The benchmark on arrays. Prints Markdown tables, with times in nanoseconds a key. */
#include "bench/measure.h"
#include "bench/peers.h"
#include "sort/sorter.h"
#include "support/check.h"
#include "support/inputs.h"

#include <string.h>

/* Small arrays are timed in a batch, each with keys of its own, so no branch can be learnt. */
enum { MIN_KEYS_TIMED = 4000000 };

/* A contender that takes longer than this is run only once. */
#define SLOW_SECONDS 3.0

/* Past this, qsort and the paper would take most of the benchmark's time. */
enum { SLOWEST_MAX_KEYS = 10000000 };

typedef struct {
  void *keys; /* `arrays` arrays of n keys, `width` bytes each */
  size_t arrays;
  size_t n;
  size_t width;
  bool is_map;
} Input;

typedef struct {
  const char *name;
  void (*sort)(void *keys, size_t n, size_t width); /* NULL for the tuned sort */
  const Scans *(*scans)(void);
} Contender;

static void libc_sort(void *keys, size_t n, size_t width) {
  qsort(keys, n, width, width == sizeof(int32_t) ? compare_keys32 : compare_keys64);
}

static void paper_sort(void *keys, size_t n, size_t width) {
  (void)width;
  idemp_sort_unstable(keys, (int32_t)n);
}

static const Contender contenders[] = {
    {"Ours", NULL, idemp_fastest_scans},
    {"AVX2 only", NULL, idemp_avx2_scans},
    {"Portable", NULL, idemp_portable_scans},
    {"Paper", paper_sort, NULL},
    {"`qsort`", libc_sort, NULL},
#ifdef HAVE_STD_SORT
    {"`std::sort`", peer_std_sort, NULL},
#endif
#ifdef HAVE_VQSORT
    {"vqsort", peer_vqsort, NULL},
#endif
};
enum { CONTENDERS = COUNT_OF(contenders) };

static int64_t key_of(const void *keys, size_t width, size_t i) {
  return width == sizeof(int32_t) ? ((const int32_t *)keys)[i] : ((const int64_t *)keys)[i];
}

static uint64_t digest_of(const Input *input, const void *keys) {
  uint64_t digest = 0;
  for (size_t i = 0; i < input->arrays * input->n; i++)
    digest += scramble((uint64_t)key_of(keys, input->width, i));
  return digest;
}

typedef struct {
  const Input *input;
  const Contender *contender;
} Heat;

static Run time_sort(const void *argument) {
  const Input *input = ((const Heat *)argument)->input;
  const Contender *contender = ((const Heat *)argument)->contender;
  size_t n = input->n;
  size_t bytes = n * input->width;
  CHECK(input->arrays * bytes > 0);
  char *keys = memcpy(must_allocate(input->arrays, bytes), input->keys, input->arrays * bytes);
  Sorter sorter = idemp_sorter(must_allocate(idemp_scratch_size(n), 1));
  sorter.scans = contender->scans ? contender->scans() : NULL;

  double bytes_before = peak_bytes_so_far();
  double start = seconds_now();
  for (char *array = keys; array < keys + input->arrays * bytes; array += bytes) {
    if (contender->sort)
      contender->sort(array, n, input->width);
    else if (input->width == sizeof(int32_t))
      idemp_sorter_sort32(&sorter, (int32_t *)array, n, false);
    else
      idemp_sorter_sort64(&sorter, (int64_t *)array, n, false);
  }
  Run run = {.seconds = seconds_now() - start, .peak_bytes = peak_bytes_so_far() - bytes_before};
  run.digest = digest_of(input, keys);
  for (size_t i = 1; i < input->arrays * n; i++)
    CHECK(key_of(keys, input->width, i - 1) <= key_of(keys, input->width, i) || i % n == 0);
  free(keys), free(sorter.scratch);
  return run;
}

/* Keys that fit are narrowed to 4 bytes, for every contender alike. */
static Input make_input(Shape shape, size_t n) {
  Input input = {.arrays = (MIN_KEYS_TIMED + n - 1) / n, .n = n, .width = 4, .is_map = true};
  size_t count = input.arrays * n;
  int64_t *wide = must_allocate(count, sizeof *wide);
  Random random = {1};
  for (size_t i = 0; i < count; i += n)
    fill_keys(shape, &random, wide + i, n);
  for (size_t i = 0; i < count; i++) {
    input.width = wide[i] < INT32_MIN || wide[i] > INT32_MAX ? 8 : input.width;
    input.is_map &= wide[i] >= 1 && wide[i] <= (int64_t)n;
  }
  if (input.width == 8) {
    input.keys = wide;
    return input;
  }
  int32_t *narrow = input.keys = must_allocate(count, sizeof *narrow);
  for (size_t i = 0; i < count; i++)
    narrow[i] = (int32_t)wide[i];
  free(wide);
  return input;
}

static bool takes_part(const Contender *contender, const Input *input, const Runs *so_far) {
  if (so_far->count > 0)
    return so_far->runs[0].seconds < SLOW_SECONDS;
  if (contender->sort == paper_sort || contender->sort == libc_sort)
    return input->n <= SLOWEST_MAX_KEYS && (input->is_map || contender->sort == libc_sort);
  return contender->sort || contender->scans();
}

static void race_on(Shape shape, size_t n, int rounds, double *peak_bytes) {
  fprintf(stderr, "%zu keys, %s", n, shape_names[shape]);
  Input input = make_input(shape, n);
  uint64_t digest = digest_of(&input, input.keys);
  Runs runs[CONTENDERS] = {0};
  for (int round = 0; round < rounds; round++) {
    fputc('.', stderr);
    for (size_t i = 0; i < CONTENDERS; i++) {
      if (!takes_part(&contenders[i], &input, &runs[i]))
        continue;
      Run run = run_in_child(time_sort, &(Heat){&input, &contenders[i]}, 0);
      CHECK(run.digest == digest);
      runs[i].runs[runs[i].count++] = run;
      peak_bytes[i] = run.peak_bytes > peak_bytes[i] ? run.peak_bytes : peak_bytes[i];
    }
  }
  fputc('\n', stderr);

  printf("| %s | %zu |", shape_names[shape], 8 * input.width);
  for (size_t i = 0; i < CONTENDERS; i++) {
    if (runs[i].count > 0)
      printf(" %.2f", median_run(&runs[i]).seconds * 1e9 / (double)(input.arrays * n));
    printf(" |");
  }
  putchar('\n');
  free(input.keys);
}

static void print_table(size_t n, int rounds) {
  printf("\n### Arrays of %zu keys, %s\n\n| Input | Bits |", n, idemp_fastest_scans()->name);
  for (size_t i = 0; i < CONTENDERS; i++)
    printf(" %s |", contenders[i].name);
  printf("\n|---|--:|");
  for (size_t i = 0; i < CONTENDERS; i++)
    printf("--:|");
  putchar('\n');

  double peak_bytes[CONTENDERS];
  for (size_t i = 0; i < CONTENDERS; i++)
    peak_bytes[i] = -1; /* until it has run */
  for (Shape shape = UNIFORM; shape < BENCHMARK_SHAPES; shape++)
    race_on(shape, n, rounds, peak_bytes);
  printf("| *most extra MB* | |");
  for (size_t i = 0; i < CONTENDERS; i++)
    printf(peak_bytes[i] < 0 ? " |" : " %.1f |", peak_bytes[i] / 1e6);
  putchar('\n');
}

int main(int argc, char **argv) {
  if (argc < 3) {
    fputs("usage: bench_arrays ROUNDS KEYS...\n", stderr);
    return 2;
  }
#ifdef HAVE_VQSORT
  peer_describe_vqsort();
#endif
  for (int i = 2; i < argc; i++)
    print_table(count_argument(argv[i], IDEMP_MAX_COUNT), (int)count_argument(argv[1], MAX_ROUNDS));
  return 0;
}
