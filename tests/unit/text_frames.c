/* The statistics on text, as aggregates and over windows, against SQLite's own order. */
#include "support/board.h"
#include "support/inputs.h"

static void fill_texts(sqlite3 *db, int rows, size_t distinct, int padding) {
  static const char *const heads[] = {
      "w", "word", "a long shared prefix ", "w\xef\xbd\x9e", "w\xf0\x9f\x98\x80", "w\xc4\x80"};
  Random random = {distinct};
  run(db, "DROP TABLE IF EXISTS t; CREATE TABLE t(id INTEGER PRIMARY KEY, x); BEGIN");
  for (int id = 0; id < rows; id++) {
    size_t k = random_below(&random, distinct);
    run(db, id % 11 == 3 ? "INSERT INTO t(x) VALUES(NULL)"
                         : sql("INSERT INTO t(x) VALUES(printf('%%s%%d%%*s', %Q, %d, %d, '.'))",
                               heads[k % COUNT_OF(heads)], (int)k, padding));
  }
  run(db, "COMMIT");
}

/* `rows` is a table or a subquery, and may be correlated. */
static const char *by_definition(const char *rows) {
  return sql("(SELECT count(DISTINCT x) FROM %s), "
             "(SELECT x FROM %s WHERE x NOTNULL GROUP BY x ORDER BY count(*) DESC, x), "
             "(SELECT x FROM (SELECT x, row_number() OVER (ORDER BY x) - 1 AS place, "
             "count(*) OVER () AS n FROM %s WHERE x NOTNULL) WHERE place = (n - 1) * 3 / 4)",
             rows, rows, rows);
}

static void check_text_window(sqlite3 *db, int preceding, int following, int every) {
  sqlite3_stmt *result =
      prepare(db, sql("SELECT id, idemp_count_distinct(x) OVER w, idemp_mode(x) OVER w, "
                      "idemp_percentile_disc(x, 0.75) OVER w FROM t "
                      "WINDOW w AS (ORDER BY id ROWS BETWEEN %d PRECEDING AND %d FOLLOWING)",
                      preceding, following));
  int rc;
  while ((rc = sqlite3_step(result)) == SQLITE_ROW) {
    int id = sqlite3_column_int(result, 0);
    if (id % every == 0)
      expect_same(db,
                  sql("SELECT %d, %Q, %Q", sqlite3_column_int(result, 1),
                      sqlite3_column_text(result, 2), sqlite3_column_text(result, 3)),
                  sql("SELECT %s", by_definition(sql("(SELECT x FROM t WHERE id BETWEEN %d AND %d)",
                                                     id - preceding, id + following))));
  }
  CHECK(rc == SQLITE_DONE);
  sqlite3_finalize(result);
}

static void check_text_aggregates(sqlite3 *db) {
  expect_same(
      db, "SELECT idemp_count_distinct(x), idemp_mode(x), idemp_percentile_disc(x, 0.75) FROM t",
      sql("SELECT %s", by_definition("t")));
  expect_same(db, "SELECT idemp_sorted(x, 'DESC IGNORE NULLS') FROM t",
              "SELECT '[\"' || group_concat(x, '\",\"') || '\"]' "
              "FROM (SELECT x FROM t WHERE x NOTNULL ORDER BY x DESC LIMIT -1)");
}

static void test_encoding(const char *encoding) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("PRAGMA encoding = '%s'", encoding));
  fill_texts(db, 40, 8, 1);
  check_text_aggregates(db);
  check_text_window(db, 0, 0, 1);
  check_text_window(db, 3, 2, 1);
  /* Enough text leaves these frames that they are compacted. */
  fill_texts(db, 1500, 300, 300);
  check_text_aggregates(db);
  check_text_window(db, 5, 0, 97);
  check_text_window(db, 200, 200, 197);
  close_db(db);
}

/* Past the limit of the tally, words stay the majority. */
static void test_a_figure_among_many_words(void) {
  sqlite3 *db = open_db(":memory:");
  expect_rows(db,
              sql("%s SELECT max(n) FROM (SELECT idemp_count_distinct(CASE WHEN i < 17000 "
                  "THEN 'word' || i ELSE '$' || i END) OVER (ROWS 2 PRECEDING) AS n FROM s)",
                  with_series(17010)),
              "3");
  close_db(db);
}

int main(void) {
  test_encoding("UTF-8");
  test_encoding("UTF-16le");
  test_a_figure_among_many_words();
  return 0;
}
