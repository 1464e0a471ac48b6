/* The jobs that are raced through SQL: ours, SQLite's own spellings, and the floor. */
#ifndef IDEMP_BENCH_JOBS_H
#define IDEMP_BENCH_JOBS_H

#include <stddef.h>

typedef enum { SORT, RANK, COUNT_DISTINCT, MEDIAN, TOP_THREE, TINY_GROUPS, JOBS } Job;

typedef struct {
  const char *path;
  const char *table;
  const char *column;
  const char *group_column; /* for TOP_THREE */
  const char *label;
} Source;

void print_race_heading(const char *title);

/* Prints one row of the table, or nothing if this SQLite cannot do the job. */
void race(Job job, Source source, int rounds);

#endif
