/*
 * The classes of an order, as runs of places. Any place's run is found in constant time, from
 * three bits a row, so a rank needs neither an array of its own nor the rows before it.
 */
#ifndef IDEMP_LIST_RUNS_H
#define IDEMP_LIST_RUNS_H

#include "host/call.h"
#include "sort/bits.h"

/* 64 places. A Runs pointer is an array of these. */
typedef struct {
  uint64_t starts;      /* a bit for each place that begins a run */
  uint32_t runs_before; /* how many begin in earlier blocks */
  uint32_t last_start;  /* the last start in earlier blocks */
  uint32_t next_start;  /* the first start in later blocks, or the number of places */
} Runs;

/* Finds the classes of an order (see sort/rank.h). Free the result with sqlite3_free. */
int idemp_runs_of(const int64_t *order, size_t n, Runs **runs);

static inline uint64_t starts_up_to(const Runs *runs, size_t place) {
  return runs[place / 64].starts & UINT64_MAX >> (63 - place % 64);
}

static inline size_t run_start(const Runs *runs, size_t place) {
  uint64_t starts = starts_up_to(runs, place);
  return starts ? place / 64 * 64 + bit_width(starts) - 1 : runs[place / 64].last_start;
}

/* One past the run's last place. */
static inline size_t run_end(const Runs *runs, size_t place) {
  uint64_t later = runs[place / 64].starts ^ starts_up_to(runs, place);
  return later ? place / 64 * 64 + bit_width(later & (0 - later)) - 1 : runs[place / 64].next_start;
}

/* Counts from 1. */
static inline size_t run_number(const Runs *runs, size_t place) {
  return runs[place / 64].runs_before + count_ones(starts_up_to(runs, place));
}

#endif
