/* A stored ranking is as safe as an index, for every kind of connection and copy. */
#include "support/board.h"

#if !defined(_WIN32) && !defined(__EMSCRIPTEN__)
#define HAS_FORK
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#define PATH "ranking_connections.db"
#define COPY_PATH "ranking_connections_copy.db"
#define SHUFFLE "UPDATE scores SET points = (points * 7 + id) % 23 WHERE id % 3 = 0"

static sqlite3 *open_file(const char *path) {
  sqlite3 *db = open_db_with(path, SMALL_MODULE_PATH);
  run(db, "PRAGMA synchronous = OFF");
  return db;
}

static sqlite3 *open_board(const char *journal_mode) {
  remove_db(PATH);
  sqlite3 *db = open_file(PATH);
  run(db, sql("PRAGMA page_size = 512; PRAGMA journal_mode = %s", journal_mode));
  create_board(db, 100);
  return db;
}

/* A statement that was prepared long ago must not answer from what it then saw. */
static void test_turns(const char *journal_mode) {
  static const char *const moves[] = {SHUFFLE,
                                      REBUILD_BOARD,
                                      "DELETE FROM scores WHERE id % 11 = 0",
                                      "VACUUM",
                                      ("DROP TABLE board;" CREATE_BOARD),
                                      "CREATE UNIQUE INDEX late ON scores(id + 0)",
                                      "REPLACE INTO scores VALUES (NULL, 'a', 99, 'p2')"};
  sqlite3 *dbs[] = {open_board(journal_mode), open_file(PATH)};
  sqlite3_stmt *kept = prepare(dbs[0], "SELECT rank FROM board WHERE id = 3");
  for (size_t i = 0; i < 2 * COUNT_OF(moves); i++) {
    run(dbs[i % 2], "DROP INDEX IF EXISTS late");
    run(dbs[i % 2], moves[i % COUNT_OF(moves)]);
    run(dbs[1], SHUFFLE);
    CHECK(sqlite3_step(kept) == SQLITE_ROW);
    CHECK(sqlite3_column_int(kept, 0) ==
          integer_from(dbs[1], "SELECT count(*) + 1 FROM scores WHERE league = 'a' AND "
                               "points > (SELECT points FROM scores WHERE id = 3)"));
    sqlite3_reset(kept);
    expect_board(dbs[0]);
    expect_board(dbs[1]);
  }
  run(dbs[1],
      "DROP TRIGGER idemp_board_before_update; UPDATE scores SET points = 999 WHERE id = 3");
  CHECK(sqlite3_step(kept) == SQLITE_ROW && sqlite3_column_int(kept, 0) == 1);
  sqlite3_finalize(kept);

  run(dbs[1], REBUILD_BOARD "; BEGIN EXCLUSIVE");
  CHECK(sqlite3_exec(dbs[0], SHUFFLE, NULL, NULL, NULL) == SQLITE_BUSY);
  run(dbs[1], "COMMIT");
  run(dbs[0], SHUFFLE);
  expect_board(dbs[1]);
  close_db(dbs[0]);
  close_db(dbs[1]);
}

static void test_snapshot(void) {
  sqlite3 *writer = open_board("WAL");
  sqlite3 *reader = open_file(PATH);
  char *before = NULL;
  run(reader, "BEGIN");
  CHECK(try_query(reader, "SELECT * FROM board", &before) == SQLITE_OK);
  run(writer, SHUFFLE "; DELETE FROM scores WHERE id > 50;" REBUILD_BOARD);
  expect_rows(reader, "SELECT * FROM board", before);
  run(writer, "BEGIN;" SHUFFLE);
  run(reader, "COMMIT");
  expect_rows(reader, "SELECT count(*) FROM board", "50");
  expect_ranks(reader, "board", "scores");
  free(before);
  close_db(reader);
  close_db(writer);
}

static void test_read_only(void) {
  close_db(open_board("DELETE"));
  sqlite3 *db = open_file("file:" PATH "?mode=ro");
  expect_ranks(db, "board", "scores");
  expect_error(db, REBUILD_BOARD, SQLITE_READONLY, "readonly");
  expect_error(db, "DROP TABLE board", SQLITE_READONLY, "readonly");
  expect_ranks(db, "board", "scores");
  close_db(db);
}

/* Tables of the same names in other databases must not be taken for its own. */
static void test_attached(void) {
  close_db(open_board("DELETE"));
  sqlite3 *db = open_file(":memory:");
  create_board(db, 5);
  run(db, "CREATE TEMP TABLE scores" SCORES_COLUMNS "; ATTACH '" PATH "' AS aux;"
          "PRAGMA aux.synchronous = OFF; CREATE VIRTUAL TABLE temp.board USING " BOARD_MODULE);
  static const char *const schemas[] = {"aux", "main", "temp"};
  for (size_t i = 0; i < 2 * COUNT_OF(schemas); i++) {
    const char *schema = schemas[i / 2];
    run(db, i % 2 ? sql("INSERT INTO %s.board(board) VALUES('rebuild')", schema)
                  : sql("REPLACE INTO %s.scores VALUES (NULL, 'a', %d, 'p3')", schema, (int)i));
    for (size_t j = 0; j < COUNT_OF(schemas); j++)
      expect_ranks(db, sql("%s.board", schemas[j]), sql("%s.scores", schemas[j]));
  }
  run(db, "DROP TABLE main.board; DELETE FROM aux.scores WHERE id < 9; DETACH aux");
  expect_ranks(db, "temp.board", "temp.scores");
  close_db(db);
  db = open_file(PATH);
  expect_board(db);
  close_db(db);
}

static void test_hardened(void) {
  close_db(open_board("DELETE"));
  sqlite3 *db = open_db(PATH);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DDL, 0, NULL);
  run(db, "PRAGMA trusted_schema = OFF; PRAGMA synchronous = OFF;" SHUFFLE ";" REBUILD_BOARD);
  expect_error(db, "DELETE FROM board_nodes", SQLITE_ERROR, "may not be modified");
  run(db, "CREATE VIEW top AS SELECT id FROM board WHERE row_number = 1;"
          "CREATE TABLE board_games(x); INSERT INTO board_games SELECT * FROM top");
  expect_rows(db, "SELECT count(*) FROM board_games", "3");

  /* This leaves the ranking to be built anew at a commit. */
  run(db, "DROP VIEW top; CREATE UNIQUE INDEX late ON scores(upper(name));"
          "REPLACE INTO scores VALUES (200, 'a', 1, 'P1');"
          "BEGIN; REPLACE INTO scores VALUES (201, 'a', 1, 'P2');" SHUFFLE "; COMMIT");
  expect_rows(db, "SELECT following, pending, problem FROM idemp_status", "1|0|NULL");
  expect_board(db);
  run(db, "ALTER TABLE board RENAME TO ladder;" SHUFFLE);
  expect_ranks(db, "ladder", "scores");
  run(db, "DROP TABLE ladder;" CREATE_BOARD "; VACUUM;" SHUFFLE);
  expect_board(db);
  close_db(db);
}

/* A host that fetches one row ends the statement by a reset, which is then what commits. */
static void test_reset_in_defensive_mode(void) {
  sqlite3 *db = open_file(":memory:");
  sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
  create_board(db, 20);
  run(db, "CREATE UNIQUE INDEX late ON scores(upper(name))");
  for (int i = 0; i < 4; i++) {
    run(db, i % 2 ? "BEGIN" : "");
    if (i == 2)
      run(db, "CREATE TRIGGER own AFTER INSERT ON scores BEGIN SELECT RAISE(IGNORE); END");
    sqlite3_stmt *write =
        prepare(db, sql("REPLACE INTO scores VALUES (NULL, 'a', 1, 'P%d') RETURNING id", i + 1));
    CHECK(sqlite3_step(write) == SQLITE_ROW && sqlite3_finalize(write) == SQLITE_OK);
    run(db, i % 2 ? "COMMIT" : "");
    expect_board(db);
  }
  sqlite3_stmt *write = prepare(db, "UPDATE scores SET points = id RETURNING id");
  CHECK(sqlite3_step(write) == SQLITE_ROW && sqlite3_finalize(write) == SQLITE_OK);
  expect_rows(db, "SELECT pending FROM idemp_status", "0");
  expect_board(db);
  close_db(db);
}

static void expect_live_copy(void) {
  sqlite3 *copy = open_file(COPY_PATH);
  expect_board(copy);
  run(copy, SHUFFLE);
  expect_board(copy);
  close_db(copy);
  remove_db(COPY_PATH);
}

static void test_without_extension(void) {
  close_db(open_board("DELETE"));
  sqlite3 *plain = open_plain(PATH);
  remove_db(COPY_PATH);
  run(plain, "VACUUM; VACUUM INTO '" COPY_PATH "'");
  expect_live_copy();
  sqlite3 *copy = NULL;
  CHECK(sqlite3_open(COPY_PATH, &copy) == SQLITE_OK);
  sqlite3_backup *backup = sqlite3_backup_init(copy, "main", plain, "main");
  CHECK(sqlite3_backup_step(backup, -1) == SQLITE_DONE &&
        sqlite3_backup_finish(backup) == SQLITE_OK);
  close_db(copy);
  expect_live_copy();

  expect_rows(plain, "SELECT count(*) FROM scores", "100");
  sqlite3 *reader = open_file("file:" PATH "?mode=ro");
  for (int i = 0; i < 3; i++) {
    run(plain, SHUFFLE "; REPLACE INTO scores VALUES (NULL, 'a', 1, 'p7')");
    run(plain, sql("CREATE TABLE other(x); ALTER TABLE other RENAME TO other%d", i));
    expect_ranks(reader, "board", "scores");
  }
  expect_rows(reader, "SELECT following, pending > 99 FROM idemp_status", "1|1");

#ifndef __EMSCRIPTEN__ /* which has no small module */
  /* The small module's log takes 600 entries. */
  for (int i = 0; i < 30; i++)
    run(plain, SHUFFLE);
  expect_rows(reader, "SELECT pending FROM idemp_status", "599");
  expect_computed(reader, "its log is full");
#endif
  sqlite3 *db = open_file(PATH);
  run(db, "DELETE FROM scores WHERE id = 2");
  expect_rows(reader, "SELECT following, pending FROM idemp_status", "1|0");
  expect_ranks(reader, "board", "scores");
  close_db(db);
  close_db(plain);
  close_db(reader);
}

static int count_wait(void *waits, int count) {
  (void)count;
  return ++*(int *)waits < 3;
}

/* A row read while the statement is prepared would have SQLite give up without waiting. */
static void test_writer_waits(const char *write) {
  sqlite3 *holder = open_board("WAL");
  run(holder, "BEGIN IMMEDIATE");
  sqlite3 *db = open_file(PATH);
  int waits = 0;
  sqlite3_busy_handler(db, count_wait, &waits);
  run(db, "BEGIN");
  CHECK(sqlite3_exec(db, write, NULL, NULL, NULL) == SQLITE_BUSY && waits == 3);
  run(holder, "COMMIT");
  run(db, sql("%s; COMMIT", write));
  expect_following(holder);
  close_db(db);
  close_db(holder);
}

/* Storing one database's log must not lock another that has a ranking. */
static void test_untouched_database(void) {
  sqlite3 *holder = open_board("DELETE");
  sqlite3 *db = open_file(":memory:");
  create_board(db, 100);
  run(db, "ATTACH '" PATH "' AS aux; SELECT count(*) FROM aux.board");
  run(holder, "BEGIN EXCLUSIVE");
  run(db, SHUFFLE);
  run(holder, "COMMIT");
  if (sqlite3_libversion_number() >= 3034000)
    expect_rows(db, "SELECT schema, pending FROM idemp_status", "main|0 aux|0");
  close_db(db);
  close_db(holder);
}

static void test_careless_host(void) {
  sqlite3 *db = open_board("DELETE");
  for (int i = 0; i < 4; i++) {
    run(db, SHUFFLE "; DELETE FROM scores WHERE id = 1 + abs(random() % 100)");
    expect_following(db);
    if (i % 2)
      CHECK(load_module(db, SMALL_MODULE_PATH) == SQLITE_OK);
    for (sqlite3_stmt *each; i != 1 && (each = sqlite3_next_stmt(db, NULL));)
      sqlite3_finalize(each);
  }
  close_db(db);
}

typedef struct {
  int action;
  const char *table;
  const char *column;
  int verdict;
} Rule;

static int apply_rule(void *context, int action, const char *table, const char *column,
                      const char *schema, const char *trigger) {
  (void)schema, (void)trigger;
  const Rule *rule = context;
  return action == rule->action && sqlite3_stricmp(table, rule->table) == 0 &&
                 (!rule->column || sqlite3_stricmp(column, rule->column) == 0)
             ? rule->verdict
             : SQLITE_OK;
}

/* The user's write is kept, and what could not be read or written is left for others. */
static void test_authorizer(void) {
  static const Rule rules[] = {{SQLITE_READ, "scores", "league", SQLITE_IGNORE},
                               {SQLITE_READ, "scores", "id", SQLITE_IGNORE},
                               {SQLITE_READ, "scores", "league", SQLITE_DENY},
                               {SQLITE_READ, "board_nodes", "bytes", SQLITE_IGNORE},
                               {SQLITE_READ, "idemp_board_log", "key_1", SQLITE_IGNORE},
                               {SQLITE_INSERT, "board_nodes", NULL, SQLITE_DENY},
                               {SQLITE_INSERT, "board_nodes", NULL, SQLITE_IGNORE},
                               {SQLITE_DELETE, "idemp_board_log", NULL, SQLITE_DENY},
                               {SQLITE_INSERT, "board", NULL, SQLITE_DENY}};
  for (size_t i = 0; i < COUNT_OF(rules); i++) {
    sqlite3 *db = open_board("MEMORY");
    sqlite3_set_authorizer(db, apply_rule, (void *)&rules[i]);
    run(db, "UPDATE scores SET points = 77 WHERE name < 'p3'");
    sqlite3_exec(db, REFRESH_BOARD, NULL, NULL, NULL);
    sqlite3_exec(db, REBUILD_BOARD, NULL, NULL, NULL);
    if (i == 0)
      expect_error(db, "SELECT * FROM board", SQLITE_AUTH, "ignores all or part of league");
    sqlite3 *other = open_file(PATH);
    expect_rows(other, "SELECT count(*) FROM scores WHERE points = 77", "23");
    expect_board(other);
    close_db(other);
    close_db(db);
  }
}

#ifdef HAS_FORK
static void die_at_last_write(void *writes_left, int operation, const char *schema,
                              const char *table, sqlite3_int64 rowid) {
  (void)operation, (void)schema, (void)table, (void)rowid;
  if (--*(int *)writes_left == 0)
    raise(SIGKILL);
}

/* The cache is so small that the transaction reaches the file long before it would commit. */
static void test_killed_writer(const char *journal_mode, int writes) {
  sqlite3 *db = open_board(journal_mode);
  char *before = NULL;
  CHECK(try_query(db, "SELECT * FROM board", &before) == SQLITE_OK);
  close_db(db);
  pid_t child = fork();
  CHECK(child >= 0);
  if (child == 0) {
    db = open_file(PATH);
    sqlite3_update_hook(db, die_at_last_write, &writes);
    run(db, "PRAGMA cache_size = 2; BEGIN");
    for (;;)
      run(db, SHUFFLE ";" REBUILD_BOARD);
  }
  int status = 0;
  CHECK(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
  db = open_file(PATH);
  expect_rows(db, "SELECT * FROM board", before);
  run(db, SHUFFLE);
  expect_board(db);
  free(before);
  close_db(db);
}
#endif

int main(void) {
  test_turns("DELETE");
  test_turns("WAL");
  test_snapshot();
  test_read_only();
  test_attached();
  test_hardened();
  if (sqlite3_libversion_number() >= 3035000)
    test_reset_in_defensive_mode();
  test_without_extension();
  test_writer_waits(SHUFFLE);
  test_writer_waits("DELETE FROM scores WHERE id IN (SELECT id FROM board WHERE rank = 1)");
  test_untouched_database();
  test_careless_host();
  test_authorizer();
#ifdef HAS_FORK
  for (int writes = 3; writes < 1000; writes *= 3) {
    test_killed_writer("DELETE", writes);
    test_killed_writer("WAL", writes);
  }
#endif
  remove_db(PATH);
  return 0;
}
