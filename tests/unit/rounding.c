/* Percentiles are the same on every processor, even where the compiler may fuse a * b + c. */
#include "support/oracle.h"

static void test_percentiles(const char *module) {
  sqlite3 *db = open_db_with(":memory:", module);
  run(db, "CREATE TABLE t AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s "
          "LIMIT 300) SELECT i * i / 7.1 AS x, i / 301.0 AS fraction FROM s");
  /* SQL rounds after each operator. */
  expect_identical(db, "SELECT (SELECT idemp_percentile_cont(x, p.fraction) FROM t) FROM t AS p",
                   "SELECT low.x + (high.x - low.x) * (place - CAST(place AS INTEGER)) "
                   "FROM (SELECT fraction * 299 AS place FROM t) "
                   "JOIN t AS low ON low.rowid = CAST(place AS INTEGER) + 1 "
                   "JOIN t AS high ON high.rowid = low.rowid + 1 ORDER BY place");
  close_db(db);
}

int main(void) {
  test_percentiles(MODULE_PATH);
  test_percentiles(FUSING_MODULE_PATH);
  return 0;
}
