/* The hook for SQLite's own WebAssembly build gives the extension to every later connection. */
#include "support/db.h"

int sqlite3_wasm_extra_init(const char *unused);

static sqlite3 *open_plain(void) {
  sqlite3 *db = NULL;
  CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK);
  return db;
}

int main(void) {
  sqlite3 *db = open_plain();
  CHECK(sqlite3_exec(db, "SELECT idemp_version()", NULL, NULL, NULL) == SQLITE_ERROR);
  close_db(db);

  CHECK(sqlite3_wasm_extra_init(NULL) == SQLITE_OK);
  db = open_plain();
  run(db, "CREATE TABLE t(name TEXT PRIMARY KEY, points);"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'points DESC');"
          "INSERT INTO t VALUES('ada', 70), ('bo', 95), ('cy', 70)");
  expect_rows(db, "SELECT name, rank FROM board", "bo|1 ada|2 cy|2");
  expect_rows(db, "SELECT value FROM idemp_sort('t', 'name DESC')", "cy bo ada");
  close_db(db);
  return 0;
}
