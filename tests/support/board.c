#include "support/board.h"

const char *with_series(int count) {
  return sql("WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d)", count);
}

void add_scores(sqlite3 *db, int first, int last) {
  run(db, sql("%s INSERT INTO scores SELECT i, char(97 + i %% 3), i * 37 %% 101 / 4, 'p' || i "
              "FROM s WHERE i >= %d",
              with_series(last), first));
}

void create_board(sqlite3 *db, int players) {
  run(db, "CREATE TABLE scores" SCORES_COLUMNS);
  add_scores(db, 1, players);
  run(db, CREATE_BOARD);
}

void expect_ranks(sqlite3 *db, const char *ranking, const char *table) {
  expect_same(db, sql("SELECT * FROM %s", ranking),
              sql("SELECT id, league, points, " WINDOW_RANKS " FROM %s "
                  "WINDOW ties AS (PARTITION BY league ORDER BY points DESC), "
                  "places AS (PARTITION BY league ORDER BY points DESC, id) "
                  "ORDER BY league, points DESC, id",
                  table));
}

void expect_board(sqlite3 *db) {
  expect_ranks(db, "board", "scores");
  run(db, CHECK_BOARD);
}

void expect_following(sqlite3 *db) {
  expect_rows(db, "SELECT following FROM idemp_status WHERE name = 'board'", "1");
  expect_board(db);
}

void expect_computed(sqlite3 *db, const char *why) {
  expect_ranks(db, "board", "scores");
  expect_rows(
      db,
      sql("SELECT following, CASE WHEN problem LIKE '%%%q%%VALUES(''refresh'')' THEN 'right' "
          "ELSE problem END FROM idemp_status WHERE name = 'board'",
          why),
      "0|right");
}

sqlite3 *open_plain(const char *path) {
  sqlite3 *db = NULL;
  CHECK(sqlite3_open(path, &db) == SQLITE_OK);
  run(db, "PRAGMA synchronous = OFF");
  return db;
}

int64_t integer_from(sqlite3 *db, const char *query) {
  sqlite3_stmt *statement = prepare(db, query);
  if (sqlite3_step(statement) != SQLITE_ROW)
    FAIL("%s\n  gave no row: %s", query, sqlite3_errmsg(db));
  int64_t integer = sqlite3_column_int64(statement, 0);
  sqlite3_finalize(statement);
  return integer;
}

bool journals_function_calls(void) {
  sqlite3 *db = open_plain(":memory:");
  run(db, "CREATE TABLE t(x); PRAGMA max_page_count = 2; BEGIN; INSERT INTO t VALUES (1), (2)");
  CHECK(sqlite3_exec(db, "UPDATE t SET x = zeroblob(99999 * x)", NULL, NULL, NULL) == SQLITE_FULL);
  bool has_journal = !sqlite3_get_autocommit(db);
  close_db(db);
  return has_journal;
}

void remove_db(const char *path) {
  static const char *const suffixes[] = {"", "-journal", "-wal", "-shm"};
  for (size_t i = 0; i < COUNT_OF(suffixes); i++)
    remove(sql("%s%s", path, suffixes[i]));
}
