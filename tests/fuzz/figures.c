/* Any text as a figure and as a date, alone and in a column. Each line is a cell. */
#include "fuzz/fuzz.h"

#include <string.h>

static void check_cell(sqlite3 *db) {
  /* What either gives, it reads back. SQLite's own functions must agree where they can. */
  expect_rows(db,
              "SELECT d IS idemp_date(d), m IS idemp_date(m), "
              "d ISNULL OR substr(d, 1, 8) IN (time(substr(d, 1, 8)), "
              "substr(date(substr(d, 1, 10), '+0 days'), 1, 8)) OR d < '1600', "
              "p ISNULL OR c ISNULL OR p = c OR input() GLOB '*[.,][0-9][0-9][0-9]*', "
              "typeof(p) <> 'integer' OR p = idemp_number(printf('$%,d', p)) "
              "FROM (SELECT idemp_date(input(), 'DMY') AS d, idemp_date(input(), 'MDY') AS m, "
              "idemp_number(input()) AS p, idemp_number(input(), ',') AS c)",
              "1|1|1|1|1");
  is_accepted(db, "SELECT idemp_date(input())");
  is_accepted(db, "SELECT idemp_median(input())");
}

static void store_lines(sqlite3 *db, const char *at, const char *end) {
  run(db, "CREATE TEMP TABLE IF NOT EXISTS cells(x); DELETE FROM cells");
  sqlite3_stmt *insert = prepare(db, "INSERT INTO cells VALUES(?)");
  while (at < end) {
    const char *line_end = memchr(at, '\n', (size_t)(end - at));
    int size = (int)((line_end ? line_end : end) - at);
    sqlite3_bind_text(insert, 1, at, size, SQLITE_STATIC);
    CHECK(sqlite3_step(insert) == SQLITE_DONE);
    sqlite3_reset(insert);
    at = line_end ? line_end + 1 : end;
  }
  sqlite3_finalize(insert);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = connect_with_input(data, size, SQLITE_TEXT);
  check_cell(db);
  store_lines(db, (const char *)data, (const char *)data + size);
  if (!is_accepted(db, "SELECT * FROM idemp_rank('cells', 'x')"))
    return 0;
  /* The values rise, and none but a blank is lost. */
  expect_rows(
      db,
      "SELECT count(*) FROM (SELECT id, +value AS v, lag(+value) OVER (ORDER BY row_number) "
      "AS before FROM idemp_rank('cells', 'x')) JOIN cells ON cells.rowid = id "
      "WHERE v < before OR v ISNULL AND trim(x, char(32, 9, 11, 12, 13)) <> ''",
      "0");
  return 0;
}
