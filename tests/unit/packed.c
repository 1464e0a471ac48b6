/* Stored packed lists and rows open, and no damage to one goes unnoticed. */
#include "support/oracle.h"

#include <string.h>

/* idemp_each reads only lists, and idemp_sort rows too. */
static void expect_refusal(sqlite3 *db, const char *hex, const char *words) {
  expect_error(db, sql("SELECT * FROM idemp_each(x'%s')", hex), SQLITE_ERROR, words);
  expect_error(db, sql("SELECT * FROM idemp_sort(x'%s')", hex), SQLITE_ERROR, words);
}

static void test_damage(sqlite3 *db, char *hex) {
  static const char digits[] = "0123456789ABCDEF";
  for (size_t i = 0; hex[i]; i++) {
    char original = hex[i];
    for (int bit = 1; bit < 16; bit *= 2) {
      hex[i] = digits[(strchr(digits, original) - digits) ^ bit];
      expect_refusal(db, hex, "packed list");
    }
    hex[i] = original;
    expect_refusal(db, sql("%.*s", (int)(i / 2 * 2), hex), "packed list");
  }
  expect_refusal(db, sql("%s00", hex), ": the packed list is damaged");
  expect_refusal(db, sql("%.8s03%s", hex, hex + 10),
                 "format version 3, and this idemperm reads versions up to 2");
}

static void test_format_1(sqlite3 *db, char *hex, const char *rows) {
  const char *has_ids = hex[11] >= '2' ? ", id" : "";
  expect_rows(db, sql("SELECT value, id FROM idemp_each(x'%s')", hex), rows);
  expect_rows(db, sql("SELECT hex(idemp_collect(value%s)) FROM idemp_each(x'%s')", has_ids, hex),
              hex);
  test_damage(db, hex);
}

static void test_format_2(sqlite3 *db, char *hex, const char *kind) {
  const char *values = strchr(kind, ' ');
  const char *writer = *kind == 'l'   ? "idemp_collect(column1)"
                       : *kind == 'i' ? "idemp_collect(column1, column2)"
                                      : "idemp_rows('id', column2, 'größe', column1)";
  const char *read =
      sql("SELECT +value AS column1, id AS column2 FROM %s LIMIT -1",
          *kind == 'r' ? sql("idemp_rank(x'%s', 'größe COLLATE BINARY') ORDER BY id", hex)
                       : sql("idemp_each(x'%s')", hex));
  expect_identical(db, read, values);
  expect_rows(db, sql("SELECT hex(%s) FROM (%s)", writer, values), hex);
  expect_rows(db, sql("SELECT hex(%s) FROM (%s)", writer, read), hex);
  test_damage(db, hex);
}

/* Gives the number of fixtures. Each is a line that begins with a BLOB in hex. */
static int test_fixtures(sqlite3 *db, const char *name,
                         void (*test)(sqlite3 *, char *hex, const char *rest)) {
  FILE *fixtures = fopen(sql("%s/%s", FIXTURES_DIR, name), "r");
  CHECK(fixtures);
  char line[1024];
  int count = 0;
  while (fgets(line, sizeof line, fixtures)) {
    line[strcspn(line, "#\r\n")] = '\0';
    char *rest = line + strcspn(line, " ");
    if (*rest)
      *rest++ = '\0';
    if (*line) {
      test(db, line, rest);
      count++;
    }
  }
  fclose(fixtures);
  return count;
}

/* A BLOB of format 2 in hex, given what follows its version, with the documented checksum. */
static const char *sealed(const char *fields) {
  char hex[512] = "49444D5002";
  size_t length = strlen(hex);
  for (; *fields; fields++)
    if (*fields != ' ')
      hex[length++] = *fields;
  size_t size = length / 2;
  uint64_t sum = size;
  for (size_t at = 0; at < size; at++) {
    sum ^= (uint64_t)strtoul((char[]){hex[2 * at], hex[2 * at + 1], '\0'}, NULL, 16) << at % 8 * 8;
    if (at % 8 == 7 || at == size - 1) {
      sum *= UINT64_C(0x9E3779B97F4A7C15);
      sum = sum << 31 | sum >> 33;
    }
  }
  for (size_t i = 0; i < 8; i++)
    snprintf(hex + length + 2 * i, 3, "%02X", (unsigned)(sum >> 8 * i & 255));
  return sql("%s", hex);
}

/* Contents, the number of columns, and one row. */
#define LIST "01 0100 01000000 "
#define LIST_WITH_IDS "01 0200 01000000 "
#define ROWS "02 0100 01000000 "
/* Form, NULLs, the sizes of the name and the data, and those. */
#define REAL_COLUMN "09 00 00000000 08000000 0000000000000440 "

static void test_malformed_contents(sqlite3 *db) {
  static const char *const malformed[] = {
      "00 0100 01000000 " REAL_COLUMN, /* unknown contents */
      "03 0100 01000000 " REAL_COLUMN,
      "01 0000 00000000",                                      /* a list with no numbers */
      "01 0300 01000000 " REAL_COLUMN REAL_COLUMN REAL_COLUMN, /* or with more than ids */
      "02 0000 01000000",                                      /* a row with no columns */
      "02 0100 FFFFFFFF " REAL_COLUMN,                         /* more rows than data */
      "02 0100 FFFFFFFF 0A 00 00000000 01000000 02",
      ROWS "00 00 00000000 08000000 0000000000000000", /* unknown forms */
      ROWS "0B 00 00000000 01000000 02",
      ROWS "01 00 00000000 08000000 0000000000000000", /* a base and no offset */
      ROWS "09 00 00000000 08000000 000000000000F87F", /* NaN */
      ROWS "0A 00 00000000 09000000 21 000000000000F87F",
      ROWS "0A 00 01000000 01000000 00 02", /* a NUL in the name */
      ROWS "0A 00 00000000 00000000",       /* no cell */
      ROWS "0A 00 00000000 02000000 02 02", /* one too many */
      ROWS "0A 01 00000000 01000000 01 02", /* a cell for a NULL */
      ROWS "0A 00 00000000 02000000 0A 61", /* text past the end */
      ROWS "0A 00 00000000 02000000 04 01", /* an INTEGER of one byte */
      ROWS "0A 00 00000000 01000000 82",    /* unfinished varints */
      ROWS "0A 00 00000000 0C000000 FFFFFFFFFFFFFFFFFFFFFF7F",
  };
  static const char *const others[][2] = {
      {"02 FFFF 01000000 " REAL_COLUMN, "a column's header is missing"},
      {ROWS "09 02 00000000 08000000 00 0000000000000440", "header is missing or unknown"},
      {ROWS "0A 00 FFFFFFFF FFFFFFFF", "its header calls for"},
      {LIST "0A 00 00000000 02000000 06 61", "a value of the wrong type"},
      {LIST_WITH_IDS REAL_COLUMN REAL_COLUMN, "a value of the wrong type"},
      {LIST_WITH_IDS REAL_COLUMN "0A 01 00000000 00000000 01", "a value of the wrong type"},
  };
  expect_rows(db, sql("SELECT value FROM idemp_each(x'%s')", sealed(LIST REAL_COLUMN)), "2.5");
  for (size_t i = 0; i < COUNT_OF(malformed); i++)
    expect_refusal(db, sealed(malformed[i]), "its columns are malformed");
  for (size_t i = 0; i < COUNT_OF(others); i++)
    expect_refusal(db, sealed(others[i][0]), others[i][1]);
}

int main(void) {
  sqlite3 *db = open_db(":memory:");
  CHECK(test_fixtures(db, "packed_format_1.txt", test_format_1) >= 37);
  CHECK(test_fixtures(db, "packed_format_2.txt", test_format_2) >= 36);
  test_malformed_contents(db);
  close_db(db);
  return 0;
}
