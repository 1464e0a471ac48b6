/* What a read of a stored ranking costs, and what it makes of numbers compared with text. */
#include "support/board.h"

static int count_node_read(unsigned event, void *count, void *statement, void *detail) {
  (void)event, (void)detail;
  *(int *)count += sqlite3_strglob("SELECT bytes FROM *", sqlite3_sql(statement)) == 0;
  return 0;
}

static int nodes_read_by(sqlite3 *db, const char *query) {
  int count = 0;
  sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_node_read, &count);
  integer_from(db, query);
  sqlite3_trace_v2(db, 0, NULL, NULL);
  return count;
}

/* SQLite tests every row again, so a ranking that scanned would still be right. */
static void test_costs(void) {
  static const char *const filters[] = {
      "id = 2000",
      "id IN (17, 2900)",
      "league = 'b' AND row_number BETWEEN 900 AND 902",
      "league = 'b' AND rank > 990",
      "league IS 'c' AND dense_rank = 700",
      "league = 'c' AND max_rank = 700",
      "league = 'c' AND avg_rank BETWEEN 500 AND 501.5",
      "league = 'b' AND percent_rank > 0.998",
      "league = 'b' AND cume_dist >= 0.5 ORDER BY row_number LIMIT 1",
      "league = 'b' AND points BETWEEN 1500 AND 1505",
      "league = 'a' AND points >= 700 ORDER BY row_number DESC LIMIT 1",
      "league = 'a' ORDER BY points LIMIT 2",
      "1 ORDER BY league, points DESC, id LIMIT 2",
      "row_number = 500",
  };
  sqlite3 *db = open_db_with(":memory:", SMALL_MODULE_PATH);
  run(db, sql("CREATE TABLE scores" SCORES_COLUMNS "; %s INSERT INTO scores SELECT i, "
              "char(97 + i %% 3), i * 7919 %% 3000, NULL FROM s;" CREATE_BOARD,
              with_series(3000)));
  int scan = nodes_read_by(db, "SELECT count(*) FROM board");
  for (size_t i = 0; i < COUNT_OF(filters); i++) {
    const char *query = sql("SELECT sum(rank) FROM (SELECT rank FROM board WHERE %s)", filters[i]);
    int nodes = nodes_read_by(db, query);
    if (integer_from(db, query) == 0 || nodes == 0 || nodes > scan / 6)
      FAIL("%s\n  read %d nodes, and a scan %d", query, nodes, scan);
  }
  close_db(db);
}

static sqlite3 *open_numerals(const char *type) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(k %s PRIMARY KEY, g %s, x %s);"
              "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'PARTITION BY g ORDER BY x');"
              "INSERT INTO t VALUES ('07', '07', '07'), ('7', '7', '7'), ('8', '8', '8'), "
              "('a', 'a', 'a'), (x'09', x'09', x'09');"
              "CREATE TABLE numbers(n INTEGER); INSERT INTO numbers VALUES (7), (9)",
              type, type, type));
  return db;
}

static void test_numbers_against_text(const char *type) {
  sqlite3 *db = open_numerals(type);
  for (const char *column = "kgx"; *column; column++) {
    const char *join = "SELECT k FROM numbers CROSS JOIN %s ON %c = n ORDER BY +k";
    expect_same(db, sql(join, "board", *column), sql(join, "t", *column));
    expect_rows(
        db, sql("SELECT k FROM board WHERE %c IN (SELECT CAST(n AS TEXT) FROM numbers)", *column),
        "7");
    expect_rows(db, sql("SELECT k FROM board WHERE %c IN (SELECT 9 UNION SELECT 'a')", *column),
                "a");
    if (SQLITE_VERSION_NUMBER >= 3038000 && sqlite3_libversion_number() >= 3038000)
      expect_error(db, sql("SELECT k FROM board WHERE %c IN (SELECT n FROM numbers)", *column),
                   SQLITE_ERROR, sql("IN has a number that board.%c holds as text", *column));
  }
  expect_rows(db, "SELECT k FROM board WHERE g = CAST(8 AS INTEGER) ORDER BY rank DESC", "8");
  expect_error(db, "SELECT k FROM board WHERE g = CAST(7 AS INTEGER) ORDER BY rank DESC",
               SQLITE_ERROR, "may match several partitions of board");
  close_db(db);
}

/* SQLite 3.31 does not test these rows again. */
static void test_row_values(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(g TEXT, k TEXT COLLATE NOCASE, x TEXT, PRIMARY KEY(g, k));"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'PARTITION BY g ORDER BY x COLLATE "
          "BINARY');"
          "INSERT INTO t VALUES ('a', '1', '3'), ('b', '1', '2'), ('a', '2', '1');"
          "CREATE TABLE wanted(g TEXT, n INTEGER); INSERT INTO wanted VALUES ('a', 1), ('b', 5)");
  expect_rows(db, "SELECT g, k FROM board WHERE (g, k) IN (SELECT g, n FROM wanted)", "a|1");
  expect_rows(db, "SELECT g, k FROM board WHERE (g, x) IN (SELECT g, n FROM wanted)", "a|2");
  close_db(db);
}

/* As text, these REALs are not the numbers that they spell. */
static void test_printed_reals(const char *encoding) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("PRAGMA encoding = %Q; CREATE TABLE t(k TEXT PRIMARY KEY, x INTEGER);"
              "CREATE VIRTUAL TABLE board USING idemp_ranking(t, x);"
              "INSERT INTO t VALUES (9e999, 1), (0.1 + 0.2, 2), ('z', 3)",
              encoding));
  expect_rows(db, "SELECT x FROM board WHERE k = 9e999", "1");
  expect_rows(db, "SELECT x FROM board WHERE k = 0.1 + 0.2", "2");
  expect_rows(db, "SELECT x FROM board WHERE k IN (SELECT 0.5 UNION SELECT 'z')", "3");
  if (SQLITE_VERSION_NUMBER >= 3038000 && sqlite3_libversion_number() >= 3038000)
    expect_error(db, "SELECT x FROM board WHERE k IN (SELECT CAST(9e999 AS REAL))", SQLITE_ERROR,
                 "IN has a number that board.k holds as text");
  close_db(db);
}

static int compare_lengths(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context, (void)a, (void)b;
  return a_size - b_size;
}

static void test_other_collation(void) {
  sqlite3 *db = open_numerals("TEXT");
  sqlite3_create_collation(db, "shortest", SQLITE_UTF8, NULL, compare_lengths);
  expect_rows(db, "SELECT k FROM board WHERE k = 'z' COLLATE shortest", "7 8 a");
  expect_rows(db, "SELECT k FROM board WHERE x < 'zz' COLLATE shortest", "7 8 a");
  close_db(db);
}

/* A test in ON chooses the partners of a row, and not whether the row is given. */
static void test_outer_join(void) {
  static const char *const tests[] = {"id IS NULL", "league IS NULL", "points IS NULL",
                                      "id = 1",     "points > 5",     "league = 'a'"};
  const char *join = "SELECT id, x FROM %s LEFT JOIN other ON %s ORDER BY id";
  sqlite3 *db = open_db(":memory:");
  create_board(db, 9);
  run(db, "INSERT INTO scores(id) VALUES (10); CREATE TABLE other AS SELECT 7 AS x");
  for (size_t i = 0; i < COUNT_OF(tests); i++)
    expect_same(db, sql(join, "board", tests[i]), sql(join, "scores", tests[i]));
  close_db(db);
}

int main(void) {
  test_outer_join();
  test_costs();
  test_numbers_against_text("TEXT");
  test_numbers_against_text("");
  test_row_values();
  test_printed_reals("UTF-8");
  test_printed_reals("UTF-16be");
  test_other_collation();
  return 0;
}
