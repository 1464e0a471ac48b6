/* COLLATE UINT, against SQLite's ORDER BY under a collation that pads each run of digits. */
#include "support/board.h"
#include "support/inputs.h"

#include <string.h>

enum { LONGEST_TEXT = 64, RUN_WIDTH = LONGEST_TEXT, LONGEST_PADDED = LONGEST_TEXT * RUN_WIDTH };

static size_t pad_runs(const unsigned char *text, int size, unsigned char *padded) {
  CHECK(size <= LONGEST_TEXT);
  size_t length = 0;
  for (int at = 0; at < size;) {
    int end = at;
    while (end < size && text[end] >= '0' && text[end] <= '9')
      end++;
    for (int digits = end - at; end > at && digits < RUN_WIDTH; digits++)
      padded[length++] = '0';
    do
      padded[length++] = text[at++];
    while (at < end);
  }
  return length;
}

static int compare_padded(void *sign, int a_size, const void *a, int b_size, const void *b) {
  unsigned char left[LONGEST_PADDED];
  unsigned char right[LONGEST_PADDED];
  size_t m = pad_runs(a, a_size, left);
  size_t n = pad_runs(b, b_size, right);
  int order = memcmp(left, right, m < n ? m : n);
  return *(const int *)sign * (order ? order : (m > n) - (m < n));
}

static void add_collation(sqlite3 *db, const char *name, bool is_reversed) {
  static int signs[] = {1, -1};
  CHECK(sqlite3_create_collation(db, name, SQLITE_UTF8, &signs[is_reversed], compare_padded) ==
        SQLITE_OK);
}

static const char *random_text(Random *random) {
  static const char *const pieces[] = {"0", "00", "1", "7",        "9",         "10",
                                       "a", "A",  ".", "/",        ":",         " ",
                                       "-", "\1", "é", "99999999", "100000000", "e"};
  static char text[LONGEST_TEXT];
  *text = '\0';
  for (size_t count = random_below(random, 5); count > 0; count--)
    sqlite3_snprintf(LONGEST_TEXT - (int)strlen(text), text + strlen(text), "%s",
                     PICK(random, pieces));
  return text;
}

static void add_rows(sqlite3 *db, Random *random, int count) {
  static const char *const groups[] = {"'g7'", "'g07'", "'g10'", "'7'",     "'007'",
                                       "7",    "NULL",  "'105'", "'1.05e2'"};
  static const char *const others[] = {"NULL", "7", "7.5", "x'3037'", "'a' || char(0) || '07'"};
  run(db, "BEGIN");
  for (int i = 0; i < count; i++)
    run(db, sql("INSERT INTO t(g, x) VALUES(%s, %s)", PICK(random, groups),
                i % 16 ? sql("%Q", random_text(random)) : PICK(random, others)));
  run(db, "COMMIT");
}

#define ORDER "'PARTITION BY g COLLATE UINT ORDER BY x COLLATE uint DESC'"
#define RANKED                                                                                     \
  "(SELECT *, rank() OVER (PARTITION BY g COLLATE padded ORDER BY x COLLATE padded DESC) AS rank " \
  "FROM t)"

static void expect_filtered_in(sqlite3 *db, const char *table, const char *filter) {
  expect_same(db, sql("SELECT id, g, hex(x), rank FROM %s WHERE %s ORDER BY id", table, filter),
              sql("SELECT id, g, hex(x), rank FROM " RANKED " WHERE %s ORDER BY id", filter));
}

static void expect_filtered(sqlite3 *db, const char *filter) {
  expect_filtered_in(db, "board", filter);
  expect_filtered_in(db, "ranked", filter);
}

static void expect_natural_order(sqlite3 *db, bool has_uint) {
  static const char *const filters[] = {"1",
                                        "g = 'g07'",
                                        "g IN ('g7', '007')",
                                        "g > 'g1'",
                                        "g = 'g7' AND x > '10'",
                                        "g = 'g7' AND x = '00'",
                                        "g = 'g07' AND rank <= 5"};
  for (size_t i = 0; i < COUNT_OF(filters); i++)
    expect_filtered(db, filters[i]);
  /* On an old SQLite, a ranked view refuses to compare numerals with a number. */
  expect_filtered_in(db, "board", "g = 7");
  expect_filtered_in(db, "board", "g = CAST(105 AS INT)");
  if (has_uint) {
    expect_filtered(db, "g = 'g007' COLLATE UINT AND x > '09' COLLATE UINT");
    expect_filtered(db, "x = '07' COLLATE UINT");
  }
  expect_same(db, "SELECT id FROM board WHERE g = 'g7' ORDER BY x DESC, id",
              "SELECT id FROM t WHERE g = 'g7' ORDER BY x DESC, id");
  expect_same(db, "SELECT id, rank FROM idemp_rank('t', " ORDER ") WHERE rank <= 3 ORDER BY id",
              "SELECT id, rank FROM " RANKED " WHERE rank <= 3 ORDER BY id");
  expect_same(db,
              "SELECT id, rank FROM idemp_rank((SELECT idemp_rows('id', id, 'g', g, 'x', x) "
              "FROM t), " ORDER ") ORDER BY id",
              "SELECT id, rank FROM " RANKED " ORDER BY id");
  expect_same(db, "SELECT hex(value) FROM idemp_sort('t', 'x COLLATE UINT') WHERE value > 'a9'",
              "SELECT hex(x) FROM t WHERE x > 'a9' COLLATE BINARY ORDER BY x COLLATE padded, id");
  expect_same(db, "SELECT count FROM idemp_counts('t', 'x COLLATE UINT')",
              "SELECT count(*) FROM t GROUP BY x COLLATE padded ORDER BY x COLLATE padded");
  run(db, CHECK_BOARD);
}

static void test_generated(const char *encoding, const char *type, bool has_uint) {
  const char *path = "natural_order.db";
  Random random = {strlen(encoding) + strlen(type)};
  remove_db(path);
  sqlite3 *db = open_db(path);
  sqlite3 *writer = open_plain(path);
  add_collation(db, "padded", false);
  if (has_uint) {
    add_collation(db, "UINT", false);
    add_collation(writer, "UINT", false);
  }
  run(db, sql("PRAGMA encoding = '%s'; PRAGMA synchronous = OFF;"
              "CREATE TABLE t(id INTEGER PRIMARY KEY, g %s, x %s)",
              encoding, type, type));
  add_rows(db, &random, 300);
  run(db, "CREATE VIRTUAL TABLE board USING idemp_ranking(t, " ORDER ");"
          "CREATE VIRTUAL TABLE ranked USING idemp_rank_view(t, " ORDER ")");
  expect_natural_order(db, has_uint);
  add_rows(writer, &random, 50);
  run(writer, "DELETE FROM t WHERE id % 7 = 0; UPDATE t SET x = '0' || x WHERE id % 5 = 0");
  expect_natural_order(db, has_uint);
  close_db(writer);
  close_db(db);
  remove_db(path);
}

static void test_a_column_of_that_collation(void) {
  sqlite3 *db = open_db(":memory:");
  add_collation(db, "UINT", false);
  run(db, "CREATE TABLE t(file TEXT COLLATE UINT PRIMARY KEY, n) WITHOUT ROWID;"
          "INSERT INTO t VALUES('f10', 1), ('f09', 1), ('f100', 1), ('f1', 1);"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, n)");
  expect_rows(db, "SELECT value FROM idemp_sort('t', 'file DESC')", "f100 f10 f09 f1");
  run(db, "REPLACE INTO t VALUES('f010', 1); DELETE FROM t WHERE file = 'f0100'");
  expect_rows(db, "SELECT file FROM board", "f1 f09 f010");
  expect_rows(db, "SELECT row_number FROM board WHERE file = 'f9'", "2");
  run(db, CHECK_BOARD);
  close_db(db);
}

static void test_another_collation_of_that_name(void) {
  sqlite3 *db = open_db(":memory:");
  add_collation(db, "UINT", true);
  run(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, x TEXT COLLATE UINT);"
          "INSERT INTO t(x) VALUES('f10'), ('f9')");
  expect_rows(db, "SELECT value FROM idemp_sort('t', 'x COLLATE UINT')", "f9 f10");
  expect_error(db, "SELECT * FROM idemp_sort('t', 'x')", SQLITE_ERROR, "redefined collation");
  expect_error(db, "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'x COLLATE UINT')",
               SQLITE_ERROR, "redefined collation");
  close_db(db);
}

int main(void) {
  test_generated("UTF-8", "", false);
  test_generated("UTF-8", "TEXT", true);
  test_generated("UTF-8", "TEXT COLLATE UINT", true);
  test_generated("UTF-16le", "TEXT", false);
  test_a_column_of_that_collation();
  test_another_collation_of_that_name();
  return 0;
}
