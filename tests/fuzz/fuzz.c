#include "fuzz/fuzz.h"

#include "idemperm.h"

#include <string.h>

static struct {
  const void *data;
  int size;
  int type;
} input;

static void return_input(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  if (input.type == SQLITE_TEXT)
    sqlite3_result_text(context, input.data, input.size, SQLITE_TRANSIENT);
  else
    sqlite3_result_blob(context, input.data, input.size, SQLITE_TRANSIENT);
}

sqlite3 *connect_with_input(const void *data, size_t size, int type) {
  static sqlite3 *db;
  if (!db) {
    CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK);
    CHECK(sqlite3_idemperm_init(db, NULL, NULL) == SQLITE_OK);
    /* Otherwise " a", which an order takes for the column a, would be a string to SQLite. */
    sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
    sqlite3_create_function(db, "input", 0, SQLITE_UTF8, NULL, return_input, NULL, NULL);
  }
  input.data = data;
  input.size = (int)size;
  input.type = type;
  return db;
}

bool is_accepted(sqlite3 *db, const char *query) {
  char *rows = NULL;
  int rc = try_query(db, query, &rows);
  free(rows);
  CHECK(rc == SQLITE_OK || (rc == SQLITE_ERROR && strncmp(sqlite3_errmsg(db), "idemp_", 6) == 0));
  return rc == SQLITE_OK;
}

void check_input_list(sqlite3 *db) {
  expect_same(db, "SELECT value FROM idemp_sort(input())",
              "SELECT value FROM idemp_each(input()) ORDER BY +value");
  expect_same(db, "SELECT id, value FROM idemp_rank(input(), 'DESC')",
              "SELECT id, value FROM idemp_each(input()) ORDER BY value DESC, id");
  expect_same(
      db, "SELECT * FROM idemp_each((SELECT idemp_collect(value, id) FROM idemp_each(input())))",
      "SELECT * FROM idemp_each(input())");
}
