/* A statement that is run again remembers its table, but never past a change of schema. */
#include "support/db.h"

#include <string.h>

#define FILE_NAME "reruns.db"

/* Given words, the run must fail with them instead. */
static void expect_first(sqlite3_stmt *query, int value, const char *words) {
  int rc = sqlite3_step(query);
  const char *message = sqlite3_errmsg(sqlite3_db_handle(query));
  if (words ? rc == SQLITE_ROW || !strstr(message, words)
            : rc != SQLITE_ROW || sqlite3_column_int(query, 0) != value)
    FAIL("expected %d or '%s', and found %d and '%s'", value, words ? words : "",
         sqlite3_column_int(query, 0), message);
  sqlite3_reset(query);
}

static int count_pragmas(unsigned event, void *count, void *statement, void *text) {
  (void)event, (void)statement;
  *(int *)count += strstr(text, "PRAGMA") != NULL;
  return 0;
}

static int ignore_schema(void *context, int action, const char *table, const char *column,
                         const char *schema, const char *trigger) {
  (void)context, (void)column, (void)schema, (void)trigger;
  return action == SQLITE_READ && strcmp(table, "sqlite_master") == 0 ? SQLITE_IGNORE : SQLITE_OK;
}

static void test_changes(sqlite3 *db, sqlite3 *other) {
  static const struct {
    const char *change;
    int by_other;
    int value;
    const char *words;
  } steps[] = {
      {"INSERT INTO t VALUES (4, 40)", 1, 4, NULL},
      {"CREATE TEMP TABLE t(x); INSERT INTO t VALUES (3)", 0, 3, NULL},
      {"DROP TABLE temp.t", 0, 4, NULL},
      {"BEGIN; ALTER TABLE t RENAME x TO z", 0, 0, "t has no column"},
      {"ROLLBACK", 0, 4, NULL},
      {"ALTER TABLE t RENAME x TO z; ALTER TABLE t RENAME y TO x", 1, 40, NULL},
      {"DROP TABLE t; CREATE TABLE t(x PRIMARY KEY) WITHOUT ROWID; INSERT INTO t VALUES (9)", 1, 9,
       NULL},
      {"DROP TABLE t", 1, 0, "no such table"},
      {"ATTACH ':memory:' AS aux; CREATE TABLE aux.t(x); INSERT INTO t VALUES (8)", 0, 8, NULL},
      {"CREATE TABLE t(x); INSERT INTO t VALUES (7)", 1, 7, NULL},
  };
  sqlite3_stmt *queries[] = {prepare(db, "SELECT value FROM idemp_sort('t', 'x')"),
                             prepare(db, "SELECT value FROM idemp_sort('T', 'X')")};
  expect_first(queries[0], 5, NULL);
  int pragmas = 0;
  sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_pragmas, &pragmas);
  expect_first(queries[1], 5, NULL);
  CHECK(pragmas == 0);
  sqlite3_trace_v2(db, 0, NULL, NULL);

  for (size_t i = 0; i < COUNT_OF(steps); i++) {
    run(steps[i].by_other ? other : db, steps[i].change);
    for (int again = 0; again < 3; again++)
      expect_first(queries[again % 2], steps[i].value, steps[i].words);
  }
  sqlite3_set_authorizer(db, ignore_schema, NULL);
  expect_first(queries[0], 0, "the authorizer ignores");
  sqlite3_set_authorizer(db, NULL, NULL);
  sqlite3_finalize(queries[0]);
  sqlite3_finalize(queries[1]);
}

static int deny_if_set(void *is_set, int action, const char *table, const char *column,
                       const char *schema, const char *trigger) {
  (void)column, (void)schema, (void)trigger;
  return *(int *)is_set && action == SQLITE_READ && strcmp(table, "t") == 0 ? SQLITE_DENY
                                                                            : SQLITE_OK;
}

static void test_one_statement_is_not_authorized_by_another(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(x); INSERT INTO t VALUES (1)");
  int denies = 0;
  sqlite3_set_authorizer(db, deny_if_set, &denies);
  const char *query = "SELECT value FROM idemp_sort('t', 'x')";
  sqlite3_stmt *earlier = prepare(db, query);
  for (int round = 0; round < 2; round++) {
    denies = 0;
    expect_rows(db, query, "1");
    denies = 1;
    if (round == 0)
      expect_first(earlier, 0, "prohibited");
    else
      expect_error(db, query, SQLITE_AUTH, "prohibited");
  }
  sqlite3_finalize(earlier);
  close_db(db);
}

/* A statement that is still running is not prepared again, whatever changes. */
static void test_a_change_between_rows(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(a); INSERT INTO t VALUES (1); CREATE TABLE names(n);"
          "INSERT INTO names VALUES ('a'), ('b')");
  sqlite3_stmt *query = prepare(db, "SELECT value FROM names CROSS JOIN idemp_sort('t', n)");
  CHECK(sqlite3_step(query) == SQLITE_ROW);
  run(db, "ALTER TABLE t ADD b DEFAULT 2");
  expect_first(query, 2, NULL);
  sqlite3_finalize(query);
  close_db(db);
}

/* Both images have the same schema version, so no statement is prepared again. */
static void test_deserializing(void) {
#if SQLITE_VERSION_NUMBER >= 3036000
  static const char *const tables[] = {"a INTEGER PRIMARY KEY, b, x",
                                       "a, b INTEGER PRIMARY KEY, x"};
  sqlite3 *db = open_db(":memory:");
  sqlite3_stmt *query = NULL;
  for (int i = 0; i < 2; i++) {
    sqlite3 *other = open_db(":memory:");
    run(other, sql("CREATE TABLE t(%s) WITHOUT ROWID; INSERT INTO t VALUES (1, 2, 3)", tables[i]));
    sqlite3_int64 size = 0;
    unsigned char *image = sqlite3_serialize(other, "main", &size, 0);
    close_db(other);
    CHECK(sqlite3_deserialize(db, "main", image, size, size, SQLITE_DESERIALIZE_FREEONCLOSE) ==
          SQLITE_OK);
    query = query ? query : prepare(db, "SELECT id FROM idemp_rank('t', 'x')");
    expect_first(query, i + 1, NULL);
  }
  sqlite3_finalize(query);
  close_db(db);
#endif
}

static void test_a_host_that_finalizes_everything(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(x); INSERT INTO t VALUES (1)");
  for (int round = 0; round < 2; round++) {
    expect_rows(db, "SELECT value FROM idemp_sort('t', 'x')", "1");
    while (sqlite3_next_stmt(db, NULL))
      sqlite3_finalize(sqlite3_next_stmt(db, NULL));
  }
  close_db(db);
}

int main(void) {
  remove(FILE_NAME);
  sqlite3 *db = open_db(FILE_NAME);
  sqlite3 *other = open_db(FILE_NAME);
  run(db, "CREATE TABLE t(x, y); INSERT INTO t VALUES (5, 50)");
  test_changes(db, other);
  close_db(db);
  close_db(other);
  remove(FILE_NAME);
  test_a_change_between_rows();
  test_deserializing();
  test_one_statement_is_not_authorized_by_another();
  test_a_host_that_finalizes_everything();
  return 0;
}
