/* The statistics as window functions, and the buckets of idemp_ntile. */
#include "support/inputs.h"
#include "support/oracle.h"

#define STATISTICS                                                                                 \
  "idemp_count_distinct(x) %s, idemp_mode(x) %s, idemp_percentile_disc(x, 0.75) %s, "              \
  "idemp_median(x) %s, idemp_percentile_cont(x, 0.25) %s"

static const char *statistics(const char *over) {
  return sql(STATISTICS, over, over, over, over, over);
}

/* ---- Every kind of frame ---- */

/* The places of a frame's numbers count from 0. `last` is the highest. */
static void create_reference(sqlite3 *db) {
  run(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, g, k, x); CREATE TABLE frames(id, members);"
          "CREATE TABLE placed(id, x, place, last, PRIMARY KEY(id, place))");
}

static const char *interpolated(const char *fraction) {
  return sql("(SELECT low.x * 1.0 + (high.x * 1.0 - low.x * 1.0) * (%s * low.last - low.place) "
             "FROM placed low JOIN placed high USING (id) WHERE id = frames.id "
             "AND low.place = CAST(%s * low.last AS INTEGER) "
             "AND high.place = min(low.place + 1, low.last))",
             fraction, fraction);
}

/* SQLite says which rows are in each frame, as the bits of a sum. The rest is by definition. */
static void check_window(sqlite3 *db, const char *filter, const char *window) {
  run(db, sql("DELETE FROM frames; DELETE FROM placed;"
              "INSERT INTO frames SELECT id, sum(1 << id) %s OVER (%s) FROM t;"
              "INSERT INTO placed SELECT frames.id, "
              "  CASE WHEN NOT max(x != +CAST(x AS INTEGER)) OVER frame THEN CAST(x AS INTEGER) "
              "  WHEN x = +CAST(x AS REAL) THEN CAST(x AS REAL) ELSE x END, "
              "  row_number() OVER (frame ORDER BY x) - 1, count(*) OVER frame - 1 "
              "FROM frames JOIN t ON members >> t.id & 1 AND x NOTNULL "
              "WINDOW frame AS (PARTITION BY frames.id)",
              filter, window));
  expect_identical(
      db,
      sql("SELECT %s FROM t WINDOW w AS (%s) ORDER BY id", statistics(sql("%s OVER w", filter)),
          window),
      sql("SELECT (SELECT count(DISTINCT x) FROM placed WHERE id = frames.id), "
          "(SELECT x FROM placed WHERE id = frames.id GROUP BY x ORDER BY count(*) DESC, x), "
          "(SELECT x FROM placed WHERE id = frames.id AND place = last * 3 / 4), %s, %s "
          "FROM frames ORDER BY id",
          interpolated("0.5"), interpolated("0.25")));
}

static void fill_small_table(sqlite3 *db, Random *random) {
  static const char *const cells[] = {"NULL",
                                      "NULL",
                                      "1",
                                      "1",
                                      "2",
                                      "2.0",
                                      "3",
                                      "-0.0",
                                      "0",
                                      "-7",
                                      "2.5",
                                      "-0.25",
                                      "9007199254740993",
                                      "9007199254740992.0",
                                      "9223372036854775807",
                                      "-9223372036854775807"};
  run(db, "DELETE FROM t");
  for (int id = 0; id < 24; id++) {
    int key = (int)random_below(random, 12);
    run(db, sql("INSERT INTO t VALUES(%d, %d, %d, %s)", id, id % 5 == 0, key, PICK(random, cells)));
  }
}

static void test_every_frame(sqlite3 *db) {
  static const char *const units[] = {"ORDER BY k, id ROWS", "ORDER BY k RANGE",
                                      "PARTITION BY g ORDER BY k DESC GROUPS"};
  static const char *const edges[] = {"UNBOUNDED PRECEDING", "4 PRECEDING", "1 PRECEDING",
                                      "CURRENT ROW",         "1 FOLLOWING", "3 FOLLOWING",
                                      "UNBOUNDED FOLLOWING"};
  static const char *const exclusions[] = {"CURRENT ROW", "GROUP", "TIES"};
  Random random = {1};
  create_reference(db);
  for (size_t unit = 0; unit < COUNT_OF(units); unit++) {
    for (size_t start = 0; start + 1 < COUNT_OF(edges); start++) {
      for (size_t end = start ? start : 1; end < COUNT_OF(edges); end++) {
        char window[128];
        snprintf(window, sizeof window, "%s BETWEEN %s AND %s", units[unit], edges[start],
                 edges[end]);
        fill_small_table(db, &random);
        check_window(db, "", window);
        check_window(db, "FILTER (WHERE id % 3)", window);
        check_window(db, "", sql("%s EXCLUDE %s", window, PICK(&random, exclusions)));
      }
    }
  }
  check_window(db, "", "");
  check_window(db, "", "PARTITION BY k");
}

/* ---- Large frames ---- */

enum { ROWS = 40000, ROWS_PER_CHECK = 397 };

typedef struct {
  Shape shape;
  int preceding, following; /* ROWS for no bound */
} Slide;

typedef struct {
  int64_t key; /* first, for compare_keys */
  int row;
} Entry;

static void check_row(sqlite3_stmt *result, const Entry *sorted, int first, int last) {
  static int64_t frame[ROWS];
  size_t n = 0;
  for (size_t i = 0; i < ROWS; i++)
    if (sorted[i].row >= first && sorted[i].row <= last)
      frame[n++] = sorted[i].key;
  int64_t distinct = 0;
  int64_t mode = 0;
  for (size_t start = 0, end = 0, longest = 0; start < n; start = end, distinct++) {
    while (end < n && frame[end] == frame[start])
      end++;
    if (end - start > longest) {
      longest = end - start;
      mode = frame[start];
    }
  }
  CHECK(n > 0 && sqlite3_column_int64(result, 0) == distinct);
  CHECK(sqlite3_column_int64(result, 1) == mode);
  CHECK(sqlite3_column_int64(result, 2) == frame[(n - 1) * 3 / 4]);
}

/* A tree that has gone wrong stays wrong, so a sample of the rows is enough. */
static void check_slide(sqlite3 *db, Random *random, Slide slide) {
  static int64_t keys[ROWS];
  static Entry sorted[ROWS];
  fill_keys(slide.shape, random, keys, ROWS);
  create_keys(db, keys, ROWS, 0);
  for (int row = 0; row < ROWS; row++)
    sorted[row] = (Entry){keys[row], row};
  qsort(sorted, ROWS, sizeof *sorted, compare_keys64);

  sqlite3_stmt *result =
      prepare(db, sql("SELECT idemp_count_distinct(x) OVER w, idemp_mode(x) OVER w, "
                      "idemp_percentile_disc(x, 0.75) OVER w FROM t "
                      "WINDOW w AS (ORDER BY rowid ROWS BETWEEN %d PRECEDING AND %d FOLLOWING)",
                      slide.preceding, slide.following));
  for (int row = 0; row < ROWS; row++) {
    CHECK(sqlite3_step(result) == SQLITE_ROW);
    if (row % ROWS_PER_CHECK == 0 || row >= ROWS - 3)
      check_row(result, sorted, row - slide.preceding, row + slide.following);
  }
  CHECK(sqlite3_step(result) == SQLITE_DONE);
  sqlite3_finalize(result);
}

/* Two levels of 128 hold at most 16,384 numbers, so the longer frames need three. */
static void test_large_frames(sqlite3 *db) {
  static const Slide slides[] = {
      {UNIFORM, ROWS, 0},    {FULL_64_BIT, 0, ROWS},    {ZIPF, 20000, 0},
      {SORTED, 17000, 0},    {REVERSED, 0, 25000},      {FEW_DISTINCT, 1, 30000},
      {ALL_EQUAL, 0, 20000}, {PERMUTATION, 9000, 9000}, {EXTREMES, 200, 100}};
  Random random = {2};
  for (size_t i = 0; i < COUNT_OF(slides); i++)
    check_slide(db, &random, slides[i]);
}

/* ---- The rest ---- */

static void test_odd_arguments(sqlite3 *db) {
  const char *pattern = "SELECT %s OVER (ROWS 1 PRECEDING) FROM (VALUES %s)";
  expect_rows(db, sql(pattern, "idemp_median(column1)", "('1'), (' 2.5'), (''), (NULL), ('4')"),
              "1.0 1.75 2.5 NULL 4.0");
  expect_identical(db, sql(pattern, "idemp_mode(column1)", "(9e999), (-9e999), (1), (2)"),
                   "VALUES (9e999), (-9e999), (-9e999), (1)");
  expect_error(db, sql(pattern, "idemp_mode(column1)", "(1), (2), (3), ('n/a')"), SQLITE_ERROR,
               "idemp_mode: the value argument holds 'n/a'");
  expect_error(db, sql(pattern, "idemp_percentile_cont(1, column1)", "(0.5), (0.5), (0.9)"),
               SQLITE_ERROR, "the fraction changes");
  expect_rows(db, "SELECT idemp_mode(column1) FROM (VALUES (3), (2), (NULL), (NULL), (NULL))", "2");
  expect_rows(db, "SELECT idemp_mode(1) WHERE 0", "NULL");
}

static void test_ntile(sqlite3 *db) {
  run(db, "CREATE TABLE sizes AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s "
          "LIMIT 20) SELECT a.i AS g, nullif(b.i * 7 % 5, 0) AS x FROM s a JOIN s b ON b.i <= a.i");
  for (int k = 1; k <= 22; k++)
    expect_identical(
        db,
        sql("SELECT idemp_ntile(%d, row_number, idemp_size), idemp_size FROM "
            "idemp_rank('sizes', 'PARTITION BY g ORDER BY x IGNORE NULLS') ORDER BY id",
            k),
        sql("SELECT ntile(%d) OVER (PARTITION BY g ORDER BY x, rowid), count(*) OVER "
            "(PARTITION BY g) FROM sizes WHERE x NOTNULL ORDER BY rowid",
            k));
  expect_rows(db,
              "SELECT idemp_ntile(2, n, n), idemp_ntile(n, n, n) = n, idemp_ntile(1, n, n), "
              "idemp_ntile('4', 3.0, 4), idemp_ntile(4, NULL, 9), idemp_ntile(4, 1, NULL) "
              "FROM (SELECT 9223372036854775807 AS n)",
              "2|1|1|3|NULL|NULL");
  static const char *const refused[][2] = {
      {"0, 1, 1", "buckets is 0"},     {"NULL, 1, 1", "buckets is NULL"},
      {"2.5, 1, 1", "buckets is 2.5"}, {"2, 0, 1", "row_number is 0"},
      {"2, 1, 'a'", "size is 'a'"},    {"2, 4, 3", "row_number 4 is past the size, 3"}};
  for (size_t i = 0; i < COUNT_OF(refused); i++)
    expect_error(db, sql("SELECT idemp_ntile(%s)", refused[i][0]), SQLITE_ERROR, refused[i][1]);
}

int main(void) {
  sqlite3 *db = open_db(":memory:");
  test_every_frame(db);
  test_large_frames(db);
  test_odd_arguments(db);
  test_ntile(db);
  close_db(db);
  return 0;
}
