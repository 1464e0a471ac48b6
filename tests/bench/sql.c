/* The benchmark through SQL. Prints Markdown tables, with times in nanoseconds a row. */
#include "bench/measure.h"
#include "bench/race.h"
#include "bench/tables.h"
#include "idemperm.h"
#include "support/check.h"

#include <stdio.h>
#include <string.h>

#define SCRATCH_DATABASE "bench.db"

static Source source_of(Recipe recipe, const char *label) {
  return (Source){SCRATCH_DATABASE, "t", "v", recipe.names ? "g" : NULL,
                  label ? label : shape_names[recipe.shape]};
}

static void race_sort_and_rank(const char *rows, Shape shape, int rounds) {
  Recipe recipe = {count_argument(rows, IDEMP_MAX_COUNT), .shape = shape};
  create_table(SCRATCH_DATABASE, recipe);
  race(SORT, source_of(recipe, NULL), rounds);
  race(RANK, source_of(recipe, NULL), rounds);
  remove(SCRATCH_DATABASE);
}

/* A row of the table "Every job". */
typedef struct {
  const char *name; /* on the command line */
  Job job;
  const Recipe *recipe; /* whose rows are those at the full size */
  const char *label;    /* NULL for the name of its shape */
} Entry;

/* The recipes shrink in proportion when fewer rows are asked for. */
enum { FULL_SIZE = 10000000, MILLION = 1000000 };

static const Recipe integers = {FULL_SIZE, .shape = UNIFORM};
static const Recipe indexed = {FULL_SIZE, .shape = UNIFORM, .has_index = true};
static const Recipe wide = {FULL_SIZE, .shape = FULL_64_BIT};
static const Recipe prices = {FULL_SIZE, .keys = PRICES};
static const Recipe times = {FULL_SIZE, .keys = ISO_TIMES};
static const Recipe teams = {FULL_SIZE, .shape = UNIFORM, .names = 300};
static const Recipe points = {FULL_SIZE, .shape = FEW_DISTINCT, .names = MILLION};
static const Recipe named = {FULL_SIZE, .shape = UNIFORM, .names = MILLION};
static const Recipe four_columns = {FULL_SIZE, .shape = UNIFORM, .names = 300,
                                    .has_four_columns = true};
static const Recipe two_million = {FULL_SIZE / 5, .shape = UNIFORM};
static const Recipe one_million = {MILLION, .shape = UNIFORM};
static const Recipe rising = {MILLION, .shape = SORTED};
static const Recipe words = {MILLION, .keys = WORDS};
static const Recipe figures = {MILLION, .keys = FIGURES};
static const Recipe dates = {MILLION, .keys = DAY_FIRST_DATES};
static const Recipe prefixes = {8000, .keys = LONG_PREFIXES};

/* Neighbours with one recipe share its table. */
static const Entry entries[] = {
    {"sort", SORT, &integers, NULL},
    {"rank", RANK, &integers, NULL},
    {"distinct", COUNT_DISTINCT, &integers, NULL},
    {"median", MEDIAN, &integers, NULL},
    {"top-10", TOP_TEN, &integers, NULL},
    {"one-rank", ONE_RANK, &integers, NULL},
    {"top-10-index", TOP_TEN_BY_INDEX, &indexed, NULL},
    {"sort-wide", SORT, &wide, NULL},
    {"rank-wide", RANK, &wide, NULL},
    {"sort-prices", SORT, &prices, "prices"},
    {"rank-prices", RANK, &prices, "prices"},
    {"rank-times", RANK, &times, "ISO timestamps"},
    {"top-10-times", TOP_TEN, &times, "ISO timestamps"},
    {"top-3", TOP_THREE, &teams, "300 text groups"},
    {"two-keys", TWO_KEYS, &points, "points, names"},
    {"left-join", NAMES_BY_ROW, &named, NULL},
    {"join", NAMES_BY_RANK, &named, NULL},
    {"join-mmap", NAMES_BY_RANK_MAPPED, &named, NULL},
    {"update", UPDATE_FROM_RANK, &named, NULL},
    {"whole-rows", WHOLE_ROWS, &four_columns, "four columns"},
    {"whole-top-3", WHOLE_TOP_THREE, &four_columns, "four columns"},
    {"where", FILTERED, &four_columns, "half of the rows"},
    {"median-groups", TINY_GROUPS, &two_million, "groups of two"},
    {"distinct-groups", DISTINCT_IN_GROUPS, &two_million, "groups of one"},
    {"distinct-key", DISTINCT_BY_KEY, &two_million, "groups of one"},
    {"rolling-100", ROLLING_SMALL, &one_million, NULL},
    {"rolling-100000", ROLLING_LARGE, &one_million, NULL},
    {"running", RUNNING_MEDIAN, &rising, NULL},
    {"rank-words", RANK, &words, "plain words"},
    {"rank-figures", RANK_OF_FIGURES, &figures, "`'$1,234.50'`"},
    {"rank-dates", RANK_OF_DATES, &dates, "`'31/01/2001'`"},
    {"counts-prefixes", COUNTS, &prefixes, "long prefixes"},
};

/* Ends the program if a name is unknown. No names choose every entry. */
static void choose_entries(char **names, bool *is_chosen) {
  for (size_t i = 0; i < COUNT_OF(entries); i++)
    is_chosen[i] = !*names;
  for (; *names; names++) {
    size_t i = 0;
    while (i < COUNT_OF(entries) && strcmp(entries[i].name, *names) != 0)
      i++;
    if (i == COUNT_OF(entries)) {
      fprintf(stderr, "no job is called '%s'; there are:\n", *names);
      for (i = 0; i < COUNT_OF(entries); i++)
        fprintf(stderr, "  %s\n", entries[i].name);
      exit(2);
    }
    is_chosen[i] = true;
  }
}

static void race_jobs(size_t rows, char **names, int rounds) {
  bool is_chosen[COUNT_OF(entries)];
  choose_entries(names, is_chosen);
  print_race_heading("Every job");
  const Recipe *created = NULL;
  for (size_t i = 0; i < COUNT_OF(entries); i++) {
    if (!is_chosen[i] || !can_race(entries[i].job))
      continue;
    Recipe recipe = *entries[i].recipe;
    recipe.rows = (size_t)(((uint64_t)recipe.rows * rows + FULL_SIZE - 1) / FULL_SIZE);
    if (entries[i].recipe != created)
      create_table(SCRATCH_DATABASE, recipe);
    created = entries[i].recipe;
    race(entries[i].job, source_of(recipe, entries[i].label), rounds);
  }
  remove(SCRATCH_DATABASE);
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
  fputs("usage: bench_sql ROUNDS jobs ROWS [JOB...]\n"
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
    race_jobs(count_argument(argv[3], IDEMP_MAX_COUNT), argv + 4, rounds);
  } else if (strcmp(argv[2], "inputs") == 0) {
    print_race_heading("Every input");
    for (Shape shape = UNIFORM; shape < BENCHMARK_SHAPES; shape++)
      race_sort_and_rank(argv[3], shape, rounds);
  } else if (strcmp(argv[2], "sizes") == 0) {
    print_race_heading("By size");
    for (int i = 3; i < argc; i++)
      race_sort_and_rank(argv[i], UNIFORM, rounds);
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
