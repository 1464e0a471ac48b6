/* Any text as a condition. Whatever is accepted, SQLite must read too, and mean the same by it. */
#include "fuzz/fuzz.h"

#define RANKED "idemp_rank('t', 'WHERE ' || input() || ' ORDER BY rowid')"

/* An order knows more names, collations and spaces than SQLite does, but no more grammar. */
static bool is_syntax_error(sqlite3 *db, const char *query) {
  return sqlite3_strlike("%syntax error%", sqlite3_errmsg(db), 0) == 0 &&
         sqlite3_strlike("%partition%", query, 0) != 0;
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
  else if (is_syntax_error(db, query))
    FAIL("SQLite refuses %s: %s", query, sqlite3_errmsg(db));
  free(rows);
  sqlite3_free(query);
  return 0;
}
