/* Tables as .import leaves them: their typed copies, their aggregates, and their lost headers. */
#include "support/oracle.h"

#include <stdbool.h>
#include <string.h>

static sqlite3 *open_imported(const char *rows) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(g TEXT, x TEXT); INSERT INTO t VALUES %s", rows));
  return db;
}

/* False if there is no offer. */
static bool run_copy(sqlite3 *db, const char *order) {
  char *message = NULL;
  CHECK(sqlite3_exec(db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(t, %Q)", order), NULL,
                     NULL, &message) == SQLITE_ERROR);
  const char *offer = strstr(message, "run: ");
  bool has_offer = offer != NULL;
  if (has_offer)
    run(db, offer + strlen("run: "));
  sqlite3_free(message);
  return has_offer;
}

static void test_ranks_of_the_copy(void) {
  static const struct {
    const char *rows, *order;
    bool has_flag;
  } cases[] = {
      {"('1.1', '5'), ('1.10', '10')", "PARTITION BY g ORDER BY x", false},
      {"('1', '5'), ('1.0', '10')", "PARTITION BY g ORDER BY x", false},
      {"('1', '5'), ('', '10'), (NULL, '7')", "PARTITION BY g ORDER BY x", false},
      {"('', '31/01/2001'), ('', '1/2/2001')", "WHERE x LIKE '%/2001' ORDER BY x", true},
      {"('us', '$5'), ('us', '$10'), ('eu', '€7')", "WHERE g = 'us' ORDER BY x", false},
      {"('a', '1.250'), ('a', '987'), ('b', '2,5')", "WHERE g = 'a' ORDER BY x", false},
      {"('a', '10'), ('a', '9'), ('b', 'n/a')", "WHERE x <> 'n/a' ORDER BY x", true},
      {"('a', '10'), ('a', '9')", "WHERE g = 'b' ORDER BY x", false},
      {"('$5', '1'), ('$10', '2')", "WHERE g > 6 ORDER BY x", false},
      {"('$5', '1'), ('$10', '2')", "WHERE g > '$6' ORDER BY x", true},
      {"('$5', '1'), ('$10', '2')", "WHERE g > 6 PARTITION BY g ORDER BY x", true},
      {"('5', '10'), ('10', '9'), ('', '')", "WHERE x > 5 AND g < 11 ORDER BY x", false},
      {"('5', '10'), ('10', '9')", "WHERE g < x ORDER BY x", true},
      {"('5', '10'), ('10', '9')", "WHERE rowid > 1 ORDER BY x", true},
      {"('1.50', '10'), ('2.25', '9')", "WHERE g LIKE '%0' ORDER BY x", false},
      {"('31/1/2001', '1'), ('1/2/2001', '2')", "WHERE g > '2001-01-31' ORDER BY x", false},
      {"('31/1/2001', '1'), ('1/2/2001', '2')", "WHERE g > '31/1/2001' ORDER BY x", true},
      {"('31/1/2001', '1'), ('', '2')", "WHERE g < '2002-01-01' ORDER BY x", true},
      {"('a', 'b'), ('a', ''), ('a', NULL)", "WHERE x IS NOT NULL ORDER BY x", true},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    sqlite3 *db = open_imported(cases[i].rows);
    CHECK(run_copy(db, cases[i].order));
    expect_same(db, "SELECT id, rank FROM board ORDER BY id",
                sql("SELECT id, rank FROM idemp_rank('t', %Q) ORDER BY id", cases[i].order));
    expect_rows(
        db,
        sql("SELECT %d, count(*) FROM pragma_table_info('t_keyed') WHERE name = 'is_ranked'",
            (int)i),
        sql("%d|%d", (int)i, cases[i].has_flag));
    close_db(db);
  }
  sqlite3 *db = open_imported("('1/2/2001', '1.1'), ('2/1/2001', '1.10')");
  CHECK(!run_copy(db, "PARTITION BY x ORDER BY x"));
  CHECK(!run_copy(db, "WHERE g > '2001-01-15' ORDER BY x"));
  close_db(db);
}

static void test_other_columns_of_the_copy(void) {
  static const char *const cases[][3] = {
      {"+15551234567", "7", "text"}, {"1e5", "7", "text"},    {"1.5e3", "7", "text"},
      {"007", "8", "text"},          {"1.10", "1.2", "text"}, {"7.0", "7", "text"},
      {"1.10", "2.25", "real"},      {"-7", "", "integer"},   {"0.5", "10.0", "real"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    sqlite3 *db = open_imported(sql("(%Q, '1'), (%Q, '2')", cases[i][0], cases[i][1]));
    CHECK(run_copy(db, "x"));
    expect_rows(db, "SELECT typeof(g) FROM t_keyed WHERE id = 1", cases[i][2]);
    close_db(db);
  }
}

static void test_aggregates_in_any_order(void) {
  static const char *const cases[][4] = {{"2.000,50", "1.500", "7", "[7.0,1500.0,2000.5]"},
                                         {"3.5", "1 234", "1.250", "[1.25,3.5,1234.0]"},
                                         {"3.0", "1,234", "7", "[3,7,1234]"},
                                         {"1.500", "2.000", "7", "[1.5,2.0,7.0]"}};
  for (size_t i = 0; i < COUNT_OF(cases) * 6; i++) {
    const char *const *cells = cases[i / 6];
    size_t step = 1 + i % 2;
    sqlite3 *db = open_imported(sql("(1, %Q), (1, %Q), (1, %Q)", cells[i % 3],
                                    cells[(i + step) % 3], cells[(i + 2 * step) % 3]));
    expect_rows(db, "SELECT idemp_sorted(x) FROM t", cells[3]);
    expect_same(db, "SELECT idemp_mode(x), idemp_percentile_disc(x, 0) FROM t",
                "SELECT value, value FROM idemp_sort('t', 'x') LIMIT 1");
    expect_same(db, "SELECT DISTINCT idemp_percentile_disc(x, 1) OVER () FROM t",
                "SELECT value FROM idemp_sort('t', 'x DESC') LIMIT 1");
    close_db(db);
  }
}

static void test_aggregates_of_stored_numbers(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(x); INSERT INTO t VALUES ('-1.500'), (NULL), ('2.000'), (3), ('2,5')");
  expect_rows(db, "SELECT idemp_sorted(x), idemp_percentile_disc(x, 1) FROM t",
              "[null,-1500.0,2.5,3.0,2000.0]|2000.0");
  expect_error(db, "SELECT idemp_mode(x) OVER (ORDER BY rowid) FROM t", SQLITE_ERROR, "'2,5'");
  run(db, "UPDATE t SET x = '1 234' WHERE rowid > 3");
  expect_error(db, "SELECT idemp_mode(x) OVER (ORDER BY rowid) FROM t", SQLITE_ERROR,
               "could have a decimal point");
  close_db(db);
}

static void test_lost_headers(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE titled(Seattle TEXT, \" WA\" TEXT);"
          "INSERT INTO titled VALUES ('date', 'rain'), ('2012-01-01', '0.0'), ('total', '');"
          "CREATE TABLE quoted(date TEXT, ' \"wind\"' TEXT)");
  expect_error(db, "SELECT * FROM idemp_sort('titled', 'wind')", SQLITE_ERROR, ".import --skip 1");
  expect_error(db, "SELECT * FROM idemp_sort('quoted', 'wind')", SQLITE_ERROR, "follow a space");
  run(db, "DELETE FROM titled WHERE rowid = 1");
  expect_error(db, "SELECT * FROM idemp_sort('titled', 'wind')", SQLITE_ERROR, "double quotes");
  close_db(db);
}

int main(void) {
  test_lost_headers();
  test_other_columns_of_the_copy();
  test_ranks_of_the_copy();
  test_aggregates_in_any_order();
  test_aggregates_of_stored_numbers();
  return 0;
}
