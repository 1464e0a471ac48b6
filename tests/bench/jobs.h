/* The jobs that are raced through SQL: ours, SQLite's own spellings, and the floor. */
#ifndef IDEMP_BENCH_JOBS_H
#define IDEMP_BENCH_JOBS_H

#include <stdbool.h>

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
  JOBS
} Job;

/*
 * Queries read the view bench(id, v, g). In each, $table stands for the table's name, and $v and $g
 * for its columns'.
 */
typedef struct {
  const char *name;
  const char *ours;
  const char *floor; /* may be NULL */
  const char *built_in[2];
  const char *setup;   /* may be NULL */
  const char *outcome; /* for a job that writes: the query for what it wrote */
  bool is_ordered;     /* whether the order of the rows is part of the result */
  bool needs_median;
} JobSpec;

extern const JobSpec jobs[JOBS];

#endif
