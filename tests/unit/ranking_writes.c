/* The writes that random ones seldom reach: refused, under an open cursor, and in great numbers. */
#include "support/board.h"

#include <stdbool.h>
#include <string.h>

static sqlite3 *open_board(const char *module, int players) {
  sqlite3 *db = open_db_with(":memory:", module);
  create_board(db, players);
  return db;
}

static void test_direct_writes(void) {
  static const char *const writes[] = {
      "INSERT INTO board(id, points) VALUES(1, 2)",
      "INSERT INTO board DEFAULT VALUES",
      "INSERT INTO board(board, idemp_event) VALUES('rebuild', 'rebuild')",
      "UPDATE board SET points = 1",
      "UPDATE board SET board = 'rebuild'",
      "DELETE FROM board"};
  sqlite3 *db = open_board(MODULE_PATH, 5);
  for (size_t i = 0; i < COUNT_OF(writes); i++)
    expect_error(db, writes[i], SQLITE_ERROR, "board cannot be written directly");
  expect_error(db, "INSERT INTO board(board) VALUES('optimize')", SQLITE_ERROR,
               "'optimize' is no command; expected 'refresh', 'rebuild' or 'integrity-check'");
  expect_error(db, "SELECT _idemp_event(1)", SQLITE_ERROR, "private to idemperm");
  expect_error(db, "SELECT _idemp_event(6, 1)", SQLITE_ERROR, "private to idemperm");
  /* An event of format 1 can only bring it up to date. */
  run(db, "INSERT INTO board(idemp_event) VALUES(_idemp_event(5, 1)), (_idemp_event(1, 99))");
  expect_board(db);
  close_db(db);
}

/* The write succeeds, and reads name the row until it is mended. */
static void test_rows_that_cannot_be_ranked(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(k TEXT, j, x, PRIMARY KEY(k, j));"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, x);"
          "INSERT INTO t VALUES('a', 0, printf('%.999994c', 'x'))");
  static const char *const writes[][3] = {
      {"INSERT INTO t VALUES(NULL, 1, 2)", "t, at rowid 2, has NULL in 'k'",
       "UPDATE t SET k = 'b' WHERE k ISNULL"},
      {"UPDATE t SET j = NULL WHERE k = 'b'", "t, at rowid 2, has NULL in 'j'",
       "DELETE FROM t WHERE j ISNULL"},
      {"UPDATE t SET x = x || 'x'", "whose k is 'a' take 1000001 bytes, past the limit of 1000000",
       "UPDATE t SET x = substr(x, 2)"}};
  for (size_t i = 0; i < COUNT_OF(writes); i++) {
    run(db, writes[i][0]);
    int code = i < 2 ? SQLITE_CONSTRAINT_NOTNULL : SQLITE_TOOBIG;
    expect_error(db, "SELECT * FROM board", code, writes[i][1]);
    expect_error(db, REFRESH_BOARD, code, writes[i][1]);
    expect_rows(db, sql("SELECT following, instr(problem, %Q) > 0 FROM idemp_status", writes[i][1]),
                "0|1");
    run(db, writes[i][2]);
    expect_rows(db, "SELECT following FROM idemp_status", "1");
    run(db, CHECK_BOARD);
  }
  expect_rows(db, "SELECT k, length(x) FROM board", "a|999994");
  close_db(db);
}

static void test_status(void) {
  sqlite3 *db = open_board(MODULE_PATH, 5);
  run(db, "CREATE TEMP TABLE t(k PRIMARY KEY, x); CREATE VIRTUAL TABLE temp.\"using\" USING "
          "\"IDEMP_RANKING\"(t, x);"
          "ALTER TABLE scores ADD note; UPDATE scores SET note = 1; INSERT INTO t VALUES (1, 1), "
          "(2, 'n/a')");
  expect_rows(db,
              "SELECT rowid, schema, name, following, pending, problem LIKE '%holds ''n/a''%' FROM "
              "idemp_status",
              "1|main|board|1|0|NULL 2|temp|using|1|2|1");
  expect_rows(db, "SELECT char(), char(97), count(*) FROM board WHERE idemp_event = x'82'", "|a|1");
  close_db(db);
}

/* What the commit stores is not the user's change. */
static void test_counters_after_commit(void) {
  sqlite3 *db = open_board(MODULE_PATH, 40);
  for (int count = 0; count < 30; count += 7) {
    run(db, sql("BEGIN; UPDATE scores SET points = points + 1; INSERT INTO scores(id) VALUES (%d);"
                "UPDATE scores SET points = 0 WHERE id <= %d; COMMIT",
                100 + count, count));
    CHECK(sqlite3_changes(db) == count && sqlite3_last_insert_rowid(db) == 100 + count);
    expect_rows(db, "SELECT pending FROM idemp_status", "0");
  }
  expect_board(db);
  close_db(db);
}

/* The rows fit where the trees may not. The commit then leaves the log as it is. */
static void test_full_database(const char *module) {
  int postponed = 0;
  for (int spare = 0; spare < 40; spare++) {
    sqlite3 *db = open_db_with(":memory:", module);
    run(db, "PRAGMA page_size = 512");
    create_board(db, 300);
    run(db, sql("PRAGMA max_page_count = %lld",
                (long long)integer_from(db, "PRAGMA page_count") + spare));
    run(db, "BEGIN; UPDATE scores SET points = 99 WHERE id = 1");
    int rc = sqlite3_exec(db,
                          sql("UPDATE scores SET points = id * 1000003 WHERE id BETWEEN 2 AND %d",
                              spare % 2 ? 60 : 260),
                          NULL, NULL, NULL);
    CHECK(rc == SQLITE_OK || rc == SQLITE_FULL);
    if (rc == SQLITE_OK || !sqlite3_get_autocommit(db) || journals_function_calls()) {
      run(db, "COMMIT");
      expect_rows(db, "SELECT points FROM board WHERE id = 1", "99");
    }
    postponed += integer_from(db, "SELECT pending FROM idemp_status") > 50;
    expect_board(db);
    close_db(db);
  }
  CHECK(postponed > 0);
}

static void test_unseen_keys(void) {
  sqlite3 *db = open_board(MODULE_PATH, 5);
  run(db, "CREATE TRIGGER own AFTER INSERT ON scores BEGIN SELECT RAISE(IGNORE); END;"
          "INSERT INTO scores(id, points) VALUES (-1, 1), (NULL, 2)");
  expect_board(db);
  /* Past the highest id that there can be, SQLite picks one at random. */
  run(db, "INSERT INTO scores(id, points) VALUES (NULL, 1), (9223372036854775807, 3), (NULL, 4)");
  expect_board(db);

  /* An id of -1 looks like none. This REPLACE ends when it has only deleted. */
  run(db, "PRAGMA foreign_keys = ON; CREATE TABLE kids(id REFERENCES scores ON DELETE CASCADE);"
          "CREATE TRIGGER cut AFTER DELETE ON kids BEGIN SELECT RAISE(FAIL, 'cut'); END;"
          "INSERT INTO kids VALUES (-1)");
  CHECK(sqlite3_exec(db, "REPLACE INTO scores(id) VALUES (-1)", NULL, NULL, NULL) != SQLITE_OK);
  expect_board(db);

  /* REPLACE puts the default in a NULL's place, and then deletes the row that has it. */
  run(db, "DROP TABLE board; DROP TABLE scores; CREATE TABLE scores(id INTEGER PRIMARY KEY, "
          "league TEXT, points INTEGER, name NOT NULL DEFAULT 'p2' UNIQUE);" CREATE_BOARD);
  add_scores(db, 1, 5);
  run(db, "REPLACE INTO scores VALUES (9, 'a', 1, NULL)");
  expect_rows(db, "SELECT count(*) FROM board", "5");
  expect_board(db);

  run(db, "DROP TABLE board; DROP TABLE scores; CREATE TABLE scores(id INT PRIMARY KEY NOT NULL "
          "DEFAULT 2, league TEXT, points INTEGER, name);" CREATE_BOARD);
  add_scores(db, 1, 5);
  run(db, "CREATE TRIGGER own AFTER INSERT ON scores BEGIN SELECT RAISE(IGNORE); END;"
          "REPLACE INTO scores VALUES (NULL, 'a', 77, NULL)");
  expect_rows(db, "SELECT points FROM board WHERE id = 2", "77");
  expect_board(db);
  close_db(db);
}

/* A nested write frees the highest id that the insert saw, and is itself cut short or not. */
static void test_freed_id(void) {
  static const char *const nested[] = {"DELETE FROM scores WHERE id = 9",
                                       "REPLACE INTO scores(id, name) VALUES (3, 'z')",
                                       "REPLACE INTO scores(id, name) VALUES (5, 'z')"};
  for (size_t i = 0; i < COUNT_OF(nested); i++) {
    sqlite3 *db = open_db(":memory:");
    run(db, sql("CREATE TABLE scores" SCORES_COLUMNS
                "; INSERT INTO scores(id, name) VALUES (1, 'a'), (9, 'z');"
                "CREATE TRIGGER room BEFORE INSERT ON scores WHEN NEW.points BEGIN %s; "
                "END;" CREATE_BOARD,
                nested[i]));
    run(db, "CREATE TRIGGER cut AFTER INSERT ON scores WHEN NEW.id <> 3 BEGIN SELECT "
            "RAISE(IGNORE); END;"
            "INSERT INTO scores(points) VALUES (7)");
    expect_board(db);
    close_db(db);
  }
}

static void test_foreign_keys(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "PRAGMA foreign_keys = ON; CREATE TABLE leagues(league TEXT PRIMARY KEY);"
          "INSERT INTO leagues VALUES ('a'), ('b'), ('c');"
          "CREATE TABLE scores(id INTEGER PRIMARY KEY, league TEXT REFERENCES leagues "
          "ON DELETE CASCADE ON UPDATE CASCADE, points INTEGER, name);" CREATE_BOARD ";"
          "CREATE VIRTUAL TABLE everyone USING idemp_ranking(scores, name)");
  add_scores(db, 1, 30);
  run(db, "UPDATE leagues SET league = 'z' WHERE league = 'a'; REPLACE INTO leagues VALUES('b')");
  expect_rows(db, "SELECT league, count(*) FROM board GROUP BY league", "c|10 z|10");
  expect_same(db, "SELECT id FROM everyone", "SELECT id FROM scores ORDER BY name");
  expect_board(db);
  close_db(db);
}

/* Runs `write`, ending in each row's id, as the row is read. The rows must be as they were. */
static void read_while_writing(sqlite3 *db, const char *filter, const char *write) {
  char *before = NULL;
  sqlite3_str *rows = sqlite3_str_new(NULL);
  sqlite3_stmt *reader = prepare(
      db,
      sql("SELECT id || '/' || points || '/' || rank || '/' || idemp_size FROM board %s", filter));
  CHECK(try_query(db, sqlite3_sql(reader), &before) == SQLITE_OK);
  int rc;
  while ((rc = sqlite3_step(reader)) == SQLITE_ROW) {
    sqlite3_str_appendf(rows, "%s%s", sqlite3_str_length(rows) ? " " : "",
                        sqlite3_column_text(reader, 0));
    run(db, sql("%s%d", write, sqlite3_column_int(reader, 0)));
  }
  char *read = sqlite3_str_finish(rows);
  if (rc != SQLITE_DONE || strcmp(read, before) != 0)
    FAIL("%s under %s\n  gave %s\n  and not %s", filter, write, read, before);
  CHECK(sqlite3_finalize(reader) == SQLITE_OK);
  expect_board(db);
  sqlite3_free(read);
  free(before);
}

static void test_open_cursor(void) {
  static const char *const filters[] = {
      "",
      "WHERE league = 'b' ORDER BY row_number DESC",
      "WHERE points BETWEEN 3 AND 20",
      "WHERE id = 7",
      "WHERE league = 'b' AND points < 20 ORDER BY row_number DESC",
      "WHERE league = 'a' AND row_number <= 3"};
  static const char *const writes[] = {
      "DELETE FROM scores WHERE id = ",
      "UPDATE scores SET league = '' WHERE id = ",
      "SAVEPOINT s; DELETE FROM scores; ROLLBACK TO s; RELEASE s; SELECT ",
      "UPDATE scores SET points = points - 2 WHERE id = ",
      "UPDATE scores SET points = points + 2, league = league || 'z' WHERE id = ",
      "UPDATE scores SET points = points + 5 WHERE id = ",
      "UPDATE scores SET league = 'c' WHERE id = ",
      "INSERT INTO scores SELECT NULL, league, points, NULL FROM scores WHERE id = ",
      "DELETE FROM scores WHERE id <> ",
      "DELETE FROM scores WHERE league = 'b' OR id = ",
      "UPDATE scores SET points = points * 7 % 26; SELECT count(*) FROM board WHERE id = ",
      ("UPDATE scores SET points = points * 7 % 26;" REFRESH_BOARD "; SELECT "),
      ("UPDATE scores SET points = points * 7 % 26;" REBUILD_BOARD "; SELECT ")};
  for (size_t filter = 0; filter < COUNT_OF(filters); filter++) {
    for (size_t write = 0; write < COUNT_OF(writes); write++) {
      sqlite3 *db = open_board(SMALL_MODULE_PATH, 60);
      run(db, (filter + write) % 2 ? "BEGIN" : "");
      read_while_writing(db, filters[filter], writes[write]);
      close_db(db);
    }
  }
}

/* A rollback of the log leaves a scan its rows. One of stored nodes may end it. */
static void test_rollback_under_a_scan(void) {
#ifdef __EMSCRIPTEN__
  const bool rewrites_nodes = false; /* with no small module, so few changes stay deltas */
#else
  const bool rewrites_nodes = true;
#endif
  for (int stores = 0; stores <= 1; stores++) {
    sqlite3 *db = open_board(SMALL_MODULE_PATH, 300);
    run(db, "BEGIN; DELETE FROM scores WHERE id > 150");
    run(db, stores ? REFRESH_BOARD : "");
    sqlite3_stmt *reader = prepare(db, "SELECT id FROM board");
    int rc = sqlite3_step(reader);
    run(db, "ROLLBACK");
    int rows = 0;
    for (; rc == SQLITE_ROW; rows++)
      rc = sqlite3_step(reader);
    CHECK(stores && rewrites_nodes ? rc == SQLITE_ABORT && strstr(sqlite3_errmsg(db), "rolled back")
                                   : rows == 150);
    sqlite3_finalize(reader);
    expect_board(db);
    close_db(db);
  }
}

static void call_run(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  run(sqlite3_context_db_handle(context), (const char *)sqlite3_value_text(argv[0]));
}

/* SQLite drops a row that an earlier branch gave, so none may come to look like one of those. */
static void test_open_or(void) {
  sqlite3 *db = open_board(SMALL_MODULE_PATH, 0);
  run(db, "INSERT INTO scores(id, points) VALUES (1, 10), (2, 20), (3, 30), (4, 40)");
  sqlite3_create_function(db, "run", 1, SQLITE_UTF8, NULL, call_run, NULL, NULL);
  expect_rows(db,
              "SELECT id, run('DELETE FROM scores WHERE id = ' || id) FROM board "
              "WHERE points >= 30 OR points <= 20",
              "4|NULL 3|NULL 2|NULL 1|NULL");
  expect_error(db, "SELECT rowid FROM board", SQLITE_ERROR, "no such column");
  run(db, "REINDEX; ANALYZE");
  expect_rows(db, "PRAGMA integrity_check", "ok");
  close_db(db);
}

/* The write comes between two columns of one row. */
static void test_write_within_a_row(void) {
  sqlite3 *db = open_board(SMALL_MODULE_PATH, 0);
  sqlite3_create_function(db, "run", 1, SQLITE_UTF8, NULL, call_run, NULL, NULL);
  run(db, "INSERT INTO scores(id, points) VALUES (1, 10), (2, 20), (3, 30)");
  expect_rows(
      db, "SELECT rank, run('DELETE FROM scores WHERE id = 3'), max_rank FROM board WHERE id = 1",
      "3|NULL|3");
  expect_rows(
      db, "SELECT rank, run('UPDATE scores SET points = 5 WHERE id = 2'), rank FROM board LIMIT 1",
      "1|NULL|1");
  run(db, "UPDATE scores SET points = 20 WHERE id = 2");
  expect_rows(db,
              "SELECT id, run('"
              "DELETE FROM scores WHERE id = ' || id), rank FROM board",
              "2|NULL|1 1|NULL|2");
  add_scores(db, 1, 30);
  expect_rows(
      db,
      sql("SELECT count(run(%Q)), count(DISTINCT id) FROM board WHERE rank = 1 AND league = 'a'",
          REBUILD_BOARD),
      "0|1");

  sqlite3_stmt *reader = prepare(db, "SELECT id FROM board");
  CHECK(sqlite3_step(reader) == SQLITE_ROW);
  expect_error(db, "DROP TABLE board", SQLITE_LOCKED, "locked");
  sqlite3_finalize(reader);
  expect_board(db);
  close_db(db);
}

/* The inner statements have savepoints of their own, and their ends are not the outer one's. */
static void test_nested_statements(void) {
  sqlite3 *db = open_board(SMALL_MODULE_PATH, 20);
  sqlite3_create_function(db, "run", 1, SQLITE_UTF8, NULL, call_run, NULL, NULL);
  run(db, "CREATE TEMP TRIGGER own BEFORE INSERT ON scores WHEN NEW.points = 2 BEGIN "
          "SELECT run('UPDATE scores SET points = points + 1 WHERE id < 9'); END;"
          "CREATE TRIGGER cut AFTER INSERT ON scores BEGIN SELECT RAISE(IGNORE); END;"
          "CREATE UNIQUE INDEX late ON scores(upper(name))");
  for (int i = 0; i < 2; i++) {
    run(db, i ? "BEGIN" : "");
    run(db,
        sql("REPLACE INTO scores VALUES (NULL, 'a', 1, 'P1%d'), (NULL, 'b', 2, 'P%d')", i, i + 1));
    expect_rows(db, "SELECT count(*) FROM board", "20");
    expect_board(db);
  }
  close_db(db);
}

/* A generated column has no value before the write, and this rowid has no name. */
static void test_unwatched_keys(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(k TEXT PRIMARY KEY, x, rowid, oid, _rowid_, u NOT NULL UNIQUE, "
          "twice AS (2 * oid) UNIQUE); CREATE VIRTUAL TABLE board USING idemp_ranking(t, x);"
          "REPLACE INTO t(k, x, oid, u) VALUES ('a', 3, 1, 1), ('b', 2, 2, 2), ('c', 1, 1, 3), "
          "('d', 0, 4, 2)");
  expect_rows(db, "SELECT k, rank FROM board", "d|1 c|2");
  close_db(db);
}

/* SQLite turns some of these into UTF-8, for NOCASE and RTRIM, but not back again. */
static void test_odd_utf16_keys(const char *encoding, const char *collation) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      sql("PRAGMA encoding = '%s'; CREATE TABLE t(k TEXT COLLATE %s PRIMARY KEY, x);"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, x);"
          "INSERT INTO t SELECT CAST(column1 AS TEXT), 1 FROM (VALUES (x'6161d8d8'), (x'dcdc'), "
          "(x'ffff'), (x'6161feff'), (x'6161fffe'), (x'd8d86161'), (x'0101'), (x'd9d9dddd'));"
          "UPDATE t SET x = -rowid; DELETE FROM t WHERE rowid = 2",
          encoding, collation));
  expect_same(db, "SELECT hex(k), rank FROM board",
              "SELECT hex(k), rank() OVER (ORDER BY x) FROM t");
  run(db, CHECK_BOARD);
  close_db(db);
}

static void test_writes_that_read_it(void) {
  sqlite3 *db = open_board(SMALL_MODULE_PATH, 60);
  run(db, "DELETE FROM scores WHERE id IN (SELECT id FROM board WHERE row_number > 10)");
  expect_rows(db, "SELECT count(*) FROM scores", "30");
  run(db, "INSERT INTO scores(league, points) SELECT league, points - 1 FROM board");
  expect_rows(db, "SELECT count(*) FROM scores", "60");
  expect_board(db);
  close_db(db);
}

static void test_space(void) {
  sqlite3 *db = open_board(MODULE_PATH, 2000);
  const char *count_nodes = "SELECT count(*) FROM board_nodes WHERE id > 0";
  int64_t pages = 0;
  for (int round = 0; round < 4; round++) {
    run(db, "UPDATE scores SET id = id + 2000, points = points + 30");
    if (round == 0)
      pages = integer_from(db, "PRAGMA page_count");
  }
  CHECK(integer_from(db, "PRAGMA page_count") <= pages + pages / 4);
  expect_board(db);
  CHECK(integer_from(db, count_nodes) > 6);
  run(db, "DELETE FROM scores WHERE id % 50");
  expect_rows(db, count_nodes, "2");
  expect_board(db);
  close_db(db);
}

int main(void) {
  test_direct_writes();
  test_rows_that_cannot_be_ranked();
  test_status();
  test_counters_after_commit();
  test_full_database(MODULE_PATH);
  test_full_database(SMALL_MODULE_PATH);
  test_unseen_keys();
  test_freed_id();
  test_foreign_keys();
  test_open_cursor();
  test_rollback_under_a_scan();
  test_open_or();
  test_write_within_a_row();
  test_nested_statements();
  test_unwatched_keys();
  test_odd_utf16_keys("UTF-16le", "NOCASE");
  test_odd_utf16_keys("UTF-16be", "RTRIM");
  test_writes_that_read_it();
  test_space();
  return 0;
}
