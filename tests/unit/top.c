/* A bound on a rank lets the scan forget rows. Nothing but memory may show that it did. */
#include "support/inputs.h"
#include "support/oracle.h"

/* Enough for several prunings. */
enum { ROWS = 7000 };

/* `late` is whole but for a row that reaches no top; `sparse` begins with nothing but NULLs. */
static void create_table(sqlite3 *db, Shape shape) {
  int64_t *keys = must_allocate(ROWS, sizeof *keys);
  fill_keys(shape, &(Random){shape}, keys, ROWS);
  create_keys(db, keys, ROWS, shape % 2 ? 0 : 50);
  free(keys);
  run(db, "DROP TABLE IF EXISTS m;"
          "CREATE TABLE m(x, few, price, late, sparse, word COLLATE NOCASE, mixed, g, k);"
          "INSERT INTO m SELECT x, x % 3, x % 500 / 4.0 + 0.125,"
          "  CASE rowid WHEN 6000 THEN 500.5 ELSE rowid * 37 % 1000 END,"
          "  CASE WHEN rowid > 3000 AND rowid % 2 THEN 'w' || (x % 90) END,"
          "  char(65 + rowid % 2 * 32 + abs(x % 26)) || abs(x % 7),"
          "  CASE rowid % 3 WHEN 0 THEN x % 9 WHEN 1 THEN x % 9 + 0.5 ELSE 'm' || (x % 9) END,"
          "  CASE WHEN rowid > 6990 THEN 'rare' WHEN rowid % 11 THEN 'g' || (rowid % 5) END,"
          "  rowid * 7919 % 5003 "
          "FROM t");
}

static void test_against_every_row(sqlite3 *db, Random *random) {
  static const char *const partitions[] = {"", "", "PARTITION BY g ORDER BY",
                                           "PARTITION BY few, g ORDER BY"};
  static const char *const terms[] = {
      "x", "few", "price", "late", "sparse", "word", "mixed COLLATE RTRIM"};
  static const char *const directions[] = {"", "DESC", "NULLS LAST", "DESC NULLS FIRST",
                                           "IGNORE NULLS"};
  static const char *const later_terms[] = {"", "", ", sparse DESC", ", few, price"};
  static const char *const sources[] = {
      "'m'", "'m'", "'m'",
      "(SELECT idemp_rows('id', -rowid, 'x', x, 'few', few, 'price', price, 'late', late, "
      "'sparse', "
      "sparse, 'word', word, 'mixed', mixed, 'g', g, 'k', k) FROM m)"};
  static const char *const columns[] = {"row_number", "rank", "dense_rank", "max_rank"};
  static const char *const bounds[] = {"= 1",    "<= 3",        "< 10.5", "BETWEEN 20 AND 40",
                                       "<= 700", "< (SELECT 5)"};
  const char *term = PICK(random, terms);
  const char *direction = PICK(random, directions);
  const char *source = PICK(random, sources);
  const char *bound = PICK(random, bounds);
  const char *partition = PICK(random, partitions);
  const char *later = PICK(random, later_terms);
  const char *column = PICK(random, columns);
  const char *id = random_below(random, 3) ? "" : ", 'k'";

  const char *ranked =
      "SELECT rowid, *, idemp_size FROM idemp_rank(%s, '%s %s %s%s'%s) WHERE %s%s %s";
  expect_identical(db,
                   sql(ranked, source, partition, term, direction, later, id, "", column, bound),
                   sql(ranked, source, partition, term, direction, later, id, "+", column, bound));
  const char *sorted = "SELECT * FROM idemp_sort(%s, '%s %s') WHERE %spos %s";
  expect_identical(db, sql(sorted, source, term, direction, "", bound),
                   sql(sorted, source, term, direction, "+", bound));
}

static void test_against_windows(sqlite3 *db) {
  expect_identical(
      db,
      "SELECT id, max_rank, cume_dist, percent_rank FROM "
      "idemp_rank('m', 'PARTITION BY g ORDER BY few DESC') WHERE row_number <= 2 ORDER BY id",
      "SELECT id, through, cume, part FROM (SELECT rowid AS id, count(*) OVER w AS through, "
      "cume_dist() OVER w AS cume, percent_rank() OVER w AS part, row_number() OVER (PARTITION BY "
      "g "
      "ORDER BY few DESC, rowid) AS n FROM m WINDOW w AS (PARTITION BY g ORDER BY few DESC)) "
      "WHERE n <= 2 ORDER BY id");
}

static void test_a_bound_that_grows(sqlite3 *db) {
  run(db, "CREATE TABLE bounds AS SELECT 2 AS n UNION ALL SELECT 1 UNION ALL SELECT 4000;"
          "CREATE TABLE own(x); INSERT INTO own SELECT rowid FROM t;"
          "CREATE VIEW shuffled AS SELECT rowid AS id, random() AS x FROM t");
  expect_rows(db, "SELECT count(*) FROM bounds CROSS JOIN idemp_rank('own', 'x') ON rank <= n",
              "4003");
  expect_rows(db,
              "SELECT (SELECT max(value) FROM idemp_sort('own', 'x') WHERE pos <= n) FROM bounds",
              "2 1 4000");
  /* Neither of these sources may be read twice. */
  expect_rows(db,
              "SELECT count(DISTINCT value) FROM bounds CROSS JOIN idemp_rank('shuffled', 'x') "
              "ON row_number <= n",
              "4000");
  run(db,
      "INSERT INTO own SELECT -value FROM bounds CROSS JOIN idemp_rank('own', 'x') ON rank <= n");
  expect_rows(db, "SELECT count(*), min(x) FROM own WHERE x < 0", "4003|-4000");
}

static void test_refusals(sqlite3 *db) {
  static const char *const refusals[][2] = {{"x = 'n/a'", "holds 'n/a' at rowid 6000"},
                                            {"y = x'00'", "bad.y holds"},
                                            {"k = 0.5", "bad.k holds"}};
  for (size_t i = 0; i < COUNT_OF(refusals); i++) {
    run(db,
        sql("DROP TABLE IF EXISTS bad; CREATE TABLE bad(x, y, k);"
            "INSERT INTO bad SELECT rowid, 0, rowid FROM t; UPDATE bad SET %s WHERE rowid = 6000",
            refusals[i][0]));
    expect_error(db, "SELECT * FROM idemp_rank('bad', 'x, y', 'k') WHERE rank = 1", SQLITE_ERROR,
                 refusals[i][1]);
    if (refusals[i][0][0] != 'y')
      expect_error(db, "SELECT * FROM idemp_rank('bad', 'x', 'k') WHERE rank < 0", SQLITE_ERROR,
                   refusals[i][1]);
  }
}

/* Rising keys are the worst order, and equal ones tie with the last row of the top. */
static void test_memory_does_not_grow(sqlite3 *db) {
  static const char *const orders[] = {"x DESC", "same", "name DESC",
                                       "PARTITION BY g ORDER BY x DESC"};
  sqlite3_int64 peaks[2][COUNT_OF(orders)];
  for (int large = 0; large < 2; large++) {
    run(db,
        sql("DROP TABLE IF EXISTS n; CREATE TABLE n AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL "
            "SELECT i + 1 FROM s LIMIT %d) SELECT i AS x, 1 AS same, printf('n%%06d', i) AS name, "
            "i %% 9 AS g FROM s",
            large ? 100000 : 10000));
    for (size_t i = 0; i < COUNT_OF(orders); i++)
      peaks[large][i] = bytes_allocated_by(
          db, sql("SELECT * FROM idemp_rank('n', %Q) WHERE row_number <= 10", orders[i]));
  }
  for (size_t i = 0; i < COUNT_OF(orders); i++)
    CHECK(peaks[0][i] > 0 && peaks[1][i] < peaks[0][i] * 5 / 4);
}

int main(void) {
  static const Shape shapes[] = {UNIFORM, FEW_DISTINCT, SORTED, REVERSED, ALL_EQUAL, EXTREMES};
  for (size_t s = 0; s < COUNT_OF(shapes); s++) {
    sqlite3 *db = open_encoded(encodings[s % COUNT_OF(encodings)]);
    create_table(db, shapes[s]);
    Random random = {s};
    for (int i = 0; i < 25; i++)
      test_against_every_row(db, &random);
    test_against_windows(db);
    if (s == 0) {
      test_a_bound_that_grows(db);
      test_refusals(db);
      test_memory_does_not_grow(db);
    }
    close_db(db);
  }
  return 0;
}
