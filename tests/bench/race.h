/* Races one job on one table, and prints a row of a Markdown table. */
#ifndef IDEMP_BENCH_RACE_H
#define IDEMP_BENCH_RACE_H

#include "bench/jobs.h"

typedef struct {
  const char *path;
  const char *table;
  const char *column;
  const char *second_column; /* may be NULL */
  const char *label;
} Source;

void print_race_heading(const char *title);

/* False if this SQLite cannot do the job, or if IDEMPERM_JOB is set and is not in its name. */
bool can_race(Job job);

/* Prints nothing unless can_race. */
void race(Job job, Source source, int rounds);

#endif
