/* The row limit, SQLite's length and heap limits, and the memory that a row takes. */
#include "support/db.h"

static sqlite3 *open_with_series(const char *module) {
  sqlite3 *db = NULL;
  CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK && load_module(db, module) == SQLITE_OK);
  run(db, "CREATE VIEW endless AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s) "
          "SELECT i, i * 7919 % 1000003 AS x, NULL AS blank FROM s");
  return db;
}

/* This module is the same source, built with a limit of 1,000 rows and of 50,000 bytes of text. */
static void test_row_limit(void) {
  sqlite3 *db = open_with_series(SMALL_MODULE_PATH);
  run(db, "CREATE TABLE t AS SELECT x FROM endless LIMIT 1000");
  expect_rows(db, "SELECT max(row_number) FROM idemp_rank('t', 'x')", "1000");
  run(db, "INSERT INTO t VALUES(0)");
  static const char *const queries[] = {
      "SELECT * FROM idemp_sort('t', 'x')",
      "SELECT * FROM idemp_rank('endless', 'blank', 'i')",
      "SELECT idemp_median(x) FROM endless",
      "SELECT idemp_mode(x + 0.5) FROM endless",
      "SELECT idemp_rows('name', 'n' || x) FROM endless",
      "SELECT idemp_median(x) OVER (ROWS 1000 PRECEDING) FROM t",
      "SELECT idemp_json('[' || group_concat(x) || ']') FROM t",
  };
  for (size_t i = 0; i < COUNT_OF(queries); i++)
    expect_error(db, queries[i], SQLITE_TOOBIG, "past the limit of 1000 rows");
  /* The limit is on a frame, and not on the rows that pass through it. */
  expect_rows(
      db,
      "SELECT max(n) FROM (SELECT idemp_count_distinct(x) OVER (ROWS 998 PRECEDING) AS n FROM t)",
      "999");
  close_db(db);
}

/* Each value of this size takes 2 bytes more. */
static void test_text_limit(void) {
  sqlite3 *db = open_with_series(SMALL_MODULE_PATH);
  run(db, "CREATE TABLE t AS SELECT printf('n%097d', x) AS name FROM endless LIMIT 500");
  expect_rows(db, "SELECT max(rank) FROM idemp_rank('t', 'name')", "500");
  expect_rows(db, "SELECT count(*) FROM idemp_sort('t', 'name')", "500");
  run(db, "INSERT INTO t VALUES('a')");
  static const char *const queries[] = {"SELECT * FROM idemp_rank('t', 'name')",
                                        "SELECT * FROM idemp_counts('t', 'name COLLATE NOCASE')",
                                        "SELECT idemp_rows('name', name) FROM t"};
  for (size_t i = 0; i < COUNT_OF(queries); i++)
    expect_error(db, queries[i], SQLITE_TOOBIG, "text is past the limit of 50000 bytes");
  close_db(db);
}

static void test_length_limit(void) {
  sqlite3 *db = open_with_series(MODULE_PATH);
  run(db, "CREATE TABLE t AS SELECT x FROM endless LIMIT 1000");
  sqlite3_limit(db, SQLITE_LIMIT_LENGTH, 4000);
  const char *words = "the list is too big for SQLite's length limit of 4000 bytes";
  expect_error(db, "SELECT idemp_collect(x) FROM endless", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_collect(x << 20) FROM t", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_sorted(x) FROM t", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_json(idemp_collect(x)) FROM t", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_collect(x + 0.5) FROM t", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_sorted(x + 0.5) FROM t", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_rows('a', x, 'b', x) FROM t", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_rows('name', 'n' || x) FROM endless", SQLITE_TOOBIG, words);
  expect_error(db, "SELECT idemp_rows('blank', blank) FROM endless", SQLITE_TOOBIG, words);
  expect_rows(db, "SELECT count(*) FROM idemp_sort((SELECT idemp_rows('x', x) FROM t), 'x')",
              "1000");
  expect_rows(db, "SELECT count(*) FROM idemp_sort('t', 'x')", "1000");
  close_db(db);
}

static void test_heap_limit(void) {
  sqlite3 *db = open_with_series(MODULE_PATH);
  /* SQLite 3.31 lets a block grow past the limit, and fails only the next new one. */
  run(db, "CREATE VIEW plenty AS SELECT * FROM endless LIMIT 1000000");
  sqlite3_hard_heap_limit64(2000000);
  expect_error(db, "SELECT * FROM idemp_sort('plenty', 'x')", SQLITE_NOMEM, "out of memory");
  expect_error(db, "SELECT * FROM idemp_rank('plenty', 'PARTITION BY i ORDER BY x', 'i')",
               SQLITE_NOMEM, "out of memory");
  expect_error(db, "SELECT idemp_count_distinct(x) FROM plenty", SQLITE_NOMEM, "out of memory");
  expect_error(db, "SELECT idemp_rows('name', 'n' || x) FROM plenty", SQLITE_NOMEM,
               "out of memory");
  sqlite3_hard_heap_limit64(0);
  close_db(db);
}

/*
 * As SQLite's allocator counts them: a key buffer has up to an eighth to spare, and 1 MiB is
 * scratch.
 */
static void test_bytes_a_row(void) {
  enum { ROWS = 1000000, MIB = 1 << 20 };
  sqlite3 *db = open_with_series(MODULE_PATH);
  run(db, "CREATE TABLE t AS SELECT x + 5000000000000 AS narrow, x << 40 AS wide, "
          "x / 100.0 AS price FROM endless LIMIT 1000000");
  static const struct {
    const char *query;
    double least, most;
  } cases[] = {
      {"SELECT count(*) FROM idemp_sort('t', 'narrow')", 4, 4.5},
      {"SELECT count(*) FROM idemp_sort('t', 'wide')", 8, 9},
      {"SELECT max(rank + id) FROM idemp_rank('t', 'narrow')", 8, 8.5},
      {"SELECT max(rank + value) FROM idemp_rank('t', 'narrow')", 12, 13},
      {"SELECT idemp_median(narrow) FROM t", 4, 4.5},
      {"SELECT count(*) FROM idemp_sort('t', 'price')", 8, 9},
      {"SELECT max(rank + id) FROM idemp_rank('t', 'price')", 8, 9},
      {"SELECT max(rank + value) FROM idemp_rank('t', 'price')", 16, 17},
      {"SELECT idemp_median(price) FROM t", 8, 9},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    double bytes = (double)bytes_allocated_by(db, cases[i].query);
    CHECK(bytes >= cases[i].least * ROWS && bytes <= cases[i].most * ROWS + MIB);
  }

  /* This header claims 200 million rows. */
  const char *forged =
      "SELECT * FROM idemp_sort(x'49444D500100010000C2EB0B00000000000000000000000000000000')";
  sqlite3_int64 before = sqlite3_memory_used();
  sqlite3_memory_highwater(1);
  CHECK(sqlite3_exec(db, forged, NULL, NULL, NULL) != SQLITE_OK);
  CHECK(sqlite3_memory_highwater(0) - before < 100000);
  expect_error(db, forged, SQLITE_ERROR, "it has 28 bytes where its header calls for 200000028");
  close_db(db);
}

int main(void) {
  test_row_limit();
  test_text_limit();
  test_length_limit();
  test_heap_limit();
  test_bytes_a_row();
  return 0;
}
