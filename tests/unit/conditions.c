/* WHERE in an order: every kind of call against SQLite's own WHERE, and what is refused. */
#include "support/board.h"
#include "support/inputs.h"

#define COLUMNS                                                                                    \
  "(id INTEGER PRIMARY KEY, n INTEGER, r REAL, word TEXT, name TEXT COLLATE NOCASE, any, x)"

static sqlite3 *open_with_rows(void) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      sql("CREATE TABLE t" COLUMNS "; %s INSERT INTO t SELECT i, nullif(i %% 7 - 2, 4), i %% 5 / "
          "2.0, nullif(char(97 + i %% 4), 'd'), char(65 + i %% 3 + i %% 2 * 32), CASE i %% 4 WHEN "
          "0 "
          "THEN 'a' WHEN 1 THEN x'0a' WHEN 2 THEN i %% 3 END, i * 37 %% 11 FROM s;"
          "CREATE VIEW v AS SELECT * FROM t; CREATE INDEX by_n ON t(n); CREATE INDEX by_name ON "
          "t(name)",
          with_series(60)));
  return db;
}

/* ---- Generated conditions ---- */

/* A TEXT column meets no number here: test_numerals has what is meant to differ from SQLite. */
static void append_test(sqlite3_str *text, Random *random) {
  static const char *const operands[2][10] = {
      {"n", "r", "any", "\"n\"", "(r)", "1", "-2", "+ 1.5", "0x2", "NULL"},
      {"word", "name", "any", "[name]", "word COLLATE NOCASE", "'a'", "'B'", "'it''s'", "x'0A'",
       "NULL"}};
  static const char *const forms[] = {"%s = %s",
                                      "%s == %s",
                                      "%s<>%s",
                                      "%s != %s",
                                      "%s < %s",
                                      "%s<=%s",
                                      "%s > %s",
                                      "%s >= %s",
                                      "%s IS %s",
                                      "%s is not %s",
                                      "%s IN (%s, %s)",
                                      "%s NOT IN (%s)",
                                      "%s IN ()",
                                      "%s ISNULL",
                                      "%s NOTNULL",
                                      "%s NOT NULL",
                                      "%s IS TRUE",
                                      "%s IS NOT FALSE",
                                      "%s",
                                      "%s BETWEEN %s AND %s",
                                      "%s LIKE 'a%%'",
                                      "%s NOT LIKE %s",
                                      "%s < %s = 1",
                                      "%s NOT BETWEEN %s AND %s",
                                      "(%s = %s) IS NULL",
                                      "%s LIKE 'a!_' ESCAPE '!'"};
  size_t kind = random_below(random, 2);
  const char *first = PICK(random, operands[kind]);
  const char *second = PICK(random, operands[kind]);
  const char *third = PICK(random, operands[kind]);
  sqlite3_str_appendf(text, PICK(random, forms), first, second, third);
}

static char *random_condition(Random *random) {
  sqlite3_str *text = sqlite3_str_new(NULL);
  int depth = 0;
  for (size_t left = 1 + random_below(random, 4); left-- > 0;) {
    sqlite3_str_appendall(text, random_below(random, 4) ? "" : "NOT ");
    if (random_below(random, 3) == 0 && ++depth)
      sqlite3_str_appendall(text, "(");
    append_test(text, random);
    for (; depth > 0 && (left == 0 || random_below(random, 2)); depth--)
      sqlite3_str_appendall(text, ")");
    sqlite3_str_appendall(text, left == 0 ? "" : random_below(random, 2) ? " AND " : " or ");
  }
  return sqlite3_str_finish(text);
}

static void test_generated(void) {
  static const char *const readers[] = {"idemp_rank('t', %Q)", "idemp_rank('v', %Q)", "seen",
                                        "board"};
  sqlite3 *db = open_with_rows();
  Random random = {1};
  for (int i = 0; i < 250; i++) {
    char *condition = random_condition(&random);
    char *order = sqlite3_mprintf("WHERE %s ORDER BY x DESC", condition);
    run(db,
        sql("SAVEPOINT s; CREATE VIRTUAL TABLE seen USING idemp_rank_view(t, %Q); CREATE VIRTUAL "
            "TABLE board USING idemp_ranking(t, %Q); UPDATE t SET n = 1, word = 'b', any = 2 WHERE "
            "id %% 9 = %d",
            order, order, i % 9));
    for (size_t reader = 0; reader < COUNT_OF(readers); reader++)
      expect_same(
          db, sql("SELECT id, rank FROM %s", sql(readers[reader], order)),
          sql("SELECT id, rank() OVER (ORDER BY x DESC) FROM t WHERE %s ORDER BY x DESC, id",
              condition));
    run(db, "DROP TABLE seen; DROP TABLE board; ROLLBACK TO s; RELEASE s");
    sqlite3_free(order);
    sqlite3_free(condition);
  }
  close_db(db);
}

static void test_packed_rows_and_rowids(void) {
  sqlite3 *db = open_with_rows();
  expect_same(
      db,
      "SELECT id, rank FROM idemp_rank((SELECT idemp_rows('id', id, 'n', n, 'w', word, 'x', "
      "x) FROM t), 'WHERE n > 0 AND w <> ''a'' OR n < n ORDER BY x')",
      "SELECT id, rank() OVER (ORDER BY x) FROM t WHERE n > 0 AND word <> 'a' ORDER BY x, id");
  expect_rows(db, "SELECT value FROM idemp_sort('t', 'WHERE rowid < 4 ORDER BY x')", "1 4 8");
  expect_same(db,
              "SELECT value, count FROM idemp_counts('t', 'WHERE n < 0 AND r < 1e0 ORDER BY x')",
              "SELECT x, count(*) FROM t WHERE n < 0 AND r < 1 GROUP BY x");
  close_db(db);
}

/* ---- Values ---- */

static void test_numerals(void) {
  static const char *const cases[][2] = {{"x > 9", "2 3 5"},
                                         {"9 < x", "2 3 5"},
                                         {"x < 10", "1 6"},
                                         {"x = 10", "2"},
                                         {"x <> 10", "1 3 5 6"},
                                         {"NOT x > 9", "1 6"},
                                         {"x IN (7, 100)", "3 6"},
                                         {"x IN ('', '07', 9)", "1 4 6"},
                                         {"x BETWEEN 8 AND 99", "1 2"},
                                         {"x > y", "2 3 5"},
                                         {"x > '9'", "5"},
                                         {"x COLLATE BINARY > 9", "5"},
                                         {"x = y", ""}};
  sqlite3 *db = open_db(":memory:");
  run(db,
      "CREATE TABLE t(id INTEGER PRIMARY KEY, x TEXT, y TEXT, any); INSERT INTO t VALUES (1, '9', "
      "'10', '5'), (2, '10.0', '9', 1), (3, '100', '20', 1), (4, '', '1', 1), (5, 'n/a', '1', 1), "
      "(6, "
      "'07', '7', 1); CREATE VIEW v AS SELECT * FROM t");
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    expect_rows(db, sql("SELECT id FROM idemp_rank('t', 'WHERE %q ORDER BY id')", cases[i][0]),
                cases[i][1]);
    expect_rows(db, sql("SELECT id FROM idemp_rank('v', 'WHERE %q ORDER BY id')", cases[i][0]),
                cases[i][1]);
  }
  expect_rows(db,
              "SELECT id FROM idemp_rank((SELECT idemp_rows('id', id, 'x', x) FROM t), 'WHERE x < "
              "10 ORDER BY id')",
              "1 6");
  static const char *const stored[] = {"x > 9", "x > y", "any = 5"};
  for (size_t i = 0; i < COUNT_OF(stored); i++)
    expect_error(
        db, sql("CREATE VIRTUAL TABLE b USING idemp_ranking(t, 'WHERE %s ORDER BY id')", stored[i]),
        SQLITE_ERROR, "would compare the numbers");
  run(db,
      "CREATE VIRTUAL TABLE b USING idemp_ranking(t, 'WHERE x COLLATE BINARY > 9 ORDER BY id')");
  expect_rows(db, "SELECT id FROM b", "5");
  close_db(db);
}

static void test_figures_and_dates(void) {
  static const char *const cases[][2] = {{"day >= '2024-02'", "2 3"},
                                         {"day < '02/02/2024'", "1 2"},
                                         {"day = '28/01/2024' OR day = '2024-03-15'", "1 3"},
                                         {"due < day", "2"},
                                         {"price > 100", "1 3"},
                                         {"price < '1.000,50 €'", "2 3"},
                                         {"mass > 9", "2"}};
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, k, day DATE, due TEXT, price INTEGER, mass, "
          "vague); CREATE INDEX i ON t(k); INSERT INTO t VALUES "
          "(1, 1, '28/01/2024', '2024-02-01', '1.200,50 €', '9 kg', '01/02/2024'), (2, 1, "
          "'01/02/2024', '2024-01-31', '95,25 €', '10 kg', '03/04/2024'),"
          "(3, 1, '15/03/2024', '2024-04-01', '100,25 €', '', ''); CREATE VIRTUAL TABLE seen USING "
          "idemp_rank_view(t, 'GROUP BY k ORDER BY sum(price), max(day), min(mass)')");
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    expect_rows(db, sql("SELECT id FROM idemp_rank('t', 'WHERE %q ORDER BY id')", cases[i][0]),
                cases[i][1]);
    expect_error(
        db,
        sql("CREATE VIRTUAL TABLE b USING idemp_ranking(t, 'WHERE %q ORDER BY id')", cases[i][0]),
        SQLITE_ERROR, "write ALTER TABLE");
  }
  expect_rows(db, "SELECT sum_price, max_day, min_mass FROM seen", "1396.0|2024-03-15|9");
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'WHERE vague = ''01/02/2024'' ORDER BY id')",
              "1");
  expect_error(
      db, "CREATE VIRTUAL TABLE b USING idemp_ranking(t, 'WHERE vague > ''2024'' ORDER BY id')",
      SQLITE_ERROR, "'DMY')); or write");
  run(db, "UPDATE t SET price = 'n/a' WHERE id = 3");
  expect_error(db, "SELECT * FROM seen", SQLITE_ERROR, "t.price holds 'n/a'");
  close_db(db);
}

static void test_the_last_row_decides(void) {
  static const char *const cases[][4] = {
      {"2024-01-01", "Jan 5 2020", "x < '2023-01-01'", "1"},
      {"2024-03-01T09:00+01:00", "2024-04-01T10:00+02:00", "x >= '2024-04-01 09:00'", "0"},
      {"1.250", "1.250.000", "x > 1000", "61"},
      {"30 kB", "1.5 GB", "x > 5", NULL}};
  sqlite3 *db = open_db(":memory:");
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    run(db, sql("DROP TABLE IF EXISTS t; CREATE TABLE t(x TEXT); %s INSERT INTO t SELECT %Q FROM "
                "s; INSERT INTO t VALUES (%Q)",
                with_series(60), cases[i][0], cases[i][1]));
    const char *query =
        sql("SELECT count(*) FROM idemp_rank('t', 'WHERE %q ORDER BY rowid')", cases[i][2]);
    if (cases[i][3])
      expect_rows(db, query, cases[i][3]);
    else
      expect_error(db, query, SQLITE_ERROR, "another currency, unit or scale");
  }
  close_db(db);
}

static void test_rows_that_are_left_out(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(k TEXT PRIMARY KEY, x, file TEXT); INSERT INTO t VALUES ('a', 2, 'f9'), "
          "(NULL, "
          "x'00', 'f2'), ('b', 1, 'f10'), ('c', 'n/a', 'f3'); CREATE INDEX i ON t(file);"
          "CREATE VIRTUAL TABLE b USING idemp_ranking(t, 'WHERE file COLLATE UINT > ''f8'' ORDER "
          "BY x')");
  expect_rows(db, "SELECT k, rank FROM b", "b|1 a|2");
  expect_rows(db, "SELECT value FROM idemp_sort('t', 'WHERE file IN (''f9'', ''f10'') ORDER BY x')",
              "1 2");
  expect_error(db, "SELECT * FROM idemp_sort('t', 'WHERE file > ''f2'' ORDER BY x')", SQLITE_ERROR,
               "rowid 4");
  expect_error(db, "SELECT * FROM idemp_sort('t', 'WHERE file > ''f2'' ORDER BY x')", SQLITE_ERROR,
               "WHERE file > 'f2'");
  close_db(db);
}

/* The pragma changes what LIKE means, and so which rows SQLite's own query has. */
static void test_another_like(void) {
  sqlite3 *db = open_with_rows();
  run(db, "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'WHERE name LIKE ''a'' ORDER BY id')");
  for (int i = 0; i < 3; i++) {
    run(db, sql("PRAGMA case_sensitive_like = %d", i % 2));
    expect_same(db, "SELECT id FROM board", "SELECT id FROM t WHERE name LIKE 'a' ORDER BY id");
    expect_rows(db, "SELECT following FROM idemp_status", i % 2 ? "0" : "1");
  }
  close_db(db);
}

static int count_step(void *steps) {
  ++*(int *)steps;
  return 0;
}

static void test_an_index_finds_the_rows(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(day, x); CREATE INDEX i ON t(day); %s INSERT INTO t SELECT 0 - i, i "
              "%% 2 FROM s;"
              "CREATE VIRTUAL TABLE seen USING idemp_rank_view(t, 'WHERE day COLLATE BINARY "
              "BETWEEN -4 AND -1 ORDER BY x')",
              with_series(5000)));
  int steps = 0;
  sqlite3_progress_handler(db, 1, count_step, &steps);
  expect_rows(db, "SELECT day FROM seen", "-2 -4 -1 -3");
  expect_rows(db,
              "SELECT id FROM idemp_rank('t', 'WHERE day COLLATE BINARY IN (-1, -3) ORDER BY x')",
              "1 3");
  CHECK(steps < 2500);
  close_db(db);
}

/* ---- Refusals ---- */

static void test_syntax(void) {
  static const char *const cases[][2] = {
      {"WHERE ORDER BY x", "expected a column's name or a literal"},
      {"WHERE n = 1", "expected ORDER BY"},
      {"WHERE nope = 1 ORDER BY x", "no column 'nope'"},
      {"WHERE \"a\" = word ORDER BY x", "no column 'a'"},
      {"WHERE word IN ('b', a) ORDER BY x", "within the order's own: ''a''"},
      {"WHERE t.n ORDER BY x", "name the column alone"},
      {"GROUP BY 1 ORDER BY count(*)", "the position '1'"},
      {"GROUP BY n ORDER BY sum_x", "as in sum(x)"},
      {"WHERE n = ?1 ORDER BY x", "expected a column's name"},
      {"WHERE word = 'a ORDER BY x", "a closing quote"},
      {"WHERE any = x'0' ORDER BY x", "hexadecimal"},
      {"WHERE n = 1st ORDER BY x", "a number"},
      {"WHERE (n = 1 ORDER BY x", "expected ')'"},
      {"WHERE n BETWEEN 1 ORDER BY x", "expected 'AND'"},
      {"WHERE n; DROP TABLE t ORDER BY x", "expected ORDER BY"},
      {"ORDER BY x WHERE n", "in the sequence WHERE"},
      {"sum(x)", "begin the order with GROUP BY"},
      {"GROUP BY n ORDER BY sum(x", "a closing parenthesis"},
      {"GROUP BY n ORDER BY x", "'x' is not in GROUP BY"},
      {"GROUP BY n PARTITION BY r ORDER BY n", "'r' is not in GROUP BY"}};
  sqlite3 *db = open_with_rows();
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_error(db, sql("SELECT * FROM idemp_rank('t', %Q)", cases[i][0]), SQLITE_ERROR,
                 cases[i][1]);
  expect_error(db, "SELECT * FROM idemp_rank('t', 'x', 'id + 1')", SQLITE_ERROR,
               "is an expression");
  run(db, "CREATE TABLE w(\"where\", \"group\", \"order\", \"true\"); INSERT INTO w VALUES (2, 1, "
          "0, 0), (1, 1, 1, 1)");
  expect_rows(db, "SELECT id FROM idemp_rank('w', 'where DESC, group')", "1 2");
  expect_rows(db, "SELECT id FROM idemp_rank('w', 'WHERE where AND order AND true ORDER BY group')",
              "2");
  close_db(db);
}

static void test_limits(void) {
  const char *nested = "SELECT count(*) FROM idemp_sort('t', printf('WHERE %%.*cid%%.*c ORDER BY "
                       "x', %d, '(', %d, ')'))";
  const char *listed = "SELECT count(*) FROM idemp_sort('t', 'WHERE id IN (' || "
                       "replace(printf('%%.*c', %d, 'x'), 'x', '1,') || '2) ORDER BY x')";
  sqlite3 *db = open_with_rows();
  expect_rows(db, sql(nested, 20, 20), "60");
  expect_error(db, sql(nested, 21, 21), SQLITE_ERROR, "nested more than 20 deep");
  expect_error(db, sql(nested, 1000000, 1), SQLITE_ERROR, "nested more than 20 deep");
  expect_rows(db, sql(listed, 897), "2");
  expect_error(db, sql(listed, 898), SQLITE_ERROR, "more than 1800 words and symbols");
  close_db(db);
}

int main(void) {
  test_generated();
  test_packed_rows_and_rowids();
  test_numerals();
  test_figures_and_dates();
  test_the_last_row_decides();
  test_rows_that_are_left_out();
  test_another_like();
  test_an_index_finds_the_rows();
  test_syntax();
  test_limits();
  return 0;
}
