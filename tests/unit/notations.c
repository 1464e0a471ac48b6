/* The whole column decides how it is read, whichever cell comes first and however late. */
#include "support/oracle.h"

#include <string.h>

#define SERIES "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d) "

/* Pairs of a cell as it is written and as it is read. */
static const char *const readable[] = {
    "('1.250', 1.25), ('987', 987.0)",
    "('1,234,567', 1234567), ('987', 987), ('-12,400', -12400), (5, 5)",
    "('$1,200', 1200), ('$95', 95), ('7', 7)",
    "('£1,200', 1200), ('(£95)', -95)",
    "('12%', 12.0), ('9.5%', 9.5), (0.25, 0.25)",
    "('2.000', 2000.0), ('1.234,50', 1234.5), ('87,25', 87.25), (3, 3.0)",
    "('1 234', 1234), ('56', 56)",
    "('80 kg', 80), ('100 kg', 100), ('9 kg', 9)",
    "('1 day', 1), ('10 days', 10), ('2 days', 2)",
    "('192.168.100.200', 192168100200), ('1.000.000', 1000000)",
    "('1.256.100.200', 1256100200), ('1.100.000.200', 1100000200)",
    "('1012 KG', 1012), ('2000 KG', 2000)",
    "('9 stars', 9), ('10 stars', 10)",
    "('$9.5 million', 9.5), ('$10 million', 10.0)",
    "('01/02/2001', '2001-02-01'), ('31/01/2001', '2001-01-31')",
    "('01/02/2001', '2001-01-02'), ('12/31/2000', '2000-12-31'), ('2001-01-01', '2001-01-01')",
    "('Feb 1 2000', '2000-02-01'), ('Jan 1 2000 9:05', '2000-01-01 09:05:00')",
    "('9:05', '09:05:00'), ('10:00', '10:00:00'), ('1 PM', '13:00:00')",
    ("('2024-03-06T09:00Z', '2024-03-06 09:00:00'), ('2024-03-06T10:00+02:00', "
     "'2024-03-06 08:00:00'), ('2024-03-06T11:00:00.000+02:00', '2024-03-06 09:00:00'), "
     "('2024-03-06T09:00:00.25Z', '2024-03-06 09:00:00.250')"),
};

static const char *const texts[] = {
    "('9 Elm'), ('10 Oak')",
    "('1.2.10'), ('1.2.11'), ('beta'), ('1.2.12'), ('1.2.13'), ('1.2.9')",
    "('1012 KG'), ('3511 CD'), ('2000 XY'), ('1011 MM')",
    "('192.168.100.200'), ('192.168.100.201'), ('10.0.0.1')",
    "('192.168.100.200'), ('20.168.100.201')",
    "('Room 9'), ('Room 10')",
    "('50%'), ('Jaws'), ('Alien')",
    "('21:30'), ('09:05'), ('45:10')",
    "('2024-01-05'), ('TBD'), ('2023-12-31')",
    "('2024/01/05'), ('2023/12/31')",
    "('0000-00-00'), ('2001-02-30'), ('2001-99-99')",
    "('2024-03-06T10:00+02:00'), ('2024-03-06T09:00+02:00'), ('2024-03-06 11:00')",
    "('2024-03-06T10:00Z'), ('2024-03-06T09:00:01Z'), ('2024-03-06T'), ('2024-03-06 to 07')",
    "('09:05:00.123456789'), ('09:05:00.123456780'), ('09:05:00.12345678x')",
    "('9kg'), ('10kg')",
    "('12A'), ('9B'), ('9D')",
    "('1.9.0'), ('1.10.0'), ('1.10.12')",
    ("('x'), ('é'), ('555-123-4567'), ('12345-6789'), ('9 Elm Street'), ('10 May Road'), "
     "('0123456789abcdef0123456789abcdef'), ('R$ 5'), ('€5'), ('1 May 2001'), ('Marble')"),
};

/* The cells, the cause that is named, and how many offers there are. */
static const struct {
  const char *cells, *cause;
  int offers;
} refused[] = {
    {"('1,295'), ('987')", "a decimal point or a decimal comma", 3},
    {"('€1.295'), ('€987')", "a decimal point or a decimal comma", 3},
    {"('01/02/2001'), ('03/04/2001')", "the day or the month first", 3},
    {"('$5'), ('€7')", "another currency", 1},
    {"('$5'), ('7%'), ('n/a')", "another currency", 1},
    {"('$900K'), ('$1.2M')", "scale", 1},
    {"('900K'), ('1.2M')", "scale", 1},
    {"('900K'), (500)", "scale", 1},
    {"('30 kB'), ('1.5 GB')", "scale", 1},
    {"('1/2/01'), ('31/1/01')", "two-digit year", 1},
    {"('1.2.10'), ('1.2.11')", "COLLATE UINT", 1},
    {"('12.5 N'), ('10.1 S')", "unit or scale", 1},
    {"('5 kg'), ('10 kg'), ('12 st')", "unit or scale", 1},
    {"('$5'), ('$6'), ('12 kr')", "another currency", 1},
    {"('5+'), ('10+')", "is not a number", 1},
    {"('1)'), ('2)')", "is not a number", 1},
    {"('5 m'), ('10 ms')", "unit or scale", 1},
    {"('1012 KG'), ('1011 MM')", "unit or scale", 1},
    {"('30/2/2001'), ('31/2/2001')", "does not exist", 1},
    {"('9:05'), ('45:10')", "more than 23 hours", 1},
    {"('9:05'), ('1 May 2001')", "mixes dates with times", 1},
    {"('2,5'), ('2.5')", "'2,5' at rowid", 1},
    {"('31/1/2001'), ('1/31/2001')", "'1/31/2001' at rowid", 1},
    {"('31/1/2001'), ('30/2/2001')", "does not exist", 2},
    {"('$95'), ('$1,200'), ('n/a')", "'n/a' at rowid", 2},
    {"('2024-03-06T09:00Z'), ('2024-03-06T10:00+02:00'), ('TBD')", "not a date", 2},
    {"('$5'), ('2001-01-31')", "not a date", 2},
    {"('5+'), ('1')", "'5+' at rowid", 2},
    {"('$95K'), ('$100K')", "has a unit", 2},
    {"('9 kg'), (10)", "has a unit", 2},
    {"('70'), ('9'), ('5 DNF')", "'5 DNF' at rowid", 2},
    {"(1.25), ('1.234,5')", "separated thousands", 2},
    {"('100,000,000,000,000,000,001'), (1)", "more digits", 2},
    {"('AL'), ('00M'), ('0E0')", "numbers such as '0E0'; to order it as SQLite does", 2},
    {"(x'00')", "neither a number nor text", 1},
};

static void create_cells(sqlite3 *db, const char *cells, const char *meant, const char *direction) {
  run(db, sql("DELETE FROM given; DELETE FROM t; INSERT INTO given SELECT column1, %s FROM "
              "(VALUES %s); INSERT INTO given VALUES (' ', NULL), (NULL, NULL);"
              "INSERT INTO t(g, x, meant) SELECT rowid %% 2, * FROM given ORDER BY rowid %s",
              meant, cells, direction));
}

static void check_every_call(sqlite3 *db) {
  expect_identical(db, "SELECT value FROM idemp_sort('t', 'x DESC')",
                   "SELECT meant FROM t ORDER BY meant DESC");
  expect_identical(db, "SELECT * FROM idemp_counts('t', 'x IGNORE NULLS')",
                   "SELECT meant, count(*) FROM t WHERE meant NOTNULL GROUP BY 1 ORDER BY 1");
  expect_ranking(db, "idemp_rank('t', 'PARTITION BY g ORDER BY x')",
                 (Ranking){"t", "meant", "meant", "g"});
  expect_ranking(db,
                 "idemp_rank((SELECT idemp_rows('id', id, 'g', g, 'x', x) FROM t), 'g, x DESC')",
                 (Ranking){"t", "g", "g, meant DESC", NULL});
  expect_identical(db, "SELECT id, x, rank FROM ranked",
                   "SELECT id, x, rank() OVER (ORDER BY meant DESC) FROM t ORDER BY 3, 1");
}

static void check_refusal(sqlite3 *db, const char *cause, int offers) {
  expect_error(db, "SELECT * FROM ranked", SQLITE_ERROR, cause);
  char *rows = NULL;
  CHECK(try_query(db, "SELECT * FROM idemp_rank('t', 'g, x')", &rows) == SQLITE_ERROR);
  free(rows);
  for (const char *at = sqlite3_errmsg(db); (at = strstr(at, "write ")); at++)
    offers--;
  if (offers != 0)
    FAIL("%d offers are missing from: %s", offers, sqlite3_errmsg(db));
}

static void test_each_kind_of_column(sqlite3 *db, const char *direction) {
  for (size_t i = 0; i < COUNT_OF(readable); i++) {
    create_cells(db, readable[i], "column2", direction);
    check_every_call(db);
  }
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    create_cells(db, texts[i], "column1", direction);
    check_every_call(db);
  }
  for (size_t i = 0; i < COUNT_OF(refused); i++) {
    create_cells(db, refused[i].cells, "NULL", direction);
    check_refusal(db, refused[i].cause, refused[i].offers);
  }
}

/* By the last cell, most rows have been pruned by how they read until then. */
static void test_a_late_cell(sqlite3 *db) {
  static const char *const cases[][3] = {
      {"printf('%d.%03d', n / 1000 + 1, n % 1000)", "n + 1000", "'1,0', 1"},
      {"n", "n", "'1,000,000', 1000000"},
      {"printf('%d/%d/2001', n % 12 + 1, n / 12 % 12 + 1)",
       "printf('2001-%02d-%02d', n % 12 + 1, n / 12 % 12 + 1)", "'1/31/2001', '2001-01-31'"},
      {"strftime('%Y-%m-%dT%H:%MZ', n * 60, 'unixepoch')", "datetime(n * 60, 'unixepoch')",
       "'1970-01-01T01:00+02:00', '1969-12-31 23:00:00'"},
      {"datetime(n * 86399 * 500, 'unixepoch')", "x", "'1999-12-31', '1999-12-31'"},
      {"strftime('%H:%M:%f', n * 1.001, 'unixepoch')", "x", "NULL, NULL"},
      {"date(n * 86400, 'unixepoch')", "x", "'TBD', 'TBD'"},
      {"CASE WHEN n % 3 THEN 'w' || n ELSE n || '%' END", "x", "'', NULL"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    run(db, sql("DELETE FROM t; INSERT INTO t " SERIES "SELECT i, i %% 3, x, %s FROM (SELECT *, %s "
                "AS x FROM (SELECT i, i * 7919 %% 2003 AS n FROM s));"
                "INSERT INTO t VALUES (NULL, 0, %s)",
                2500, cases[i][1], cases[i][0], cases[i][2]));
    expect_identical(db, "SELECT value FROM idemp_sort('t', 'x') WHERE pos <= 9",
                     "SELECT meant FROM t ORDER BY meant LIMIT 9");
    expect_identical(db, "SELECT id, x FROM ranked WHERE row_number <= 9",
                     "SELECT id, x FROM t ORDER BY meant DESC, id LIMIT 9");
    expect_identical(
        db,
        "SELECT id, value, cume_dist FROM idemp_rank('t', 'PARTITION BY g ORDER BY x, id') "
        "WHERE rank <= 2 ORDER BY id",
        "SELECT id, meant, c FROM (SELECT *, rank() OVER w AS r, cume_dist() OVER w AS c FROM t "
        "WINDOW w AS (PARTITION BY g ORDER BY meant, id)) WHERE r <= 2 ORDER BY id");
    expect_identical(db, "SELECT id FROM idemp_rank('t', 'x COLLATE NOCASE')",
                     "SELECT id FROM t ORDER BY x COLLATE NOCASE, id");
  }
}

static void test_rows_that_are_left_out(sqlite3 *db) {
  run(db, "DELETE FROM t; INSERT INTO t(g, x) VALUES (1, '50%'), (NULL, '7%'), (NULL, '8%'), "
          "(1, 'a'), (1, 'b')");
  expect_error(db, "SELECT * FROM idemp_rank('t', 'g, x')", SQLITE_ERROR, "'a' at rowid 4");
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'g IGNORE NULLS, x')", "1 4 5");
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'WHERE g = 1 ORDER BY x')", "1 4 5");
  expect_rows(db, "SELECT value FROM idemp_rank('t', 'WHERE id < 4 ORDER BY x')", "7 8 50");
  const char *packed =
      "SELECT value FROM idemp_sort((SELECT idemp_rows('k', id, 'x', x) FROM t), %Q)";
  expect_rows(db, sql(packed, "WHERE k > 2 ORDER BY x"), "8% a b");
  expect_rows(db, sql(packed, "WHERE k < 4 ORDER BY x"), "7 8 50");
}

/* A scan that is cut short must not disturb the statement that it runs in. */
static void test_within_a_write(sqlite3 *db) {
  run(db, "DELETE FROM t; INSERT INTO t(x) VALUES ('2.000'), ('87,25'), ('3');"
          "UPDATE t SET g = (SELECT rank FROM idemp_rank('t', 'x') AS r WHERE r.id = t.id);"
          "BEGIN; INSERT INTO t(x) VALUES ('1'); INSERT INTO t(g) SELECT -value FROM "
          "idemp_sort('t', 'x') WHERE pos = 4; COMMIT");
  expect_rows(db, "SELECT g FROM t", "3 2 1 NULL -2000.0");
}

static void count_calls(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  sqlite3_result_int(context, ++*(int *)sqlite3_user_data(context));
}

static void test_how_often_a_view_is_read(sqlite3 *db) {
  static const char *const read_once[] = {"(1), ('2.5'), (3)", "('$5'), ('$1,200'), (7)",
                                          "('a'), ('b'), ('2001-01-31')",
                                          "('1/2/2001'), ('31/1/2001'), ('1 May 2001')"};
  static int calls;
  sqlite3_create_function(db, "calls", 0, SQLITE_UTF8, &calls, count_calls, NULL, NULL);
  run(db, "CREATE VIEW once AS SELECT x FROM t WHERE calls() <= 5");
  for (size_t i = 0; i < COUNT_OF(read_once); i++) {
    create_cells(db, read_once[i], "NULL", "ASC");
    calls = 0;
    expect_rows(db, "SELECT count(*) FROM idemp_sort('once', 'x')", "5");
    CHECK(calls == 5);
  }
  create_cells(db, "(1), (2), (3), ('$4')", "NULL", "ASC");
  calls = 0;
  expect_error(db, "SELECT * FROM idemp_sort('once', 'x')", SQLITE_ERROR, "gave fewer rows");
}

static void test_a_very_long_numeral(sqlite3 *db) {
  run(db, "CREATE TABLE padded AS SELECT 'a' AS x UNION ALL SELECT hex(zeroblob(300)) || '7'");
  expect_error(db, "SELECT * FROM idemp_sort('padded', 'x')", SQLITE_ERROR, "is not a number");
  expect_error(db, "SELECT idemp_mode(x) OVER (ROWS 1 PRECEDING) FROM padded", SQLITE_ERROR,
               "is not a number");
  run(db, "UPDATE padded SET x = '9' WHERE x = 'a'");
  expect_rows(db, "SELECT value FROM idemp_sort('padded', 'x')", "7 9");
}

int main(void) {
  for (size_t i = 0; i < 2; i++) {
    sqlite3 *db = open_encoded(encodings[i]);
    run(db, "CREATE TABLE given(x, meant); CREATE TABLE t(id INTEGER PRIMARY KEY, g, x, meant);"
            "CREATE VIRTUAL TABLE ranked USING idemp_rank_view(t, 'x DESC')");
    test_each_kind_of_column(db, "ASC");
    test_each_kind_of_column(db, "DESC");
    test_a_late_cell(db);
    test_a_very_long_numeral(db);
    test_rows_that_are_left_out(db);
    test_within_a_write(db);
    test_how_often_a_view_is_read(db);
    close_db(db);
  }
  return 0;
}
