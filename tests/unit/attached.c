/* Sources in attached databases, while another connection locks or changes them. */
#include "support/db.h"

#include <string.h>

#define RANKED "SELECT id, rank FROM idemp_rank('t', 'x')"

typedef struct {
  sqlite3 *db;
  sqlite3 *other; /* has the attached file as its main */
  int changes;
} Pair;

static Pair open_pair(void) {
  remove("attached.db");
  Pair pair = {open_db(":memory:"), open_db("attached.db"), 0};
  run(pair.other,
      "PRAGMA synchronous = OFF; CREATE TABLE t(x); INSERT INTO t VALUES(30), (10), (20)");
  run(pair.db, "ATTACH 'attached.db' AS aux; CREATE TABLE kept(id, rank)");
  run(pair.db, sql("CREATE TEMP TABLE r(id INTEGER, rank INTEGER) %s",
                   sqlite3_libversion_number() >= 3037000 ? "STRICT" : ""));
  return pair;
}

static void close_pair(Pair pair) {
  close_db(pair.db);
  close_db(pair.other);
  remove("attached.db");
}

static void change_schema(Pair *pair) {
  run(pair->other, sql("CREATE TABLE unrelated%d(y)", pair->changes++));
}

/* SQLite reads a table's name for this hook, from the schema that the statement was made with. */
static void check_table_name(void *context, int action, const char *schema, const char *table,
                             sqlite3_int64 rowid) {
  (void)context, (void)action, (void)schema, (void)rowid;
  CHECK(strcmp(table, "r") == 0 || strcmp(table, "kept") == 0);
}

static void test_writers_outlive_a_schema_change(void) {
  Pair pair = open_pair();
  sqlite3_update_hook(pair.db, check_table_name, NULL);
  sqlite3_stmt *insert = prepare(pair.db, "INSERT INTO r SELECT 0, 0 UNION ALL " RANKED);
  for (int round = 0; round < 3; round++) {
    run(pair.db, "DELETE FROM r");
    change_schema(&pair);
    CHECK(sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK);
    expect_rows(pair.db, "SELECT * FROM r", "0|0 2|1 3|2 1|3");
  }
  sqlite3_finalize(insert);
  change_schema(&pair);
  run(pair.db, "CREATE TEMP TABLE copy AS " RANKED);
  expect_rows(pair.db, "SELECT id FROM copy", "2 3 1");

  /* Within a transaction, starting over would write the first row twice. */
  change_schema(&pair);
  run(pair.db, "BEGIN; DELETE FROM r");
  expect_error(pair.db, "INSERT INTO r SELECT 0, 0 UNION ALL " RANKED, SQLITE_ABORT,
               "idemp_rank: a database's schema changed");
  expect_rows(pair.db, "SELECT count(*) <= 1 FROM r", "1");
  run(pair.db, "ROLLBACK");

  /* So it would with no journal. */
  run(pair.db, "PRAGMA temp.journal_mode = OFF");
  change_schema(&pair);
  expect_error(pair.db, "INSERT INTO r SELECT 0, 0 UNION ALL " RANKED, SQLITE_ABORT,
               "schema changed");

  if (sqlite3_libversion_number() >= 3034000) {
    change_schema(&pair);
    run(pair.db, "BEGIN; INSERT INTO kept SELECT 0, 0 UNION ALL " RANKED "; COMMIT");
    expect_rows(pair.db, "SELECT * FROM kept", "0|0 2|1 3|2 1|3");
  }
  close_pair(pair);
}

static void test_readers_repeat_no_row(void) {
  Pair pair = open_pair();
  change_schema(&pair);
  expect_rows(pair.db, "SELECT 0, 0 UNION ALL SELECT * FROM r UNION ALL " RANKED,
              "0|0 2|1 3|2 1|3");
  run(pair.other, "CREATE TABLE fresh AS SELECT 7 AS x");
  expect_rows(pair.db, "SELECT value FROM idemp_sort('fresh', 'x')", "7");
  run(pair.db, "CREATE TEMP VIEW v AS SELECT * FROM aux.fresh; SELECT * FROM v");
  run(pair.other, "ALTER TABLE fresh ADD COLUMN y DEFAULT 8");
  expect_rows(pair.db, "SELECT value FROM idemp_sort('v', 'y')", "8");
  run(pair.other, "DROP TABLE fresh");
  expect_error(pair.db, "SELECT * FROM idemp_sort('fresh', 'x')", SQLITE_ERROR, "no such table");

  if (sqlite3_libversion_number() >= 3050000) {
    const char *query = "SELECT twice FROM idemp_sort('t', 'x') CROSS JOIN computed LIMIT 1";
    run(pair.db, "create temp table computed(n int, twice int as (2 * n)) strict;"
                 "PRAGMA case_sensitive_like = ON;"
                 "INSERT INTO computed VALUES(4)");
    change_schema(&pair);
    expect_error(pair.db, query, SQLITE_ABORT, "schema changed");
    expect_rows(pair.db, query, "8");
  }
  close_pair(pair);
}

static void test_other_databases_are_left_alone(void) {
  Pair pair = open_pair();
  run(pair.db, "ATTACH ':memory:' AS later; CREATE TABLE later.u(x); INSERT INTO u VALUES(5);"
               "CREATE VIEW later.v AS SELECT x FROM u; CREATE TABLE later.\"main.w\"(x);"
               "INSERT INTO \"main.w\" VALUES(5); CREATE TABLE m AS SELECT 5 AS x");
  static const char *const names[] = {"m", "main.m", "u", "v", "later.v", "main.w"};
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    const char *query = sql("SELECT value FROM idemp_sort(%Q, 'x')", names[i]);
    run(pair.other, "BEGIN EXCLUSIVE");
    expect_rows(pair.db, query, "5");
    run(pair.other, "COMMIT");

    run(pair.db, "BEGIN");
    expect_rows(pair.db, query, "5");
    run(pair.other, "INSERT INTO t VALUES(1)");
    run(pair.db, "COMMIT");
  }
  close_pair(pair);
}

static void test_schema_tables(void) {
  sqlite3 *db = open_db(":memory:");
  expect_rows(db, "SELECT count(*) FROM idemp_sort('sqlite_temp_master', 'rootpage')", "0");
  close_db(db);

  Pair pair = open_pair();
  run(pair.db, "CREATE TEMP TABLE second(x); CREATE TABLE a(x); CREATE TABLE b(x)");
  static const char *const names[] = {
      "sqlite_master",           "MAIN.sqlite_master", "aux.sqlite_master", "temp.sqlite_master",
      "temp.sqlite_temp_master", "sqlite_temp_master", "sqlite_schema",     "sqlite_temp_schema"};
  for (size_t i = 0; i < COUNT_OF(names) - (sqlite3_libversion_number() < 3033000 ? 2 : 0); i++)
    expect_same(pair.db, sql("SELECT id, value FROM idemp_rank(%Q, 'rootpage')", names[i]),
                sql("SELECT rowid, rootpage FROM %s ORDER BY 2", names[i]));
  close_pair(pair);
}

int main(void) {
  test_writers_outlive_a_schema_change();
  test_readers_repeat_no_row();
  test_other_databases_are_left_alone();
  test_schema_tables();
  return 0;
}
