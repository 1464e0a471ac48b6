/* A ranked view among changing, missing, looping and untrusted schemas, and in careless hosts. */
#include "support/db.h"

#include <stdbool.h>
#include <string.h>

#define PATH "rank_view_schemas.db"
#define SCORES                                                                                     \
  "CREATE TABLE scores(name TEXT, points INTEGER); INSERT INTO scores VALUES('ada', 7), ('bo', "   \
  "9);"
#define RANKED "CREATE VIRTUAL TABLE ranked USING idemp_rank_view(scores, 'points DESC');"

static sqlite3 *open_new(const char *statements) {
  remove(PATH);
  sqlite3 *db = open_db(PATH);
  run(db, "PRAGMA synchronous = OFF");
  run(db, statements);
  return db;
}

static void test_creation_is_checked(void) {
  sqlite3 *db = open_new(
      SCORES RANKED "ATTACH ':memory:' AS aux; CREATE TABLE aux.far(x); INSERT INTO far VALUES(1);"
                    "CREATE VIEW looped AS SELECT * FROM bad");
  static const char *const cases[][2] = {
      {"", "expected 2 arguments, and found 0"},
      {"scores, points, name", "expected 2 arguments, and found 3"},
      {"nope, x", "no such table or view: 'nope'"},
      {"far, x", "only a ranked view in temp"},
      {"aux.far, x", "only a ranked view in temp"},
      {"json_each, key", "no such table or view"},
      {"ranked, rank", "'ranked' is a virtual table"},
      {"bad, x", "'bad' is a virtual table"},
      {"looped, x", "would read itself"},
      {"scores, nope", "scores has no column 'nope'"},
      {"scores, 'points sideways'", "found 'sideways'"},
      {"scores, 'points * 2'",
       "write CREATE VIEW bad_rows AS SELECT *, points * 2 AS sort_key FROM scores;"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    expect_error(db, sql("CREATE VIRTUAL TABLE bad USING idemp_rank_view(%s)", cases[i][0]),
                 SQLITE_ERROR, cases[i][1]);
  expect_error(db, "DELETE FROM ranked", SQLITE_ERROR, "ranked may not be modified");
  expect_error(db, "SELECT _idemp_omit(1)", SQLITE_ERROR, "private");
  expect_error(db, "SELECT _idemp_omit()", SQLITE_ERROR, "private");
  run(db, "CREATE VIRTUAL TABLE temp.a USING idemp_rank_view(aux.far, x); CREATE VIRTUAL TABLE "
          "temp.b USING idemp_rank_view('FAR', x)");
  expect_rows(db, "SELECT a.x, b.rank FROM a, b", "1|1");
  run(db, "DETACH aux");
  expect_error(db, "SELECT * FROM a", SQLITE_ERROR, "no such table or view: 'aux.far'");
  /* A temp table does not hide the source of a view in main. */
  run(db, "DROP TABLE a; CREATE TEMP TABLE scores(points)");
  expect_rows(db, "SELECT name FROM ranked", "bo ada");
  close_db(db);
}

/* Runs what follows "write " in the query's error. */
static void take_offer(sqlite3 *db, const char *query) {
  char *rows = NULL;
  CHECK(try_query(db, query, &rows) == SQLITE_ERROR);
  free(rows);
  const char *offer = strstr(sqlite3_errmsg(db), "write CREATE");
  CHECK(offer);
  run(db, sql("%.*s", (int)strcspn(offer + 6, ";"), offer + 6));
}

static void test_offers_work(void) {
  sqlite3 *db = open_new(SCORES "CREATE VIEW shown AS SELECT * FROM scores; CREATE TEMP VIEW named "
                                "AS SELECT name AS id, points FROM scores");
  take_offer(db, "SELECT * FROM idemp_rank('named', 'points')");
  expect_rows(db, "SELECT id FROM ranked", "ada bo");
  run(db, "DROP TABLE ranked");
  take_offer(db, "SELECT * FROM idemp_rank('shown', 'points DESC')");
  expect_rows(db, "SELECT name FROM ranked", "bo ada");
  run(db, "INSERT INTO scores VALUES('cy', 'n/a')");
  take_offer(db, "SELECT * FROM ranked");
  run(db, "CREATE VIRTUAL TABLE temp.cleaned USING idemp_rank_view(shown_to_rank, 'points DESC')");
  expect_rows(db, "SELECT name, points FROM cleaned", "bo|9 ada|7 cy|NULL");
  close_db(db);
}

static void expect_rows_after_a_change(sqlite3 *db, const char *query, const char *expected) {
  char *rows = NULL;
  if (try_query(db, query, &rows) == SQLITE_OK)
    CHECK(strcmp(rows, expected) == 0);
  else
    CHECK(strstr(sqlite3_errmsg(db), "schema") && strstr(sqlite3_errmsg(db), "changed"));
  free(rows);
  expect_rows(db, query, expected);
}

static void test_changed_sources(const char *schema) {
  sqlite3 *db = open_new(SCORES);
  const char *create =
      "CREATE VIRTUAL TABLE %s.ranked USING idemp_rank_view(scores, 'points DESC')";
  const char *first = "SELECT * FROM ranked WHERE rank = 1";
  run(db, sql(create, schema));
  sqlite3 *other = NULL;
  CHECK(sqlite3_open(PATH, &other) == SQLITE_OK);
  run(other, "PRAGMA synchronous = OFF; ALTER TABLE scores ADD COLUMN a DEFAULT 5");
  expect_rows_after_a_change(db, first, "bo|9|5|1|1|1|1|1.0|0.0|0.5");
  run(db, "ALTER TABLE scores ADD COLUMN b");
  expect_rows_after_a_change(db, first, "bo|9|5|NULL|1|1|1|1|1.0|0.0|0.5");

  static const char *const tables[] = {"points, name", "points, other", "points, other TEXT",
                                       "points, other TEXT COLLATE NOCASE"};
  for (size_t i = 0; i < COUNT_OF(tables); i++) {
    run(db, sql("DROP TABLE scores; CREATE TABLE scores(%s); INSERT INTO scores VALUES(1, 'x')",
                tables[i]));
    expect_error(db, first, SQLITE_ERROR, "the schema of 'scores' has changed");
    if (sqlite3_libversion_number() < 3035000)
      run(db, sql("DROP TABLE ranked; %s", sql(create, schema)));
    expect_rows(db, first, "1|x|1|1|1|1|1.0|0.0|1.0");
  }

  /* The schema is left as it is under another statement. */
  run(db, "DROP TABLE scores; CREATE TABLE scores(points); INSERT INTO scores VALUES(1), (2)");
  sqlite3_stmt *reader = prepare(db, "SELECT * FROM scores");
  for (int row = 1; row <= 2; row++) {
    CHECK(sqlite3_step(reader) == SQLITE_ROW && sqlite3_column_int(reader, 0) == row);
    expect_error(db, first, SQLITE_ERROR, "the schema of 'scores' has changed");
  }
  sqlite3_finalize(reader);

  run(db, "ALTER TABLE scores RENAME points TO score");
  expect_error(db, first, SQLITE_ERROR, "scores has no column 'points'");
  run(db, "ALTER TABLE scores RENAME TO results");
  expect_error(db, first, SQLITE_ERROR, "no such table or view: 'scores'");
  run(db, "DROP TABLE ranked");

  /* This connection has yet to hear of the table. */
  run(other, "SELECT * FROM sqlite_master;" SCORES);
  char *rows = NULL;
  if (try_query(db, sql(create, schema), &rows) != SQLITE_OK)
    FAIL("%s", sqlite3_errmsg(db));
  free(rows);
  expect_rows(db, "SELECT name FROM ranked", "bo ada");
  close_db(other);
  close_db(db);
}

static void test_loops(void) {
  sqlite3 *db =
      open_new("CREATE VIEW v AS SELECT 1 AS x; CREATE VIRTUAL TABLE r USING idemp_rank_view(v, x);"
               "DROP VIEW v; CREATE VIEW v AS SELECT x FROM r");
  expect_error(db, "SELECT * FROM r", SQLITE_ERROR, "reads itself");
  close_db(db);
  db = open_db(PATH);
  expect_error(db, "SELECT * FROM r", SQLITE_ERROR, "no such column: x");
  run(db, "DROP TABLE r; PRAGMA synchronous = OFF; CREATE TABLE r0 AS SELECT 1 AS x");

  for (int level = 1; level <= 40; level++)
    run(db, sql("CREATE VIEW v%d AS SELECT x FROM r%d; CREATE VIRTUAL TABLE r%d USING "
                "idemp_rank_view(v%d, x)",
                level, level - 1, level, level));
  expect_rows(db, "SELECT x FROM r12", "1");
  expect_error(db, "SELECT x FROM r13", SQLITE_ERROR, "nested more than 12 deep");
  close_db(db);
  db = open_db(PATH);
  expect_error(db, "SELECT * FROM r40", SQLITE_ERROR, "idemp_rank_view: ");
  expect_rows(db, "SELECT x FROM r12", "1");
  run(db, "DROP TABLE r40");
  close_db(db);
}

static int waits;

static int count_wait(void *other, int times) {
  waits++;
  if (times == 0)
    run(other, "COMMIT");
  return times == 0;
}

/* A connection that holds a read lock is refused the write lock at once, with no wait. */
static void test_connecting_starts_no_transaction(void) {
  sqlite3 *other =
      open_new(SCORES RANKED
               "CREATE VIEW shown AS SELECT name, +points AS p FROM scores;"
               "CREATE VIRTUAL TABLE of_view USING idemp_rank_view(shown, p); CREATE TABLE gone(x);"
               "CREATE VIRTUAL TABLE lost USING idemp_rank_view(gone, x); DROP TABLE gone");
  sqlite3 *db = open_db(PATH);
  sqlite3_busy_handler(db, count_wait, other);
  run(other, "BEGIN IMMEDIATE");
  run(db, "BEGIN");
  sqlite3_finalize(prepare(db, "SELECT * FROM ranked, of_view, lost"));
  run(db, "INSERT INTO scores SELECT name, rank FROM ranked; COMMIT");
  CHECK(waits == 1);
  close_db(db);
  close_db(other);
}

static void secret(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  sqlite3_result_int(context, 42);
}

static void test_untrusted_schemas(void) {
  sqlite3 *db = open_new(SCORES RANKED "CREATE VIEW top AS SELECT name FROM ranked WHERE rank = 1");
  sqlite3_create_function(db, "secret", 0, SQLITE_UTF8, NULL, secret, NULL, NULL);
  run(db, "CREATE VIEW leak AS SELECT secret() AS x; CREATE VIRTUAL TABLE r USING "
          "idemp_rank_view(leak, x);"
          "PRAGMA trusted_schema = OFF");
  expect_rows(db, "SELECT * FROM top", "bo");
  expect_error(db, "SELECT * FROM r", SQLITE_ERROR, "unsafe use of secret");

  /* A second row in the schema calls a virtual table a view. */
  run(db, "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES "
          "('view', 'ranked', 'ranked', 0, 'CREATE VIEW IF NOT EXISTS ranked AS SELECT 1'),"
          "('table', 'forged', 'forged', 0, 'CREATE VIRTUAL TABLE forged USING "
          "idemp_rank_view(ranked, rank)')");
  close_db(db);
  db = open_db(PATH);
  expect_error(db, "SELECT * FROM forged", SQLITE_ERROR, "'ranked' is a virtual table");
  close_db(db);
}

static int hide_name(void *verdict, int action, const char *a, const char *b, const char *c,
                     const char *d) {
  (void)c, (void)d;
  bool is_hidden = (action == SQLITE_READ && strcmp(a, "scores") == 0 && strcmp(b, "name") == 0) ||
                   (action == SQLITE_FUNCTION && strcmp(b, "_idemp_omit") == 0);
  return is_hidden ? *(int *)verdict : SQLITE_OK;
}

static void test_an_authorizer_sees_the_source(void) {
  sqlite3 *db = open_new(SCORES RANKED);
  int verdict = SQLITE_IGNORE;
  sqlite3_set_authorizer(db, hide_name, &verdict);
  expect_rows(db, "SELECT name, points FROM ranked WHERE rank <= 1", "NULL|9");
  verdict = SQLITE_DENY;
  expect_error(db, "SELECT name FROM ranked", SQLITE_AUTH, "prohibited");
  close_db(db);
}

static void interrupt(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  if (sqlite3_value_int(argv[0]) == 1000)
    sqlite3_interrupt(sqlite3_context_db_handle(context));
  sqlite3_result_value(context, argv[0]);
}

static void test_interrupts_and_limits(void) {
  sqlite3 *db = open_db(":memory:");
  sqlite3_create_function(db, "interrupt", 1, SQLITE_UTF8, NULL, interrupt, NULL, NULL);
  run(db, "CREATE VIEW endless AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s) "
          "SELECT i, interrupt(i) AS stop, hex(zeroblob(100)) AS body FROM s;"
          "CREATE VIRTUAL TABLE r USING idemp_rank_view(endless, i)");
  expect_error(db, "SELECT stop FROM r", SQLITE_INTERRUPT, "idemp_rank_view: interrupted");
  run(db, "DROP VIEW endless; CREATE VIEW endless AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL "
          "SELECT i + 1 FROM s) SELECT i, i AS stop, hex(zeroblob(100)) AS body FROM s");
  sqlite3_hard_heap_limit64(5000000);
  expect_error(db, "SELECT body FROM r", SQLITE_NOMEM, "out of memory");
  sqlite3_hard_heap_limit64(0);
  run(db, "DROP TABLE r");
  close_db(db);
  CHECK(sqlite3_memory_used() == 0);
}

static void test_careless_hosts(void) {
  sqlite3 *db = open_new(SCORES RANKED);
  CHECK(load_module(db, MODULE_PATH) == SQLITE_OK);
  expect_rows(db, "SELECT name FROM ranked", "bo ada");
  run(db, "CREATE VIRTUAL TABLE temp.second USING idemp_rank_view(scores, points)");
  CHECK(sqlite3_step(prepare(db, "SELECT * FROM ranked, second")) == SQLITE_ROW);
  for (sqlite3_stmt *each; (each = sqlite3_next_stmt(db, NULL));)
    sqlite3_finalize(each);
  expect_rows(db, "SELECT name FROM second", "ada bo");
  run(db, "DROP TABLE ranked; ALTER TABLE second RENAME TO third");
  expect_rows(db, "SELECT name FROM third", "ada bo");
  close_db(db);
}

/* A covering index must not decide them for some queries and not for others. */
static void test_ties_of_a_view(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(a, p, big); CREATE INDEX i ON t(p, a DESC);"
          "INSERT INTO t VALUES (1, 1, 0), (2, 1, 0), (3, 1, -9223372036854775808);"
          "CREATE VIEW v AS SELECT *, abs(big) AS overflows FROM t;"
          "CREATE VIRTUAL TABLE r USING idemp_rank_view(v, p)");
  expect_rows(db, "SELECT a FROM r", "1 2 3");
  expect_rows(db, "SELECT a + big FROM r WHERE row_number = 1", "1");
  close_db(db);
}

static void test_lookup_by_a_fraction(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(p); %s INSERT INTO t SELECT i FROM s;"
              "CREATE VIRTUAL TABLE r USING idemp_rank_view(t, p)",
              "WITH s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT 256)"));
  const char *query = "SELECT sum(r.p) FROM t LEFT JOIN r ON r.cume_dist = t.p / 128.0";
  expect_rows(db, query, "16512");
  sqlite3_stmt *join = prepare(db, query);
  CHECK(sqlite3_step(join) == SQLITE_ROW);
  CHECK(sqlite3_stmt_status(join, SQLITE_STMTSTATUS_VM_STEP, 0) < 256 * 50);
  sqlite3_finalize(join);
  expect_rows(
      db, "SELECT p FROM r WHERE avg_rank = '7' UNION ALL SELECT p FROM r WHERE percent_rank = 1",
      "7 256");
  close_db(db);
}

int main(void) {
  test_ties_of_a_view();
  test_lookup_by_a_fraction();
  test_creation_is_checked();
  test_offers_work();
  test_changed_sources("main");
  test_changed_sources("temp");
  test_loops();
  test_connecting_starts_no_transaction();
  test_untrusted_schemas();
  test_an_authorizer_sees_the_source();
  test_interrupts_and_limits();
  test_careless_hosts();
  remove(PATH);
  return 0;
}
