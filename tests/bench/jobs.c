#include "bench/jobs.h"

#include "bench/floor.h"
#include "bench/measure.h"
#include "support/db.h"

#include <string.h>

/* The process itself, with SQLite's page cache, is not charged to the rows. */
#define PROCESS_BYTES 8e6

/* A small table is queried repeatedly, until this many rows have been read. */
enum { MIN_ROWS_TIMED = 1000000 };

/* With fewer rows than this, the process itself hides their memory. */
enum { MIN_ROWS_WEIGHED = 5000000 };

/* Queries read the view bench(id, v, g), or name the table through :table and the like. */
static const struct {
  const char *name;
  const char *ours;
  const char *floor;
  const char *built_in[2];
} jobs[JOBS] = {
    [SORT] = {"`idemp_sort`",
              "SELECT value FROM idemp_sort(:table, :order)",
              "SELECT value FROM floor_rows('SELECT floor_collect(v) FROM bench')",
              {"SELECT v FROM bench ORDER BY v"}},
    [RANK] = {"`idemp_rank`",
              "SELECT id, rank FROM idemp_rank(:table, :order)",
              "SELECT pos, value FROM floor_rows('SELECT floor_collect(v, id) FROM bench')",
              {"SELECT id, rank() OVER (ORDER BY v) FROM bench"}},
    [COUNT_DISTINCT] = {"`idemp_count_distinct`",
                        "SELECT idemp_count_distinct(v) FROM bench",
                        "SELECT floor_collect(v) FROM bench",
                        {"SELECT count(v) FROM (SELECT v FROM bench GROUP BY v)",
                         "SELECT count(DISTINCT v) FROM bench"}},
    [MEDIAN] = {"`idemp_median`",
                "SELECT idemp_median(v) FROM bench",
                "SELECT floor_collect(v) FROM bench",
                {"SELECT median(v) FROM bench"}},
    [TOP_THREE] = {"top 3 a group",
                   "SELECT id, rank FROM idemp_rank(:table, :grouped_order) WHERE rank <= 3",
                   "SELECT floor_collect(v, id, g) FROM bench",
                   {"SELECT * FROM (SELECT id, rank() OVER (PARTITION BY g ORDER BY v DESC) AS r "
                    "FROM bench) WHERE r <= 3"}},
    /* The median of two values is their mean. */
    [TINY_GROUPS] = {"`idemp_median`, against `avg`",
                     "SELECT idemp_median(v) FROM bench GROUP BY (id - 1) / 2",
                     "SELECT floor_collect(v) FROM bench GROUP BY (id - 1) / 2",
                     {"SELECT avg(v) FROM bench GROUP BY (id - 1) / 2"}},
};

typedef struct {
  Job job;
  Source source;
  size_t rows;
  bool wide;
  const char *query;
  bool sorts_in_memory;
} Contender;

static sqlite3 *open_source(Source source, bool sorts_in_memory) {
  sqlite3 *db = open_db(sql("file:%s?mode=ro", source.path));
  run(db, sorts_in_memory ? "PRAGMA temp_store = MEMORY" : "PRAGMA temp_store = FILE");
  run(db,
      sql("CREATE TEMP VIEW bench AS SELECT s.rowid AS id, s.\"%w\" AS v, s.\"%w\" AS g "
          "FROM main.\"%w\" AS s",
          source.column, source.group_column ? source.group_column : source.column, source.table));
  return db;
}

static void bind_if_named(sqlite3_stmt *statement, const char *name, const char *text) {
  int index = sqlite3_bind_parameter_index(statement, name);
  if (index)
    sqlite3_bind_text(statement, index, text, -1, SQLITE_TRANSIENT);
}

/* Only a sort's digest depends on the order of the rows. */
static void read_every_row(sqlite3_stmt *statement, Job job, Run *result) {
  bool has_two_columns = sqlite3_column_count(statement) == 2;
  uint64_t order_weight = job == SORT ? 1000003 : 1;
  for (result->rows = result->digest = 0; sqlite3_step(statement) == SQLITE_ROW; result->rows++) {
    uint64_t word;
    if (job == MEDIAN || job == TINY_GROUPS)
      memcpy(&word, &(double){sqlite3_column_double(statement, 0)}, sizeof word);
    else
      word = (uint64_t)sqlite3_column_int64(statement, 0);
    if (has_two_columns)
      word *= 2 * (uint64_t)sqlite3_column_int64(statement, 1) + 1;
    result->digest = result->digest * order_weight + word;
  }
  if (sqlite3_reset(statement) != SQLITE_OK)
    FAIL("%s", sqlite3_errmsg(sqlite3_db_handle(statement)));
}

static Run time_query(const void *argument) {
  const Contender *contender = argument;
  Source source = contender->source;
  sqlite3 *db = open_source(source, contender->sorts_in_memory);
  register_floor(db, contender->rows, contender->wide);
  sqlite3_stmt *statement = prepare(db, contender->query);
  bind_if_named(statement, ":table", source.table);
  bind_if_named(statement, ":order", source.column);
  bind_if_named(
      statement, ":grouped_order",
      sql("PARTITION BY \"%w\" ORDER BY \"%w\" DESC", source.group_column, source.column));

  Run result = {0};
  size_t repeats = (MIN_ROWS_TIMED + contender->rows - 1) / contender->rows;
  double start = seconds_now();
  for (size_t i = 0; i < repeats; i++)
    read_every_row(statement, contender->job, &result);
  result.seconds = (seconds_now() - start) / (double)repeats;
  result.peak_bytes = peak_bytes_so_far();
  return result;
}

/* Also brings the file into the system's cache. */
static Run survey(const void *source) {
  sqlite3_stmt *statement = prepare(open_source(*(const Source *)source, false),
                                    "SELECT count(*), max(v) - min(v) >= 2147483648 FROM bench");
  CHECK(sqlite3_step(statement) == SQLITE_ROW);
  return (Run){.rows = (uint64_t)sqlite3_column_int64(statement, 0),
               .digest = (uint64_t)sqlite3_column_int(statement, 1)};
}

/* Tries each spelling, with SQLite's sorter on disk and in memory. A slower one is cut short. */
static Contender fastest_built_in(Contender contender, Run *best_run) {
  Contender best = contender;
  double best_seconds = 0;
  for (int i = 0; i < 4 && (contender.query = jobs[contender.job].built_in[i / 2]); i++) {
    contender.sorts_in_memory = i % 2;
    double start = seconds_now();
    Run trial = run_in_child(time_query, &contender, best_seconds);
    if (trial.finished) {
      *best_run = trial;
      best = contender;
      best_seconds = seconds_now() - start;
    }
  }
  return best;
}

void print_race_heading(const char *title) {
  printf("\n### %s, SQLite %s\n\n", title, sqlite3_libversion());
  puts("| Job | Input | Rows | Ours | Built-in | Floor | Faster by | Over floor | Bytes a row |");
  puts("|---|---|--:|--:|--:|--:|--:|--:|--:|");
}

static void print_race(const char *job, const char *input, uint64_t count, Run our, double built_in,
                       double floor) {
  double rows = (double)count;
  printf("| %s | %s | %s | %.0f | %.0f | %.0f | %.1fx | %.2fx | %s |\n", job, input,
         sql("%,lld", (long long)count), our.seconds / rows * 1e9, built_in / rows * 1e9,
         floor / rows * 1e9, built_in / our.seconds, our.seconds / floor,
         count < MIN_ROWS_WEIGHED ? "" : sql("%.1f", (our.peak_bytes - PROCESS_BYTES) / rows));
}

void race(Job job, Source source, int rounds) {
  if (job == MEDIAN && !sqlite3_compileoption_used("ENABLE_PERCENTILE"))
    return;
  fprintf(stderr, "%s on %s", jobs[job].name, source.label);
  Run facts = run_in_child(survey, &source, 0);
  if (facts.rows == 0)
    FAIL("the table is empty");
  Contender ours = {job, source, (size_t)facts.rows, facts.digest, jobs[job].ours, false};
  Run theirs = {0};
  Contender built_in = fastest_built_in(ours, &theirs);
  Contender floor = ours;
  floor.query = jobs[job].floor;

  Runs our_runs = {0};
  Runs built_in_runs = {0};
  Runs floor_runs = {0};
  for (int round = 0; round < rounds; round++) {
    fputc('.', stderr);
    if (round > 0)
      theirs = run_in_child(time_query, &built_in, 0);
    built_in_runs.runs[built_in_runs.count++] = theirs;
    for (int i = 0; i < QUICK_RUNS_A_ROUND; i++) {
      Run our = our_runs.runs[our_runs.count++] = run_in_child(time_query, &ours, 0);
      Run bare = floor_runs.runs[floor_runs.count++] = run_in_child(time_query, &floor, 0);
      if (our.digest != theirs.digest || our.rows != theirs.rows)
        FAIL("our result is not SQLite's; is the column all integers?");
      CHECK(bare.rows == (job == TOP_THREE ? 1 : our.rows));
    }
  }
  fputc('\n', stderr);

  print_race(jobs[job].name, source.label, facts.rows, median_run(&our_runs),
             median_run(&built_in_runs).seconds, median_run(&floor_runs).seconds);
}
