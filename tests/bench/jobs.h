/* The jobs that are raced through SQL: ours, SQLite's own spellings, and the floor. */
#ifndef IDEMP_BENCH_JOBS_H
#define IDEMP_BENCH_JOBS_H

#include "bench/measure.h"

#include <string.h>

typedef enum {
  SORT,
  RANK,
  COUNT_DISTINCT,
  MEDIAN,
  TOP_TEN,
  /* These need a second column. */
  TOP_THREE,
  TWO_KEYS,
  NAMES_BY_ROW,
  NAMES_BY_RANK,
  NAMES_BY_RANK_MAPPED,
  /* These are for made-up tables. */
  UPDATE_FROM_RANK,
  TINY_GROUPS,
  ROLLING_SMALL,
  ROLLING_LARGE,
  RUNNING_MEDIAN,
  DISTINCT_IN_GROUPS,
  DISTINCT_BY_KEY,
  COUNTS,
  TOP_TEN_BY_INDEX,
  ONE_RANK,
  FILTERED,
  RANK_OF_FIGURES,
  RANK_OF_DATES,
  /* These are for made-up tables and the flights. */
  WHOLE_ROWS,
  WHOLE_TOP_THREE,
  JOBS
} Job;

/*
 * Queries read the view bench(id, v, g). In each, $table stands for the table's name, and $v and $g
 * for its columns', and $all for a list of them all. A parameter is bound to the middle id.
 */
typedef struct {
  const char *name;
  const char *ours;
  const char *floor; /* may be NULL */
  const char *built_in[2];
  const char *setup;   /* may be NULL */
  const char *order;   /* unless NULL, that of the ranked view temp.ranked */
  const char *outcome; /* for a job that writes: the query for what it wrote */
  bool is_ordered;     /* whether the order of the rows is part of the result */
  bool needs_median;
  bool reads_few_rows; /* so its times are given for the whole query */
} JobSpec;

extern const JobSpec jobs[JOBS];

static inline uint64_t word_of_real(double real) {
  uint64_t word;
  memcpy(&word, &real, sizeof word);
  return word;
}

static inline uint64_t word_of_text(const char *text) {
  uint64_t word = 0;
  for (; text && *text; text++)
    word = word * 31 + (unsigned char)*text;
  return word;
}

/* Counts a row of a job's result, as a word for each column. A missing second column is 0, and
 * further ones are folded into it. */
static inline void digest_row(Run *result, const JobSpec *job, uint64_t first, uint64_t second) {
  result->digest = result->digest * (job->is_ordered ? 1000003 : 1) + first * (2 * second + 1);
  result->rows++;
}

#endif
