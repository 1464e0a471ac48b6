/* Under a bound on a rank, an index spares reading the rest. Nothing but speed may show that. */
#include "support/faults.h"
#include "support/inputs.h"
#include "support/oracle.h"
#include "support/paths.h"

#include <string.h>

enum { ROWS = 1000 };

/* The ids are far apart, so the table seems large enough for any of these tops. */
static void create_table(sqlite3 *db, const char *options) {
  run(db, sql("CREATE TABLE m(id INTEGER PRIMARY KEY, x, few INT, price REAL, late NUMERIC, empty, "
              "word COLLATE NOCASE, mixed, other) %s;"
              "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d) "
              "INSERT INTO m SELECT i * 50, CASE WHEN i %% 200 THEN i * 7919 %% 331 END, i %% 9, "
              "  CASE WHEN i %% 90 THEN min(i * 37 %% 500 / 4.0, 120) END, "
              "  CASE i WHEN 700 THEN 500.5 ELSE i * 37 %% 1000 END, CASE WHEN i < 4 THEN i END,"
              "  char(65 + i %% 2 * 32 + i %% 13) || (i %% 7), "
              "  CASE i %% 5 WHEN 0 THEN i %% 99 WHEN 1 THEN i %% 99 + 0.0 WHEN 2 THEN x'00' ELSE "
              "'m' || (i %% 99) || substr('  ', i %% 3) END, -i FROM s;"
              "CREATE INDEX by_x ON m(x); CREATE INDEX by_few ON m(few DESC, other);"
              "CREATE INDEX by_price ON m(price COLLATE NOCASE); CREATE INDEX by_late ON m(late);"
              "CREATE INDEX by_empty ON m(empty); CREATE INDEX by_word ON m(word);"
              "CREATE INDEX by_mixed ON m(mixed COLLATE RTRIM)",
              options, ROWS));
}

/* With a + before it, the same bound has the whole table sorted. */
static void compare_with_scan(sqlite3 *db, const char *select, const char *bound) {
  expect_identical(db, sql("%s WHERE %s", select, bound), sql("%s WHERE +%s", select, bound));
}

static void test_generated(sqlite3 *db, Random *random) {
  static const char *const terms[] = {
      "x", "few", "price", "late", "empty", "id", "word COLLATE NOCASE", "mixed COLLATE RTRIM"};
  static const char *const directions[] = {
      "", "DESC", "NULLS LAST", "DESC NULLS FIRST", "IGNORE NULLS", "DESC IGNORE NULLS"};
  static const char *const later_terms[] = {"", "", "", ", x DESC", ", word COLLATE UINT, id DESC"};
  static const char *const ranks[] = {"row_number", "rank", "dense_rank", "max_rank"};
  static const char *const bounds[] = {"= 1", "<= 3", "< 6.5", "BETWEEN 20 AND 40"};
  static const char *const others[] = {"row_number, rank, dense_rank", "avg_rank", "percent_rank",
                                       "cume_dist", "idemp_size"};
  const char *term = PICK(random, terms);
  const char *direction = PICK(random, directions);
  const char *later = PICK(random, later_terms);
  const char *rank = PICK(random, ranks);
  const char *bound = PICK(random, bounds);
  const char *other = PICK(random, others);
  compare_with_scan(db, sql("SELECT * FROM idemp_sort('m', '%s %s')", term, direction),
                    sql("pos %s", bound));
  compare_with_scan(db,
                    sql("SELECT rowid, id, value, %s FROM idemp_rank('m', '%s %s%s', 'id')", other,
                        term, direction, later),
                    sql("%s %s", rank, bound));
  run(db, sql("CREATE VIRTUAL TABLE temp.v USING idemp_rank_view(m, '%s %s%s')", term, direction,
              later));
  compare_with_scan(db, sql("SELECT rowid, id, price, word, mixed, %s FROM v", other),
                    sql("%s %s", rank, bound));
  run(db, "DROP TABLE v");
}

static bool reads_only_top(sqlite3 *db, const char *arguments) {
  Paths paths =
      paths_of(db, sql("SELECT id, value FROM idemp_rank(%s) WHERE rank <= 5", arguments));
  CHECK((paths.index_ranges > 0) != (paths.scans > 0));
  return paths.index_ranges > 0;
}

static void test_which_path(sqlite3 *db) {
  run(db, "CREATE INDEX partial ON m(other) WHERE few; CREATE INDEX computed ON m(-other);"
          "CREATE TABLE small(x UNIQUE); INSERT INTO small VALUES (1), (2);"
          "CREATE TABLE tied AS SELECT 1 AS x FROM m; CREATE INDEX all_tied ON tied(x);"
          "CREATE TABLE blank AS SELECT NULL AS x FROM m; CREATE INDEX all_null ON blank(x)");
  static const char *const by_index[] = {"'m', 'x'", "'m', 'price DESC', 'id'", "'m', 'rowid DESC'",
                                         "'m', 'word COLLATE NOCASE'",
                                         "'m', 'x, few, other COLLATE BINARY'"};
  static const char *const by_scan[] = {"'m', 'other'",
                                        "'m', 'word'",
                                        "'m', 'word COLLATE BINARY'",
                                        "'m', 'word COLLATE UINT'",
                                        "'m', 'x, other'",
                                        "'m', 'x, price IGNORE NULLS'",
                                        "'m', 'x', 'other'",
                                        "'m', 'WHERE few ORDER BY x'",
                                        "'m', 'PARTITION BY few ORDER BY x'",
                                        "'small', 'x'",
                                        "'tied', 'x'",
                                        "'blank', 'x IGNORE NULLS'"};
  for (size_t i = 0; i < COUNT_OF(by_index); i++)
    CHECK(reads_only_top(db, by_index[i]));
  for (size_t i = 0; i < COUNT_OF(by_scan); i++)
    if (reads_only_top(db, by_scan[i]))
      FAIL("%s was read by an index", by_scan[i]);
  CHECK(paths_of(db, "SELECT id FROM idemp_rank('tied', 'x DESC') WHERE row_number <= 3").scans ==
        0);
  run(db, "DROP INDEX by_late");
  CHECK(!reads_only_top(db, "'m', 'late'"));
}

/* An index is the slower way to a large share of the rows, however far apart their ids are. */
static void test_large_tops(sqlite3 *db) {
  static const char *const ids[] = {"i", "i * 1000000", "(i - 6000) * 1000000000000000"};
  for (size_t i = 0; i < COUNT_OF(ids); i++) {
    run(db, sql("CREATE TABLE large(x UNIQUE);"
                "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT 12000) "
                "INSERT INTO large(rowid, x) SELECT %s, i FROM s",
                ids[i]));
    CHECK(paths_of(db, "SELECT * FROM idemp_sort('large', 'x') WHERE pos <= 1200").scans == 0);
    CHECK(paths_of(db, "SELECT * FROM idemp_sort('large', 'x') WHERE pos <= 6000").scans == 1);
    run(db, "DROP TABLE large");
  }
}

/* Rows far from the top decide its type, or have it refused. */
static void test_other_rows(sqlite3 *db) {
  const char *top = "SELECT value FROM idemp_sort('m', 'x DESC') WHERE pos = 1";
  expect_rows(db, top, "330");
  run(db, "BEGIN; UPDATE m SET x = 0.5 WHERE id = 100");
  expect_rows(db, top, "330.0");
  run(db, "UPDATE m SET x = '400' WHERE id = 100");
  expect_rows(db, top, "400");
  run(db, "UPDATE m SET x = x'00' WHERE id = 100");
  expect_error(db, "SELECT value FROM idemp_sort('m', 'x') WHERE pos = 1", SQLITE_ERROR,
               "rowid 100");
  run(db, "ROLLBACK");
  expect_rows(db,
              "SELECT (SELECT count(*) FROM idemp_rank('m', 'x') WHERE row_number <= column1) FROM "
              "(VALUES (2), (1), (900))",
              "2 1 900");
}

static int hinder_own_statements(void *verdict, int action, const char *a, const char *b,
                                 const char *schema, const char *trigger) {
  (void)a, (void)schema, (void)trigger;
  return action == SQLITE_FUNCTION && strcmp(b, "count") == 0 ? *(int *)verdict : SQLITE_OK;
}

static void test_authorizer(sqlite3 *db) {
  for (int verdict = SQLITE_DENY; verdict <= SQLITE_IGNORE; verdict++) {
    sqlite3_set_authorizer(db, hinder_own_statements, &verdict);
    expect_rows(db, "SELECT idemp_size FROM idemp_rank('m', 'x') WHERE row_number = 1", "1000");
  }
  sqlite3_set_authorizer(db, NULL, NULL);
}

static void test_generated_reals(sqlite3 *db) {
  run(db, "CREATE TABLE g(p INT, j, r REAL AS (j / 4)); INSERT INTO g SELECT id / 100, id FROM m "
          "ORDER BY id; "
          "CREATE INDEX by_p ON g(p);"
          "CREATE VIRTUAL TABLE temp.top USING idemp_rank_view(g, 'p DESC');"
          "CREATE VIRTUAL TABLE temp.some USING idemp_rank_view(g, 'WHERE p BETWEEN 1 AND 2 ORDER "
          "BY p')");
  compare_with_scan(db, "SELECT p, r FROM top", "row_number <= 4");
  expect_rows(db, "SELECT r FROM some", "25.0 37.0 50.0 62.0");
}

static int count_step(void *steps) {
  ++*(int *)steps;
  return 0;
}

static void test_misleading_statistics(sqlite3 *db) {
  run(db, "CREATE TABLE s(a INT, b); INSERT INTO s SELECT 0, id FROM m; CREATE INDEX by_a ON s(a); "
          "ANALYZE s; UPDATE s SET a = b;"
          "CREATE VIRTUAL TABLE temp.of_s USING idemp_rank_view(s, 'a DESC')");
  int steps = 0;
  sqlite3_progress_handler(db, 1, count_step, &steps);
  expect_rows(db, "SELECT b, idemp_size FROM of_s WHERE rank <= 2", "50000|1000 49950|1000");
  sqlite3_progress_handler(db, 0, NULL, NULL);
  CHECK(steps < 2 * ROWS);
}

int main(void) {
  install_faults();
  for (size_t i = 0; i < COUNT_OF(encodings); i++) {
    sqlite3 *db = open_encoded(encodings[i]);
    create_table(db, i == 2 ? "WITHOUT ROWID" : "");
    Paths paths = {0};
    trace_paths(db, &paths);
    Random random = {i};
    for (int round = 0; round < 40; round++)
      test_generated(db, &random);
    CHECK(paths.index_ranges > 80);
    sqlite3_trace_v2(db, 0, NULL, NULL);
    if (i == 1) {
      expect_to_survive_no_memory(
          db, "SELECT value, idemp_size FROM idemp_rank('m', 'x') WHERE rank <= 12");
      expect_to_survive_no_memory(
          db, "SELECT value FROM idemp_sort('m', 'word COLLATE NOCASE') WHERE pos <= 2");
      test_large_tops(db);
      test_other_rows(db);
      test_generated_reals(db);
      test_misleading_statistics(db);
      test_authorizer(db);
      test_which_path(db);
    }
    close_db(db);
  }
  return 0;
}
