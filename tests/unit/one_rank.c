/* One row's ranks are counted, and those of many rows sorted. Only the cost may show which. */
#include "support/faults.h"
#include "support/inputs.h"
#include "support/oracle.h"
#include "support/paths.h"

#include <string.h>

enum { ROWS = 120 };

/* SQLite tells a literal only from 3.38, but a parameter always. */
static sqlite3_stmt *prepare_for_id(sqlite3 *db, const char *select, int id) {
  sqlite3_stmt *query = prepare(db, sql("%s WHERE id = ?", select));
  sqlite3_bind_int(query, 1, id);
  return query;
}

static void expect_same_row(sqlite3_stmt *query, sqlite3_stmt *reference) {
  for (int i = 0; i < sqlite3_column_count(query); i++) {
    CHECK(sqlite3_column_type(query, i) == sqlite3_column_type(reference, i));
    if (strcmp(sql("%Q", sqlite3_column_text(query, i)),
               sql("%Q", sqlite3_column_text(reference, i))) != 0)
      FAIL("%s\n  gave %s and not %s", sqlite3_expanded_sql(query), sqlite3_column_text(query, i),
           sqlite3_column_text(reference, i));
  }
}

/* With a + before the id, every row is sorted. Returns the paths that the query took. */
static Paths compare_with_sort(sqlite3 *db, const char *select, int id) {
  sqlite3_stmt *query = prepare_for_id(db, select, id);
  sqlite3_stmt *reference = prepare(db, sql("%s WHERE +id = %d", select, id));
  Paths paths = {0};
  for (int rc = sqlite3_step(reference);; rc = sqlite3_step(reference)) {
    trace_paths(db, &paths);
    CHECK(sqlite3_step(query) == rc);
    sqlite3_trace_v2(db, 0, NULL, NULL);
    if (rc != SQLITE_ROW)
      break;
    expect_same_row(query, reference);
  }
  if (sqlite3_finalize(query) != SQLITE_OK || sqlite3_finalize(reference) != SQLITE_OK)
    FAIL("%s", sqlite3_errmsg(db));
  return paths;
}

static void create_table(sqlite3 *db) {
  run(db,
      sql("CREATE TABLE m(x, price REAL, late, huge, word COLLATE NOCASE, mixed, blank, k, twice, "
          "digits);"
          "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d) "
          "INSERT INTO m SELECT nullif(i * 37 %% 23, 4), nullif(i %% 9, 2) / 2.0, "
          "  CASE i WHEN 100 THEN 0.5 WHEN 5 THEN 2.0 ELSE i %% 7 END, "
          "  CASE i %% 3 WHEN 0 THEN 9007199254740993 WHEN 1 THEN 9007199254740992.0 ELSE 1e19 END,"
          "  char(65 + i %% 2 * 32 + i %% 3), "
          "  CASE i %% 4 WHEN 0 THEN i %% 5 WHEN 1 THEN i %% 5 + 0.0 WHEN 2 THEN 'm' || (i %% 11) "
          "END,"
          "  CASE i WHEN 110 THEN '' ELSE i %% 6 END, 200 - i, i / 2, CASE i WHEN 90 THEN '90' "
          "ELSE i END FROM s",
          ROWS));
}

static void test_generated(sqlite3 *db, Random *random) {
  static const char *const starts[] = {"",
                                       "",
                                       "",
                                       "WHERE price <> 3 ORDER BY",
                                       "PARTITION BY word ORDER BY",
                                       "PARTITION BY mixed, x COLLATE RTRIM ORDER BY"};
  static const char *const terms[] = {
      "x", "price", "late", "huge", "blank", "word", "word COLLATE NOCASE", "mixed COLLATE UINT"};
  static const char *const directions[] = {"", "DESC", "NULLS LAST", "DESC NULLS FIRST",
                                           "IGNORE NULLS"};
  static const char *const later_terms[] = {"", "", "", ", price DESC",
                                            ", x IGNORE NULLS, word COLLATE BINARY"};
  static const char *const ids[] = {"", "", "", ", 'k'", ", 'twice'", ", 'digits'"};
  static const char *const others[] = {"rank",
                                       "max_rank, avg_rank, percent_rank, cume_dist, idemp_size",
                                       "row_number", "dense_rank", "rowid"};
  const char *start = PICK(random, starts);
  const char *term = PICK(random, terms);
  const char *direction = PICK(random, directions);
  const char *later = PICK(random, later_terms);
  const char *id = PICK(random, ids);
  const char *other = PICK(random, others);
  compare_with_sort(db,
                    sql("SELECT id, value, %s FROM idemp_rank('m', '%s %s %s%s'%s)", other, start,
                        term, direction, later, id),
                    (int)random_below(random, ROWS + 10));
}

static bool is_counted(sqlite3 *db, const char *select, int id) {
  Paths paths = compare_with_sort(db, select, id);
  return paths.own_row_fetches == 1 && paths.scans == 1 && paths.scans_with_ids == 0;
}

static void test_which_path(sqlite3 *db) {
  CHECK(is_counted(db, "SELECT value, rank FROM idemp_rank('m', 'late DESC')", 7));
  CHECK(is_counted(db, "SELECT cume_dist FROM idemp_rank('m', 'PARTITION BY word ORDER BY price')",
                   7));
  CHECK(is_counted(db, "SELECT rank FROM idemp_rank('m', 'x')", ROWS + 1));
  CHECK(!is_counted(db, "SELECT dense_rank FROM idemp_rank('m', 'x')", 7));
  CHECK(!is_counted(db, "SELECT rank FROM idemp_rank('m', 'blank')", 7));
  static const char *const many[] = {
      "SELECT rank FROM m LEFT JOIN idemp_rank('m', 'x') ON id = m.rowid",
      "SELECT (SELECT rank FROM idemp_rank('m', 'x') WHERE id = m.rowid) FROM m",
      "SELECT rank FROM idemp_rank('m', 'x') WHERE id IN (1, 2, 3)",
      "UPDATE m SET x = x WHERE (SELECT rank FROM idemp_rank('m', 'x') WHERE id = 5) > 0"};
  for (size_t i = 0; i < COUNT_OF(many); i++) {
    Paths paths = paths_of(db, many[i]);
    CHECK(paths.scans == 1 && paths.own_row_fetches == 0);
  }
}

/* The first id is a parameter, and the rest are not. */
static void test_more_ids_after_all(sqlite3 *db) {
  sqlite3_stmt *query =
      prepare(db, "SELECT sum((SELECT row_number FROM idemp_rank('m', 'x') WHERE id = "
                  "CASE m.rowid WHEN 1 THEN ? ELSE m.rowid END)) FROM m");
  Paths paths = {0};
  trace_paths(db, &paths);
  sqlite3_bind_int(query, 1, 1);
  CHECK(sqlite3_step(query) == SQLITE_ROW && sqlite3_column_int(query, 0) == ROWS * (ROWS + 1) / 2);
  CHECK(paths.own_row_fetches == 1 && paths.scans == 2);
  sqlite3_finalize(query);
  sqlite3_trace_v2(db, 0, NULL, NULL);
}

/* A counted row's rowid takes a second reading, which here comes after the first step. */
static void test_rowid_of_a_deleted_row(sqlite3 *db) {
  sqlite3_stmt *query = prepare_for_id(db,
                                       "SELECT CASE column1 WHEN 2 THEN r.rowid END FROM "
                                       "idemp_rank('m', 'x') AS r CROSS JOIN (VALUES (1), (2))",
                                       7);
  CHECK(sqlite3_step(query) == SQLITE_ROW);
  run(db, "BEGIN; DELETE FROM m WHERE rowid = 7");
  CHECK(sqlite3_step(query) == SQLITE_ABORT && strstr(sqlite3_errmsg(db), "was deleted"));
  sqlite3_finalize(query);
  run(db, "ROLLBACK");
}

static void test_refusals(sqlite3 *db) {
  run(db, "BEGIN; UPDATE m SET x = x'00', k = 0.5 WHERE rowid = 99");
  expect_error(db, "SELECT rank FROM idemp_rank('m', 'x') WHERE id = 1", SQLITE_ERROR, "rowid 99");
  expect_error(db, "SELECT rank FROM idemp_rank('m', 'late, x') WHERE id = -1", SQLITE_ERROR,
               "rowid 99");
  expect_error(db, "SELECT rank FROM idemp_rank('m', 'late', 'k') WHERE id = 199", SQLITE_ERROR,
               "m.k holds");
  run(db, "ROLLBACK");
}

static void test_constant_memory(sqlite3 *db) {
  enum { MANY = 100000 };
  run(db, sql("CREATE TABLE n AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s "
              "LIMIT %d) SELECT -i AS x FROM s",
              MANY));
  sqlite3_stmt *query = prepare_for_id(db, "SELECT row_number FROM idemp_rank('n', 'x')", MANY - 2);
  sqlite3_int64 before = sqlite3_memory_used();
  sqlite3_memory_highwater(1);
  CHECK(sqlite3_step(query) == SQLITE_ROW && sqlite3_column_int(query, 0) == 3);
  CHECK(sqlite3_memory_highwater(0) - before < MANY);
  sqlite3_finalize(query);
}

int main(void) {
  install_faults();
  for (size_t i = 0; i < COUNT_OF(encodings); i++) {
    sqlite3 *db = open_encoded(encodings[i]);
    create_table(db);
    Random random = {i};
    for (int round = 0; round < 250; round++)
      test_generated(db, &random);
    if (i == 1) {
      test_which_path(db);
      test_more_ids_after_all(db);
      test_rowid_of_a_deleted_row(db);
      test_refusals(db);
      test_constant_memory(db);
      expect_to_survive_no_memory(db, "SELECT rowid, value, rank FROM idemp_rank('m', 'PARTITION "
                                      "BY word ORDER BY mixed COLLATE NOCASE') WHERE id = 2");
    }
    close_db(db);
  }
  return 0;
}
