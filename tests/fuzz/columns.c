/* Any mixture of figures, dates and words as a column. Each byte adds a piece, or ends a cell. */
#include "fuzz/fuzz.h"

static void store_cells(sqlite3 *db, const uint8_t *data, size_t size) {
  static const char *const pieces[] = {
      "7",        "1,295",     "2.500",     "87,25",  "12345678901234567890",
      "$",        "€",         "%",         "-",      " ",
      " kg",      "K",         " GB",       " Elm",   "n/a",
      "1/2/2001", "31/1/2001", "1/31/2001", "1/2/01", "2001-01-31",
      " 09:05",   " PM",       "Z",         "+02:00"};
  run(db, "CREATE TEMP TABLE IF NOT EXISTS cells(x); DELETE FROM cells");
  const char *cell = "";
  for (size_t i = 0; i < size && i < 20; i++) {
    cell = sql("%s%s", cell, pieces[data[i] % COUNT_OF(pieces)]);
    if (data[i] < 128) {
      run(db, sql("INSERT INTO cells VALUES(%Q)", cell));
      cell = "";
    }
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = connect_with_input(data, size, SQLITE_BLOB);
  store_cells(db, data, size);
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
