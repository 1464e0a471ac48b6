/* idemp_number and idemp_date: what each reads, and round trips through every spelling. */
#include "support/inputs.h"
#include "support/oracle.h"

#include <stdbool.h>
#include <string.h>

/* The SQL for what it reads with a decimal point, and with a decimal comma. */
static void test_numbers(sqlite3 *db) {
  static const char *const cases[][3] = {
      {"7", "7", "7"},
      {" -007 ", "-7", "-7"},
      {"+.5", "0.5", "NULL"},
      {",5", "NULL", "0.5"},
      {"3.", "3", "NULL"},
      {"1.250", "1.25", "1250"},
      {"1,250", "1250", "1.25"},
      {"0,125", "NULL", "0.125"},
      {"1234,125", "NULL", "1234.125"},
      {"1,23", "NULL", "1.23"},
      {"12,34,567.5", "1234567.5", "NULL"},
      {"1'234’567", "NULL", "NULL"},
      {"1 234,5", "NULL", "1234.5"},
      {"1,234 567", "NULL", "NULL"},
      {"020 123", "NULL", "NULL"},
      {"1,5E+03", "NULL", "1500"},
      {"25e-2", "0.25", "0.25"},
      {"1e999", "9e999", "9e999"},
      {"9,223,372,036,854,775,807", "9223372036854775807", "NULL"},
      {"-100000000000000000000", "-1e20", "-1e20"},
      {"$(5)", "-5", "-5"},
      {"(5)%", "-5", "-5"},
      {"US$ 5", "5", "5"},
      {"₹5", "5", "5"},
      {"5 ¢", "5", "5"},
      {"–4", "-4", "-4"},
      {"(0.00)", "0", "NULL"}};
  static const char *const no_numbers[] = {
      "",    " ",    "-",    ".",     "$",   "n/a", "$1.2M",      "9 kg",     "USD 5",
      "X$5", "5+",   "--5",  "(-5)",  "(5",  "5)",  "$5%",        "1_000",    "1e",
      "1e+", "0x10", "1..5", "1,2,3", "1-2", "5 (", "31/01/2001", "1\xe2\x80"};
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_identical(
        db, sql("SELECT idemp_number(%Q), idemp_number(%Q, ',')", cases[i][0], cases[i][0]),
        sql("SELECT %s, %s", cases[i][1], cases[i][2]));
  for (size_t i = 0; i < COUNT_OF(no_numbers); i++)
    expect_rows(db,
                sql("SELECT idemp_number(%Q), idemp_number(%Q, ',')", no_numbers[i], no_numbers[i]),
                "NULL|NULL");
  expect_rows(db,
              "SELECT idemp_number(2.5, ','), idemp_number(NULL), idemp_number(x'31'), "
              "idemp_number('1' || char(0)), idemp_number(printf('%.600c', '1'))",
              "2.5|NULL|NULL|NULL|NULL");
  expect_error(db, "SELECT idemp_number('1', ';')", SQLITE_ERROR, "';'; expected '.' or ','");
  expect_error(db, "SELECT idemp_number('1', NULL)", SQLITE_ERROR, "mark is NULL");
}

static void test_dates(sqlite3 *db) {
  static const char *const cases[][2] = {{"05/05/2001", "2001-05-05"},
                                         {"31. 1. 2001", "2001-01-31"},
                                         {"29/2/2000", "2000-02-29"},
                                         {" Sept. 3rd, 2009 ", "2009-09-03"},
                                         {"Friday, the", "NULL"},
                                         {"Tues 22nd of May 2001 at 9 p.m.", "2001-05-22 21:00:00"},
                                         {"2000-Jan-01", "2000-01-01"},
                                         {"Wed Mar  6 09:05:00 UTC 2024", "2024-03-06 09:05:00"},
                                         {"10/Oct/2000:13:55:36 -0700", "2000-10-10 20:55:36"},
                                         {"Mon, 1 Jan 2001 00:05 GMT+1", "2000-12-31 23:05:00"},
                                         {"2001-02-28t23:30-00:45", "2001-03-01 00:15:00"},
                                         {"2001-01-31T09:05:00.5Z", "2001-01-31 09:05:00.500"},
                                         {"2001-01-31 09:05:00,000", "2001-01-31 09:05:00"},
                                         {"09:05:00.0000001", "09:05:00.000000100"},
                                         {"12:00 PM", "12:00:00"},
                                         {"12am", "00:00:00"},
                                         {"9:05\u202fPM", "21:05:00"},
                                         {"1\u00a0May\u00a02001", "2001-05-01"}};
  static const char *const no_dates[] = {"",
                                         "TBD",
                                         "29/2/1900",
                                         "31/4/2001",
                                         "13/13/2001",
                                         "0/1/2001",
                                         "31/1/01",
                                         "1 Jan 01",
                                         "Jan 2000",
                                         "2000 Jan",
                                         "Jan 1",
                                         "1/2001",
                                         "Jan1 2000",
                                         "1 Janvier 2000",
                                         "31/1-2001",
                                         "31. 1.2001",
                                         "20010131",
                                         "2001-01-311",
                                         "2001-01-31x",
                                         "2001-01-31T",
                                         "Mon 9:05",
                                         "24:00",
                                         "9:60",
                                         "9:05:60",
                                         "9:5",
                                         "9:05:3",
                                         "9:05:30.",
                                         "1:23.45",
                                         "13:00 PM",
                                         "13 PM",
                                         "9",
                                         "9:00-10:00",
                                         "2001-01-31 09:05 CST",
                                         "2001-01-31 09:05+25",
                                         "2001-01-31 09:05+02:3",
                                         "2001-01-31 09:05+",
                                         "0000-01-01T00:00+01",
                                         "9999-12-31T23:59-01"};
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_rows(db, sql("SELECT idemp_date(%Q)", cases[i][0]), cases[i][1]);
  for (size_t i = 0; i < COUNT_OF(no_dates); i++)
    expect_rows(db, sql("SELECT idemp_date(%Q)", no_dates[i]), "NULL");
  expect_rows(db,
              "SELECT idemp_date(20010131), idemp_date(NULL), idemp_date('31/1/2001', 'MDY'), "
              "idemp_date('2001/2/1', 'mdy'), idemp_date('1 Feb 2001', 'MDY')",
              "NULL|NULL|NULL|2001-02-01|2001-02-01");
  expect_error(db, "SELECT idemp_date('1/2/2001')", SQLITE_ERROR, "write idemp_date(x, 'MDY')");
  expect_error(db, "SELECT idemp_date('1/2/2001', 'YMD')", SQLITE_ERROR, "'DMY' or 'MDY'");
}

/* Binds a text and its second argument. */
static void step_with(sqlite3_stmt *statement, const char *text, const char *argument) {
  sqlite3_reset(statement);
  sqlite3_bind_text(statement, 1, text, -1, SQLITE_TRANSIENT);
  sqlite3_bind_text(statement, 2, argument, -1, SQLITE_STATIC);
  CHECK(sqlite3_step(statement) == SQLITE_ROW);
}

static const char *grouped(const char *digits, const char *separator) {
  static char text[64];
  size_t size = 0;
  for (size_t left = strlen(digits); left > 0; left--)
    size += (size_t)snprintf(text + size, sizeof text - size, "%c%s", *digits++,
                             left > 1 && left % 3 == 1 ? separator : "");
  return text;
}

static void test_round_trips_of_numbers(sqlite3 *db, Random *random) {
  static const char *const positives[] = {"%s", "$%s", "%s €", "£ %s", "%s%%", "+%s", " R$%s "};
  static const char *const negatives[] = {"-%s", "%s-", "(%s)", "-$%s", "$-%s", "($%s)", "−%s %%"};
  sqlite3_stmt *statement = prepare(db, "SELECT idemp_number(?, ?)");
  for (int i = 0; i < 5000; i++) {
    const char *mark = i % 2 ? "," : ".";
    const char *separators[] = {"", i % 2 ? "." : ",", " ", "'", "’", "\u00a0", "\u202f"};
    bool is_negative = random_below(random, 2);
    char whole[24];
    char fraction[24];
    snprintf(whole, sizeof whole, "%llu",
             (unsigned long long)(random_bits(random) >> (12 + random_below(random, 52))));
    snprintf(fraction, sizeof fraction, "%.*s", (int)random_below(random, 8),
             sql("%07d", (int)random_below(random, 10000000)));
    const char *digits =
        sql("%s%s%s", grouped(whole, PICK(random, separators)), *fraction ? mark : "", fraction);
    const char *text = sql(is_negative ? PICK(random, negatives) : PICK(random, positives), digits);
    step_with(statement, text, mark);
    double meant = strtod(sql("%s%s.%s", is_negative ? "-" : "", whole, fraction), NULL);
    int type = meant == (double)(int64_t)meant ? SQLITE_INTEGER : SQLITE_FLOAT;
    if (sqlite3_column_type(statement, 0) != type || sqlite3_column_double(statement, 0) != meant)
      FAIL("'%s' was read as %s", text, sqlite3_column_text(statement, 0));
  }
  sqlite3_finalize(statement);
}

/* SQLite's own date functions say what was meant. */
static void test_round_trips_of_dates(sqlite3 *db) {
  run(db,
      "CREATE TABLE names(n, month, weekday); INSERT INTO names VALUES (1, 'January', 'Sunday'),"
      "(2, 'February', 'Monday'), (3, 'March', 'Tuesday'), (4, 'April', 'Wednesday'),"
      "(5, 'May', 'Thursday'), (6, 'June', 'Friday'), (7, 'July', 'Saturday'), (8, 'August', ''),"
      "(9, 'September', ''), (10, 'October', ''), (11, 'November', ''), (12, 'December', '');"
      "CREATE TABLE moments AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s "
      "LIMIT 200), m(t) AS (SELECT datetime(i * 7777777777 % 250000000007, 'unixepoch') FROM s) "
      "SELECT t, 0 + strftime('%Y', t) AS y, 0 + strftime('%m', t) AS m, 0 + strftime('%d', t) AS "
      "d,"
      "0 + strftime('%H', t) AS h, (SELECT month FROM names WHERE n = 0 + strftime('%m', t)) AS "
      "month,"
      "(SELECT weekday FROM names WHERE n = 1 + strftime('%w', t)) AS weekday FROM m");
  static const char *const dates[][2] = {{"strftime('%d/%m/%Y', t)", "DMY"},
                                         {"strftime('%m/%d/%Y', t)", "MDY"},
                                         {"printf('%d.%d.%d', d, m, y)", "DMY"},
                                         {"printf('%d-%d-%d', m, d, y)", "MDY"},
                                         {"printf('%.3s %d %d', month, d, y)", "DMY"},
                                         {"printf('%s %d, %d', month, d, y)", "DMY"},
                                         {"printf('%d %s %d', d, lower(month), y)", "MDY"},
                                         {"printf('%02d-%.3s-%d', d, month, y)", "MDY"},
                                         {"printf('%02d%.3s%d', d, upper(month), y)", "MDY"},
                                         {"printf('%d/%d/%d', y, m, d)", "DMY"},
                                         {"date(t)", "MDY"}};
  static const char *const weekdays[] = {"''", "weekday || ', '", "substr(weekday, 1, 3) || ' '"};
  static const char *const times[][2] = {
      {"''", "date(t)"},
      {"' ' || time(t)", "t"},
      {"' ' || h || strftime(':%M', t)", "strftime('%Y-%m-%d %H:%M:00', t)"},
      {"printf(', %d%s %s', (h + 11) % 12 + 1, substr(t, 14), substr('AMPM', h / 12 * 2 + 1, 2))",
       "t"},
      {"'T' || time(t) || '+13:45'", "datetime(t || '+13:45')"},
      {"' ' || time(t) || ' -1130'", "datetime(t || '-11:30')"}};
  for (size_t i = 0; i < COUNT_OF(dates) * COUNT_OF(times); i++) {
    const char *const *date = dates[i / COUNT_OF(times)];
    const char *const *time = times[i % COUNT_OF(times)];
    expect_identical(db,
                     sql("SELECT idemp_date(%s || %s || %s, %Q) FROM moments",
                         weekdays[(i + i / COUNT_OF(times)) % COUNT_OF(weekdays)], date[0], time[0],
                         date[1]),
                     sql("SELECT %s FROM moments", time[1]));
  }
}

static void test_generated_columns(sqlite3 *db) {
  run(db, "PRAGMA trusted_schema = OFF;"
          "CREATE TABLE sales(id INTEGER PRIMARY KEY, price, day, amount AS (idemp_number(price)),"
          "iso AS (idemp_date(day, 'DMY'))); CREATE INDEX by_day ON sales(iso);"
          "INSERT INTO sales VALUES (1, '$1,200', '1/2/2001'), (2, '$95', '2/1/2001');"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(sales, 'amount DESC, iso');"
          "INSERT INTO sales VALUES (3, '$95', '1/1/2001'), (4, 'n/a', 'TBD')");
  expect_rows(db, "SELECT id, amount FROM board", "1|1200 3|95 2|95 4|NULL");
}

int main(void) {
  Random random = {20};
  for (size_t i = 0; i < COUNT_OF(encodings); i++) {
    sqlite3 *db = open_encoded(encodings[i]);
    test_numbers(db);
    test_dates(db);
    test_round_trips_of_numbers(db, &random);
    test_round_trips_of_dates(db);
    test_generated_columns(db);
    close_db(db);
  }
  return 0;
}
