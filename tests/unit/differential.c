/*
 * Random statements give what they give with SQLite's own queries in place of the calls.
 *
 * Those queries run on a twin of the databases. On the same connection, they would be the ones to
 * notice a schema change, and would take locks that the calls must do without.
 *
 * Even seeds load the small module, in which a few rows are pruned, screened and ranked in place.
 *
 * Usage: test_differential [FIRST_SEED [COUNT]]
 */
#include "support/paths.h"
#include "support/subjects.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_SEEDS = 50, SCENES_PER_SEED = 30, READERS = 3, MOVES_PER_INTERLEAVING = 60 };

static const Table tables[] = {{"aux", "a"}, {"main", "m"}, {"temp", "t"}};
static const Table *const attached = &tables[0];

/* A query that is stepped a row at a time, between other statements. */
typedef struct {
  sqlite3_stmt *statement;
  char *reference;
  int begins_at; /* the row for which the call reads its source */
  int row;
  char **expected; /* from sqlite3_get_table */
  int expected_rows;
} Reader;

typedef struct {
  Random random;
  sqlite3 *db;
  sqlite3 *twin;
  sqlite3 *other; /* shares the attached file with db */
  int may_abort;  /* the other has changed the schema since a statement last stopped for that */
  Reader readers[READERS];
  const Reader *stepping;
} World;

static char whereabouts[4200];
static unsigned long seed;
static Paths paths; /* of all seeds */
static int counted_ranks;
static struct sigaction on_segfault;

/* Whatever ends the test, even a crash, says how to get there again. */
static void print_whereabouts(int signal_number) {
  if (write(STDERR_FILENO, whereabouts, strlen(whereabouts)) < 0 || signal_number == SIGSEGV)
    sigaction(SIGSEGV, &on_segfault, NULL);
}

static const char *noted(const char *statement) {
  snprintf(whereabouts, sizeof whereabouts, "seed %lu, at or after: %s\n", seed, statement);
  return statement;
}

static int one_in(World *world, size_t n) {
  return random_below(&world->random, n) == 0;
}

static void run_on_both(World *world, const char *statements) {
  run(world->db, noted(statements));
  run(world->twin, statements);
}

static int is_any_paused(const World *world) {
  for (int i = 0; i < READERS; i++)
    if (sqlite3_stmt_busy(world->readers[i].statement))
      return 1;
  return 0;
}

/* Only a paused reader may keep the other connection out. */
static void run_on_other(World *world, const char *statements) {
  int rc = sqlite3_exec(world->other, noted(sql("BEGIN EXCLUSIVE; %s; COMMIT", statements)), NULL,
                        NULL, NULL);
  if (rc == SQLITE_OK)
    run(world->twin, statements);
  else if (rc != SQLITE_BUSY || !is_any_paused(world))
    FAIL("the other connection failed: %s", sqlite3_errmsg(world->other));
}

static const char *random_row(World *world, int key) {
  const char *g = random_group(&world->random);
  const char *x = random_cell(&world->random);
  const char *y = random_cell(&world->random);
  return sql("(%d, %s, %s, %s, %s)", key, g, x, y, random_other_cells(&world->random));
}

static void change_rows(World *world, const Table *table) {
  int key = (int)random_below(&world->random, 12);
  const char *change = one_in(world, 5) ? sql("DELETE FROM %s WHERE k = %d", table->name, key)
                                        : sql("REPLACE INTO %s(k, g, x, y, d, s, z) VALUES %s",
                                              table->name, random_row(world, key));
  (table == attached && one_in(world, 2) ? run_on_other : run_on_both)(world, change);
}

/* None of these changes what a call returns. */
static void maybe_change_schema(World *world) {
  static const char *const changes[] = {
      "DROP TABLE IF EXISTS aux.unrelated; CREATE TABLE aux.unrelated(z)",
      "DROP INDEX IF EXISTS aux.covering; CREATE INDEX aux.covering ON a(x DESC, y, g)",
      "DROP VIEW aux.a_view; CREATE VIEW aux.a_view AS SELECT z, s, d, y, x, g, k FROM a",
      "CREATE TABLE aux.old AS SELECT * FROM a; DROP TABLE a;"
      "CREATE TABLE aux.a(z, s, d, y INTEGER, x INTEGER, g, k INTEGER PRIMARY KEY) WITHOUT ROWID;"
      "INSERT INTO a SELECT z, s, d, y, x, g, k FROM old; DROP TABLE old"};
  if (one_in(world, 3)) {
    run_on_other(world, PICK(&world->random, changes));
    world->may_abort = 1;
  }
}

/* The twin's copy of the rows, which holds still under a write as a call's result does. */
static const char *store_reference(World *world, const Subject *subject) {
  run(world->twin, sql("DROP TABLE IF EXISTS stored; CREATE TABLE stored AS SELECT * FROM %s",
                       subject->reference));
  return "stored";
}

static void expect_as_on_twin(World *world, const char *query, const char *reference) {
  char *expected = NULL;
  if (try_query(world->twin, reference, &expected) != SQLITE_OK)
    FAIL("%s\n  failed: %s", reference, sqlite3_errmsg(world->twin));
  expect_rows(world->db, query, expected);
  free(expected);
}

static void compare_queries(World *world, const Subject *subject) {
  static const char *const patterns[] = {
      "SELECT * FROM $rows ORDER BY 1, 2",
      "SELECT $a, $b FROM $rows r WHERE $condition ORDER BY 1, 2",
      "SELECT $a FROM $rows r WHERE $condition ORDER BY 1 DESC LIMIT 7 OFFSET 1",
      "SELECT $a, count(*), max($b) FROM $rows GROUP BY 1 ORDER BY 1",
      "SELECT k, $a FROM $table JOIN $rows r ON $key = k WHERE $condition ORDER BY 1, 2",
      "SELECT k, $a FROM m LEFT JOIN $rows r ON $key = k AND ($condition) ORDER BY 1, 2",
      "SELECT k, count($a) FROM t LEFT JOIN $rows ON value IS x GROUP BY k ORDER BY k",
      "SELECT r.$a, s.$b FROM $rows r JOIN $rows s ON s.$key = r.$ordinal + 1 ORDER BY 1, 2",
      "SELECT (SELECT max($a) FROM $rows WHERE $key = k) FROM $table ORDER BY k",
      "SELECT (SELECT $a FROM $rows WHERE $ordinal > n ORDER BY 1) FROM steps ORDER BY n",
      "SELECT k FROM m WHERE NOT EXISTS (SELECT 1 FROM $rows WHERE value = y) ORDER BY k",
      "SELECT k FROM t WHERE k IN (SELECT $ordinal FROM $rows r WHERE $condition) ORDER BY k",
      "SELECT k FROM m WHERE (k, y) IN (SELECT $key, $a FROM (SELECT * FROM $rows)) ORDER BY k",
      "SELECT n FROM steps UNION ALL SELECT $ordinal FROM $rows ORDER BY 1 LIMIT 9 OFFSET 2"};
  const char *stored = store_reference(world, subject);
  for (int i = 0; i < 4; i++) {
    const char *pattern = PICK(&world->random, patterns);
    maybe_change_schema(world);
    expect_as_on_twin(world, noted(fill_in(pattern, subject, subject->call)),
                      fill_in(pattern, subject, stored));
  }
}

/* These are the queries for which an index may give the top, or one row's rank be counted. */
static void compare_few_rows(World *world, const Subject *subject) {
  static const char *const patterns[] = {
      "SELECT $a, $b, $key FROM $rows WHERE $ordinal <= 3 ORDER BY 1, 2, 3",
      "SELECT $a, $b FROM $rows WHERE $key = 2 ORDER BY 1, 2"};
  const char *stored = store_reference(world, subject);
  for (size_t i = 0; i < COUNT_OF(patterns); i++) {
    Paths before = paths;
    expect_as_on_twin(world, noted(fill_in(patterns[i], subject, subject->call)),
                      fill_in(patterns[i], subject, stored));
    counted_ranks += paths.own_row_fetches > before.own_row_fetches &&
                     paths.scans == before.scans + 1 &&
                     paths.scans_with_ids == before.scans_with_ids;
  }
}

/* A write that cannot start over by itself may fail once for a schema change. */
static void write_on_both(World *world, const char *statement, const char *reference) {
  run(world->twin, reference);
  int in_transaction = one_in(world, 3);
  char *script = sqlite3_mprintf(in_transaction ? "BEGIN; %s; COMMIT" : "%s", statement);
  int rc = sqlite3_exec(world->db, noted(script), NULL, NULL, NULL);
  if (rc == SQLITE_ABORT && world->may_abort && (in_transaction || is_any_paused(world))) {
    world->may_abort = 0;
    run(world->db, sql("%s%s", in_transaction ? "ROLLBACK; " : "", script));
  } else if (rc != SQLITE_OK) {
    FAIL("failed: %s", sqlite3_errmsg(world->db));
  }
  sqlite3_free(script);
}

static void compare_tables(World *world, const Subject *subject) {
  static const char *const checks[] = {
      "SELECT k, g, x, y, z FROM $table ORDER BY k",
      "SELECT * FROM main_log UNION ALL SELECT * FROM temp_log UNION ALL "
      "SELECT * FROM strict_log ORDER BY 1, 2"};
  for (size_t i = 0; i < COUNT_OF(checks); i++) {
    const char *query = fill_in(checks[i], subject, "");
    expect_as_on_twin(world, query, query);
  }
  run_on_both(world, "DELETE FROM main_log; DELETE FROM temp_log; DELETE FROM strict_log");
}

static void compare_write(World *world, const Subject *subject) {
  static const char *const patterns[] = {
      "INSERT INTO main_log SELECT $ordinal, $key FROM $rows r WHERE $condition",
      "INSERT INTO temp_log SELECT $ordinal, $key FROM $rows",
      "INSERT INTO temp_log SELECT n, n FROM steps UNION ALL SELECT $ordinal, $key FROM $rows",
      "INSERT INTO strict_log SELECT $ordinal || '', $key FROM $rows",
      "INSERT INTO strict_log SELECT n, (SELECT max($ordinal) FROM $rows WHERE $key = n) "
      "FROM steps",
      "REPLACE INTO $table(k, z, x, y) SELECT $key + 2, value, $ordinal, $key FROM $rows r "
      "WHERE $condition ORDER BY 1, 2, 3 LIMIT 5",
      "DELETE FROM $table WHERE k % 3 = 0 AND k IN (SELECT $key FROM $rows r WHERE $condition)",
      "UPDATE $table SET x = (SELECT max($ordinal) FROM $rows WHERE $key = k)",
      /* Last, since it needs SQLite 3.33. */
      "UPDATE $table SET x = r.$ordinal FROM $rows r WHERE r.$key = k"};
  size_t count = COUNT_OF(patterns) - (sqlite3_libversion_number() < 3033000);
  const char *pattern = patterns[random_below(&world->random, count)];
  const char *stored = store_reference(world, subject);
  maybe_change_schema(world);
  const char *statement = fill_in(pattern, subject, subject->call);
  write_on_both(world, statement, fill_in(pattern, subject, stored));
  compare_tables(world, subject);
}

static void compare_new_table(World *world, const Subject *subject) {
  const char *pattern = "CREATE TEMP TABLE copy AS SELECT $a, $key FROM $rows";
  const char *check = "SELECT * FROM copy ORDER BY 1, 2";
  maybe_change_schema(world);
  const char *statement = fill_in(pattern, subject, subject->call);
  write_on_both(world, statement, fill_in(pattern, subject, subject->reference));
  expect_as_on_twin(world, check, check);
  run_on_both(world, "DROP TABLE copy");
}

/* Each firing must see the rows written before it. Only a temp trigger can reach every table. */
static void compare_trigger(World *world, const Subject *subject) {
  static const char *const patterns[] = {
      "CREATE TEMP TRIGGER fired AFTER INSERT ON main_log BEGIN "
      "UPDATE $name SET x = new.p, y = new.q WHERE k = new.p;"
      "INSERT INTO strict_log SELECT new.p, $ordinal FROM $rows r WHERE $condition; END",
      "CREATE TEMP TRIGGER fired BEFORE INSERT ON main_log "
      "WHEN new.p IN (SELECT $ordinal FROM $rows) BEGIN "
      "UPDATE $name SET x = -new.p WHERE k = new.q; END",
      "CREATE TEMP TRIGGER fired AFTER INSERT ON main_log BEGIN "
      "INSERT INTO temp_log SELECT n, (SELECT max($ordinal) FROM $rows WHERE $key = n) FROM steps;"
      "DELETE FROM $name WHERE k = new.q; END"};
  const char *pattern = PICK(&world->random, patterns);
  const char *firing = "INSERT INTO main_log SELECT n, 5 - n FROM steps";
  run(world->db, noted(fill_in(pattern, subject, subject->call)));
  run(world->twin, fill_in(pattern, subject, subject->reference));
  maybe_change_schema(world);
  write_on_both(world, sql("%s /* fires %s */", firing, subject->call), firing);
  compare_tables(world, subject);
  run_on_both(world, "DROP TRIGGER fired");
}

static void reset_reader(Reader *reader) {
  CHECK(sqlite3_reset(reader->statement) == SQLITE_OK);
  reader->row = 0;
}

/* An SQL function, always true, that may close another reader's cursors in the midst of a step. */
static void meddle(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  World *world = sqlite3_user_data(context);
  Reader *reader = &PICK(&world->random, world->readers);
  if (world->stepping && reader != world->stepping)
    reset_reader(reader);
  sqlite3_result_int(context, 1);
}

/* Readers give one column, and read no table that changes but through the call. */
static Reader open_reader(World *world, const Subject *subject) {
  static const struct {
    const char *pattern;
    int begins_at;
  } kinds[] = {{"SELECT $a FROM $rows ORDER BY 1", 0},
               {"SELECT (SELECT total($ordinal * $key) || max(value) FROM steps s CROSS JOIN $rows "
                "WHERE s.n = steps.n AND meddle(s.n)) FROM steps ORDER BY n",
                0},
               /* Its cursor is open, and not yet filtered, for two rows. */
               {"SELECT (SELECT total($ordinal * $key) || max(value) FROM steps s CROSS JOIN $rows "
                "WHERE s.n = steps.n AND s.n + 0 > 2) FROM steps ORDER BY n",
                2}};
  size_t kind = random_below(&world->random, COUNT_OF(kinds));
  const char *pattern = kinds[kind].pattern;
  return (Reader){prepare(world->db, noted(fill_in(pattern, subject, subject->call))),
                  sqlite3_mprintf("%s", fill_in(pattern, subject, subject->reference)),
                  .begins_at = kinds[kind].begins_at};
}

static void step_reader(World *world, Reader *reader) {
  noted(sqlite3_sql(reader->statement));
  if (reader->row == 0 || reader->row == reader->begins_at) {
    sqlite3_free_table(reader->expected);
    CHECK(sqlite3_get_table(world->twin, reader->reference, &reader->expected,
                            &reader->expected_rows, NULL, NULL) == SQLITE_OK);
  }
  world->stepping = reader;
  int rc = sqlite3_step(reader->statement);
  world->stepping = NULL;
  if (rc != (reader->row < reader->expected_rows ? SQLITE_ROW : SQLITE_DONE))
    FAIL("row %d of %d: %s", reader->row + 1, reader->expected_rows, sqlite3_errmsg(world->db));
  if (rc == SQLITE_DONE) {
    reset_reader(reader);
    return;
  }
  const char *expected = sql("%Q", reader->expected[++reader->row]); /* after the heading */
  const char *given = sql("%Q", sqlite3_column_text(reader->statement, 0));
  if (strcmp(given, expected) != 0)
    FAIL("row %d gave %s\n  and not %s", reader->row, given, expected);
}

/* The readers make the same call, so that a result could pass from one to another. */
static void compare_interleaved(World *world, const Subject *subject) {
  for (int i = 0; i < READERS; i++)
    world->readers[i] = open_reader(world, subject);
  for (int move = 0; move < MOVES_PER_INTERLEAVING; move++) {
    Reader *reader = &PICK(&world->random, world->readers);
    size_t choice = random_below(&world->random, 30);
    if (choice < 15)
      step_reader(world, reader);
    else if (choice < 21)
      reset_reader(reader);
    else if (choice < 28)
      change_rows(world, subject->table);
    else if (choice < 29)
      maybe_change_schema(world);
    else
      compare_write(world, subject);
  }
  for (int i = 0; i < READERS; i++) {
    sqlite3_finalize(world->readers[i].statement);
    sqlite3_free(world->readers[i].reference);
    sqlite3_free_table(world->readers[i].expected);
    world->readers[i] = (Reader){0};
  }
}

/* SQLite takes the name from the statement's schema, which must not have been freed. */
static void check_table_name(void *context, int action, const char *schema, const char *table,
                             sqlite3_int64 rowid) {
  (void)context, (void)action, (void)schema, (void)rowid;
  CHECK(strlen(table) == 1 || strstr(table, "_log") || strcmp(table, "copy") == 0);
}

static void create_table(World *world, const Table *table) {
  static const int sizes[] = {0, 3, 8, 12, 12, 30, 90};
  const char *collation = one_in(world, 3) ? "COLLATE NOCASE" : "";
  run_on_both(world, sql("CREATE TABLE %s.%s(k INTEGER PRIMARY KEY, g %s, x INTEGER, y INTEGER, "
                         "d, s, z) %s;"
                         "CREATE VIEW %s.%s_view AS SELECT k, g, x, y, d, s, z FROM %s; BEGIN",
                         table->schema, table->name, table == attached ? "" : collation,
                         one_in(world, 3) ? "WITHOUT ROWID" : "", table->schema, table->name,
                         table->name));
  for (int key = PICK(&world->random, sizes); key > 0; key--)
    run_on_both(world, sql("INSERT INTO %s VALUES %s", table->name, random_row(world, key)));
  run_on_both(world, "COMMIT");
  if (one_in(world, 2))
    return;
  /* A distant key makes the table seem large enough for its indexes, which the twin lacks. */
  run_on_both(world, sql("INSERT INTO %s VALUES %s", table->name, random_row(world, 100000)));
  static const char *const keys[] = {"x", "y DESC, x", "d", "s", "z COLLATE NOCASE"};
  for (size_t i = 0; i < COUNT_OF(keys); i++)
    run(world->db, sql("CREATE INDEX %s.%s%d ON %s(%s)", table->schema, table->name, (int)i,
                       table->name, keys[i]));
}

static sqlite3 *open_with(World *world, const char *path) {
  sqlite3 *db = open_db_with(":memory:", seed % 2 ? MODULE_PATH : SMALL_MODULE_PATH);
  run(db, sql("ATTACH %Q AS aux; PRAGMA aux.synchronous = OFF; PRAGMA aux.journal_mode = MEMORY",
              path));
  sqlite3_create_function(db, "meddle", 1, SQLITE_UTF8, world, meddle, NULL, NULL);
  return db;
}

static void test_seed(const char *path) {
  static void (*const scenes[])(World *, const Subject *) = {
      compare_queries,   compare_queries, compare_write,      compare_write,
      compare_new_table, compare_trigger, compare_interleaved};
  remove(path);
  World world = {.random = {seed}};
  world.db = open_with(&world, path);
  world.other = open_with(&world, path);
  world.twin = open_with(&world, ":memory:");
  run_on_both(&world, sql("CREATE TABLE steps(n INTEGER PRIMARY KEY);"
                          "INSERT INTO steps VALUES (1), (2), (3), (4);"
                          "CREATE TABLE main_log(p, q); CREATE TEMP TABLE temp_log(p, q);"
                          "CREATE TEMP TABLE strict_log(p INTEGER, q INTEGER) %s",
                          sqlite3_libversion_number() >= 3037000 ? "STRICT" : ""));
  for (size_t i = 0; i < COUNT_OF(tables); i++)
    create_table(&world, &tables[i]);
  sqlite3_update_hook(world.db, check_table_name, NULL);
  trace_paths(world.db, &paths);

  for (int i = 0; i < SCENES_PER_SEED; i++) {
    const Table *table = one_in(&world, 3) ? attached : &PICK(&world.random, tables);
    change_rows(&world, table);
    Subject subject = random_subject(&world.random, table);
    compare_few_rows(&world, &subject);
    PICK(&world.random, scenes)(&world, &subject);
  }
  close_db(world.db);
  close_db(world.other);
  close_db(world.twin);
  remove(path);
}

int main(int argc, char **argv) {
  unsigned long first = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
  unsigned long count = argc > 2 ? strtoul(argv[2], NULL, 10) : argc > 1 ? 1 : DEFAULT_SEEDS;
  struct sigaction action = {.sa_handler = print_whereabouts};
  sigaction(SIGABRT, &action, NULL);
  sigaction(SIGSEGV, &action, &on_segfault);
  char path[48];
  snprintf(path, sizeof path, "differential-%lu.db", first);
  for (seed = first; seed - first < count; seed++)
    test_seed(path);
  /* An older SQLite does not tell that an id is a literal. */
  if (count >= DEFAULT_SEEDS)
    CHECK(paths.index_ranges > 0 && paths.screens > 0 &&
          (counted_ranks > 0 || sqlite3_libversion_number() < 3038000));
  return 0;
}
