/* After a change to the schema, a stored ranking is right, or says that it is not and why. */
#include "support/board.h"

#define PATH "ranking_migrations.db"

static const char *const triggers[] = {"before_insert", "after_insert",  "before_update",
                                       "after_update",  "before_delete", "after_delete"};

static sqlite3 *open_board(void) {
  remove_db(PATH);
  sqlite3 *db = open_db(PATH);
  run(db, "PRAGMA synchronous = OFF");
  create_board(db, 40);
  return db;
}

static sqlite3 *reopen(sqlite3 *db) {
  close_db(db);
  db = open_db(PATH);
  run(db, "PRAGMA synchronous = OFF");
  return db;
}

static void write_scores(sqlite3 *db) {
  run(db, "REPLACE INTO scores(league, points, name) VALUES ('a', 7, 'p5');"
          "UPDATE scores SET points = points + 3 WHERE id < 9;"
          "DELETE FROM scores WHERE id = (SELECT min(id) FROM scores)");
}

static void expect_lost(sqlite3 *db, const char *why) {
  expect_error(db, "SELECT * FROM board", SQLITE_ERROR, why);
  expect_error(db, "SELECT rank FROM board WHERE id = 9", SQLITE_ERROR,
               "mend it with INSERT INTO \"board\"(\"board\") VALUES('rebuild')");
  expect_error(db, CHECK_BOARD, SQLITE_ERROR, why);
}

static void expect_mended(sqlite3 *db) {
  run(db, REBUILD_BOARD);
  expect_board(db);
  write_scores(db);
  expect_board(db);
}

static void expect_clean_drop(sqlite3 *db) {
  run(db, "DROP TABLE board");
  expect_rows(db, "SELECT name FROM sqlite_master WHERE name LIKE '%board%'", "");
}

static void test_renames(void) {
  const char *renamed = "(SELECT \"the key\" AS id, league, score AS points FROM results)";
  sqlite3 *db = open_board();
  run(db, "ALTER TABLE scores RENAME TO results; ALTER TABLE results RENAME points TO score;"
          "ALTER TABLE results RENAME id TO \"the key\"; ALTER TABLE results RENAME name TO who;"
          "ALTER TABLE results ADD points; CREATE TABLE scores" SCORES_COLUMNS);
  for (int round = 0; round < 4; round++) {
    run(db, sql("REPLACE INTO results VALUES (NULL, 'b', %d, 'p3', -1)", round));
    expect_ranks(db, round < 2 ? "board" : "ladder", renamed);
    if (round == 1)
      run(db, "ALTER TABLE board RENAME TO ladder");
    if (round == 2)
      run(db, "INSERT INTO ladder(ladder) VALUES('rebuild')");
    if (round % 2 == 0)
      db = reopen(db);
  }
  expect_rows(db, "SELECT name FROM sqlite_master WHERE name LIKE '%board%'", "");
  close_db(db);
}

static void test_rolled_back_changes(void) {
  static const char *const changes[] = {
      "DROP TABLE board", "ALTER TABLE board RENAME TO ladder", REBUILD_BOARD,
      "DROP TRIGGER idemp_board_after_update; UPDATE scores SET points = 1",
      "ALTER TABLE scores RENAME points TO score; UPDATE scores SET score = 1"};
  sqlite3 *db = open_board();
  for (size_t i = 0; i < COUNT_OF(changes); i++) {
    run(db, sql("BEGIN; %s; ROLLBACK", changes[i]));
    write_scores(db);
    run(db, sql("BEGIN; UPDATE scores SET points = id %% 4; SAVEPOINT s; %s; ROLLBACK TO s",
                changes[i]));
    write_scores(db);
    run(db, "COMMIT");
    expect_board(db);
  }
  run(db, "CREATE TABLE ladder_state(mine)");
  expect_error(db, "ALTER TABLE board RENAME TO ladder", SQLITE_ERROR, "ladder_state");
  write_scores(db);
  expect_board(db);
  expect_clean_drop(db);
  write_scores(db);
  close_db(db);
}

static void save_triggers(sqlite3 *db) {
  run(db, "CREATE TEMP TABLE saved AS SELECT name, sql FROM sqlite_master WHERE type = 'trigger'");
}

static void restore_triggers(sqlite3 *db) {
  char *statements = NULL;
  CHECK(try_query(
            db,
            "SELECT sql || ';' FROM saved WHERE name NOT IN (SELECT name FROM main.sqlite_master)",
            &statements) == SQLITE_OK);
  run(db, statements);
  run(db, "DROP TABLE saved");
  free(statements);
}

static void test_dropped_triggers(void) {
  sqlite3 *db = open_board();
  for (size_t i = 0; i < COUNT_OF(triggers); i++) {
    save_triggers(db);
    run(db, sql("DROP TRIGGER idemp_board_%s", triggers[i]));
    expect_lost(db, "its triggers are gone");
    write_scores(db);
    restore_triggers(db);
    expect_lost(db, "it has missed a write");
    expect_mended(db);
  }
  /* The trigger after this write is the only one to see it. */
  save_triggers(db);
  run(db, "DROP TRIGGER idemp_board_before_update; UPDATE scores SET points = 99 WHERE id = 30");
  restore_triggers(db);
  expect_lost(db, "it has missed a write");
  expect_mended(db);
  /* A rename must not make it look whole. */
  run(db, "DROP TRIGGER idemp_board_after_update; ALTER TABLE board RENAME TO ladder;"
          "ALTER TABLE ladder RENAME TO board");
  expect_lost(db, "its triggers are gone");
  expect_mended(db);
  close_db(db);
}

/* As SQLite's own page on ALTER TABLE says to. */
static void replace_table(sqlite3 *db, const char *columns, const char *filter) {
  run(db, sql("CREATE TABLE fresh%s; INSERT INTO fresh SELECT * FROM scores WHERE %s;"
              "DROP TABLE scores; ALTER TABLE fresh RENAME TO scores",
              columns, filter));
}

static void test_replaced_table(void) {
  sqlite3 *db = open_board();
  replace_table(db, SCORES_COLUMNS, "1");
  expect_lost(db, "its triggers are gone");
  expect_mended(db);

  save_triggers(db);
  replace_table(db, SCORES_COLUMNS, "1");
  restore_triggers(db);
  run(db, "CREATE TABLE log(n); CREATE TRIGGER own AFTER DELETE ON scores "
          "BEGIN INSERT INTO log SELECT count(*) FROM board; END");
  write_scores(db);
  expect_board(db);

  save_triggers(db);
  replace_table(db, SCORES_COLUMNS, "id <> 20");
  restore_triggers(db);
  expect_lost(db, "the table was replaced by one with other rows");
  run(db, "DROP TRIGGER own; VACUUM");
  db = reopen(db);
  expect_lost(db, "the table was replaced by one with other rows");
  expect_mended(db);

  run(db, "DROP TABLE scores");
  expect_lost(db, "its triggers are gone");
  expect_error(db, REBUILD_BOARD, SQLITE_ERROR,
               "board cannot be rebuilt, so drop it and create it again");
  db = reopen(db);
  expect_clean_drop(db);
  close_db(db);
}

static void test_table_replaced_by_an_older(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE staging" SCORES_COLUMNS);
  create_board(db, 10);
  save_triggers(db);
  run(db, "DROP TABLE scores; ALTER TABLE staging RENAME TO scores");
  restore_triggers(db);
  expect_lost(db, "the table was replaced by one with other rows");
  expect_mended(db);
  close_db(db);
}

static void test_first_read_within_a_write(void) {
  sqlite3 *db = open_board();
  save_triggers(db);
  replace_table(db, SCORES_COLUMNS, "id <> 20");
  restore_triggers(db);
  run(db, "CREATE TRIGGER own AFTER DELETE ON scores BEGIN SELECT count(*) FROM board; END");
  expect_error(db, "DELETE FROM scores WHERE id = 1", SQLITE_ERROR, "no longer follows its table");
  close_db(db);
}

/* Its first row is ignored, so the ranking has work left for the statement's end. */
static sqlite3_stmt *hold_write_open(sqlite3 *db, int new_id) {
  sqlite3_stmt *write =
      prepare(db, sql("INSERT OR IGNORE INTO scores(id) VALUES (1), (%d) RETURNING id", new_id));
  CHECK(sqlite3_step(write) == SQLITE_ROW);
  return write;
}

static void test_changes_under_an_open_write(const char *begin) {
  sqlite3 *db = open_board();
  run(db, begin);
  sqlite3_stmt *write = hold_write_open(db, 100);
  expect_error(db, "ALTER TABLE board RENAME TO ladder", SQLITE_LOCKED, "finish that first");
  run(db, "ALTER TABLE scores RENAME points TO score");
  CHECK(sqlite3_finalize(write) == SQLITE_OK);
  run(db, "ALTER TABLE scores RENAME score TO points");
  expect_board(db);

  write = hold_write_open(db, 101);
  run(db, "DROP TRIGGER idemp_board_after_insert");
  expect_lost(db, "its triggers are gone");
  CHECK(sqlite3_finalize(write) == SQLITE_OK);
  CHECK(sqlite3_get_autocommit(db) == !*begin);
  expect_rows(db, "SELECT id FROM scores WHERE id >= 100", "100 101");
  expect_mended(db);
  close_db(db);
}

static void test_changed_columns(void) {
  static const char *const tables[] = {
      "(id INTEGER PRIMARY KEY, league TEXT, points REAL, name)",
      "(id INTEGER PRIMARY KEY, league TEXT COLLATE NOCASE, points INTEGER, name)",
      "(id INTEGER, league TEXT, points INTEGER, name PRIMARY KEY)",
      "(id INTEGER, league TEXT, points INTEGER, name, PRIMARY KEY(id, name))",
      "(id INTEGER, league TEXT, points INTEGER, name)",
  };
  for (size_t i = 0; i < COUNT_OF(tables); i++) {
    sqlite3 *db = open_board();
    save_triggers(db);
    replace_table(db, tables[i], "1");
    expect_error(db, REBUILD_BOARD, SQLITE_ERROR, "drop it and create it again");
    restore_triggers(db);
    expect_lost(db, "the table's key or ranked columns have changed");
    write_scores(db);
    expect_error(db, REBUILD_BOARD, SQLITE_ERROR, "drop it and create it again");
    if (i == 0) {
      run(db, "ALTER TABLE board RENAME TO ladder; ALTER TABLE ladder RENAME TO board");
      expect_lost(db, "its triggers are gone");
    }
    expect_clean_drop(db);
    close_db(db);
  }
  sqlite3 *db = open_board();
  save_triggers(db);
  replace_table(db, "(id INTEGER PRIMARY KEY, league TEXT, score INTEGER, name)", "1");
  restore_triggers(db);
  expect_lost(db, "the table's key or ranked columns have changed");
  close_db(db);
}

static void test_unique_indexes(void) {
  sqlite3 *db = open_board();
  run(db, "ALTER TABLE scores ADD badge; CREATE INDEX plain ON scores(points);"
          "CREATE UNIQUE INDEX late ON scores(badge)");
  for (int round = 0; round < 2; round++) {
    run(db, "UPDATE OR REPLACE scores SET badge = 1 WHERE id % 10 < 2 OR id = 5");
    expect_board(db);
    expect_mended(db);
  }
  run(db, "DROP INDEX late;" REBUILD_BOARD);
  if (sqlite3_libversion_number() >= 3035000) {
    run(db, "ALTER TABLE scores DROP badge");
    run(db, "DROP INDEX plain");
    expect_error(db, "ALTER TABLE scores DROP points", SQLITE_ERROR, "idemp_board_after_insert");
  }
  write_scores(db);
  expect_board(db);
  close_db(db);
}

int main(void) {
  test_renames();
  test_rolled_back_changes();
  test_dropped_triggers();
  test_replaced_table();
  test_table_replaced_by_an_older();
  test_first_read_within_a_write();
  if (sqlite3_libversion_number() >= 3035000) {
    test_changes_under_an_open_write("");
    test_changes_under_an_open_write("BEGIN");
  }
  test_changed_columns();
  test_unique_indexes();
  remove_db(PATH);
  return 0;
}
