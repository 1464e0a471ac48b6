/* After a change to the schema, a stored ranking is right, or says what is missing. */
#include "support/board.h"

#include <stdbool.h>

#define PATH "ranking_migrations.db"

static const char *const triggers[] = {"before_insert", "after_insert",  "before_update",
                                       "before_rekey",  "before_delete", "ranked_columns",
                                       "log_edited",    "log_cut"};

static int scans;
static int warnings;

static int count_scan(unsigned event, void *context, void *statement, void *detail) {
  (void)event, (void)context, (void)detail;
  scans += sqlite3_strglob("SELECT _idemp_scan*", sqlite3_sql(statement)) == 0;
  return 0;
}

static int count_count(unsigned event, void *context, void *statement, void *detail) {
  (void)event, (void)context, (void)detail;
  scans += sqlite3_strglob("SELECT count(*) FROM \"main\".\"scores\"", sqlite3_sql(statement)) == 0;
  return 0;
}

static void count_warning(void *context, int code, const char *message) {
  (void)context;
  warnings += code == SQLITE_WARNING && sqlite3_strglob("*board is computed*", message) == 0;
}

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

static void expect_lost(sqlite3 *db) {
  expect_computed(db, "its triggers are gone");
  expect_error(db, CHECK_BOARD, SQLITE_ERROR, "its triggers are gone");
  expect_rows(db, "PRAGMA integrity_check", "ok");
}

/* A second refresh has nothing to do. */
static void expect_mended(sqlite3 *db) {
  run(db, REFRESH_BOARD);
  int64_t version = integer_from(db, "PRAGMA schema_version");
  int changes = sqlite3_total_changes(db);
  run(db, REFRESH_BOARD);
  CHECK(integer_from(db, "PRAGMA schema_version") == version &&
        sqlite3_total_changes(db) == changes + 1);
  expect_rows(db, "SELECT following, pending, problem FROM idemp_status", "1|0|NULL");
  expect_board(db);
  write_scores(db);
  expect_following(db);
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
  /* The last refresh noted the names, which nothing else knows once the triggers are gone. */
  run(db, "CREATE TABLE fresh(\"the key\" INTEGER PRIMARY KEY, league TEXT, score INTEGER);"
          "INSERT INTO fresh SELECT \"the key\", league, -score FROM results; DROP TABLE results;"
          "ALTER TABLE fresh RENAME TO results");
  expect_ranks(db, "ladder", renamed);
  close_db(db);
}

/* The new table's row in the schema is still empty when the ranking first looks there. */
static void test_copy_by_a_new_connection(void) {
  sqlite3 *db = reopen(open_board());
  run(db, "CREATE TABLE copy AS SELECT * FROM board");
  expect_ranks(db, "copy", "scores");
  close_db(db);
}

/* A dump that is restored in defensive mode leaves all but the ranking itself. */
static void test_remains_of_a_dump(void) {
  sqlite3 *db = open_board();
  run(db, "PRAGMA writable_schema = ON; DELETE FROM sqlite_master WHERE name = 'board'");
  db = reopen(db);
  run(db, "UPDATE scores SET points = id; CREATE TABLE pairs(a, b, PRIMARY KEY(a, b))");
  expect_error(db, "CREATE VIRTUAL TABLE board USING idemp_ranking(pairs, a)", SQLITE_ERROR,
               "run: DROP TABLE \"idemp_board_log\"");
  run(db, CREATE_BOARD);
  expect_following(db);
  close_db(db);
}

static void test_rolled_back_changes(void) {
  static const char *const changes[] = {
      "DROP TABLE board", "ALTER TABLE board RENAME TO ladder", REBUILD_BOARD,
      "DROP TRIGGER idemp_board_before_update; UPDATE scores SET points = 1",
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
    expect_lost(db);
    write_scores(db);
    restore_triggers(db);
    if (i + 1 < COUNT_OF(triggers)) /* The last sees no write. */
      expect_computed(db, "dropped and put back");
    expect_mended(db);
  }
  /* All of them come back, and in their order. */
  save_triggers(db);
  for (size_t i = 0; i < COUNT_OF(triggers); i++)
    run(db, sql("DROP TRIGGER idemp_board_%s", triggers[i]));
  run(db, "UPDATE scores SET points = 99 WHERE id = 30");
  restore_triggers(db);
  expect_computed(db, "no trigger saw");
  expect_mended(db);
  /* A rename must not vouch for what they missed. */
  run(db, "DROP TRIGGER idemp_board_before_update; UPDATE scores SET points = 98 WHERE id = 31;"
          "ALTER TABLE board RENAME TO ladder; ALTER TABLE ladder RENAME TO board");
  expect_following(db);
  /* As a tool that knows nothing of them drops them. */
  run(db, "DROP TABLE idemp_board_log; DROP VIEW idemp_board_columns");
  db = reopen(db);
  expect_lost(db);
  expect_mended(db);
  close_db(db);
}

/* Nothing but the data's version tells a connection that what it computed is out of date. */
static void test_computed_is_kept_until_a_write(void) {
  sqlite3 *db = open_board();
  sqlite3 *plain = open_plain(PATH);
  run(plain, "DROP TRIGGER idemp_board_before_update");
  for (int i = 0; i < 3; i++) {
    expect_ranks(db, "board", "scores");
    scans = 0;
    sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_scan, NULL);
    expect_ranks(db, "board", "scores");
    CHECK(scans == 0);
    run(i % 2 ? db : plain, "UPDATE scores SET points = points * 7 % 11");
  }
  run(db, "BEGIN; SAVEPOINT s; UPDATE scores SET points = id");
  expect_ranks(db, "board", "scores");
  run(db, "ROLLBACK TO s");
  expect_ranks(db, "board", "scores");
  scans = 0;
  run(db, "SELECT (SELECT rank FROM board WHERE board.id = s.id) FROM scores AS s; COMMIT");
  CHECK(scans == 1 && warnings == 1);
  close_db(plain);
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
  expect_lost(db);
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
  expect_computed(db, "dropped and put back");
  run(db, "DROP TRIGGER own; VACUUM");
  db = reopen(db);
  expect_computed(db, "dropped and put back");
  expect_mended(db);

  run(db, "DROP TABLE scores");
  expect_error(db, "SELECT * FROM board", SQLITE_ERROR,
               "board cannot be read: 'scores' is not a table");
  expect_error(db, REBUILD_BOARD, SQLITE_ERROR, "drop it and create it again");
  expect_rows(db, "SELECT following, problem LIKE '%not a table%' FROM idemp_status", "0|1");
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
  expect_computed(db, "dropped and put back");
  expect_mended(db);
  close_db(db);
}

static void test_first_read_within_a_write(void) {
  sqlite3 *db = open_board();
  save_triggers(db);
  replace_table(db, SCORES_COLUMNS, "id <> 20");
  restore_triggers(db);
  run(db, "CREATE TABLE log(n); CREATE TRIGGER own AFTER DELETE ON scores BEGIN "
          "INSERT INTO log SELECT count(*) FROM board; END; DELETE FROM scores WHERE id < 3");
  expect_rows(db, "SELECT n FROM log", "38 37");
  close_db(db);
}

/* Its first row is ignored, so the log has an insert that nothing answers. */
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
  run(db, "DROP TRIGGER idemp_board_before_delete");
  expect_lost(db);
  CHECK(sqlite3_finalize(write) == SQLITE_OK);
  CHECK(sqlite3_get_autocommit(db) == !*begin);
  expect_rows(db, "SELECT id FROM scores WHERE id >= 100", "100 101");
  expect_mended(db);
  close_db(db);
}

/* SQLite learns of a new type when it opens the ranking again, which a rename makes it do. */
static void test_new_types(bool is_renamed) {
  static const char *const tables[] = {
      "(id INTEGER PRIMARY KEY, league TEXT, points REAL, name)",
      "(id INTEGER PRIMARY KEY, league TEXT COLLATE NOCASE, points INTEGER, name)",
      "(id TEXT PRIMARY KEY, league TEXT, points INTEGER NOT NULL, name)",
      "(id INTEGER PRIMARY KEY, league TEXT, points TEXT COLLATE RTRIM, name)"};
  for (size_t i = 0; i < COUNT_OF(tables); i++) {
    sqlite3 *db = open_board();
    run(db, "UPDATE scores SET league = 'A' WHERE id < 9");
    if (is_renamed)
      replace_table(db, tables[i], "1");
    else
      run(db, sql("CREATE TABLE copy AS SELECT * FROM scores; DROP TABLE scores;"
                  "CREATE TABLE scores%s; INSERT INTO scores SELECT * FROM copy",
                  tables[i]));
    expect_ranks(db, "board", "scores");
    const char *query =
        "SELECT id FROM %s WHERE league = 'a' AND points > 9 AND id > 2 ORDER BY +id";
    if (is_renamed || i == 0)
      expect_same(db, sql(query, "board"), sql(query, "scores"));
    else
      expect_error(db, sql(query, "board"), SQLITE_ERROR, "has a new type or collation; run: ");
    run(db, REFRESH_BOARD "; DELETE FROM scores WHERE id = 5");
    expect_same(db, sql(query, "board"), sql(query, "scores"));
    expect_following(db);
    close_db(db);
  }
}

static void test_missing_columns(void) {
  static const char *const tables[][2] = {
      {"(id INTEGER, league TEXT, points INTEGER, name PRIMARY KEY)", "is no longer 'id'"},
      {"(id INTEGER, league TEXT, points INTEGER, name, PRIMARY KEY(id, name))",
       "is no longer 'id'"},
      {"(id INTEGER, league TEXT, points INTEGER, name)", "scores has no PRIMARY KEY"},
      {"(id INTEGER PRIMARY KEY, league TEXT, score INTEGER, name)", "scores has no column"}};
  for (size_t i = 0; i < COUNT_OF(tables); i++) {
    sqlite3 *db = open_board();
    save_triggers(db);
    replace_table(db, tables[i][0], "1");
    for (int has_triggers = 0; has_triggers <= 1; has_triggers++) {
      expect_error(db, "SELECT * FROM board", SQLITE_ERROR, tables[i][1]);
      expect_error(db, REFRESH_BOARD, SQLITE_ERROR, "drop it and create it again");
      run(db, "UPDATE scores SET league = 'z'; DELETE FROM scores WHERE id = 9;"
              "INSERT INTO scores VALUES (9, 'a', 1, 'new')");
      if (!has_triggers)
        restore_triggers(db);
    }
    expect_clean_drop(db);
    close_db(db);
  }
}

/* Each is searched by the triggers, or else costs a count. */
static void test_kinds_of_index(void) {
  static const struct {
    const char *index;
    bool is_searched;
  } cases[] = {{"(lower(tag) DESC)", true},
               {"(([tag] || 'it''s, (') COLLATE NOCASE, 1.5 * /* ) */ 2) -- end", true},
               {"(tag COLLATE NOCASE) WHERE `points` IN (7, 8) AND NOT league ISNULL", true},
               {"(id, tag)", true},
               {"(CASE WHEN tag > '' THEN 1 END)", false},
               {"(upper(tag)) WHERE scores.points = 7", false},
               {"(shout)", false},
               {"(upper(tag), id % 1)", false},
               {"(upper(tag) || key)", false}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    sqlite3 *db = open_board();
    run(db, "ALTER TABLE scores ADD tag; ALTER TABLE scores ADD shout AS (upper(tag));"
            "ALTER TABLE scores ADD key DEFAULT 1");
    run(db, sql("CREATE UNIQUE INDEX late ON scores%s", cases[i].index));
    expect_rows(db, "SELECT problem LIKE '%unique indexes%' FROM idemp_status",
                i == 3 ? "NULL" : "1");
    run(db, REFRESH_BOARD "; ALTER TABLE scores RENAME tag TO label;"
                          "UPDATE scores SET label = 'x', points = 7 WHERE id = 1;"
                          "REPLACE INTO scores(league, points, label) VALUES ('a', 7, 'X');"
                          "UPDATE scores SET points = 7 WHERE id = 2;" REFRESH_BOARD
                          "; UPDATE OR REPLACE scores SET label = 'x' WHERE id = 2");
    expect_rows(db, "SELECT count(*) FROM scores", i == 3 ? "41" : "39");
    expect_rows(db, "SELECT following FROM idemp_status", cases[i].is_searched ? "1" : "0");
    expect_board(db);
    close_db(db);
  }
}

/* No trigger fires, and no trace of the index is left. */
static void test_index_that_came_and_went(void) {
  sqlite3 *db = open_board();
  run(db, "ALTER TABLE scores ADD badge;" REFRESH_BOARD "; CREATE TABLE other(x); ANALYZE; VACUUM");
  sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_count, NULL);
  scans = 0;
  expect_ranks(db, "board", "scores");
  CHECK(scans == 0);
  run(db, REFRESH_BOARD "; CREATE UNIQUE INDEX brief ON scores(badge);"
                        "UPDATE OR REPLACE scores SET badge = 1 WHERE id < 3; DROP INDEX brief");
  expect_computed(db, "no trigger saw");
  CHECK(scans > 0);
  expect_mended(db);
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
  run(db, "DROP INDEX late;" REFRESH_BOARD);
  if (sqlite3_libversion_number() >= 3035000) {
    run(db, "ALTER TABLE scores DROP badge");
    run(db, "DROP INDEX plain");
    expect_error(db, "ALTER TABLE scores DROP points", SQLITE_ERROR, "idemp_board_ranked_columns");
  }
  write_scores(db);
  expect_board(db);
  close_db(db);
}

int main(void) {
  CHECK(sqlite3_config(SQLITE_CONFIG_LOG, count_warning, NULL) == SQLITE_OK);
  test_computed_is_kept_until_a_write();
  test_renames();
  test_copy_by_a_new_connection();
  test_remains_of_a_dump();
  test_rolled_back_changes();
  test_dropped_triggers();
  test_replaced_table();
  test_table_replaced_by_an_older();
  test_first_read_within_a_write();
  if (sqlite3_libversion_number() >= 3035000) {
    test_changes_under_an_open_write("");
    test_changes_under_an_open_write("BEGIN");
  }
  test_new_types(true);
  test_new_types(false);
  test_missing_columns();
  test_kinds_of_index();
  test_index_that_came_and_went();
  test_unique_indexes();
  remove_db(PATH);
  return 0;
}
