/*
 * A stored ranking of totals against GROUP BY and rank() OVER, on the same table with the same
 * covering index, each in a file of its own. Prints a Markdown table.
 */
#include "bench/calls.h"
#include "idemperm.h"
#include "support/board.h"

enum { INDEX_ALONE, WITH_RANKING, SIDES };

enum { GROUP_ROWS = 20, ROUNDS = 5, SLOW_ROUNDS = 3, QUICK_CALLS = 4000, BATCH = 1000 };

#define ALL_RANKS                                                                                  \
  "SELECT player, rank() OVER (ORDER BY sum(points) DESC) AS rank FROM games GROUP BY player"
#define CREATE_TOTALS                                                                              \
  "CREATE VIRTUAL TABLE board USING idemp_ranking(games, 'GROUP BY player ORDER BY sum(points) "   \
  "DESC')"

static const char *const paths[SIDES] = {"bench-group-index.db", "bench-totals.db"};

typedef struct {
  size_t rows;
  size_t players;
  sqlite3 *db[SIDES];
} Bench;

static void print_row(const Bench *bench, const char *job, double unit, const Runs runs[SIDES],
                      bool is_gain) {
  double ours = median_run(&runs[WITH_RANKING]).seconds;
  double theirs = median_run(&runs[INDEX_ALONE]).seconds;
  double ratio = is_gain ? theirs / ours : ours / theirs;
  printf("| %s | %s | %.1f | %.1f | %sx %s |\n", sql("%,lld", (long long)bench->rows), job,
         ours / unit, theirs / unit,
         ratio < 100 ? sql("%.1f", ratio) : sql("%,lld", (long long)ratio),
         is_gain ? "faster" : "as much");
}

static void add_run(Runs *runs, Run run) {
  runs->runs[runs->count++] = run;
}

static void create_games(Bench *bench) {
  remove_db(paths[INDEX_ALONE]);
  remove_db(paths[WITH_RANKING]);
  sqlite3 *db = open_db(":memory:");
  add_scatter(db);
  run(db,
      sql("CREATE TABLE games(id INTEGER PRIMARY KEY, player INTEGER, points INTEGER); WITH "
          "RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT %lld) INSERT INTO games "
          "SELECT i, i %% %lld + 1, scatter(i) %% 10000 FROM n; CREATE INDEX by_player ON "
          "games(player, points)",
          (long long)bench->rows, (long long)bench->players));
  for (int side = 0; side < SIDES; side++) {
    run(db, sql("VACUUM INTO %Q", paths[side]));
    bench->db[side] = open_db(paths[side]);
    run(bench->db[side], "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
  }
  close_db(db);
}

/* The query's rows are only counted, which spares it the cost of returning them. */
static void race_creation(const Bench *bench) {
  Runs runs[SIDES] = {0};
  for (int round = 0; round < SLOW_ROUNDS; round++) {
    run(bench->db[WITH_RANKING], "DROP TABLE IF EXISTS board");
    for (int side = 0; side < SIDES; side++)
      add_run(&runs[side],
              (Run){.seconds = seconds_to_run(bench->db[side],
                                              side == WITH_RANKING
                                                  ? CREATE_TOTALS
                                                  : "SELECT sum(rank) FROM (" ALL_RANKS ")")});
  }
  print_row(bench, "creation, ms", 1e-3, runs, true);
}

static void race_one_rank(const Bench *bench) {
  const char *by_window = "SELECT rank FROM (" ALL_RANKS ") WHERE player = ?1";
  const char *by_ranking = "SELECT rank FROM board WHERE player = ?1";
  Runs runs[SIDES] = {0};
  for (uint64_t round = 0; round < SLOW_ROUNDS; round++) {
    Run slow = time_calls(bench->db[INDEX_ALONE], by_window, bench->players, 1, round, false);
    CHECK(time_calls(bench->db[WITH_RANKING], by_ranking, bench->players, 1, round, false).digest ==
          slow.digest);
    add_run(&runs[INDEX_ALONE], slow);
    add_run(&runs[WITH_RANKING], time_calls(bench->db[WITH_RANKING], by_ranking, bench->players,
                                            5 * QUICK_CALLS, round, false));
  }
  print_row(bench, "one total's rank, µs", 1e-6, runs, true);
}

static void race_inserts(const Bench *bench, const char *job, const char *player, int calls,
                         bool in_transaction) {
  Runs runs[SIDES] = {0};
  for (uint64_t round = 0; round < ROUNDS; round++)
    for (int side = 0; side < SIDES; side++)
      add_run(&runs[side],
              time_calls(bench->db[side],
                         sql("INSERT INTO games VALUES(NULL, %s, ?2 %% 10000)", player),
                         bench->players, calls, scramble(round), in_transaction));
  print_row(bench, job, 1e-6, runs, false);
}

/* A hundredth of the table, and at most 100,000 rows. */
static void race_large_group(const Bench *bench) {
  long long size = bench->rows < 10000000 ? (long long)bench->rows / 100 : 100000;
  for (int side = 0; side < SIDES; side++)
    run(bench->db[side],
        sql("INSERT INTO games SELECT NULL, 0, points FROM games LIMIT %lld", size));
  char job[100];
  sqlite3_snprintf(sizeof job, job, "the same, to a group of %,lld, µs", size);
  race_inserts(bench, job, "0", 80, false);
  race_inserts(bench, "the same, 1,000 to a transaction, µs a row", "0", BATCH, true);
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fputs("usage: bench_totals ROWS\n", stderr);
    return 2;
  }
  Bench bench = {.rows = count_argument(argv[1], IDEMP_MAX_COUNT)};
  bench.players = bench.rows / GROUP_ROWS + 1;
  stay_on_this_core();
  printf("\n### Stored totals, SQLite %s\n\n", sqlite3_libversion());
  puts("| Rows | Job | Ranking | Index alone | Ratio |\n|--:|---|--:|--:|--:|");
  create_games(&bench);
  race_creation(&bench);
  race_one_rank(&bench);
  race_inserts(&bench, "a committed INSERT, µs", "?1",
               bench.players < QUICK_CALLS ? (int)bench.players : QUICK_CALLS, false);
  race_large_group(&bench);
  CHECK(integer_from(bench.db[WITH_RANKING], "SELECT sum(player * rank) FROM board") ==
        integer_from(bench.db[INDEX_ALONE], "SELECT sum(player * rank) FROM (" ALL_RANKS ")"));
  for (int side = 0; side < SIDES; side++) {
    close_db(bench.db[side]);
    remove_db(paths[side]);
  }
  return 0;
}
