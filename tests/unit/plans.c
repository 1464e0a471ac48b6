/* Under any plan, a function behaves like a real table with the same rows, and sorts only once. */
#include "support/db.h"
#include "support/inputs.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
  const char *call;
  const char *columns[6];
  bool has_partitions;
} Subject;

static const Subject subjects[] = {
    {"idemp_rank('t', 'x', NULL)",
     .columns = {"id", "value", "row_number", "rank", "dense_rank", "avg_rank"}},
    {"idemp_rank('t', 'PARTITION BY g ORDER BY x DESC', 'k')",
     {"id", "value", "row_number", "rank", "max_rank", "dense_rank"},
     true},
    {"idemp_rank('t', 'tag COLLATE BINARY DESC')",
     .columns = {"id", "value", "value", "rank", "value", "max_rank"}},
    {"idemp_sort('t', 'tag COLLATE NOCASE')",
     .columns = {"pos", "value", "value", "value", "pos", "value"}},
    {"idemp_counts('t', 'tag COLLATE RTRIM DESC')",
     .columns = {"value", "count", "value", "count", "value", "value"}},
    {"idemp_sort('[3, 2.5, 7, 3]', NULL)",
     .columns = {"pos", "value", "pos", "value", "pos", "value"}},
    {"idemp_sort('t', 'x DESC')", .columns = {"pos", "value", "pos", "value", "pos", "value"}},
    {"idemp_sort('[]')", .columns = {"pos", "value", "pos", "value", "pos", "value"}},
    {"idemp_counts('t', 'x')", .columns = {"value", "count", "value", "count", "value", "count"}},
    {"idemp_each((SELECT idemp_collect(x, k) FROM t))",
     .columns = {"pos", "value", "id", "pos", "id", "id"}},
    {"idemp_forms('t', 'f')", .columns = {"i", "sorted", "pi", "fixed", "f", "gamma"}},
};

static const char *random_test(Random *random, const Subject *subject) {
  static const char *const operators[] = {"=", "=", "<", "<=", ">", ">=", "!=", "IS"};
  static const char *const bounds[] = {"0",
                                       "1",
                                       "2",
                                       "3",
                                       "7",
                                       "30",
                                       "150",
                                       "-2",
                                       "2.5",
                                       "-1.5",
                                       "3.0",
                                       "'3'",
                                       "' 4.5'",
                                       "'7'",
                                       "'07'",
                                       "'x'",
                                       "x'01'",
                                       "NULL",
                                       "1e300",
                                       "-1e300",
                                       "9223372036854775807",
                                       "-9223372036854775808"};
  const char *column = PICK(random, subject->columns);
  if (random_below(random, 12) == 0)
    return sql("%s IN (SELECT %s)", column, PICK(random, bounds));
  if (random_below(random, 6) == 0)
    return sql("%s IN (%s, 3, %s)", column, PICK(random, bounds), PICK(random, bounds));
  return sql("%s %s %s", column, PICK(random, operators), PICK(random, bounds));
}

/* `query` has a %s for each of up to two mentions of the table. */
static void compare_with_kept(sqlite3 *db, const Subject *subject, const char *query) {
  expect_same(db, sql(query, subject->call, subject->call), sql(query, "kept", "kept"));
}

/* The same, for one %s and then a condition, from which the table's planner is to infer nothing. */
static void compare_where(sqlite3 *db, const Subject *subject, const char *query,
                          const char *where) {
  expect_same(db, sql(query, subject->call, where), sql(query, "kept", sql("+(%s)", where)));
}

/* `value` is declared INTEGER, yet may hold '07', which a table does only if it is told later. */
static void create_kept(sqlite3 *db, const Subject *subject) {
  run(db, sql("DROP TABLE IF EXISTS kept; CREATE TABLE kept AS SELECT * FROM %s LIMIT 0",
              subject->call));
  const char *retype =
      "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = "
      "replace(sql, %Q, %Q) WHERE name = 'kept'; PRAGMA writable_schema = OFF;"
      "SAVEPOINT reload; CREATE TABLE reload(x); ROLLBACK TO reload; RELEASE reload";
  run(db, sql(retype, "value INT", "value BLOB"));
  run(db, sql("INSERT INTO kept SELECT * FROM %s", subject->call));
  run(db, sql(retype, "value BLOB", "value INT"));
}

/* Each test in it lets every row through. */
static const char *long_where(Random *random, const Subject *subject) {
  static const char *const tests[] = {"> -100", "< x'ff'", "IS NOT -100", "!= -100", ">= -100"};
  static char where[2048];
  size_t length = 0;
  for (size_t count = 10 + random_below(random, 30); count > 0; count--)
    length += (size_t)snprintf(where + length, sizeof where - length, "%s %s AND ",
                               subject->columns[0], PICK(random, tests));
  return where;
}

static void test_like_a_real_table(sqlite3 *db, const Subject *subject) {
  Random random = {7};
  create_kept(db, subject);
  /* An index on `kept` would take its type at its word. */
  run(db, "PRAGMA automatic_index = OFF");
  for (int i = 0; i < 250; i++) {
    char where[256];
    snprintf(where, sizeof where, "%s %s %s", random_test(&random, subject), i % 4 ? "AND" : "OR",
             i % 3   ? random_test(&random, subject)
             : i % 4 ? "1"
                     : "0");
    const char *a = PICK(&random, subject->columns);
    const char *b = PICK(&random, subject->columns);
    const char *direction = i % 2 ? "DESC" : "";
    compare_where(db, subject, "SELECT * FROM %s WHERE %s ORDER BY +rowid", where);
    compare_where(db, subject, "SELECT * FROM %s WHERE %s ORDER BY +rowid",
                  sql("%s (%s)", long_where(&random, subject), where));
    compare_where(
        db, subject,
        sql("SELECT %s FROM %%s WHERE %%s ORDER BY 1 %s LIMIT 40 OFFSET %d", a, direction, i % 3),
        where);
    compare_with_kept(
        db, subject,
        sql("SELECT %s, count(*), sum(%s) FROM %%s GROUP BY 1 ORDER BY 1 %s", a, b, direction));
    compare_where(db, subject, sql("SELECT %s, min(%s) FROM %%s WHERE %%s GROUP BY 1", a, b),
                  where);
    compare_where(db, subject,
                  sql("SELECT DISTINCT %s FROM %%s WHERE %%s ORDER BY 1 %s LIMIT 5", a, direction),
                  where);
    /* Where SQLite does not tell DISTINCT from ORDER BY, the ranks of partitions come sorted. */
    if (!strstr(where, " IN ") &&
        !(subject->has_partitions && sqlite3_libversion_number() < 3038000))
      compare_where(db, subject, sql("SELECT DISTINCT %s FROM %%s WHERE %%s LIMIT 5", a), where);
    if (i % 5 > 0)
      continue;
    compare_with_kept(db, subject,
                      sql("SELECT count(*), total(q.%s) FROM %%s p LEFT JOIN %%s q "
                          "ON q.%s %s p.%s + 1",
                          b, a, i % 20 ? "IS" : "=", b));
    compare_with_kept(db, subject,
                      sql("SELECT (SELECT %s FROM %%s WHERE %s <= t.k AND %s > t.x ORDER BY 1 %s) "
                          "FROM t",
                          b, a, a, direction));
    compare_with_kept(db, subject,
                      sql("SELECT count(*) FROM (SELECT %s FROM %%s UNION ALL SELECT "
                          "%s FROM %%s WHERE %s LIMIT 170 OFFSET 35)",
                          a, b, where));
  }
  compare_with_kept(db, subject,
                    sql("SELECT count(*) FROM %%s WHERE %s > 1 AND %s > 2 AND %s >= 4 AND "
                        "%s < 90 AND %s < 9",
                        subject->columns[0], subject->columns[0], subject->columns[0],
                        subject->columns[0], subject->columns[0]));
  run(db, "PRAGMA automatic_index = ON");
}

static void test_distinct_keeps_the_order(sqlite3 *db) {
  static const char *const functions[] = {"sort", "rank", "counts"};
  for (size_t i = 0; i < COUNT_OF(functions); i++)
    for (int reads_rowid = 0; reads_rowid < 2; reads_rowid++)
      expect_rows(db,
                  sql("SELECT DISTINCT value FROM idemp_%s('[10,30,20,30,40]', 'DESC') %s LIMIT 2",
                      functions[i], reads_rowid ? "WHERE +rowid > 0" : ""),
                  "40 30");
  expect_rows(db, "SELECT DISTINCT value FROM idemp_each('[3,1,3,2]')", "3 1 2");
}

static void test_crowded_arguments(sqlite3 *db) {
  const char *query = "SELECT count(*) FROM idemp_rank('t', 'x', NULL) WHERE 1";
  char *kept[3] = {NULL};
  for (int count = 1; count <= 40; count++) {
    kept[0] = sqlite3_mprintf("%z AND rank > %d", kept[0], -count);
    kept[1] = sqlite3_mprintf("%z AND rank >= %d", kept[1], -count);
    kept[2] = sqlite3_mprintf("%z AND (rank, id) > (%d, 0)", kept[2], -count);
    expect_rows(db, sql("%s%s", query, kept[0]), "150");
    expect_rows(db, sql("%s%s", query, kept[1]), "150");
  }
  /* No slot here can be omitted. */
  expect_error(db, sql("%s%s", query, kept[2]), SQLITE_ERROR, "argument 3 is NULL");
  for (size_t i = 0; i < COUNT_OF(kept); i++)
    sqlite3_free(kept[i]);
}

static void test_a_value_is_not_replaced_by_its_equal(sqlite3 *db) {
  static const char *const functions[] = {"sort", "rank", "counts"};
  for (size_t i = 0; i < COUNT_OF(functions); i++) {
    const char *query = "SELECT DISTINCT value FROM (SELECT 1), idemp_%s(%s) WHERE %s";
    expect_rows(db,
                sql(query, functions[i], "'t', 'tag COLLATE BINARY'",
                    "value = '07' AND length(value) = 2 AND value LIKE '0%'"),
                "07");
    expect_rows(db, sql(query, functions[i], "'[4,5]'", "value = '5' AND value > '4'"), "5");
  }
  expect_rows(
      db, "SELECT pos FROM (SELECT 1), idemp_each('[0.5,3]') WHERE value = 3 AND value / 2 = 1.5",
      "2");
}

static void next_number(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  sqlite3_result_int(context, ++*(int *)sqlite3_user_data(context));
}

static void test_a_bound_is_evaluated_once(sqlite3 *db) {
  static const char *const cases[][2] = {
      {"idemp_rank('t', 'f') WHERE row_number =", "1"}, {"idemp_rank('t', 'f') WHERE id =", "1"},
      {"idemp_rank('t', 'rowid') WHERE rank <=", "3"},  {"idemp_sort('t', 'f') WHERE pos >", "147"},
      {"idemp_each('[3,4,3]') WHERE value =", "2"},     {"idemp_forms('[1,1,2]') WHERE i =", "1"},
      {"idemp_counts('[7,7,7,8]') WHERE count =", "1"},
  };
  int number = 0;
  sqlite3_create_function(db, "next_number", 0, SQLITE_UTF8, &number, next_number, NULL, NULL);
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    number = 2;
    expect_rows(db, sql("SELECT count(*) FROM %s next_number()", cases[i][0]), cases[i][1]);
    CHECK(number == 3);
  }
  sqlite3_create_function(db, "next_number", 0, SQLITE_UTF8, NULL, NULL, NULL, NULL);
  expect_rows(db, "SELECT count(*) FROM idemp_rank('t', 'x') WHERE id = 3 + 0 AND id = abs(2)",
              "0");
}

static int scans;

static int count_scan(unsigned event, void *context, void *statement, void *text) {
  (void)event, (void)context, (void)text;
  scans += strstr(sqlite3_sql(statement), "_idemp_scan") != NULL;
  return 0;
}

static void expect_scans(sqlite3 *db, int expected, const char *query) {
  scans = 0;
  run(db, query);
  if (scans != expected)
    FAIL("%s\n  read its source %d times", query, scans);
}

static void test_sorting_once(sqlite3 *db) {
  sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_scan, NULL);
  expect_scans(db, 1, "SELECT rank FROM t LEFT JOIN idemp_rank('t', 'x') r ON r.id = t.rowid");
  expect_scans(db, 1, "SELECT count FROM t LEFT JOIN idemp_counts('t', 'x') ON value = t.x");
  expect_scans(db, 1, "SELECT (SELECT rank FROM idemp_rank('t', 'x') WHERE id = t.rowid) FROM t");
  expect_scans(db, 2,
               "SELECT (SELECT rank FROM idemp_rank('t', 'x') WHERE id = t.rowid), "
               "(SELECT rank FROM idemp_rank('t', 'k') WHERE id = t.rowid) FROM t");
  /* For most rows of t the cursor is opened and never filtered. */
  expect_scans(db, 1,
               "SELECT (SELECT rank FROM t u CROSS JOIN idemp_rank('t', 'x') "
               "WHERE u.rowid = t.rowid AND u.g = 1 AND id = u.rowid) FROM t");

  run(db, "CREATE TABLE wanted AS SELECT rank() OVER (ORDER BY x DESC) FROM t ORDER BY rowid");
  const char *updates[] = {
      "UPDATE t SET x = (SELECT rank FROM idemp_rank('t', 'x DESC') WHERE id = t.rowid)",
      "UPDATE t SET x = rank FROM idemp_rank('t', 'x DESC') WHERE id = t.rowid"};
  for (int i = 0; i < (sqlite3_libversion_number() >= 3033000 ? 2 : 1); i++) {
    run(db, "BEGIN");
    expect_scans(db, 1, updates[i]);
    expect_same(db, "SELECT x FROM t ORDER BY rowid", "SELECT * FROM wanted");
    run(db, "ROLLBACK");
  }
  /* The same, while a trigger writes between the rows. */
  run(db, "BEGIN; CREATE TABLE changes(n);"
          "CREATE TRIGGER counting AFTER UPDATE ON t BEGIN INSERT INTO changes VALUES(1); END");
  expect_scans(db, 1,
               "UPDATE t SET x = (SELECT rank FROM t u CROSS JOIN idemp_rank('t', 'x DESC') "
               "WHERE u.rowid = t.rowid AND u.g = 1 AND id = u.rowid)");
  run(db, "ROLLBACK");
  sqlite3_trace_v2(db, 0, NULL, NULL);
}

/* The work that SQLite itself did, which is not time: its sorts, or its steps. */
static int work_of(sqlite3 *db, int counter, const char *query) {
  sqlite3_stmt *statement = prepare(db, query);
  while (sqlite3_step(statement) == SQLITE_ROW)
    continue;
  int work = sqlite3_stmt_status(statement, counter, 0);
  CHECK(sqlite3_finalize(statement) == SQLITE_OK);
  return work;
}

static void test_work_left_to_sqlite(sqlite3 *db) {
  static const char *const unsorted[] = {
      "idemp_sort('t', 'x') ORDER BY pos",
      "idemp_sort('t', 'x') ORDER BY pos DESC",
      "idemp_rank('t', 'x') ORDER BY id DESC",
      "idemp_rank('t', 'x') WHERE rank < 9 ORDER BY row_number",
      "idemp_rank('t', 'PARTITION BY g ORDER BY x') ORDER BY row_number",
  };
  for (size_t i = 0; i < COUNT_OF(unsorted); i++)
    CHECK(work_of(db, SQLITE_STMTSTATUS_SORT, sql("SELECT * FROM %s", unsorted[i])) == 0);
  CHECK(work_of(db, SQLITE_STMTSTATUS_SORT, "SELECT * FROM idemp_rank('t', 'x') ORDER BY id") ==
        (sqlite3_libversion_number() < 3038000));
  CHECK(work_of(db, SQLITE_STMTSTATUS_SORT, "SELECT * FROM idemp_sort('t', 'x') ORDER BY -pos") ==
        1);

  static const char *const narrow[] = {
      "idemp_sort('t', 'k') WHERE pos BETWEEN 70 AND 72",
      "idemp_rank('t', 'x') WHERE row_number > 147",
      "idemp_rank('t', 'x') WHERE id = 77",
      "idemp_rank('t', 'PARTITION BY g ORDER BY k, f, rowid') WHERE rank <= 2",
  };
  for (size_t i = 0; i < COUNT_OF(narrow); i++)
    CHECK(work_of(db, SQLITE_STMTSTATUS_VM_STEP, sql("SELECT 1 FROM %s", narrow[i])) < 150);

  /* A quadratic plan for any of these takes over 20,000 steps. */
  static const char *const joins[] = {
      "t LEFT JOIN idemp_counts('t', 'k') ON value IS t.k",
      "t CROSS JOIN idemp_counts('t', 'k') ON count = 2 AND value = t.k",
      "t JOIN idemp_rank('t', 'PARTITION BY k ORDER BY x', 'f') ON id = t.f WHERE rank = 1",
      "idemp_sort('t', 'x') a JOIN idemp_sort('t', 'k') b ON b.pos = a.pos + 1 WHERE b.pos > 1",
  };
  for (size_t i = 0; i < COUNT_OF(joins); i++)
    CHECK(work_of(db, SQLITE_STMTSTATUS_VM_STEP, sql("SELECT 1 FROM %s", joins[i])) < 10000);

  /* A list from a subquery is copied for each filter, so the function must be the outer loop. */
  char *plan = NULL;
  CHECK(try_query(db,
                  "EXPLAIN QUERY PLAN SELECT rank, g FROM t JOIN "
                  "idemp_rank((SELECT idemp_collect(x, rowid) FROM t)) ON id = t.rowid",
                  &plan) == SQLITE_OK);
  CHECK(strstr(plan, "INTEGER PRIMARY KEY (rowid=?)"));
  free(plan);
}

static int64_t next_integer(sqlite3_stmt *statement) {
  CHECK(sqlite3_step(statement) == SQLITE_ROW);
  return sqlite3_column_int64(statement, 0);
}

static void test_no_stale_result(sqlite3 *db) {
  run(db, "CREATE TABLE s(x); INSERT INTO s VALUES(5), (6); CREATE TABLE two(n);"
          "INSERT INTO two VALUES(0), (1)");
  sqlite3_stmt *first = prepare(db, "SELECT value FROM idemp_sort('s', 'x')");
  /* This one opens its cursor before its first row, and filters it only for its second. */
  sqlite3_stmt *late = prepare(db, "SELECT value FROM two LEFT JOIN idemp_sort('s', 'x') "
                                   "ON pos IN (SELECT 1 WHERE n)");
  sqlite3_stmt *other = prepare(db, sqlite3_sql(late));

  /* A result that is left to another statement's cursor is not used there. */
  CHECK(next_integer(first) == 5 && next_integer(late) == 0);
  run(db, "INSERT INTO s VALUES(4)");
  sqlite3_reset(first);
  CHECK(next_integer(late) == 4);

  /* Nor does it come back, by way of that cursor, to a later run of its own statement. */
  CHECK(next_integer(other) == 0);
  sqlite3_reset(late);
  run(db, "INSERT INTO s VALUES(3)");
  CHECK(next_integer(late) == 0);
  sqlite3_reset(other);
  CHECK(next_integer(late) == 3);
  sqlite3_finalize(first);
  sqlite3_finalize(late);
  sqlite3_finalize(other);

  run(db, "CREATE TABLE log(smallest); CREATE TRIGGER note AFTER INSERT ON s BEGIN "
          "INSERT INTO log SELECT value FROM idemp_sort('s', 'x') WHERE pos = 1; END;"
          "INSERT INTO s VALUES(2), (1)");
  expect_rows(db, "SELECT * FROM log", "2 1");
}

static void reset_paused(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  sqlite3_reset(*(sqlite3_stmt **)sqlite3_user_data(context));
  sqlite3_result_int(context, 1);
}

/* A paused statement's cursor is closed from within the next run of the first statement. */
static void test_no_result_by_way_of_a_callback(sqlite3 *db) {
  sqlite3_stmt *paused = NULL;
  sqlite3_create_function(db, "reset_paused", 1, SQLITE_UTF8, &paused, reset_paused, NULL, NULL);
  run(db, "DELETE FROM s; INSERT INTO s VALUES(1)");
  sqlite3_stmt *first = prepare(db, "SELECT value FROM two CROSS JOIN idemp_sort('s', 'x') "
                                    "WHERE reset_paused(n) AND pos = 1");
  CHECK(next_integer(first) == 1);
  paused = prepare(db, "SELECT (SELECT value FROM two w CROSS JOIN idemp_sort('s', 'x') "
                       "WHERE w.n = two.n + 9) FROM two");
  CHECK(next_integer(paused) == 0);
  sqlite3_reset(first);
  run(db, "UPDATE s SET x = 2");
  CHECK(next_integer(first) == 2);
  sqlite3_finalize(first);
  sqlite3_finalize(paused);
}

static void test_alternatives(sqlite3 *db) {
  /* SQLite reports the first field's collation for `value` too. */
  expect_rows(db,
              "SELECT DISTINCT value FROM (SELECT 'a' COLLATE NOCASE AS a LIMIT 1) CROSS JOIN "
              "idemp_sort('t', 'tag COLLATE BINARY') WHERE (a, value) IN (SELECT 'A', 'x')",
              "x");
  expect_rows(db,
              "SELECT value FROM idemp_sort WHERE idemp_source = '[1]' AND pos = 1 OR "
              "idemp_source = '[2]' AND pos = 1 OR idemp_source = '[1]' AND pos < 2",
              "1 2");
  expect_rows(
      db, "SELECT * FROM idemp_sort('[10,20]') WHERE (pos, value) IN (VALUES (2, 20), (2.5, 20))",
      "2|20");
}

static void test_arguments_from_other_tables(sqlite3 *db) {
  expect_rows(db,
              "SELECT value FROM (SELECT '[2,1]' AS l UNION ALL SELECT '[4,3]' UNION ALL SELECT "
              "NULL UNION ALL SELECT idemp_collect(9)), idemp_sort(l)",
              "1 2 3 4 9");
  expect_rows(
      db,
      "SELECT value, idemp_order FROM idemp_sort('[1,2]', o), (SELECT 'DESC' AS o UNION ALL "
      "SELECT NULL UNION ALL SELECT 'ASC') WHERE pos = 1",
      "2|DESC 1|NULL 1|ASC");
  expect_rows(db, "SELECT value FROM idemp_sort('[3,1,2]', NULL) WHERE pos = 1 OR pos > 2", "1 3");
  run(db, "CREATE TABLE later(d); INSERT INTO later VALUES('DESC')");
  expect_error(db, "SELECT * FROM idemp_sort('[1,2]', d) CROSS JOIN later", SQLITE_ERROR,
               "idemp_sort: argument 2 was not given");
  if (sqlite3_libversion_number() < 3039000)
    return;
  /* SQLite 3.40 loses the arguments here. Either the rows are right or the call fails. */
  char *rows = NULL;
  int rc = try_query(
      db, "SELECT a, value FROM (SELECT 1 AS a) RIGHT JOIN idemp_sort('[2,1]') ON a = value",
      &rows);
  CHECK(rc == SQLITE_OK ? strcmp(rows, "1|1 NULL|2") == 0
                        : strstr(sqlite3_errmsg(db), "RIGHT JOIN") != NULL);
  free(rows);
}

int main(void) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      "CREATE TABLE t AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT 150) "
      "SELECT nullif(i * 37 % 11 - 2, 5) AS x, i % 4 AS g, i * 53 % 97 - 5 AS k, i * i % 150 + 1 "
      "AS f, CASE i % 9 WHEN 0 THEN '7' WHEN 1 THEN '07' WHEN 2 THEN '3.0' WHEN 3 THEN 'x' "
      "WHEN 4 THEN 'X' WHEN 5 THEN '3' WHEN 6 THEN ' 7' WHEN 7 THEN x'01' ELSE 3 END AS tag FROM "
      "s");
  for (size_t i = 0; i < COUNT_OF(subjects); i++)
    test_like_a_real_table(db, &subjects[i]);
  test_distinct_keeps_the_order(db);
  test_crowded_arguments(db);
  test_a_value_is_not_replaced_by_its_equal(db);
  test_a_bound_is_evaluated_once(db);
  test_sorting_once(db);
  test_work_left_to_sqlite(db);
  test_no_stale_result(db);
  test_no_result_by_way_of_a_callback(db);
  test_alternatives(db);
  test_arguments_from_other_tables(db);
  close_db(db);
  return 0;
}
