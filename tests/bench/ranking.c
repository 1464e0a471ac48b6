/*
 * The stored ranking against the same table with the best ordinary index, each in a file of its
 * own. Prints a Markdown table. The two take turns, on the same random rows, and must give the same
 * answers.
 */
#include "bench/calls.h"
#include "bench/redis.h"
#include "idemperm.h"
#include "support/board.h"

#include <stdlib.h>
#include <string.h>

enum { INDEX, RANKING, SIDES };

enum {
  ROUNDS = 5,
  QUICK_CALLS = 4000,
  CREATION_ROUNDS = 3,
  HEAP_LIMIT = 64000000,
};

/* In its SQL, ?1 is a row's number and ?2 a random number, each from 1 to the number of rows. */
typedef struct {
  const char *label;
  const char *create;
  const char *key; /* the condition for row ?1 */
  const char *index;
  const char *order;
  const char *partition; /* a condition that chooses one, and ends in AND */
  const char *peers;     /* the same, for that of the row `me` */
  const char *depth;
  const char *members; /* for Redis */
  const char *copy;    /* the key, and any partition, of a new row that is made from an old one */
} Subject;

#define SERIES "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ?1) "

static const Subject integer_key = {
    "integer key",
    "CREATE TABLE scores(id INTEGER PRIMARY KEY, points INTEGER, visits INTEGER);" SERIES
    "INSERT INTO scores SELECT i, scatter(i) % ?1 + 1, 0 FROM n",
    "id = ?1",
    "points DESC",
    "points DESC",
    "",
    "",
    "?2",
    "SELECT 'all', points, id FROM scores",
    "NULL"};

static const Subject text_key = {
    "text key, 10 partitions",
    "CREATE TABLE scores(id TEXT PRIMARY KEY, league TEXT, points INTEGER, visits INTEGER);" SERIES
    "INSERT INTO scores SELECT 'player' || i, 'league' || (i % 10), scatter(i) % ?1 + 1, 0 FROM n",
    "id = 'player' || ?1",
    "league, points DESC",
    "PARTITION BY league ORDER BY points DESC",
    "league = 'league3' AND",
    "league = me.league AND",
    "?2 / 10",
    "SELECT league, points, id FROM scores",
    "id || '+', league"};

/* The table is flights(departed, delay, ...), in a database that is attached as `real`. */
static const Subject flights = {
    "flights by delay",
    "CREATE TABLE scores(id INTEGER PRIMARY KEY, points INTEGER, visits INTEGER);"
    "INSERT INTO scores SELECT rowid, delay, 0 FROM real.flights LIMIT ?1",
    "id = ?1",
    "points DESC",
    "points DESC",
    "",
    "",
    "?2",
    "SELECT 'all', points, id FROM scores",
    "NULL"};

typedef struct {
  const Subject *subject;
  const char *real_path;
  size_t rows;
  sqlite3 *db[SIDES];
} Bench;

static const char *const paths[SIDES] = {"bench-index.db", "bench-ranking.db"};

static sqlite3 *create_scores(const Bench *bench, const char *path) {
  remove(path);
  sqlite3 *db = open_db(path);
  add_scatter(db);
  run(db, sql("PRAGMA synchronous = OFF; ATTACH %Q AS real", bench->real_path));
  const char *fill = strchr(bench->subject->create, ';') + 1;
  run(db, sql("%.*s", (int)(fill - bench->subject->create), bench->subject->create));
  sqlite3_stmt *statement = prepare(db, fill);
  sqlite3_bind_int64(statement, 1, (sqlite3_int64)bench->rows);
  CHECK(sqlite3_step(statement) == SQLITE_DONE && sqlite3_finalize(statement) == SQLITE_OK);
  run(db, "DETACH real");
  return db;
}

static double pages_in_use(sqlite3 *db) {
  sqlite3_stmt *statement =
      prepare(db, "SELECT page_size * (page_count - freelist_count) FROM "
                  "pragma_page_size, pragma_page_count, pragma_freelist_count");
  CHECK(sqlite3_step(statement) == SQLITE_ROW);
  double bytes = sqlite3_column_double(statement, 0);
  sqlite3_finalize(statement);
  return bytes;
}

static void print_row(const Bench *bench, const char *job, const char *unit,
                      const double figures[SIDES], bool is_gain, double redis) {
  double ratio = is_gain ? figures[INDEX] / figures[RANKING] : figures[RANKING] / figures[INDEX];
  const char *times = ratio < 100 ? sql("%.1f", ratio) : sql("%,lld", (long long)ratio);
  printf("| %s | %s | %s, %s | %.1f | %.1f | %sx %s | %s |\n", bench->subject->label,
         sql("%,lld", (long long)bench->rows), job, unit, figures[RANKING], figures[INDEX], times,
         is_gain ? "faster" : "as much", redis > 0 ? sql("%.1f", redis) : "");
}

static const char *creation_of(const Bench *bench, int side) {
  return side == INDEX ? sql("CREATE INDEX board ON scores(%s)", bench->subject->index)
                       : sql("CREATE VIRTUAL TABLE board USING idemp_ranking(scores, '%s')",
                             bench->subject->order);
}

static void race_creation(Bench *bench, double redis_bytes) {
  static const char *const drops[SIDES] = {"DROP INDEX IF EXISTS board",
                                           "DROP TABLE IF EXISTS board"};
  double seconds[SIDES];
  double limited[SIDES];
  double bytes[SIDES];
  Runs runs[SIDES] = {0};
  double table_bytes = pages_in_use(bench->db[INDEX]);
  for (int round = -1; round < CREATION_ROUNDS; round++) {
    sqlite3_hard_heap_limit64(round < 0 ? HEAP_LIMIT : 0);
    sqlite3_soft_heap_limit64(round < 0 ? HEAP_LIMIT : 0);
    for (int side = 0; side < SIDES; side++) {
      run(bench->db[side], drops[side]);
      double taken = seconds_to_run(bench->db[side], creation_of(bench, side));
      if (round < 0)
        limited[side] = taken;
      else
        runs[side].runs[runs[side].count++].seconds = taken;
    }
  }
  for (int side = 0; side < SIDES; side++) {
    seconds[side] = median_run(&runs[side]).seconds;
    bytes[side] = (pages_in_use(bench->db[side]) - table_bytes) / (double)bench->rows;
  }
  print_row(bench, "creation", "s", seconds, true, 0);
  print_row(bench, "the same in a 64 MB heap", "s", limited, true, 0);
  print_row(bench, "size", "bytes a row", bytes, false, redis_bytes);
}

typedef struct {
  const char *name;
  char queries[SIDES][256];
  enum { AGAINST_A_SCAN, AGAINST_A_LOOKUP, COMMITTED, IN_A_TRANSACTION, BOTH_SCAN } kind;
  double redis_seconds;
} Contest;

static void race_calls(Bench *bench, const Contest *contest) {
  Runs runs[SIDES] = {0};
  int calls = contest->kind == IN_A_TRANSACTION ? 5 * QUICK_CALLS : QUICK_CALLS;
  calls = (size_t)calls < bench->rows / 10 ? calls : (int)(bench->rows / 10) + SCANNING_CALLS;
  for (uint64_t round = 0; round < ROUNDS; round++) {
    for (int side = 0; side < SIDES; side++)
      runs[side].runs[runs[side].count++] = time_calls(
          bench->db[side], contest->queries[side], bench->rows,
          contest->kind == BOTH_SCAN || (side == INDEX && contest->kind == AGAINST_A_SCAN)
              ? SCANNING_CALLS
              : calls,
          scramble(round * 8 + contest->kind), contest->kind == IN_A_TRANSACTION);
    CHECK(contest->kind == AGAINST_A_LOOKUP ||
          runs[INDEX].runs[round].digest == runs[RANKING].runs[round].digest);
  }
  double microseconds[SIDES] = {median_run(&runs[INDEX]).seconds * 1e6,
                                median_run(&runs[RANKING]).seconds * 1e6};
  print_row(bench, contest->name, "µs", microseconds, contest->kind == AGAINST_A_SCAN,
            contest->redis_seconds * 1e6);
}

static void add_contest(Bench *bench, Contest contest, const char *by_index,
                        const char *by_ranking) {
  snprintf(contest.queries[INDEX], sizeof contest.queries[INDEX], "%s", by_index);
  snprintf(contest.queries[RANKING], sizeof contest.queries[RANKING], "%s", by_ranking);
  race_calls(bench, &contest);
}

/* Each round takes another twentieth of the rows. What is inserted is deleted again. */
static void race_bulk(Bench *bench) {
  static const char *const jobs[] = {"bulk UPDATE", "bulk UPDATE of another column", "bulk INSERT",
                                     "bulk DELETE"};
  Runs runs[COUNT_OF(jobs)][SIDES] = {0};
  size_t rows = bench->rows;
  for (int round = 0; round < ROUNDS; round++) {
    for (size_t turn = 0; turn < COUNT_OF(jobs) * SIDES; turn++) {
      size_t job = turn / SIDES;
      sqlite3 *db = bench->db[turn % SIDES];
      const char *write =
          job == 0   ? sql("UPDATE scores SET points = scatter(rowid + points) %% %lld + 1",
                           (long long)rows)
          : job == 1 ? "UPDATE scores SET visits = visits + 1"
          : job == 2 ? sql("INSERT INTO scores SELECT %s, scatter(points + rowid) %% %lld + 1, 0 "
                           "FROM scores",
                           bench->subject->copy, (long long)rows)
                     : "DELETE FROM scores";
      Runs *its = &runs[job][turn % SIDES];
      its->runs[its->count++].seconds =
          seconds_to_run(db, sql("%s WHERE rowid %% 20 = %d AND rowid <= %lld", write, round,
                                 (long long)rows)) /
          sqlite3_changes(db);
    }
  }
  for (size_t job = 0; job < COUNT_OF(jobs); job++)
    print_row(bench, jobs[job], "µs a row",
              (double[]){median_run(&runs[job][INDEX]).seconds * 1e6,
                         median_run(&runs[job][RANKING]).seconds * 1e6},
              false, 0);
}

/* From a connection that has just been opened, to its first row: the least of a few tries. */
static Run first_read(const Bench *bench, int side, int tries) {
  Run best = {.seconds = 1e9};
  for (int i = 0; i < tries; i++) {
    sqlite3 *db = open_db(paths[side]);
    sqlite3_int64 before = sqlite3_memory_used();
    sqlite3_memory_highwater(1);
    double start = seconds_now();
    sqlite3_stmt *read = prepare(db, sql("SELECT %s WHERE %s",
                                         side == INDEX ? "points FROM scores" : "rank FROM board",
                                         bench->subject->key));
    sqlite3_bind_int64(read, 1, 7);
    CHECK(sqlite3_step(read) == SQLITE_ROW);
    double seconds = seconds_now() - start;
    best.seconds = seconds < best.seconds ? seconds : best.seconds;
    best.peak_bytes = (double)(sqlite3_memory_highwater(0) - before);
    sqlite3_finalize(read);
    close_db(db);
  }
  return best;
}

static void print_first_read(const Bench *bench, const char *job, Run ranking) {
  char label[100];
  snprintf(label, sizeof label, "first read, %s, in %.1f MB", job, ranking.peak_bytes / 1e6);
  print_row(bench, label, "µs",
            (double[]){first_read(bench, INDEX, 4 * ROUNDS).seconds * 1e6, ranking.seconds * 1e6},
            false, 0);
}

/* The log and the deltas grow and are emptied in cycles, so many moments are tried. */
static void race_first_reads(Bench *bench, const char *update) {
  enum { MOMENTS = 100, WRITES_BETWEEN = 37 };
  Run reads[MOMENTS];
  for (uint64_t moment = 0; moment < MOMENTS; moment++) {
    for (int side = 0; side < SIDES; side++)
      time_calls(bench->db[side], update, bench->rows, WRITES_BETWEEN, scramble(~moment), false);
    reads[moment] = first_read(bench, RANKING, ROUNDS);
  }
  qsort(reads, MOMENTS, sizeof *reads, compare_times);
  print_first_read(bench, "writers with the extension, median", reads[MOMENTS / 2]);
  print_first_read(bench, "writers with the extension, worst", reads[MOMENTS - 1]);

  /* Past an eighth of the rows a reader ranks the table, and at a million the log is full. */
  sqlite3 *plain = open_plain(paths[RANKING]);
  size_t pendings[] = {1000, 100000, bench->rows / 8 < 980000 ? bench->rows / 8 : 980000, 1000000};
  for (size_t i = 0; i < COUNT_OF(pendings) && pendings[i] <= bench->rows; i++) {
    run(bench->db[RANKING], REFRESH_BOARD);
    long long step = (long long)(bench->rows / pendings[i]);
    for (int side = 0; side < SIDES; side++)
      run(side == RANKING ? plain : bench->db[INDEX],
          sql("UPDATE scores SET points = points + 1 WHERE rowid %% %lld = 0 AND rowid <= %lld",
              step, step * (long long)pendings[i]));
    long long pending = integer_from(plain, "SELECT count(*) - 1 FROM idemp_board_log");
    print_first_read(bench, sql("%,lld pending", pending), first_read(bench, RANKING, 3));
  }
  close_db(plain);
  run(bench->db[RANKING], REFRESH_BOARD);
}

static void race_subject(Bench bench) {
  const Subject *subject = bench.subject;
  for (int side = 0; side < SIDES; side++)
    bench.db[side] = create_scores(&bench, paths[side]);
  RedisFigures redis = {0};
  sqlite3_stmt *members = prepare(bench.db[INDEX], subject->members);
  measure_redis(members, &redis);
  sqlite3_finalize(members);
  race_creation(&bench, redis.bytes_a_member);
  for (int side = 0; side < SIDES; side++)
    run(bench.db[side], "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");

  const char *key = subject->key;
  add_contest(&bench,
              (Contest){"a rank against `count(*)`", .kind = AGAINST_A_SCAN,
                        .redis_seconds = redis.rank_seconds},
              sql("SELECT (SELECT count(*) + 1 FROM scores WHERE %s points > me.points) FROM "
                  "scores AS me WHERE %s",
                  subject->peers, key),
              sql("SELECT rank FROM board WHERE %s", key));
  add_contest(&bench, (Contest){"a rank against a lookup", .kind = AGAINST_A_LOOKUP},
              sql("SELECT points FROM scores WHERE %s", key),
              sql("SELECT rank FROM board WHERE %s", key));
  add_contest(
      &bench, (Contest){"20 rows against OFFSET", .kind = AGAINST_A_SCAN},
      sql("SELECT points, id FROM scores WHERE %s 1 ORDER BY points DESC LIMIT 20 OFFSET %s",
          subject->partition, subject->depth),
      sql("SELECT points, id FROM board WHERE %s row_number BETWEEN %s + 1 AND %s + 20",
          subject->partition, subject->depth, subject->depth));
  const char *page = "SELECT points, id FROM %s WHERE %s 1 ORDER BY points DESC LIMIT 20 OFFSET %s";
  add_contest(&bench, (Contest){"LIMIT 20 OFFSET n", .kind = BOTH_SCAN},
              sql(page, "scores", subject->partition, subject->depth),
              sql(page, "board", subject->partition, subject->depth));
  add_contest(&bench, (Contest){"`count(*)`", .kind = BOTH_SCAN}, "SELECT count(*) FROM scores",
              "SELECT count(*) FROM board");
  /* A flight takes the delay of another, so that the delays keep their spread. */
  const char *update =
      subject == &flights
          ? "UPDATE scores SET points = (SELECT points FROM scores WHERE id = ?2) WHERE %s"
          : "UPDATE scores SET points = ?2 WHERE %s";
  add_contest(
      &bench,
      (Contest){"a committed UPDATE", .kind = COMMITTED, .redis_seconds = redis.add_seconds},
      sql(update, key), sql(update, key));
  add_contest(&bench, (Contest){"an UPDATE in a transaction", .kind = IN_A_TRANSACTION},
              sql(update, key), sql(update, key));
  char one_update[200];
  sqlite3_snprintf(sizeof one_update, one_update, update, key);
  race_first_reads(&bench, one_update);
  race_bulk(&bench);

  run(bench.db[RANKING], CHECK_BOARD);
  for (int side = 0; side < SIDES; side++) {
    close_db(bench.db[side]);
    remove(paths[side]);
  }
}

int main(int argc, char **argv) {
  if (argc < 2 || argc > 3) {
    fputs("usage: bench_ranking ROWS [FLIGHTS_DATABASE]\n", stderr);
    return 2;
  }
  size_t rows = count_argument(argv[1], IDEMP_MAX_COUNT);
  stay_on_this_core();
  printf("\n### The stored ranking, SQLite %s\n\n", sqlite3_libversion());
  puts("| Table | Rows | Job | Ranking | Index | Ratio | Redis |\n|---|--:|---|--:|--:|--:|--:|");
  race_subject(
      (Bench){argc == 3 ? &flights : &integer_key, argc == 3 ? argv[2] : ":memory:", rows, {0}});
  if (argc == 2)
    race_subject((Bench){&text_key, ":memory:", rows, {0}});
  return 0;
}
