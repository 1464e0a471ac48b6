/* Unless a query reads the values, a large table's order is written over its first key. */
#include "support/faults.h"
#include "support/oracle.h"
#include "support/paths.h"

/* The fewest that are, which also leave no spare room in their buffer. */
enum { ROWS = 131072 };

/* Returns the bytes a row that are saved by not reading the values. */
static double expect_order(sqlite3 *db, const char *order, const char *window) {
  expect_identical(db, sql("SELECT id, rank FROM idemp_rank('t', %Q)", order),
                   sql("SELECT id, rank() OVER w FROM t WINDOW w AS (%s) ORDER BY 2, 1", window));
  const char *weighed = "SELECT max(rank), max(%s) FROM idemp_rank('t', %Q)";
  return (double)(bytes_allocated_by(db, sql(weighed, "value", order)) -
                  bytes_allocated_by(db, sql(weighed, "id", order))) /
         ROWS;
}

static double expect_term(sqlite3 *db, const char *term) {
  char window[64];
  snprintf(window, sizeof window, "ORDER BY %s", term);
  return expect_order(db, term, window);
}

static void test_keys(sqlite3 *db) {
  CHECK(expect_term(db, "dense DESC") > 3);
  CHECK(expect_term(db, "gaps") > 3);
  CHECK(expect_term(db, "gaps DESC NULLS FIRST, dense") > 3);
  CHECK(expect_term(db, "price NULLS LAST") > 7);
  CHECK(expect_term(db, "time DESC") > 3);
  /* A code and a row just fit in a word, with one more code for NULL at either end; or just not. */
  CHECK(expect_term(db, "widest NULLS LAST") > 7);
  CHECK(expect_term(db, "too_wide NULLS LAST") < 1);
}

static void test_partitions(sqlite3 *db) {
  const char *window = "PARTITION BY dense ORDER BY price DESC";
  expect_identical(db, sql("SELECT id, rank FROM idemp_rank('t', %Q) ORDER BY id", window),
                   sql("SELECT id, rank() OVER (%s) FROM t ORDER BY id", window));
}

/* The keys' buffer grows to 8 bytes a row, and the sort's scratch is the next allocation. */
static void test_no_memory(sqlite3 *db) {
  sqlite3_stmt *query = prepare(db, "SELECT max(rank) FROM idemp_rank('t', 'dense')");
  for (int later = 0; later < 2; later++)
    expect_to_need_allocation(query, find_allocation(query, 8 * ROWS, 1) + later);
  sqlite3_finalize(query);
}

int main(void) {
  install_faults();
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(id INTEGER PRIMARY KEY, dense, gaps, price, time, widest, too_wide);"
              "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d) "
              "INSERT INTO t SELECT i, i * 7919 %% 50021, nullif(i * 31 %% 1009, 31) * -2000003, "
              "nullif(i * 7919 %% 901 - 400, 3) / 100.0, datetime(i * 7919 %% 99991, 'unixepoch'), "
              "nullif(i %% 3, 2) * ((1 << 45) - 3), nullif(i %% 3, 2) * ((1 << 45) - 2) FROM s",
              ROWS));
  test_keys(db);
  test_partitions(db);
  test_no_memory(db);
  close_db(db);
  return 0;
}
