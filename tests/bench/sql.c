/* The benchmark through SQL. Prints Markdown tables, with times in nanoseconds a row. */
#include "bench/jobs.h"
#include "bench/measure.h"
#include "idemperm.h"
#include "support/db.h"
#include "support/inputs.h"

#include <string.h>

#define SCRATCH_DATABASE "bench.db"
enum { GROUPS = 300 };

typedef struct {
  Shape shape;
  size_t rows;
  bool grouped;
} Recipe;

static Run create_database(const void *argument) {
  const Recipe *recipe = argument;
  Random random = {1};
  int64_t *keys = must_allocate(recipe->rows, sizeof *keys);
  fill_keys(recipe->shape, &random, keys, recipe->rows);
  remove(SCRATCH_DATABASE);
  sqlite3 *db = open_db(SCRATCH_DATABASE);
  run(db, "PRAGMA journal_mode = OFF; PRAGMA synchronous = FULL; BEGIN");
  run(db, recipe->grouped ? "CREATE TABLE t(v INTEGER, g TEXT)" : "CREATE TABLE t(v INTEGER)");
  sqlite3_stmt *insert = prepare(db, recipe->grouped ? "INSERT INTO t VALUES(?, 'team ' || ?)"
                                                     : "INSERT INTO t VALUES(?)");
  for (size_t i = 0; i < recipe->rows; i++) {
    sqlite3_bind_int64(insert, 1, keys[i]);
    if (recipe->grouped)
      sqlite3_bind_int(insert, 2, (int)random_below(&random, GROUPS));
    CHECK(sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK);
  }
  run(db, "COMMIT");
  free(keys);
  return (Run){0};
}

static void race_on(Recipe recipe, Job first, Job last, int rounds) {
  run_in_child(create_database, &recipe, 0);
  const char *label = first == TOP_THREE     ? "300 text groups"
                      : first == TINY_GROUPS ? "groups of two"
                                             : shape_names[recipe.shape];
  Source source = {SCRATCH_DATABASE, "t", "v", recipe.grouped ? "g" : NULL, label};
  for (Job job = first; job <= last; job++)
    race(job, source, rounds);
  remove(SCRATCH_DATABASE);
}

static int usage(void) {
  fputs("usage: bench_sql ROUNDS jobs ROWS\n"
        "       bench_sql ROUNDS inputs ROWS\n"
        "       bench_sql ROUNDS sizes ROWS...\n"
        "       bench_sql ROUNDS table DATABASE TABLE COLUMN [GROUP_COLUMN]\n",
        stderr);
  return 2;
}

int main(int argc, char **argv) {
  if (argc < 4)
    return usage();
  int rounds = (int)count_argument(argv[1], MAX_ROUNDS);
  if (strcmp(argv[2], "jobs") == 0) {
    size_t rows = count_argument(argv[3], IDEMP_MAX_COUNT);
    print_race_heading("Every job");
    race_on((Recipe){UNIFORM, rows, false}, SORT, MEDIAN, rounds);
    race_on((Recipe){FULL_64_BIT, rows, false}, SORT, RANK, rounds);
    race_on((Recipe){UNIFORM, rows, true}, TOP_THREE, TOP_THREE, rounds);
    race_on((Recipe){UNIFORM, (rows + 4) / 5, false}, TINY_GROUPS, TINY_GROUPS, rounds);
  } else if (strcmp(argv[2], "inputs") == 0) {
    print_race_heading("Every input");
    for (Shape shape = UNIFORM; shape < BENCHMARK_SHAPES; shape++)
      race_on((Recipe){shape, count_argument(argv[3], IDEMP_MAX_COUNT), false}, SORT, RANK, rounds);
  } else if (strcmp(argv[2], "sizes") == 0) {
    print_race_heading("By size");
    for (int i = 3; i < argc; i++)
      race_on((Recipe){UNIFORM, count_argument(argv[i], IDEMP_MAX_COUNT), false}, SORT, RANK,
              rounds);
  } else if (strcmp(argv[2], "table") == 0 && (argc == 6 || argc == 7)) {
    Source source = {argv[3], argv[4], argv[5], argv[6], argv[5]};
    print_race_heading(source.table);
    for (Job job = SORT; job <= (source.group_column ? TOP_THREE : MEDIAN); job++)
      race(job, source, rounds);
  } else {
    return usage();
  }
  return 0;
}
