/*
 * A binary that was built elsewhere, in this SQLite: the module whose path is the argument, or with
 * LINKED_IN the static library. It needs only standard C, so that it runs on Windows too.
 */
#include "idemperm.h"
#include "support/check.h"

#include <sqlite3.h>
#include <string.h>

#define FILE_DB "binary.db"

static sqlite3 *open_with(const char *module) {
  sqlite3 *db = NULL;
  CHECK(sqlite3_open(FILE_DB, &db) == SQLITE_OK);
#ifdef LINKED_IN
  CHECK(!module && sqlite3_idemperm_init(db, NULL, NULL) == SQLITE_OK);
#else
  char *error = NULL;
  CHECK(module && sqlite3_enable_load_extension(db, 1) == SQLITE_OK);
  if (sqlite3_load_extension(db, module, NULL, &error) != SQLITE_OK)
    FAIL("%s", error);
#endif
  return db;
}

static void run(sqlite3 *db, const char *statements) {
  if (sqlite3_exec(db, statements, NULL, NULL, NULL) != SQLITE_OK)
    FAIL("%s\n  failed: %s", statements, sqlite3_errmsg(db));
}

static int append_row(void *text, int count, char **values, char **names) {
  (void)names;
  for (int i = 0; i < count; i++)
    sqlite3_str_appendf(text, "%Q ", values[i]);
  return 0;
}

static char *rows_of(sqlite3 *db, const char *query) {
  sqlite3_str *text = sqlite3_str_new(db);
  if (sqlite3_exec(db, query, append_row, text, NULL) != SQLITE_OK)
    FAIL("%s\n  failed: %s", query, sqlite3_errmsg(db));
  CHECK(sqlite3_str_length(text) > 0);
  return sqlite3_str_finish(text);
}

static void expect_same(sqlite3 *db, const char *query, const char *reference) {
  char *rows = rows_of(db, query);
  char *expected = rows_of(db, reference);
  if (strcmp(rows, expected) != 0)
    FAIL("%s\n  differs from %s", query, reference);
  sqlite3_free(rows);
  sqlite3_free(expected);
}

static void test_functions(sqlite3 *db) {
  expect_same(db, "SELECT idemp_version()", "SELECT '" IDEMP_VERSION "'");
  expect_same(db, "SELECT value FROM idemp_sort('t', 'wide')", "SELECT wide FROM t ORDER BY 1");
  expect_same(db, "SELECT value FROM idemp_sort('t', 'name')", "SELECT name FROM t ORDER BY 1");
  expect_same(
      db,
      "SELECT id, rank FROM idemp_rank('t', 'PARTITION BY team ORDER BY price DESC') ORDER BY id",
      "SELECT id, rank() OVER (PARTITION BY team ORDER BY price DESC) FROM t "
      "ORDER BY id");
  expect_same(db, "SELECT DISTINCT value FROM idemp_sort('t', 'points') WHERE pos IN (1, 2, 9000)",
              "VALUES (0), (449)");
  expect_same(db, "SELECT idemp_median(points), idemp_json('[0.1,2.5]') FROM t",
              "SELECT 499.5, '[0.1,2.5]'");
  CHECK(sqlite3_exec(db, "SELECT idemp_median('n/a')", NULL, NULL, NULL) == SQLITE_ERROR);
  CHECK(strstr(sqlite3_errmsg(db), "'n/a'"));
}

static void expect_current_ranking(sqlite3 *db) {
  expect_same(db, "SELECT id, rank FROM board ORDER BY row_number",
              "SELECT id, rank() OVER (ORDER BY points DESC) FROM t ORDER BY 2, 1");
  expect_same(db, "SELECT rank FROM board WHERE id IN (7)",
              "SELECT 1 + count(*) FROM t WHERE points > (SELECT points FROM t WHERE id = 7)");
  run(db, "INSERT INTO board(board) VALUES('integrity-check')");
}

int main(int argc, char **argv) {
  const char *module = argc > 1 ? argv[1] : NULL;
  remove(FILE_DB);
  sqlite3 *db = open_with(module);
  run(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, team TEXT, name TEXT, points INTEGER,"
          "               wide INTEGER, price REAL);"
          "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT 20000)"
          "INSERT INTO t SELECT i, 'team ' || (i % 7), 'n' || (i * 7919 % 5003), i * 37 % 1000,"
          "  (i * 7919 % 20011 - 10000) * 900000000000001, i * 31 % 997 / 8.0 FROM s");
  test_functions(db);

  run(db, "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'points DESC');"
          "UPDATE t SET points = points + 500 WHERE id % 50 = 7; DELETE FROM t WHERE id % 90 = 0");
  expect_current_ranking(db);
  CHECK(sqlite3_close(db) == SQLITE_OK);

  db = open_with(module);
  expect_current_ranking(db);
  CHECK(sqlite3_close(db) == SQLITE_OK && remove(FILE_DB) == 0);
  return 0;
}
