/* Every kind of source, and every aggregate, against SQLite's own query over seeded inputs. */
#include "support/db.h"
#include "support/inputs.h"

/* Builds before 3.38 may lack json_group_array. */
#define AS_JSON(rows) "(SELECT '[' || ifnull(group_concat(quote(x)), '') || ']' FROM " rows ")"

static void test_sorting(sqlite3 *db, const char *order, const char *filter, const char *order_by) {
  static const char *const sources[] = {"'t', 'x %s'", "(SELECT json FROM lists), '%s'",
                                        "(SELECT packed FROM lists), '%s'"};
  for (size_t i = 0; i < COUNT_OF(sources); i++) {
    const char *arguments = sql(sources[i], order);
    expect_same(db, sql("SELECT value FROM idemp_sort(%s)", arguments),
                sql("SELECT x FROM t %s ORDER BY x %s", filter, order_by));
    expect_same(db, sql("SELECT id, value FROM idemp_rank(%s)", arguments),
                sql("SELECT rowid, x FROM t %s ORDER BY x %s, rowid", filter, order_by));
    expect_same(db, sql("SELECT * FROM idemp_counts(%s)", arguments),
                sql("SELECT x, count(*) FROM t %s GROUP BY x ORDER BY x %s", filter, order_by));
  }
  expect_same(
      db, sql("SELECT idemp_sorted(x, '%s') FROM t", order),
      sql("SELECT replace(" AS_JSON("(SELECT x FROM t %s ORDER BY x %s)") ", 'NULL', 'null')",
          filter, order_by));
}

static void test_percentile(sqlite3 *db, const char *fraction) {
  const char *ours = sql("SELECT idemp_percentile_disc(x, %s), idemp_percentile_cont(x, %s) FROM t",
                         fraction, fraction);
  expect_same(db, ours,
              sql("WITH s AS (SELECT x, row_number() OVER (ORDER BY x) - 1 AS i FROM t WHERE x "
                  "NOTNULL), p AS (SELECT %s * 1.0 * (count(*) - 1) AS place FROM s), "
                  "e AS (SELECT place - CAST(place AS INT) AS part, (SELECT x FROM s WHERE i = "
                  "CAST(place AS INT)) AS low, (SELECT x FROM s WHERE i = CAST(place AS INT) + 1) "
                  "AS high FROM p) "
                  "SELECT low, low * 1.0 + (ifnull(high, low) * 1.0 - low * 1.0) * part FROM e",
                  fraction));
  if (sqlite3_compileoption_used("ENABLE_PERCENTILE"))
    expect_same(db, sql("SELECT idemp_percentile_cont(x, %s), idemp_median(x) FROM t", fraction),
                sql("SELECT percentile_cont(x, %s), median(x) FROM t", fraction));
}

static void test_table(sqlite3 *db) {
  run(db, "DROP TABLE IF EXISTS lists; CREATE TABLE lists AS SELECT idemp_collect(x) AS packed, "
          "replace(" AS_JSON("t") ", 'NULL', 'null') AS json FROM t");
  test_sorting(db, "", "", "");
  test_sorting(db, "desc", "", "DESC");
  test_sorting(db, "ASC NULLS LAST", "", "NULLS LAST");
  test_sorting(db, "DESC NULLS FIRST", "", "DESC NULLS FIRST");
  test_sorting(db, "DESC IGNORE NULLS", "WHERE x NOTNULL", "DESC");

  expect_rows(db, "SELECT idemp_json(packed) = json, idemp_json(json) = json FROM lists", "1|1");
  expect_same(db, "SELECT * FROM idemp_each((SELECT idemp_collect(x, -3 * rowid) FROM t))",
              "SELECT rowid, x, -3 * rowid FROM t");
  expect_same(db, "SELECT value FROM idemp_each((SELECT idemp_dense(packed) FROM lists))",
              "SELECT dense_rank() OVER (ORDER BY x) FROM t ORDER BY rowid");
  expect_same(db,
              "SELECT f, sorted FROM idemp_forms((SELECT idemp_dense(json) FROM lists)) "
              "WHERE i = 1",
              "SELECT dense_rank() OVER (ORDER BY x), 1 FROM t ORDER BY rowid LIMIT 1");
  expect_same(db, "SELECT rowid % 7, idemp_count_distinct(x) FROM t GROUP BY 1",
              "SELECT rowid % 7, count(DISTINCT x) FROM t GROUP BY 1");
  expect_same(db, "SELECT idemp_median(x) FROM t", "SELECT idemp_percentile_cont(x, 0.5) FROM t");
  static const char *const fractions[] = {"0", "0.25", "0.5", "0.95", "1"};
  for (size_t i = 0; i < COUNT_OF(fractions); i++)
    test_percentile(db, fractions[i]);
}

/* The buffer is narrow while keys stay within 2^31 of the first; it must widen at either edge. */
static void test_widening(sqlite3 *db) {
  static const int64_t firsts[] = {0, INT64_MIN + 5, INT64_MAX - 5};
  static const int64_t steps[] = {INT32_MAX, INT32_MAX + INT64_C(1), INT32_MAX + INT64_C(2),
                                  UINT32_MAX, UINT32_MAX + INT64_C(1)};
  for (size_t f = 0; f < COUNT_OF(firsts); f++) {
    for (size_t s = 0; s < 2 * COUNT_OF(steps); s++) {
      uint64_t step = (uint64_t)(s % 2 ? steps[s / 2] : -steps[s / 2]);
      int64_t keys[] = {0,         firsts[f], firsts[f], 0, (int64_t)((uint64_t)firsts[f] + step),
                        firsts[f], 0};
      create_keys(db, keys, COUNT_OF(keys), 3);
      test_table(db);
    }
  }
}

/* Large enough to grow by eighths, to be partitioned, and to be checked for an interrupt. */
static void test_a_million_rows(sqlite3 *db) {
  enum { N = 1100000 };
  int64_t *keys = must_allocate(N, sizeof *keys);
  fill_keys(PERMUTATION, &(Random){1}, keys, N);
  create_keys(db, keys, N, 0);
  free(keys);
  expect_rows(db, "SELECT sum(pos = value) FROM idemp_sort('t', 'x')", "1100000");
  expect_rows(
      db, "SELECT sum(rank = value) FROM idemp_rank((SELECT idemp_json(idemp_collect(x)) FROM t))",
      "1100000");
  expect_rows(db, "SELECT sum(sorted = i AND pi = -i) FROM idemp_forms('t', 'x')", "1100000");
  expect_rows(db,
              "SELECT idemp_expand(idemp_gamma(idemp_pi(idemp_iota(p)))) = "
              "idemp_gather(p, idemp_invert(p)) FROM (SELECT idemp_collect(x) AS p FROM t)",
              "1");
}

int main(void) {
  static const size_t sizes[] = {0, 1, 2, 17, 64, 65, 700};
  sqlite3 *db = open_db(":memory:");
  for (size_t s = 0; s < COUNT_OF(sizes); s++) {
    int64_t *keys = must_allocate(sizes[s], sizeof *keys);
    for (Shape shape = UNIFORM; shape < SHAPES; shape++) {
      fill_keys(shape, &(Random){s}, keys, sizes[s]);
      create_keys(db, keys, sizes[s], (shape + s) % 4);
      test_table(db);
    }
    free(keys);
  }
  test_widening(db);
  expect_error(db, "SELECT idemp_collect(1, 3 + 1e-15)", SQLITE_ERROR, "holds 3.00000000000000");
  test_a_million_rows(db);
  close_db(db);
  return 0;
}
