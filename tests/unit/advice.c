/* The SQL that an error suggests is cut out and run, and must give the right rows. */
#include "support/oracle.h"

#include <string.h>

/* Pairs of a cell as it was written and as it was meant. Each table gets blanks and 'n/a' too. */
static const char *const untidy_numbers[] = {
    "(70, 70), ('n/a', NULL), ('9', 9), ('n/a', NULL)",
    "('didn''t run', NULL), (2.5, 2.5), (1.5, 1.5)",
    "('-', NULL), (-4, -4), (0, 0)",
    "('1,234', 1234), ('999', 999), ('12,345,678', 12345678)",
    "('1,234.5', 1234.5), ('99.25', 99.25)",
    "('1.234.567', 1234567), ('12.000.000', 12000000)",
    "('1 234', 1234), ('56', 56)",
    "('1''234', 1234), ('56', 56)",
    "('1' || char(160) || '234', 1234), ('56', 56)",
    "('2,5', 2.5), ('10,25', 10.25)",
    "('0,125', 0.125), ('10,5', 10.5)",
    "('1234,125', 1234.125), ('10,5', 10.5)",
    "('1.234,5', 1234.5), ('99,25', 99.25)",
    "('$5', 5), ('$40', 40), ('-$3', -3)",
    "('$1,200.50', 1200.5), ('$7.25', 7.25)",
    "('5,50 €', 5.5), ('12,25 €', 12.25)",
    "('12%', 12), ('9%', 9), ('-100%', -100)",
    "('3', 3), ('(4)', -4), ('(10)', -10)",
    "('($1,000.25)', -1000.25), ('$2.50', 2.5)",
    "('3', 3), ('−4', -4), ('−10', -10)",
    "('–4', -4), ('3', 3)",
    "('100000000000000000000', 1e20), ('0.5', 0.5)",
    "('9 kg', 9), ('10 kg', 10)",
};

static const char *const numbers_among_dates[] = {
    "('2001-01-31', '2001-01-31'), (0, NULL), ('1999-12-31', '1999-12-31')",
    "('0', NULL), ('2001-01-31', '2001-01-31'), ('0', NULL)",
    "('2001-01-31', '2001-01-31'), (' -1.0', NULL)",
    "('2001-01-31', '2001-01-31'), (2451545.123456789, NULL)",
};

static void create_table(sqlite3 *db, const char *cells) {
  run(db, sql("DROP TABLE IF EXISTS t; CREATE TABLE t(id INTEGER PRIMARY KEY, x, meant);"
              "INSERT INTO t(x, meant) VALUES ('', NULL), %s, (' ', NULL), (NULL, NULL);"
              "UPDATE t SET id = id * 100",
              cells));
}

/* The call that follows `lead` in the query's error. It lasts until the next one is asked for. */
static const char *advice_of(sqlite3 *db, const char *query, const char *lead) {
  static char advice[1024];
  char *rows = NULL;
  int rc = try_query(db, query, &rows);
  free(rows);
  const char *start = strstr(sqlite3_errmsg(db), lead);
  if (rc != SQLITE_ERROR || !start)
    FAIL("%s\n  gave no advice: %s", query, sqlite3_errmsg(db));
  start += strlen(lead);
  const char *end = strchr(start, '(');
  for (int depth = 1; depth > 0; depth += (*end == '(') - (*end == ')')) {
    CHECK(end && *++end);
    if (*end == '\'' || *end == '"')
      end = strchr(end + 1, *end);
    CHECK(end);
  }
  snprintf(advice, sizeof advice, "%.*s", (int)(end + 1 - start), start);
  return advice;
}

static const char *cleaned(sqlite3 *db, const char *call) {
  return advice_of(db, sql("SELECT * FROM %s", call), "write ");
}

static void check_table_and_rows(sqlite3 *db) {
  expect_identical(db, sql("SELECT value FROM %s", cleaned(db, "idemp_sort('t', 'x DESC')")),
                   "SELECT meant FROM t ORDER BY meant DESC");
  expect_identical(db, sql("SELECT * FROM %s", cleaned(db, "idemp_counts('t', 'x IGNORE NULLS')")),
                   "SELECT meant, count(*) FROM t WHERE meant NOTNULL GROUP BY 1 ORDER BY 1");
  expect_ranking(db, cleaned(db, "idemp_rank('t', 'x NULLS LAST')"),
                 (Ranking){"t", "meant", "meant NULLS LAST", NULL});

  const char *pattern = "idemp_rank((SELECT idemp_rows('id', id, 'x', %s) FROM t), 'x')";
  const char *expression = cleaned(db, sql(pattern, "x"));
  expect_ranking(db, sql(pattern, expression), (Ranking){"t", "meant", "meant", NULL});
}

static void check_aggregates(sqlite3 *db) {
  const char *x = advice_of(db, "SELECT idemp_median(x) FROM t", "for the value, write ");
  const char *pattern =
      "SELECT idemp_median(%s), idemp_count_distinct(%s), idemp_sorted(%s) FROM t";
  expect_identical(db, sql(pattern, x, x, x), sql(pattern, "meant", "meant", "meant"));
  expect_identical(db, sql("SELECT value FROM idemp_each((SELECT idemp_collect(%s) FROM t))", x),
                   "SELECT meant FROM t");
}

static void test_each_kind_of_value(sqlite3 *db) {
  for (size_t i = 0; i < COUNT_OF(untidy_numbers); i++) {
    create_table(db, sql("%s, ('n/a', NULL)", untidy_numbers[i]));
    check_table_and_rows(db);
    check_aggregates(db);
  }
  for (size_t i = 0; i < COUNT_OF(numbers_among_dates); i++) {
    create_table(db, numbers_among_dates[i]);
    check_table_and_rows(db);
  }
}

static void test_dates_in_an_aggregate(sqlite3 *db) {
  create_table(db, "('31/01/2001', 0), ('2001-01-01 12:00', 0), ('May 6 2003', 0)");
  const char *x = advice_of(db, "SELECT idemp_median(x) FROM t", "for the value, write ");
  expect_rows(db, sql("SELECT datetime(idemp_median(%s)), idemp_count_distinct(%s) FROM t", x, x),
              "2001-01-31 00:00:00|3");
  expect_error(db, "SELECT idemp_median('2001-01-31')", SQLITE_ERROR, "julianday(idemp_date(x))");
}

static void test_a_blob(sqlite3 *db) {
  create_table(db, "(7, 7), (CAST('12' AS BLOB), NULL)");
  check_table_and_rows(db);
  create_table(db, "(7, 7), (CAST('12' AS BLOB), 12)");
  check_aggregates(db);
}

/* Each source has the rows of `truth`. Its names begin with NULLs, and differ in case. */
static void create_sources(sqlite3 *db) {
  run(db, "CREATE TABLE truth(id, team COLLATE NOCASE, name COLLATE NOCASE, x, meant);"
          "INSERT INTO truth VALUES (3, 'red', NULL, '9', 9), (5, 'RED', NULL, 'n/a', NULL),"
          "(8, 'blue', 'a', '', NULL), (9, 'Red', 'B', '10', 10), (12, 'red', 'a', '10', 10);"
          "CREATE TABLE plain(team COLLATE NOCASE, name COLLATE NOCASE, x);"
          "INSERT INTO plain(rowid, team, name, x) SELECT id, team, name, x FROM truth;"
          "CREATE TABLE \"it's \"\"odd\"\"\"(\"group\" COLLATE NOCASE, \"2nd (it's $)\");"
          "INSERT INTO \"it's \"\"odd\"\"\"(rowid, \"group\", \"2nd (it's $)\") "
          "SELECT id, team, x FROM truth;"
          "ATTACH ':memory:' AS \"other db\";"
          "CREATE TABLE \"other db\".plain(k INTEGER PRIMARY KEY, x) WITHOUT ROWID;"
          "INSERT INTO \"other db\".plain SELECT id, x FROM truth;"
          "CREATE VIEW seen AS SELECT id, id AS k, team, x FROM truth;"
          "CREATE TABLE named(id, x); INSERT INTO named(rowid, id, x) SELECT id, -id, x FROM truth;"
          "CREATE TABLE shadowed(x); INSERT INTO shadowed(rowid, x) SELECT id, x FROM truth;"
          "CREATE TEMP TABLE shadowed(x)");
}

static void test_each_kind_of_source(sqlite3 *db) {
  static const struct {
    const char *arguments, *value, *order, *partition;
  } cases[] = {
      {"'plain', 'PARTITION BY team ORDER BY x DESC'", "meant", "meant DESC", "team"},
      {"'plain', 'PARTITION BY team COLLATE BINARY, name ORDER BY x'", "meant", "meant",
       "team COLLATE BINARY, name"},
      {"'plain', 'team, x DESC NULLS FIRST, team'", "team", "team, meant DESC NULLS FIRST", NULL},
      {"'plain', 'x, name'", "meant", "meant, name", NULL},
      {"'it''s \"odd\"', 'PARTITION BY \"group\" ORDER BY [2nd (it''s $)]'", "meant", "meant",
       "team"},
      {"'other db.plain', 'x'", "meant", "meant", NULL},
      {"'seen', 'PARTITION BY team ORDER BY x'", "meant", "meant", "team"},
      {"'seen', 'x, id DESC', 'k'", "meant", "meant, id DESC", NULL},
      {"'named', 'x'", "meant", "meant", NULL},
      {"'named', 'x, ID'", "meant", "meant, -id", NULL},
      {"'main.shadowed', 'x'", "meant", "meant", NULL},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_ranking(db, cleaned(db, sql("idemp_rank(%s)", cases[i].arguments)),
                   (Ranking){"truth", cases[i].value, cases[i].order, cases[i].partition});
}

static void test_an_expression(sqlite3 *db) {
  static const char *const calls[] = {"'plain', 'length(team)'", "'plain', '0 + length(team)'",
                                      "'seen', 'CASE WHEN 1 THEN length(team) END'"};
  for (size_t i = 0; i < COUNT_OF(calls); i++)
    expect_ranking(db, advice_of(db, sql("SELECT * FROM idemp_rank(%s)", calls[i]), "write "),
                   (Ranking){"truth", "length(team)", "length(team)", NULL});
  const char *spelling = "idemp_rows('id', ";
  expect_error(db, "SELECT * FROM idemp_rank('SELECT x FROM plain', 'x')", SQLITE_ERROR, spelling);
  expect_error(db, "SELECT * FROM idemp_rank((SELECT idemp_rows('x', 1)), '-x')", SQLITE_ERROR,
               spelling);
  expect_error(db, "SELECT * FROM idemp_rank((SELECT idemp_rows('x', 1)), 'x')", SQLITE_ERROR,
               spelling);
}

static void test_a_wide_table(sqlite3 *db) {
  run(db, "CREATE TABLE wide(c0)");
  for (int i = 1; i < 35; i++)
    run(db, sql("ALTER TABLE wide ADD c%d", i));
  expect_error(db, "SELECT * FROM idemp_sort('wide', 'x')", SQLITE_ERROR, "'c29' and 5 more");
}

static void test_misuse_of_rows(sqlite3 *db) {
  static const char *const cases[][2] = {
      {"SELECT idemp_rows()", "pairs of a name and a value"},
      {"SELECT idemp_rows('x', 1, 2)", "pairs of a name and a value"},
      {"SELECT idemp_rows('x', 1, 2, 3)", "argument 3 is 2, and not a name"},
      {"SELECT idemp_rows('x' || char(0), 1)", "not a name"},
      {"SELECT idemp_rows('x', 1, 'X', 2)", "two columns are named 'X'"},
      {"SELECT idemp_rows(column1, 1) FROM (VALUES ('a'), ('b'))", "from 'a' to 'b' at row 2"},
      {"SELECT idemp_rows(column1, 1) FROM (VALUES ('a'), ('ab'))", "from 'a' to 'ab' at row 2"},
      {"SELECT idemp_rows(column1, 1) FROM (VALUES ('a'), (NULL))", "from 'a' to NULL at row 2"},
      {"SELECT idemp_json(idemp_rows('x', 1))", "make one with idemp_collect"},
      {"SELECT * FROM idemp_sort((SELECT idemp_rows('x', 1)))", "needs a column"},
      {"SELECT * FROM idemp_sort((SELECT idemp_rows('a;b', 1, 'c', 2)), 'a')", "it has 'a;b', 'c'"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_error(db, cases[i][0], SQLITE_ERROR, cases[i][1]);
}

int main(void) {
  for (size_t i = 0; i < COUNT_OF(encodings); i++) {
    sqlite3 *db = open_encoded(encodings[i]);
    test_each_kind_of_value(db);
    test_dates_in_an_aggregate(db);
    test_a_blob(db);
    create_sources(db);
    test_each_kind_of_source(db);
    test_an_expression(db);
    test_a_wide_table(db);
    test_misuse_of_rows(db);
    close_db(db);
  }
  return 0;
}
