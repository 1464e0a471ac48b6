#include "bench/race.h"

#include "bench/duckdb.h"
#include "bench/floor.h"
#include "bench/measure.h"
#include "support/db.h"

#include <string.h>

/* The process itself, with SQLite's page cache, is not charged to the rows. */
#define PROCESS_BYTES 8e6

/* A quick query is run repeatedly, for this long. */
#define MIN_SECONDS_TIMED 0.02

/* With fewer rows than this, the process itself hides their memory. */
enum { MIN_ROWS_WEIGHED = 5000000 };

typedef struct {
  Job job;
  Source source;
  size_t rows;
  bool wide;
  const char *query;
  bool sorts_in_memory;
} Contender;

static sqlite3 *open_source(Source source, bool writes, bool sorts_in_memory) {
  sqlite3 *db = open_db(sql("file:%s?mode=%s", source.path, writes ? "rw" : "ro"));
  run(db, sorts_in_memory ? "PRAGMA temp_store = MEMORY" : "PRAGMA temp_store = FILE");
  run(db, sql("CREATE TEMP VIEW bench AS SELECT s.rowid AS id, s.\"%w\" AS v, s.\"%w\" AS g "
              "FROM main.\"%w\" AS s",
              source.column, source.second_column ? source.second_column : source.column,
              source.table));
  return db;
}

/* The table's columns, as a list. It is the same in the table and in a ranked view of it. */
static const char *list_columns(sqlite3 *db, const char *table) {
  sqlite3_stmt *statement = prepare(db, sql("SELECT * FROM main.\"%w\"", table));
  const char *list = "";
  for (int i = 0; i < sqlite3_column_count(statement); i++)
    list = sql("%s%s\"%w\"", list, i ? ", " : "", sqlite3_column_name(statement, i));
  sqlite3_finalize(statement);
  return list;
}

/* Names stand within a string, or else are plain enough to stand outside one. */
static const char *fill_in_names(sqlite3 *db, const char *query, Source source) {
  char *filled = NULL;
  for (const char *mark; (mark = strchr(query, '$'));
       query = mark + strlen(mark[1] == 't'   ? "$table"
                             : mark[1] == 'a' ? "$all"
                                              : "$v")) {
    const char *name = mark[1] == 't' ? source.table
                       : mark[1] == 'a'
                           ? list_columns(db, source.table)
                           : sql("\"%w\"", mark[1] == 'v' ? source.column : source.second_column);
    filled = sqlite3_mprintf("%z%.*s%q", filled, (int)(mark - query), query, name);
  }
  return sql("%z%s", filled, query);
}

typedef enum { READ_INTEGER, READ_REAL, READ_TEXT } Reading;

static uint64_t word_of(sqlite3_stmt *row, int column, Reading reading) {
  return reading == READ_INTEGER ? (uint64_t)sqlite3_column_int64(row, column)
         : reading == READ_REAL  ? word_of_real(sqlite3_column_double(row, column))
                                 : word_of_text((const char *)sqlite3_column_text(row, column));
}

/* Each column is read as its first row's type, which costs a contender no more than one call. */
static void read_every_row(sqlite3_stmt *statement, const JobSpec *job, Run *result) {
  int columns = sqlite3_column_count(statement);
  Reading *readings = must_allocate((size_t)columns, sizeof *readings);
  for (result->rows = result->digest = 0; sqlite3_step(statement) == SQLITE_ROW;) {
    uint64_t words[2] = {0};
    for (int i = 0; i < columns; i++) {
      if (result->rows == 0) {
        int type = sqlite3_column_type(statement, i);
        readings[i] = type == SQLITE_TEXT    ? READ_TEXT
                      : type == SQLITE_FLOAT ? READ_REAL
                                             : READ_INTEGER;
      }
      words[i > 0] = words[i > 0] * 1000003 + word_of(statement, i, readings[i]);
    }
    digest_row(result, job, words[0], words[1]);
  }
  free(readings);
  if (sqlite3_reset(statement) != SQLITE_OK)
    FAIL("%s", sqlite3_errmsg(sqlite3_db_handle(statement)));
}

/* What a job writes is never committed. */
static Run time_query(const void *argument) {
  const Contender *contender = argument;
  const JobSpec *job = &jobs[contender->job];
  sqlite3 *db = open_source(contender->source, job->outcome, contender->sorts_in_memory);
  run(db, job->outcome ? "PRAGMA synchronous = OFF; BEGIN" : job->setup ? job->setup : "");
  register_floor(db, contender->rows, contender->wide);
  if (job->order) {
    const char *order = fill_in_names(db, job->order, contender->source);
    run(db, sql("CREATE VIRTUAL TABLE temp.ranked USING idemp_rank_view(%Q, '%s')",
                contender->source.table, order));
  }
  sqlite3_stmt *statement = prepare(db, fill_in_names(db, contender->query, contender->source));
  if (sqlite3_bind_parameter_count(statement) > 0)
    sqlite3_bind_int64(statement, 1, (sqlite3_int64)contender->rows / 2 + 1);

  Run result = {0};
  int repeats = 0;
  double start = seconds_now();
  do {
    read_every_row(statement, job, &result);
    repeats++;
    result.seconds = seconds_now() - start;
  } while (!job->outcome && result.seconds < MIN_SECONDS_TIMED);
  result.seconds /= repeats;
  result.peak_bytes = peak_bytes_so_far();
  if (job->outcome) {
    read_every_row(prepare(db, job->outcome), job, &result);
    run(db, "ROLLBACK");
  }
  return result;
}

static Run time_peer(const void *argument) {
  const Contender *contender = argument;
  return time_in_duckdb(open_source(contender->source, false, false), &jobs[contender->job]);
}

/* The digest says whether keys need 64 bits. It also brings the file into the system's cache. */
static Run count_rows(const void *source) {
  sqlite3_stmt *statement = prepare(
      open_source(*(const Source *)source, false, false),
      "SELECT count(*), max(v) - min(v) >= 2147483648 OR typeof(max(v)) != 'integer' FROM bench");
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
  puts("| Job | Input | Rows | Ours | Built-in | Floor | Faster by | Over floor | Bytes a row | "
       "DuckDB |");
  puts("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|");
}

static const char *time_text(const JobSpec *job, double seconds, double rows) {
  return job->reads_few_rows ? sql("%.1f µs", seconds * 1e6) : sql("%.0f", seconds / rows * 1e9);
}

/* A mapped file counts as memory, and would hide ours. */
static void print_race(const JobSpec *job, const char *input, uint64_t count, Run our,
                       double built_in, double floor, Run peer) {
  double rows = (double)count;
  double bytes = our.peak_bytes > PROCESS_BYTES ? (our.peak_bytes - PROCESS_BYTES) / rows : 0;
  double gain = built_in / our.seconds;
  printf("| %s | %s | %s | %s | %s | ", job->name, input, sql("%,lld", (long long)count),
         time_text(job, our.seconds, rows), time_text(job, built_in, rows));
  printf("%s | %.*fx | %s | %s | %s |\n", job->floor ? time_text(job, floor, rows) : "",
         gain < 2 ? 2 : 1, gain, job->floor ? sql("%.2fx", our.seconds / floor) : "",
         count < MIN_ROWS_WEIGHED || job->setup ? "" : sql("%.1f", bytes),
         peer.finished ? sql("%.0f", peer.seconds / rows * 1e9) : "");
}

bool can_race(Job job) {
  const char *wanted = getenv("IDEMPERM_JOB");
  return (!jobs[job].needs_median || sqlite3_compileoption_used("ENABLE_PERCENTILE")) &&
         (!wanted || strstr(jobs[job].name, wanted));
}

void race(Job job, Source source, int rounds) {
  const JobSpec *spec = &jobs[job];
  if (!can_race(job))
    return;
  fprintf(stderr, "%s on %s", spec->name, source.label);
  Run facts = run_in_child(count_rows, &source, 0);
  if (facts.rows == 0)
    FAIL("the table is empty");
  Contender ours = {job, source, (size_t)facts.rows, facts.digest, spec->ours, false};
  Run theirs = {0};
  Contender built_in = fastest_built_in(ours, &theirs);
  Contender floor = ours;
  floor.query = spec->floor;

  Runs our_runs = {0};
  Runs built_in_runs = {0};
  Runs floor_runs = {0};
  for (int round = 0; round < rounds; round++) {
    fputc('.', stderr);
    if (round > 0)
      theirs = run_in_child(time_query, &built_in, 0);
    built_in_runs.runs[built_in_runs.count++] = theirs;
    for (int i = 0; i < (spec->floor ? QUICK_RUNS_A_ROUND : 1); i++) {
      Run our = our_runs.runs[our_runs.count++] = run_in_child(time_query, &ours, 0);
      if (our.digest != theirs.digest || our.rows != theirs.rows)
        FAIL("our result is not SQLite's; does the column hold one type, and no number as text?");
      Run bare = floor_runs.runs[floor_runs.count++] =
          spec->floor ? run_in_child(time_query, &floor, 0) : our;
      CHECK(bare.rows ==
            (job == TOP_TEN || job == TOP_THREE || job == WHOLE_TOP_THREE ? 1 : our.rows));
    }
  }
  Run peer = has_duckdb() && job <= TWO_KEYS ? run_in_child(time_peer, &ours, 0) : (Run){0};
  CHECK(!peer.finished || (peer.digest == theirs.digest && peer.rows == theirs.rows));
  fputc('\n', stderr);

  print_race(spec, source.label, facts.rows, median_run(&our_runs),
             median_run(&built_in_runs).seconds, median_run(&floor_runs).seconds, peer);
}
