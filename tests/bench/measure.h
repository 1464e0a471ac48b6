/* Runs each measurement in a process of its own, so that it has its own peak memory. */
#ifndef IDEMP_BENCH_MEASURE_H
#define IDEMP_BENCH_MEASURE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  MAX_ROUNDS = 15,
  /* Ours and the floor are close, so their ratio needs more runs than the slow built-in does. */
  QUICK_RUNS_A_ROUND = 3,
};

typedef struct {
  bool finished;
  double seconds;
  double peak_bytes;
  uint64_t rows;
  uint64_t digest; /* of the result, to compare contenders by */
} Run;

/* One contender's rounds. */
typedef struct {
  Run runs[MAX_ROUNDS * QUICK_RUNS_A_ROUND];
  int count;
} Runs;

/* Contenders would otherwise take turns on two cores, and in a shared machine one may be slower. */
void stay_on_this_core(void);

/* Calls `work` in a child, which is ended unfinished after `limit` seconds unless that is 0. */
Run run_in_child(Run (*work)(const void *job), const void *job, double limit);

/* The run of median time. */
Run median_run(const Runs *runs);

/* Of two Runs, for qsort. */
int compare_times(const void *a, const void *b);

double seconds_now(void);
double peak_bytes_so_far(void);

/* Spreads a value's bits, so that a sum of these tells multisets apart. */
uint64_t scramble(uint64_t value);

/* A command-line argument in 1..max; anything else ends the program. */
size_t count_argument(const char *text, size_t max);

#endif
