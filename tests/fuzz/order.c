/* Any text as an order argument. Where SQLite reads it too, it must mean the same. */
#include "fuzz/fuzz.h"

static void compare_if_sqlite_reads_it(sqlite3 *db, const char *prefix, const uint8_t *data,
                                       size_t size) {
  char *query = sqlite3_mprintf("SELECT rank() OVER (%s %.*s) FROM t ORDER BY rowid", prefix,
                                (int)size, data);
  char *rows = NULL;
  if (try_query(db, query, &rows) == SQLITE_OK)
    expect_rows(db, "SELECT rank FROM idemp_rank('t', input()) ORDER BY id", rows);
  free(rows);
  sqlite3_free(query);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = connect_with_input(data, size, SQLITE_TEXT);
  run(db, "CREATE TABLE IF NOT EXISTS t AS SELECT column1 AS a, column2 AS b, column3 AS [c\"d] "
          "FROM (VALUES (1, 2, NULL), (NULL, 2, 3), (1, NULL, 3), (0, 5, -1), (1, 2, 4))");
  is_accepted(db, "SELECT * FROM idemp_sort('[2,null,1]', input())");
  is_accepted(db, "SELECT * FROM idemp_rank('t', 'a', input())");
  if (is_accepted(db, "SELECT * FROM idemp_rank('t', input())")) {
    compare_if_sqlite_reads_it(db, "", data, size);
    compare_if_sqlite_reads_it(db, "ORDER BY", data, size);
  }
  return 0;
}
