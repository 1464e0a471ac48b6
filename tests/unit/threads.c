/* Many connections at once, each loading the module on a thread with a 256 KiB stack. */
#include "support/db.h"

#include <pthread.h>
#include <string.h>

enum { THREADS = 8, STACK_BYTES = 256 * 1024 };

/* Keys at many scales make the sort recurse as deep as it can. */
static void sort_and_rank(sqlite3 *db) {
  run(db, "CREATE TABLE t AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT "
          "70000) "
          "SELECT CASE WHEN i < 63 THEN 1 << i ELSE i * 7919 % 9973 * 3 END AS x, 'g' || (i % 5) "
          "AS g FROM s");
  expect_same(db, "SELECT value FROM idemp_sort('t', 'x')", "SELECT x FROM t ORDER BY x");
  expect_rows(
      db, "SELECT sum(row_number = 14000) FROM idemp_rank('t', 'PARTITION BY g ORDER BY x')", "5");
}

/* Four functions that call one another in turn reach the deepest nesting allowed. */
static void nest_too_deep(sqlite3 *db) {
  static const char *const calls[] = {
      "value FROM idemp_sort('v%d', 'x')", "value FROM idemp_counts('v%d', 'x')",
      "value FROM idemp_rank('v%d', 'x', 'x')", "f FROM idemp_forms('v%d', 'x')"};
  run(db, "CREATE VIEW v0 AS SELECT 1 AS x");
  for (int level = 1; level <= 49; level++) {
    char *call = sqlite3_mprintf(calls[level % 4], level - 1);
    char *view = sqlite3_mprintf("CREATE VIEW v%d(x) AS SELECT %z", level, call);
    run(db, view);
    sqlite3_free(view);
  }
  expect_rows(db, "SELECT x FROM v48", "1");
  expect_error(db, "SELECT x FROM v49", SQLITE_ERROR, "12 nested calls");
  CHECK(!strstr(sqlite3_errmsg(db) + 1, "idemp_"));
}

static void *use_a_connection(void *unused) {
  sqlite3 *db = open_db(":memory:");
  sort_and_rank(db);
  nest_too_deep(db);
  close_db(db);
  return unused;
}

int main(void) {
  CHECK(sqlite3_initialize() == SQLITE_OK);
  pthread_attr_t small_stack;
  CHECK(!pthread_attr_init(&small_stack) && !pthread_attr_setstacksize(&small_stack, STACK_BYTES));
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    CHECK(pthread_create(&threads[i], &small_stack, use_a_connection, NULL) == 0);
  for (int i = 0; i < THREADS; i++)
    CHECK(pthread_join(threads[i], NULL) == 0);
  return 0;
}
