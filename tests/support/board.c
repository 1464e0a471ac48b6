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

int64_t integer_from(sqlite3 *db, const char *query) {
  sqlite3_stmt *statement = prepare(db, query);
  if (sqlite3_step(statement) != SQLITE_ROW)
    FAIL("%s\n  gave no row: %s", query, sqlite3_errmsg(db));
  int64_t integer = sqlite3_column_int64(statement, 0);
  sqlite3_finalize(statement);
  return integer;
}

void remove_db(const char *path) {
  static const char *const suffixes[] = {"", "-journal", "-wal", "-shm"};
  for (size_t i = 0; i < COUNT_OF(suffixes); i++)
    remove(sql("%s%s", path, suffixes[i]));
}
