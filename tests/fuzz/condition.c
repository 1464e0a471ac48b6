/* Any text as a condition. Whatever is accepted, SQLite must read too, and mean the same by it. */
#include "fuzz/fuzz.h"

#define RANKED "idemp_rank('t', 'WHERE ' || input() || ' ORDER BY rowid')"

/* An order has a clause after its condition, a collation and a kind of space that WHERE lacks. */
static bool goes_beyond_sqlite(const char *text) {
  return sqlite3_strlike("%partition%", text, 0) == 0 || sqlite3_strlike("%uint%", text, 0) == 0 ||
         sqlite3_strlike("%\v%", text, 0) == 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = connect_with_input(data, size, SQLITE_TEXT);
  run(db, "CREATE TABLE IF NOT EXISTS t(id INTEGER PRIMARY KEY, a INTEGER, b REAL, c NUMERIC); "
          "REPLACE INTO t VALUES (1, 1, 2, NULL), (2, NULL, 0.5, 'x'), (3, 0, NULL, x'00'), (4, "
          "-1, 1, 1)");
  if (!is_accepted(db, "SELECT * FROM " RANKED))
    return 0;
  char *query = sqlite3_mprintf("SELECT id FROM t WHERE (%.*s) ORDER BY id", (int)size, data);
  char *rows = NULL;
  if (try_query(db, query, &rows) == SQLITE_OK)
    expect_rows(db, "SELECT id FROM " RANKED, rows);
  else if (!goes_beyond_sqlite(query))
    FAIL("SQLite refuses %s: %s", query, sqlite3_errmsg(db));
  free(rows);
  sqlite3_free(query);
  return 0;
}
