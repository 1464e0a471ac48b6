/*
 * REALs, and text that spells them, in every function that orders or counts.
 *
 * Usage: test_decimals [LOCALE], where the locale must have a decimal comma.
 */
#include "support/inputs.h"
#include "support/oracle.h"

#include <locale.h>
#include <math.h>
#include <string.h>

/* Each is a column's worth of literals, of which a table takes a random few. */
static const char *const pools[] = {
    "(19.99), (0.1), (0.1 + 0.2), (0.3), (-2.5), (2.5), (3), (3.0), (-7), (NULL)",
    "(1), (2.0), ('3.0'), ('1e3'), (-0.0), (0), (1e18), (''), (NULL)",
    "(0), (0.0), (-0.0), ('-0.0'), (5e-324), (-5e-324), (2.2250738585072014e-308), (1e-300)",
    "(9e999), (-9e999), ('9e999'), (1.7976931348623157e308), (-1e308), (0.5), (1), (NULL)",
    ("(9007199254740991), (9007199254740992), (9007199254740992.0), (9007199254740993),"
     "(9007199254740994.0), (-9007199254740993), (-9007199254740992.0), (0.5), (-0.5), (NULL)"),
    ("(9223372036854775807), (9223372036854775806), (9223372036854775808.0), (-1e19), (1e19),"
     "(-9223372036854775808), (-9223372036854775807), (-9223372036854775808.0), (1.5), (9e999)"),
    "('2.5'), (' 1e-3 '), ('.5'), ('5.'), ('+0.10'), ('-1E+2'), ('10'), (2.5), (' '), ('1e-999')",
};

/* t has the values as written, and `expected` has them as they must come back. */
static void create_tables(sqlite3 *db, Random *random, const char *pool, int rows) {
  run(db, sql("DROP TABLE IF EXISTS pool; DROP TABLE IF EXISTS t; DROP TABLE IF EXISTS expected;"
              "CREATE TABLE pool(x); INSERT INTO pool VALUES %s;"
              "CREATE TABLE t(id INTEGER PRIMARY KEY, g, x)",
              pool));
  for (int row = 0; row < rows; row++)
    run(db, sql("INSERT INTO t(g, x) SELECT %d, x FROM pool "
                "WHERE rowid = 1 + %d %% (SELECT count(*) FROM pool)",
                row % 3, (int)random_below(random, 1000)));
  run(db,
      "CREATE TABLE expected AS WITH numbers AS (SELECT id, g, "
      "  CASE typeof(x) WHEN 'text' THEN CAST(NULLIF(trim(x), '') AS REAL) ELSE x END AS x FROM t) "
      "SELECT id, g, CASE "
      "  WHEN NOT EXISTS (SELECT 1 FROM numbers WHERE x != +CAST(x AS INTEGER)) "
      "  THEN CAST(x AS INTEGER) "
      "  WHEN x = +CAST(x AS REAL) THEN CAST(x AS REAL) ELSE x END AS x FROM numbers");
}

static void check_source(sqlite3 *db, const char *source, const char *column, const char *order) {
  expect_identical(db, sql("SELECT value FROM idemp_sort(%s, '%s %s')", source, column, order),
                   sql("SELECT x FROM expected ORDER BY x %s", order));
  expect_identical(db, sql("SELECT * FROM idemp_counts(%s, '%s %s')", source, column, order),
                   sql("SELECT x, count(*) FROM expected GROUP BY x ORDER BY x %s", order));
  expect_ranking(db, sql("idemp_rank(%s, '%s %s')", source, column, order),
                 (Ranking){"expected", "x", sql("x %s", order), NULL});
}

static void check_tables_and_lists(sqlite3 *db, const char *order) {
  check_source(db, "'t'", "x", order);
  check_source(db, "(SELECT idemp_rows('id', id, 'x', x) FROM t)", "x", order);
  check_source(db, "(SELECT idemp_collect(x, id) FROM t)", "", order);
  check_source(db, "(SELECT idemp_json(idemp_collect(x)) FROM t)", "", order);
  expect_ranking(db, sql("idemp_rank('t', 'PARTITION BY g ORDER BY x %s')", order),
                 (Ranking){"expected", "x", sql("x %s", order), "g"});
  expect_ranking(db, sql("idemp_rank('t', 'g DESC, x %s')", order),
                 (Ranking){"expected", "g", sql("g DESC, x %s", order), NULL});
  expect_ranking(db, "idemp_rank((SELECT idemp_collect(x, id) FROM t), 'IGNORE NULLS')",
                 (Ranking){"(SELECT * FROM expected WHERE x NOTNULL)", "x", "x", NULL});
  expect_identical(db,
                   sql("SELECT value FROM idemp_each((SELECT idemp_sorted(x, %Q) FROM t))", order),
                   sql("SELECT x FROM expected ORDER BY x %s", order));
}

static void check_list_functions(sqlite3 *db) {
  const char *pattern = "SELECT value FROM idemp_each((SELECT %s FROM (SELECT idemp_collect(x) AS "
                        "list, (SELECT idemp_collect(id) FROM (SELECT id FROM expected "
                        "ORDER BY x, id LIMIT -1)) AS sigma FROM t)))";
  expect_identical(db, sql(pattern, "idemp_dense(list)"),
                   "SELECT dense_rank() OVER (ORDER BY x) FROM expected ORDER BY id");
  expect_identical(db, sql(pattern, "idemp_gather(list, sigma)"),
                   "SELECT x FROM expected ORDER BY x");
  expect_identical(db, sql(pattern, "idemp_scatter(idemp_gather(list, sigma), sigma)"),
                   "SELECT x FROM expected ORDER BY id");
}

static void check_statistics(sqlite3 *db) {
  expect_identical(db,
                   "SELECT idemp_count_distinct(x), idemp_mode(x), idemp_percentile_disc(x, 0.75), "
                   "idemp_percentile_cont(x, 0), idemp_percentile_cont(x, 1) FROM t",
                   "SELECT count(DISTINCT x), "
                   "(SELECT x FROM expected WHERE x NOTNULL GROUP BY x ORDER BY count(*) DESC, x), "
                   "(SELECT x FROM expected WHERE x NOTNULL ORDER BY x "
                   " LIMIT 1 OFFSET (SELECT (count(x) - 1) * 3 / 4 FROM expected)), "
                   "CAST(min(x) AS REAL), CAST(max(x) AS REAL) FROM expected");
}

static void test_every_function(sqlite3 *db) {
  static const char *const orders[] = {"", "DESC", "NULLS LAST", "DESC NULLS FIRST"};
  static const int sizes[] = {1, 2, 3, 5, 8, 40, 300};
  Random random = {1};
  for (size_t pool = 0; pool < COUNT_OF(pools); pool++) {
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
      create_tables(db, &random, pools[pool], sizes[size]);
      check_tables_and_lists(db, PICK(&random, orders));
      check_list_functions(db);
      check_statistics(db);
    }
  }
}

static void test_interpolation(sqlite3 *db) {
  static const char *const cases[][2] = {
      {"(0.5), (2)", "1.25"},
      {"('0.25'), (9), (0.75)", "0.75"},
      {"(1), (9e999)", "9e999"},
      {"(-9e999), (1)", "-9e999"},
      {"(9e999), (9e999)", "9e999"},
      {"(-9e999), (9e999)", "NULL"},
      {"(-9e999), (2), (9e999)", "2.0"},
      {"(-1.5e308), (1.5e308)", "0.0"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_identical(db, sql("SELECT idemp_median(column1) FROM (VALUES %s)", cases[i][0]),
                     sql("SELECT %s", cases[i][1]));
}

static void test_what_stays_refused(sqlite3 *db) {
  static const char *const values[] = {"'NaN'",   "'Inf'",  "'n/a'",
                                       "'1,234'", "'0x10'", "'1e'",
                                       "'.'",     "x'31'",  "'9223372036854775808'"};
  for (size_t i = 0; i < COUNT_OF(values); i++)
    expect_error(db, sql("SELECT idemp_mode(column1) FROM (VALUES (0.5), (%s))", values[i]),
                 SQLITE_ERROR, sql("%s at row 2", values[i]));
  expect_error(db, "SELECT idemp_mode(column1) FROM (VALUES (0.5), ('2,5'))", SQLITE_ERROR,
               "beside the decimal comma of '2,5'");
  expect_error(db, "SELECT idemp_json('[0.5, 9223372036854775808]')", SQLITE_ERROR, "position 2");
  expect_error(db, "SELECT idemp_collect(1, 2.5)", SQLITE_ERROR, "an id must be an integer");
  expect_error(db, "SELECT * FROM idemp_rank((SELECT idemp_rows('id', 2.5)), 'id')", SQLITE_ERROR,
               "an id must be an integer");
  expect_error(db, "SELECT idemp_iota('[1, 1.5]')", SQLITE_ERROR, "1.5");
  expect_error(db, "SELECT idemp_gather('[1, 2]', '[1, 1.5]')", SQLITE_ERROR, "1.5");
  expect_error(db, "SELECT * FROM idemp_forms('[1, 1.5]')", SQLITE_ERROR, "1.5");
}

/* Each last digit is 1 to 9 and lies after the point, so that no value is whole. */
static void test_text_reads_as_cast(sqlite3 *db) {
  Random random = {2};
  run(db, "CREATE TABLE spelled(x TEXT); BEGIN");
  for (int row = 0; row < 3000; row++) {
    unsigned long long digits = random_bits(&random);
    digits >>= random_below(&random, 64);
    int exponent = (int)random_below(&random, row % 2 ? 330 : 5);
    run(db, sql("INSERT INTO spelled VALUES('%s%d.%llu%de-%d')", row % 3 ? "" : "-", row % 1000,
                digits, 1 + row % 9, exponent));
  }
  run(db, "COMMIT");
  static const char *const sources[] = {"'spelled', 'x'",
                                        "(SELECT idemp_rows('x', x) FROM spelled), 'x'",
                                        "(SELECT idemp_collect(x) FROM spelled)"};
  for (size_t i = 0; i < COUNT_OF(sources); i++)
    expect_identical(db, sql("SELECT value FROM idemp_sort(%s)", sources[i]),
                     "SELECT CAST(x AS REAL) FROM spelled ORDER BY 1");
}

/* The C library's own reading, which needs its own decimal point. */
static void nearest(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  char text[2000];
  snprintf(text, sizeof text, "%s", (const char *)sqlite3_value_text(argv[0]));
  char *point = strchr(text, '.');
  if (point)
    *point = *localeconv()->decimal_point;
  sqlite3_result_double(context, strtod(text, NULL));
}

/* An index may hold these results, so they cannot depend on SQLite's version. */
static void test_json_is_rounded_exactly(sqlite3 *db) {
  sqlite3_create_function(db, "nearest", 1, SQLITE_UTF8, NULL, nearest, NULL, NULL);
  /* Halfway between 1 and the next REAL, and then a hair above that. */
  run(db, "WITH half(x) AS (VALUES ('1.00000000000000011102230246251565404236316680908203125'"
          " || hex(zeroblob(500)))) INSERT INTO spelled SELECT x FROM half UNION ALL "
          "SELECT x || '1' FROM half UNION ALL SELECT '0.' || hex(zeroblob(500)) || '25e+1000' "
          "UNION ALL VALUES ('1e99999999999999999999'), ('-1.5E-99999999999999999999')");
  static const char *const lists[] = {"'[' || group_concat(x) || ']'",
                                      "'[\" ' || group_concat(x, '\",\"') || ' \"]'"};
  for (size_t i = 0; i < COUNT_OF(lists); i++)
    expect_identical(db, sql("SELECT value FROM idemp_each((SELECT %s FROM spelled))", lists[i]),
                     "SELECT nearest(x) FROM spelled");
  const char *list = "[4.144245188391054e-300,0.30000000000000004,1.7976931348623157e308,"
                     "2.2250738585072014e-308,-8.98846567431158e307]";
  expect_rows(db, sql("SELECT idemp_json(%Q)", list), list);
}

/* A third are denormal, and a third are of an everyday size. */
static double random_real(Random *random, int row) {
  uint64_t bits = random_bits(random);
  if (row % 3 == 0)
    bits >>= 12 + random_below(random, 52);
  else if (row % 3 == 1)
    bits = (bits & ~(UINT64_C(0x7ff) << 52)) | (uint64_t)(1000 + random_below(random, 90)) << 52;
  double real;
  memcpy(&real, &bits, sizeof real);
  return isnan(real) ? INFINITY : real;
}

static void test_json_reads_back(sqlite3 *db) {
  Random random = {3};
  run(db, "CREATE TABLE bits(x); BEGIN");
  sqlite3_stmt *insert = prepare(db, "INSERT INTO bits VALUES(?)");
  for (int row = 0; row < 15000; row++) {
    sqlite3_bind_double(insert, 1, random_real(&random, row));
    CHECK(sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK);
  }
  sqlite3_finalize(insert);
  run(db, "COMMIT; CREATE TABLE printed AS SELECT idemp_json(idemp_collect(x)) AS list FROM bits");
  expect_identical(db, "SELECT value FROM printed, idemp_each(list)", "SELECT x FROM bits");
  expect_rows(db, "SELECT idemp_json('[2.50, 3, -0.125, 1e-7, 1e22, null, 9007199254740993]')",
              "[2.5,3.0,-0.125,1e-7,1e22,null,9007199254740993]");
}

static void test_lookups(sqlite3 *db) {
  static const char *const calls[][2] = {
      {"idemp_sort('t', 'x')", "pos"},
      {"idemp_sort('t', 'x DESC')", "pos"},
      {"idemp_rank('t', 'PARTITION BY g ORDER BY x NULLS LAST')", "id"},
      {"idemp_counts('t', 'x DESC')", "count"},
      {"idemp_each((SELECT idemp_collect(x) FROM t))", "pos"}};
  Random random = {4};
  for (size_t pool = 0; pool < COUNT_OF(pools); pool++) {
    create_tables(db, &random, pools[pool], 25);
    run(db, "CREATE TABLE probes AS SELECT x AS p FROM pool; "
            "INSERT INTO probes VALUES (NULL), (2), (2.75), ('3'), ('a'), (x'33'), (-9e999)");
    for (size_t i = 0; i < COUNT_OF(calls); i++)
      expect_lookups(db, calls[i][0], calls[i][1], "");
    run(db, "DROP TABLE probes");
  }
}

int main(int argc, char **argv) {
  if (argc > 1)
    CHECK(setlocale(LC_ALL, argv[1]) && strcmp(localeconv()->decimal_point, ",") == 0);
  sqlite3 *db = open_db(":memory:");
  test_every_function(db);
  test_interpolation(db);
  test_what_stays_refused(db);
  test_text_reads_as_cast(db);
  test_json_is_rounded_exactly(db);
  test_json_reads_back(db);
  test_lookups(db);
  close_db(db);
  return 0;
}
