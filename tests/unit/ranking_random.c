/*
 * A stored ranking of a random table gives what window functions give, after random writes.
 *
 * Each write also runs on a twin that has no ranking, and must do the same there. The twin keeps
 * the window functions' rows in a plain table, also called `board`, so both run the same queries.
 * Some writes come from a connection without the extension, and so do migrations between them.
 *
 * Usage: test_ranking_random [FIRST_SEED [COUNT]]
 */
#include "support/board.h"
#include "support/schemas.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

#define PATH sql("ranking_random_%lu.db", seed)

enum { DEFAULT_SEEDS = 40, ROUNDS = 10, WRITES_PER_ROUND = 7, READS_PER_ROUND = 16 };

static const char *const ranks[] = {"row_number", "rank",         "dense_rank", "max_rank",
                                    "avg_rank",   "percent_rank", "cume_dist",  "idemp_size"};

typedef struct {
  Random random;
  Schema schema;
  char columns[SCHEMA_COLUMN_COUNT + 1]; /* a letter for each that the ranking has */
  sqlite3 *db;
  sqlite3 *plain; /* to the same file */
  sqlite3 *twin;
} World;

static char whereabouts[8192];
static unsigned long seed;

static void print_whereabouts(int signal_number) {
  if (write(STDERR_FILENO, whereabouts, strlen(whereabouts)) < 0)
    _exit(signal_number);
}

static const char *noted(const World *world, const char *statement) {
  snprintf(whereabouts, sizeof whereabouts, "seed %lu: %s\n  by %s\n  at or after: %s\n", seed,
           world->schema.definition, world->schema.order, statement);
  return statement;
}

static bool one_in(World *world, size_t n) {
  return random_below(&world->random, n) == 0;
}

static char any_of(World *world, const char *letters) {
  return letters[random_below(&world->random, strlen(letters))];
}

/* ---- Writes ---- */

static void run_beside_twin(World *world, sqlite3 *db, const char *statements) {
  int rc = sqlite3_exec(db, noted(world, statements), NULL, NULL, NULL);
  if (rc != sqlite3_exec(world->twin, statements, NULL, NULL, NULL))
    FAIL("it gave \"%s\", and not \"%s\"", sqlite3_errmsg(db), sqlite3_errmsg(world->twin));
  CHECK(sqlite3_get_autocommit(db) == sqlite3_get_autocommit(world->twin));
}

static void run_on_both(World *world, const char *statements) {
  run_beside_twin(world, world->db, statements);
}

/* Triggers change the order in which SQLite visits rows, so both always have some. */
static void add_idle_triggers(World *world, sqlite3 *db) {
  static const char *const events[] = {"INSERT", "UPDATE", "DELETE"};
  for (size_t i = 0; i < 2 * COUNT_OF(events); i++)
    run_beside_twin(world, db,
                    sql("CREATE TRIGGER idemp_idle%d %s %s ON t BEGIN SELECT 1; END", (int)i,
                        i % 2 ? "AFTER" : "BEFORE", events[i / 2]));
}

static void remake_table(World *world, sqlite3 *db) {
  char *triggers = NULL;
  CHECK(try_query(db,
                  "SELECT sql || ';' FROM sqlite_master WHERE tbl_name = 't' AND name GLOB "
                  "'idemp_board_*'",
                  &triggers) == SQLITE_OK);
  run_beside_twin(
      world, db,
      sql("CREATE TABLE fresh%s; INSERT OR IGNORE INTO fresh SELECT * FROM t WHERE y IS NOT 1 "
          "ORDER BY %s, k COLLATE BINARY; DROP TABLE t; ALTER TABLE fresh RENAME TO t",
          strchr(world->schema.definition, '('), world->schema.key));
  add_idle_triggers(world, db);
  run(db, one_in(world, 2) ? triggers : "");
  free(triggers);
}

static void migrate(World *world, sqlite3 *db) {
  static const char *const edits[] = {"DELETE FROM idemp_board_log",
                                      "DELETE FROM idemp_board_log WHERE rowid % 3 = 0",
                                      "UPDATE idemp_board_log SET key_1 = 5 WHERE rowid > 1",
                                      "INSERT INTO idemp_board_log(key_1) VALUES ('1'), (2.5), (3)",
                                      "DROP TRIGGER IF EXISTS idemp_board_before_update"};
  size_t kind = random_below(&world->random, 6);
  if (kind == 0)
    remake_table(world, db);
  else if (kind == 1)
    run(db, noted(world, PICK(&world->random, edits)));
  else if (kind == 2)
    run_beside_twin(world, db, "ALTER TABLE t RENAME x TO z; ALTER TABLE t RENAME z TO x");
  else if (kind == 3)
    run_beside_twin(world, db, "DROP INDEX IF EXISTS late");
  else if (sqlite3_get_autocommit(db))
    run_beside_twin(world, db, kind == 4 ? "VACUUM" : "ANALYZE t");
}

/* A trigger that reads the ranking needs the extension. */
static sqlite3 *choose_writer(World *world) {
  return sqlite3_get_autocommit(world->db) && one_in(world, 2) &&
                 !integer_from(world->twin,
                               "SELECT count(*) FROM sqlite_master WHERE sql LIKE '%FROM board%'")
             ? world->plain
             : world->db;
}

static void write_a_little(World *world) {
  static const char *const controls[] = {
      "BEGIN",       "COMMIT",        "COMMIT",    "ROLLBACK",      "SAVEPOINT a",
      "SAVEPOINT b", "ROLLBACK TO a", "RELEASE a", "ROLLBACK TO b", "RELEASE b"};
  if (one_in(world, 3))
    run_on_both(world, PICK(&world->random, controls));
  if (one_in(world, 12))
    run_on_both(world, random_schema_change(&world->random));
  sqlite3 *db = choose_writer(world);
  if (one_in(world, 16))
    migrate(world, db);
  if (one_in(world, 10))
    run(world->db, noted(world, one_in(world, 4) ? REBUILD_BOARD : REFRESH_BOARD));
  run(world->db, "SELECT 1 FROM sqlite_master"); /* or it might prepare for a schema that is gone */
  sqlite3_set_last_insert_rowid(db, 77);
  sqlite3_set_last_insert_rowid(world->twin, 77);
  run_beside_twin(world, db, random_write(&world->random, &world->schema));
  bool has_written = sqlite3_errcode(db) == SQLITE_OK;
  if (has_written && one_in(world, 8))
    run_beside_twin(world, db, "COMMIT");
  CHECK(sqlite3_last_insert_rowid(db) == sqlite3_last_insert_rowid(world->twin));
  CHECK(!has_written || sqlite3_changes(db) == sqlite3_changes(world->twin));
  if (one_in(world, 3))
    run(world->db, noted(world, "SELECT rank FROM board LIMIT 1"));
}

static void rank_the_twin(World *world) {
  const Schema *schema = &world->schema;
  run(world->twin,
      sql("DELETE FROM clean; INSERT INTO clean SELECT * FROM t; %s", schema->blanking));
  run(world->twin,
      sql("DELETE FROM board; INSERT INTO board SELECT *, " WINDOW_RANKS ", count(*) OVER whole "
          "FROM clean WHERE %s WINDOW whole AS (PARTITION BY %s), ties AS (whole ORDER BY %s), "
          "places AS (whole ORDER BY %s, %s, k COLLATE BINARY) ORDER BY %s, %d",
          schema->window_filter, schema->window_groups, schema->window_order, schema->window_order,
          schema->key, schema->window_groups, SCHEMA_COLUMN_COUNT + 1));
}

/* ---- Reads ---- */

/* Everything that SQLite can tell about a value goes in: a REAL's sign of zero, and text's NULs. */
static uint64_t hash_row(sqlite3_stmt *row, int count) {
  Random hash = {0};
  for (int i = 0; i < count; i++) {
    int type = sqlite3_column_type(row, i);
    double real = sqlite3_column_double(row, i);
    const unsigned char *bytes =
        type == SQLITE_FLOAT ? (const void *)&real : sqlite3_column_blob(row, i);
    int size = type == SQLITE_FLOAT ? (int)sizeof real : sqlite3_column_bytes(row, i);
    for (int at = 0; at < size; at++)
      hash.state = hash.state * 257 + bytes[at] + 1;
    hash.state = random_bits(&hash) + (uint64_t)type;
  }
  return hash.state;
}

/*
 * The rows must be the twin's, and in their order as far as `order` fixes one: they are compared as
 * sets, each of which ends where the twin's rank under that order changes.
 */
static void compare(World *world, const char *columns, const char *from, const char *order) {
  sqlite3_stmt *found =
      prepare(world->db, noted(world, sql("SELECT %s FROM %s %s%s", columns, from,
                                          order ? "ORDER BY " : "", order ? order : "")));
  int count = sqlite3_column_count(found);
  sqlite3_stmt *wanted =
      prepare(world->twin, sql("SELECT %s, count(*) OVER (ORDER BY %s) FROM %s ORDER BY %d",
                               columns, order ? order : "board.rowid", from, count + 1));
  int rc = sqlite3_step(found);
  uint64_t difference = 0;
  bool is_refused = rc == SQLITE_ERROR && order && *world->schema.partitions &&
                    strstr(sqlite3_errmsg(world->db), "may match several partitions");
  for (int row = 1; !is_refused && sqlite3_step(wanted) == SQLITE_ROW; row++) {
    if (rc != SQLITE_ROW)
      FAIL("row %d is missing: %s", row, sqlite3_errmsg(world->db));
    difference += hash_row(found, count) - hash_row(wanted, count);
    if (difference != 0 && sqlite3_column_int(wanted, count) == row)
      FAIL("the rows up to %d differ", row);
    rc = sqlite3_step(found);
  }
  CHECK(is_refused || rc == SQLITE_DONE);
  CHECK(sqlite3_finalize(wanted) == SQLITE_OK);
  sqlite3_finalize(found);
}

/* Mostly a value that is there. A column of `probes` brings an affinity of its own. */
static void append_operand(World *world, sqlite3_str *text, char column, bool is_join) {
  static const char *const probes[] = {"p.number", "p.words", "p.anything"};
  static const char *const collations[] = {" COLLATE NOCASE", " COLLATE BINARY", " COLLATE RTRIM"};
  if (is_join && one_in(world, 2))
    sqlite3_str_appendall(text, PICK(&world->random, probes));
  else if (one_in(world, 2))
    sqlite3_str_appendf(text, "(SELECT +%c FROM t ORDER BY %s, k COLLATE BINARY LIMIT %d, 1)",
                        column, world->schema.key, (int)random_below(&world->random, 12));
  else
    sqlite3_str_appendall(text, random_literal(&world->random, &world->schema, column));
  if (one_in(world, 12))
    sqlite3_str_appendall(text, PICK(&world->random, collations));
}

static void append_test(World *world, sqlite3_str *text, char column, bool is_range, bool is_join) {
  static const char *const equalities[] = {"=", "=", "=", "IS"};
  static const char *const ranges[] = {"<", "<=", ">", ">=", "=", "IS", "<>", "IS NOT"};
  if (one_in(world, 14)) {
    sqlite3_str_appendf(text, " AND board.%c IS NULL", column);
    return;
  }
  sqlite3_str_appendf(text, " AND board.%c %s ", column,
                      is_range ? PICK(&world->random, ranges) : PICK(&world->random, equalities));
  append_operand(world, text, column, is_join);
}

static void append_rank_test(World *world, sqlite3_str *text) {
  static const char *const tests[] = {"<", "<=", ">", ">=", "=", "IS"};
  static const char *const odd[] = {"NULL", "'3'", "'a'", "-1", "1e30", "x''", "0", "1"};
  size_t kind = random_below(&world->random, COUNT_OF(ranks));
  sqlite3_str_appendf(text, " AND %s %s ", ranks[kind], PICK(&world->random, tests));
  if (one_in(world, 8))
    sqlite3_str_appendall(text, PICK(&world->random, odd));
  else if (strstr("percent_rank cume_dist", ranks[kind]) && kind > 1)
    sqlite3_str_appendf(text, "%d / 12.0", (int)random_below(&world->random, 13));
  else
    sqlite3_str_appendf(text, "%d / 2.0", (int)random_below(&world->random, 30));
}

static char *random_source(World *world, bool is_join) {
  const Schema *schema = &world->schema;
  sqlite3_str *text = sqlite3_str_new(NULL);
  sqlite3_str_appendf(text, "%sboard WHERE 1", is_join ? "probes AS p CROSS JOIN " : "");
  bool is_lookup = one_in(world, 4);
  for (const char *name = is_lookup ? schema->key : schema->partitions; *name; name++)
    if (strchr(SCHEMA_COLUMNS, *name) && !one_in(world, 5))
      append_test(world, text, *name, false, is_join);
  while (one_in(world, is_lookup ? 8 : 3))
    append_test(world, text, schema->terms[0], true, is_join);
  while (one_in(world, is_lookup ? 8 : 3))
    append_rank_test(world, text);
  if (*schema->partitions && one_in(world, 4))
    append_test(world, text, schema->partitions[0], true, is_join);
  if (one_in(world, 10))
    append_test(world, text, any_of(world, world->columns), true, is_join);
  return sqlite3_str_finish(text);
}

/* Often one that the ranking can give without sorting, or nearly. */
static char *random_order(World *world) {
  sqlite3_str *text = sqlite3_str_new(NULL);
  const char *direction = one_in(world, 2) ? " DESC" : "";
  for (const char *name = world->schema.partitions; *name && one_in(world, 2); name++)
    sqlite3_str_appendf(text, "board.%c%s, ", *name, one_in(world, 2) ? direction : "");
  if (one_in(world, 2))
    sqlite3_str_appendf(text, "%s%s, ", PICK(&world->random, ranks), direction);
  const char *names = sql("%skj", one_in(world, 3) ? "" : world->schema.terms);
  for (;
       *names && strchr(world->columns, *names) && (!sqlite3_str_length(text) || one_in(world, 2));
       names++)
    sqlite3_str_appendf(text, "board.%c%s, ", *names, one_in(world, 3) ? " DESC" : direction);
  char *order = sqlite3_str_finish(text);
  order[strlen(order) - 2] = '\0';
  return order;
}

/* A rank is worked out only if it is asked for, so each must also be asked for alone. */
static char *random_columns(World *world, size_t rarity) {
  sqlite3_str *text = sqlite3_str_new(NULL);
  for (const char *name = world->columns; *name; name++)
    if (strchr(world->schema.key, *name) || one_in(world, rarity))
      sqlite3_str_appendf(text, "%sboard.%c", name == world->columns ? "" : ", ", *name);
  for (size_t i = 0; i < COUNT_OF(ranks); i++)
    if (one_in(world, rarity))
      sqlite3_str_appendf(text, ", %s", ranks[i]);
  return sqlite3_str_finish(text);
}

static void read_a_little(World *world) {
  bool is_join = one_in(world, 5);
  char *columns = random_columns(world, 3);
  char *source = random_source(world, is_join);
  char *order = is_join || one_in(world, 2) ? random_order(world) : NULL;
  compare(world, columns, source, order);
  sqlite3_free(columns);
  sqlite3_free(source);
  sqlite3_free(order);
}

static void read_everything(World *world) {
  rank_the_twin(world);
  char *columns = random_columns(world, 1);
  compare(world, columns, "board", NULL);
  compare(world, columns, "board WHERE rank IN (1, 4, 2) OR k = 5 OR dense_rank = 2", "rank");
  sqlite3_free(columns);
  if (sqlite3_exec(world->db, noted(world, CHECK_BOARD), NULL, NULL, NULL) != SQLITE_OK)
    CHECK(strstr(sqlite3_errmsg(world->db), "its triggers are gone"));
}

static void test_seed(void) {
  static const char *const encodings[] = {"UTF-8", "UTF-8", "UTF-16le", "UTF-16be"};
  World world = {.random = {seed}, .twin = open_db(":memory:")};
  remove_db(PATH);
  world.db = open_db_with(PATH, seed % 4 ? SMALL_MODULE_PATH : MODULE_PATH);
  const Schema *schema = &world.schema;
  random_schema(&world.random, &world.schema);
  for (const char *name = sql("%s%s%s", schema->key, schema->partitions, schema->terms); *name;
       name++)
    if (strchr(SCHEMA_COLUMNS, *name) && !strchr(world.columns, *name))
      world.columns[strlen(world.columns)] = *name;

  run_on_both(&world, sql("PRAGMA encoding = '%s'", PICK(&world.random, encodings)));
  char settings[200];
  snprintf(settings, sizeof settings,
           "PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; PRAGMA automatic_index = OFF;"
           "PRAGMA recursive_triggers = %d",
           one_in(&world, 4));
  run_on_both(&world,
              sql("%s; %s; CREATE TABLE probes(number INTEGER, words TEXT, anything);"
                  "INSERT INTO probes VALUES (1, '1', 1.0), ('a', 'A', '1'), (0.5, NULL, x'61')",
                  settings, schema->definition));
  run(world.plain = open_plain(PATH), settings);
  run(world.twin, sql("CREATE TABLE clean(%s)", schema->columns));
  run(world.twin, sql("CREATE TABLE board(%s, row_number INT, rank INT, dense_rank INT, max_rank "
                      "INT, avg_rank REAL, percent_rank REAL, cume_dist REAL, idemp_size INT)",
                      schema->columns));
  run(world.db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(t, %Q)", schema->order));
  add_idle_triggers(&world, world.db);
  for (int round = 0; round < ROUNDS; round++) {
    for (int i = 0; i < WRITES_PER_ROUND; i++)
      write_a_little(&world);
    read_everything(&world);
    for (int i = 0; i < READS_PER_ROUND; i++)
      read_a_little(&world);
  }
  close_db(world.db);
  close_db(world.plain);
  close_db(world.twin);
  remove_db(PATH);
}

int main(int argc, char **argv) {
  unsigned long first = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
  unsigned long count = argc > 2 ? strtoul(argv[2], NULL, 10) : argc > 1 ? 1 : DEFAULT_SEEDS;
  signal(SIGABRT, print_whereabouts);
  for (seed = first; seed - first < count; seed++)
    test_seed();
  return 0;
}
