/*
 * The shorter ways for a table's plain rows, against the same rows packed, which never take them.
 * Each column is of one kind, but for one odd cell that comes after the first pruning.
 */
#include "support/inputs.h"
#include "support/oracle.h"
#include "support/paths.h"

#include <stdbool.h>
#include <string.h>

enum { ROWS = 2600, ODD_ROW = 2500 };

static const char *const kinds[] = {"i * 7919 % 1009", "(i * 7919 % 1009) / 4.0 + 0.125",
                                    "'w' || (i * 7919 % 1009)", "date(2451545 + i * 7919 % 1009)"};

static void create_table(sqlite3 *db, const char *kind, const char *odd_cell) {
  run(db,
      sql("DROP TABLE IF EXISTS t; CREATE TABLE t AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL "
          "SELECT i + 1 FROM s LIMIT %d) SELECT CASE i WHEN %d THEN %s ELSE %s END AS x, "
          "i %% 13 AS few, 'g' || (i %% 3) AS g FROM s",
          ROWS, ODD_ROW, odd_cell, kind));
}

static bool is_refused(sqlite3 *db, const char *query) {
  char *rows = NULL;
  int rc = try_query(db, query, &rows);
  free(rows);
  CHECK(rc == SQLITE_OK || rc == SQLITE_ERROR);
  return rc == SQLITE_ERROR;
}

/* Returns whether both were refused. */
static bool expect_as_packed(sqlite3 *db, const char *order, const char *bound) {
  const char *query = "SELECT *, idemp_size FROM idemp_rank(%s, %Q) %s";
  const char *packed = "(SELECT idemp_rows('id', rowid, 'x', x, 'few', few, 'g', g) FROM t)";
  if (is_refused(db, sql(query, packed, order, bound))) {
    expect_error(db, sql(query, "'t'", order, bound), SQLITE_ERROR, "t.x");
    return true;
  }
  expect_identical(db, sql(query, "'t'", order, bound), sql(query, packed, order, bound));
  return false;
}

static void test_odd_cells(sqlite3 *db) {
  static const char *const odd_cells[] = {
      "NULL", "0.5", "-0.0", "1 << 62", "'7'", "'$7'", "' '", "'word'", "'2001-01-31 09:05'",
      "x'61'"};
  static const char *const orders[] = {"x",
                                       "x DESC",
                                       "x COLLATE NOCASE DESC",
                                       "few, x",
                                       "x DESC IGNORE NULLS, few",
                                       "PARTITION BY g ORDER BY x",
                                       "PARTITION BY g, few ORDER BY x DESC"};
  static const char *const bounds[] = {"", "WHERE rank <= 3", "WHERE row_number <= 5"};
  Random random = {1};
  int refusals = 0;
  int queries = 0;
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
    for (size_t odd = 0; odd < COUNT_OF(odd_cells); odd++) {
      create_table(db, kinds[kind], odd_cells[odd]);
      refusals += expect_as_packed(db, "x DESC", "WHERE rank <= 3");
      for (int i = 0; i < 2; i++) {
        const char *order = PICK(&random, orders);
        refusals += expect_as_packed(db, order, PICK(&random, bounds));
      }
      queries += 3;
    }
  }
  CHECK(refusals > 0 && refusals < queries / 2);
}

/* A REAL zero of either sign ties with a cutoff of zero. */
static void test_zeros(sqlite3 *db) {
  create_table(db, "CASE i % 100 WHEN 0 THEN 0.0 ELSE -0.5 END", "-0.0");
  expect_rows(db, "SELECT count(*) FROM idemp_rank('t', 'x COLLATE BINARY DESC') WHERE rank = 1",
              "26");
}

/* With only NULLs in the top, a first number must still be noted, to refuse a later word. */
static void test_a_top_of_nulls(sqlite3 *db) {
  create_table(db, "CASE WHEN i > 2400 AND i < 2500 THEN i END", "'word'");
  CHECK(expect_as_packed(db, "x", "WHERE row_number <= 2"));
  expect_error(db, "SELECT * FROM idemp_sort('t', 'x') WHERE pos <= 2", SQLITE_ERROR,
               "such as 2401");
  create_table(db, "CASE WHEN i > 3 AND i <= 2048 THEN date(2451545 + i) END", "20010131");
  CHECK(expect_as_packed(db, "x", "WHERE rank <= 2"));
}

static void test_no_compound_selects(sqlite3 *db) {
  create_table(db, "i", "-1");
  int limit = sqlite3_limit(db, SQLITE_LIMIT_COMPOUND_SELECT, 1);
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'x') WHERE rank <= 2", "2500 1");
  sqlite3_limit(db, SQLITE_LIMIT_COMPOUND_SELECT, limit);
}

/* A screen that omitted nothing would add over half to SQLite's steps. */
static void test_screens_are_taken(sqlite3 *db) {
  static const char *const orders[] = {"x", "x DESC, few", "PARTITION BY g ORDER BY x"};
  const char *query = "SELECT id FROM idemp_rank('t', %Q) WHERE rank <= %d";
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
    create_table(db, kinds[kind], "NULL");
    run(db, "INSERT INTO t SELECT t.* FROM t, (VALUES (1), (2), (3), (4), (5), (6), (7)) WHERE x "
            "NOTNULL");
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
      Paths screened = paths_of(db, sql(query, orders[i], 3));
      Paths unscreened = paths_of(db, sql(query, orders[i], 2000));
      CHECK(screened.screens == 1 && unscreened.screens == 0);
      CHECK(screened.scan_steps < unscreened.scan_steps * 5 / 4);
    }
  }
}

static int forbid_screen(void *verdict, int action, const char *a, const char *name, const char *c,
                         const char *d) {
  (void)a, (void)c, (void)d;
  return action == SQLITE_FUNCTION && strcmp(name, "_idemp_omit") == 0 ? *(int *)verdict
                                                                       : SQLITE_OK;
}

static void test_an_authorizer_need_not_allow_the_screen(sqlite3 *db) {
  create_table(db, "i", "-1");
  for (int verdict = SQLITE_DENY; verdict <= SQLITE_IGNORE; verdict++) {
    sqlite3_set_authorizer(db, forbid_screen, &verdict);
    expect_rows(db, "SELECT id FROM idemp_rank('t', 'x') WHERE rank <= 2", "2500 1");
    sqlite3_set_authorizer(db, NULL, NULL);
  }
}

/* A scan waits for its first row while the view runs another; no other caller may replace it. */
static void test_the_handover(sqlite3 *db) {
  create_table(db, "i", "-1");
  run(db, "CREATE TEMP VIEW nested AS SELECT value AS x FROM idemp_sort('t', 'x') WHERE pos <= 3;"
          "CREATE TEMP VIEW same_width AS SELECT _idemp_scan(x) AS x FROM t;"
          "CREATE TEMP VIEW other_width AS SELECT _idemp_scan() AS x FROM t");
  expect_rows(db, "SELECT value FROM idemp_sort('nested', 'x DESC')", "2 1 -1");
  expect_error(db, "SELECT * FROM idemp_sort('same_width', 'x')", SQLITE_ERROR, "private");
  expect_error(db, "SELECT * FROM idemp_sort('other_width', 'x')", SQLITE_ERROR, "private");
  expect_error(db, "SELECT _idemp_scan(x) FROM t", SQLITE_ERROR, "private");
}

int main(void) {
  sqlite3 *db = open_db(":memory:");
  test_odd_cells(db);
  test_zeros(db);
  test_a_top_of_nulls(db);
  test_no_compound_selects(db);
  test_screens_are_taken(db);
  test_an_authorizer_need_not_allow_the_screen(db);
  test_the_handover(db);
  close_db(db);
  return 0;
}
