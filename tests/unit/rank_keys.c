/* The shorter keys by which decimals and tie-breaking text are ranked. */
#include "sort/prefixes.h"
#include "sort/reals.h"
#include "support/faults.h"
#include "support/oracle.h"
#include "support/paths.h"

#include <math.h>

/* Enough text for ties to be broken by prefixes. */
enum { ROWS = 5000, PADDING = 1800 };

static double scale_of(double low, double middle, double high) {
  int64_t keys[] = {key_of_real(middle), key_of_real(low), key_of_real(high)};
  return idemp_decimal_scale(keys, COUNT_OF(keys), keys[1], keys[2]);
}

static void test_scales(void) {
  CHECK(scale_of(-0.07, 0.5, 19.99) == 100);
  CHECK(scale_of(1, 2.5, 3.000000001) == 1e9);
  CHECK(scale_of(0.1, 0.3, 0.30000000000000004) == 0);
  CHECK(scale_of(1e-300, 0.5, 1) == 0);
  CHECK(scale_of(0.01, 1, 1e12) == 0);
  CHECK(scale_of(-1e12, 0.01, 1) == 0);
  CHECK(scale_of(0.5, 1, INFINITY) == 0);
}

static void test_prefix_keys(void) {
  static const unsigned char heap[] = "\3xyz\2xy\3xy\0\12xy12345678\12xy12345679";
  static const int32_t offsets[] = {0, 4, 7, 11, 22};
  Sorter sorter = idemp_sorter(NULL);
  Strings strings = {heap, offsets, false};
  int64_t keys[COUNT_OF(offsets)];
  CHECK(idemp_prefix_keys(&sorter, strings, heap + 11, 3, keys));
  CHECK(keys[1] < keys[2] && keys[2] < keys[0]);
  CHECK(!idemp_prefix_keys(&sorter, strings, heap + sizeof heap - 1, 5, keys));
  CHECK(keys[2] < keys[3] && keys[3] == keys[4] && keys[4] < keys[0]);
}

static void expect_order(sqlite3 *db, const char *order) {
  expect_identical(db, sql("SELECT id, rank FROM idemp_rank('t', %Q)", order),
                   sql("SELECT id, rank() OVER (ORDER BY %s) FROM t ORDER BY 2, 1", order));
}

/* The prefixes are the second array of 8 bytes a row, after the order. */
static void test_no_memory_for_prefixes(sqlite3 *db) {
  sqlite3_stmt *query = prepare(db, "SELECT max(rank) FROM idemp_rank('t', 'few, short')");
  expect_to_need_allocation(query, find_allocation(query, 8 * ROWS, 2));
  sqlite3_finalize(query);
}

int main(void) {
  install_faults();
  test_scales();
  test_prefix_keys();
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(id INTEGER PRIMARY KEY, few, price, near, short, long);"
              "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d) "
              "INSERT INTO t SELECT i, i %% 7, nullif(i * 7919 %% 901 - 400, 3) / 100.0, "
              "i %% 9 * 0.1, 'n' || hex(zeroblob(%d)) || nullif(i * 31 %% 1009, 9), "
              "char(65 + i %% 3 * 16) || hex(zeroblob(%d)) || (i * 31 %% 1009) FROM s",
              ROWS, PADDING / 2, PADDING / 2));
  expect_order(db, "price");
  expect_order(db, "few, price DESC");
  expect_order(db, "near DESC");
  expect_order(db, "few, short DESC");
  expect_order(db, "few DESC, long COLLATE NOCASE");
  test_no_memory_for_prefixes(db);
  close_db(db);
  return 0;
}
