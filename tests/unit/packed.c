/* Stored packed lists open, and no damage to one goes unnoticed. */
#include "support/db.h"

#include <string.h>

static void expect_refusal(sqlite3 *db, const char *hex, const char *words) {
  expect_error(db, sql("SELECT * FROM idemp_each(x'%s')", hex), SQLITE_ERROR, words);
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
  expect_refusal(db, sql("%s00", hex), "idemp_each: the packed list is damaged");
  expect_refusal(db, sql("%.8s03%s", hex, hex + 10),
                 "format version 3, and this idemperm reads versions up to 2");
}

static void test_fixture(sqlite3 *db, char *hex, const char *rows) {
  const char *has_ids = hex[11] >= '2' ? ", id" : "";
  expect_rows(db, sql("SELECT value, id FROM idemp_each(x'%s')", hex), rows);
  expect_rows(db, sql("SELECT hex(idemp_collect(value%s)) FROM idemp_each(x'%s')", has_ids, hex),
              hex);
  test_damage(db, hex);
}

int main(void) {
  sqlite3 *db = open_db(":memory:");
  FILE *fixtures = fopen(FIXTURES_PATH, "r");
  CHECK(fixtures);
  char line[1024];
  int count = 0;
  while (fgets(line, sizeof line, fixtures)) {
    line[strcspn(line, "#\r\n")] = '\0';
    char *rows = line + strcspn(line, " ");
    if (*rows)
      *rows++ = '\0';
    if (*line) {
      test_fixture(db, line, rows);
      count++;
    }
  }
  CHECK(count >= 37);
  fclose(fixtures);
  close_db(db);
  return 0;
}
