/* The benchmark through SQL. Prints Markdown tables, with times in nanoseconds a row. */
#include "bench/measure.h"
#include "bench/race.h"
#include "bench/tables.h"
#include "idemperm.h"

#include <stdio.h>
#include <string.h>

#define SCRATCH_DATABASE "bench.db"

static void race_on(Recipe recipe, const char *label, Job first, Job last, int rounds) {
  create_table(SCRATCH_DATABASE, recipe);
  Source source = {SCRATCH_DATABASE, "t", "v", recipe.names ? "g" : NULL,
                   label ? label : shape_names[recipe.shape]};
  for (Job job = first; job <= last; job++)
    race(job, source, rounds);
  remove(SCRATCH_DATABASE);
}

static void race_every_job(size_t rows, int rounds) {
  print_race_heading("Every job");
  race_on((Recipe){rows, .shape = UNIFORM}, NULL, SORT, TOP_TEN, rounds);
  race_on((Recipe){rows, .shape = FULL_64_BIT}, NULL, SORT, RANK, rounds);
  race_on((Recipe){rows, .keys = PRICES}, "prices", SORT, RANK, rounds);
  race_on((Recipe){rows, .keys = ISO_TIMES}, "ISO timestamps", RANK, RANK, rounds);
  race_on((Recipe){rows, .shape = UNIFORM, .names = 300}, "300 text groups", TOP_THREE, TOP_THREE,
          rounds);
  race_on((Recipe){rows, .shape = FEW_DISTINCT, .names = 1000000}, "points, names", TWO_KEYS,
          TWO_KEYS, rounds);
  race_on((Recipe){rows, .shape = UNIFORM, .names = 1000000}, NULL, NAMES_BY_ROW, UPDATE_FROM_RANK,
          rounds);
  race_on((Recipe){rows, .shape = UNIFORM, .names = 300, .has_four_columns = true}, "four columns",
          WHOLE_ROWS, WHOLE_TOP_THREE, rounds);
  race_on((Recipe){(rows + 4) / 5, .shape = UNIFORM}, "groups of two", TINY_GROUPS, TINY_GROUPS,
          rounds);
  race_on((Recipe){(rows + 9) / 10, .shape = UNIFORM}, NULL, ROLLING_SMALL, ROLLING_LARGE, rounds);
}

static void race_table(Source source, int rounds) {
  bool is_text = holds_text(source.path, source.table, source.column);
  for (Job job = SORT; job <= (source.second_column ? NAMES_BY_RANK_MAPPED : TOP_TEN); job++)
    if (!is_text || (job != COUNT_DISTINCT && job != MEDIAN))
      race(job, source, rounds);
}

/* The table is flights(departed, delay, distance, origin, destination, km). */
static void race_flights(const char *path, int rounds) {
  print_race_heading("Flights");
  race_table((Source){path, "flights", "delay", "origin", "delay, origin"}, rounds);
  for (Job job = WHOLE_ROWS; job <= WHOLE_TOP_THREE; job++)
    race(job, (Source){path, "flights", "delay", "origin", "delay, origin"}, rounds);
  race(RANK, (Source){path, "flights", "km", NULL, "km, a decimal"}, rounds);
  race(RANK, (Source){path, "flights", "origin", NULL, "origin, a text"}, rounds);
}

static int usage(void) {
  fputs("usage: bench_sql ROUNDS jobs ROWS\n"
        "       bench_sql ROUNDS inputs ROWS\n"
        "       bench_sql ROUNDS sizes ROWS...\n"
        "       bench_sql ROUNDS flights DATABASE\n"
        "       bench_sql ROUNDS table DATABASE TABLE COLUMN [GROUP_COLUMN]\n",
        stderr);
  return 2;
}

int main(int argc, char **argv) {
  if (argc < 4)
    return usage();
  int rounds = (int)count_argument(argv[1], MAX_ROUNDS);
  if (strcmp(argv[2], "jobs") == 0) {
    race_every_job(count_argument(argv[3], IDEMP_MAX_COUNT), rounds);
  } else if (strcmp(argv[2], "inputs") == 0) {
    print_race_heading("Every input");
    for (Shape shape = UNIFORM; shape < BENCHMARK_SHAPES; shape++)
      race_on((Recipe){count_argument(argv[3], IDEMP_MAX_COUNT), .shape = shape}, NULL, SORT, RANK,
              rounds);
  } else if (strcmp(argv[2], "sizes") == 0) {
    print_race_heading("By size");
    for (int i = 3; i < argc; i++)
      race_on((Recipe){count_argument(argv[i], IDEMP_MAX_COUNT), .shape = UNIFORM}, NULL, SORT,
              RANK, rounds);
  } else if (strcmp(argv[2], "flights") == 0) {
    race_flights(argv[3], rounds);
  } else if (strcmp(argv[2], "table") == 0 && (argc == 6 || argc == 7)) {
    print_race_heading(argv[4]);
    race_table((Source){argv[3], argv[4], argv[5], argv[6], argv[5]}, rounds);
  } else {
    return usage();
  }
  return 0;
}
