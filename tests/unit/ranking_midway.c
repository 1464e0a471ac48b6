/* A ranking that is read, or changed, while a write to its table is not yet seen through. */
#include "support/board.h"

#include <stdbool.h>

#define PATH "ranking_midway.db"
#define CUT_UPDATES_SHORT                                                                          \
  "CREATE TRIGGER cut AFTER UPDATE ON scores BEGIN SELECT RAISE(IGNORE); END"

static bool has_returning(void) {
  return sqlite3_libversion_number() >= 3035000;
}

static sqlite3 *open_board(const char *path, int players) {
  sqlite3 *db = open_db(path);
  create_board(db, players);
  return db;
}

static void test_reads_within_a_write(void) {
  static const char *const writes[][2] = {
      {"INSERT INTO scores VALUES (4, 'a', 25, 'd')", "2/4"},
      {"INSERT INTO scores VALUES (NULL, 'a', 40, 'e'), (NULL, 'a', 5, 'f')", "1/5 6/6"},
      {"UPDATE scores SET points = 99, id = 9 WHERE id = 1", "1/6"},
      {"REPLACE INTO scores VALUES (3, 'a', 0, 'e')", "5/5"},
      {"INSERT INTO scores VALUES (3, 'a', 0, '') ON CONFLICT(id) DO UPDATE SET points = 50",
       "2/5"},
      {"REPLACE INTO scores VALUES (7, 'a', 1, 'D')", "5/5"}};
  const char *standing = "(SELECT rank || '/' || idemp_size FROM board WHERE board.id = %s.id)";
  for (int returns = 0; returns <= has_returning(); returns++) {
    sqlite3 *db = open_board(":memory:", 0);
    run(db, "INSERT INTO scores VALUES (1, 'a', 10, 'a'), (2, 'a', 20, 'b'), (3, 'a', 30, 'c');"
            "CREATE TABLE log(standing); CREATE UNIQUE INDEX opaque ON scores(upper(name))");
    for (int i = 0; i < 2 && !returns; i++)
      run(db, sql("CREATE TRIGGER own%d AFTER %s ON scores BEGIN INSERT INTO log VALUES(%s); END",
                  i, i ? "UPDATE" : "INSERT", sql(standing, "NEW")));
    for (size_t i = 0; i < COUNT_OF(writes); i++) {
      if (!returns)
        run(db, sql("DELETE FROM log; %s", writes[i][0]));
      expect_rows(db,
                  returns ? sql("%s RETURNING %s", writes[i][0], sql(standing, "scores"))
                          : "SELECT * FROM log",
                  writes[i][1]);
      expect_board(db);
    }
    close_db(db);
  }
}

/* The trigger reads after each of its own writes, which come between the row's and its event. */
static void test_reads_after_nested_writes(void) {
  static const char *const nested[] = {
      "SELECT 1", "INSERT OR IGNORE INTO scores(id) VALUES (2), (2), (2), (2), (2), (2)",
      "INSERT INTO scores(league) VALUES ('z')", "DELETE FROM scores WHERE id = 5"};
  static const char *const writes[] = {
      "INSERT INTO scores VALUES (NULL, 'a', 7, NULL), (NULL, 'a', 8, NULL)",
      "INSERT INTO scores VALUES (-1, 'a', 7, NULL)",
      "INSERT INTO scores VALUES (9223372036854775807, 'a', 7, NULL), (NULL, 'a', 8, NULL)",
      "REPLACE INTO scores VALUES (1, 'a', 7, 'p3')",
      ("INSERT OR IGNORE INTO scores SELECT a.id + 6 * b.id - 8, 'a', 7, NULL FROM scores AS a, "
       "scores AS b"),
      "PRAGMA recursive_triggers = ON; REPLACE INTO scores VALUES (1, 'a', 7, 'p3')"};
  const char *compare =
      "INSERT INTO log SELECT (SELECT count(*) || '/' || total(points) FROM board) = "
      "(SELECT count(*) || '/' || total(points) FROM scores)";
  for (size_t i = 0; i < COUNT_OF(nested) * COUNT_OF(writes) * 2; i++) {
    sqlite3 *db = open_db(":memory:");
    run(db, "CREATE TABLE scores" SCORES_COLUMNS "; CREATE TABLE log(agrees)");
    add_scores(db, 1, 6);
    if (i % 2) /* Older than the ranking's, so it reads between the event and the write. */
      run(db, sql("CREATE TRIGGER early BEFORE INSERT ON scores WHEN NEW.points BEGIN %s; END",
                  compare));
    run(db, sql(CREATE_BOARD "; CREATE TRIGGER late AFTER INSERT ON scores WHEN NEW.points "
                             "BEGIN %s; %s; END",
                nested[i / 2 % COUNT_OF(nested)], compare));
    run(db, writes[i / 2 / COUNT_OF(nested)]);
    expect_rows(db, "SELECT min(agrees) FROM log", "1");
    expect_board(db);
    close_db(db);
  }
}

#define RETURNING_STANDING                                                                         \
  " RETURNING (SELECT rank || '/' || idemp_size FROM board WHERE board.id = t.id)"
#define RANK_T "; CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'x DESC');"
#define READ_BOARD "SELECT count(*) FROM board;"

/* The deepest delete of the cascade reads the ranking, and the insert comes after it. */
static void test_deep_cascade(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "PRAGMA foreign_keys = ON;"
          "CREATE TABLE t(id INTEGER PRIMARY KEY, x, up REFERENCES t ON DELETE CASCADE)" RANK_T
          "CREATE TRIGGER look AFTER DELETE ON t WHEN OLD.id = 50 BEGIN " READ_BOARD " END");
  run(db, sql("%s INSERT INTO t SELECT i, i, nullif(i - 1, 0) FROM s", with_series(50)));
  expect_rows(db, "REPLACE INTO t VALUES (1, 99, NULL)" RETURNING_STANDING, "1/1");
  close_db(db);
}

static void test_rival_from_a_trigger(void) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      "CREATE TABLE t(id INTEGER PRIMARY KEY, x, u UNIQUE); CREATE TRIGGER rival BEFORE INSERT "
      "ON t WHEN NEW.id = 2 BEGIN INSERT INTO t VALUES (9, 99, NEW.u);" READ_BOARD " END" RANK_T);
  expect_rows(db, "REPLACE INTO t VALUES (2, 20, 'u')" RETURNING_STANDING, "1/1");
  close_db(db);
}

#define THREE_ROWS                                                                                 \
  "CREATE TABLE t(id INTEGER PRIMARY KEY, x, a, b, UNIQUE(a, b)); CREATE TABLE log(seen);"         \
  "INSERT INTO t VALUES (1, 10, 1, 1), (2, 20, 2, 2), (3, 30, 3, 3);"

static void test_returning_after_an_early_read(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, THREE_ROWS "CREATE TRIGGER early BEFORE UPDATE ON t BEGIN INSERT INTO log "
                     "SELECT rank FROM board WHERE id = OLD.id; END" RANK_T);
  expect_rows(db, "UPDATE t SET x = x + 100" RETURNING_STANDING, "1/3 1/3 1/3");
  close_db(db);
}

/* Directly, through another table's trigger, or by a foreign key. */
static void test_many_writes_before_a_row(void) {
  static const char *const nested[] = {"UPDATE OR IGNORE \"T\" SET x = x + 1 WHERE id > 1",
                                       "INSERT INTO relay VALUES (1)", "DELETE FROM parent"};
  for (size_t i = 0; i < COUNT_OF(nested); i++) {
    sqlite3 *db = open_db(":memory:");
    run(db, sql("PRAGMA foreign_keys = ON; CREATE TABLE log(seen); CREATE TABLE relay(x);"
                "CREATE TABLE parent(id INTEGER PRIMARY KEY); INSERT INTO parent VALUES (7);"
                "CREATE TABLE t(id INTEGER PRIMARY KEY, x %s);"
                "%s INSERT INTO t SELECT i, nullif(min(i, 2) * 7 - 7, 0) FROM s",
                i == 2 ? "REFERENCES parent ON DELETE SET NULL" : "", with_series(50)));
    if (i == 1)
      run(db, sql("CREATE TRIGGER relay AFTER INSERT ON relay BEGIN %s; END", nested[0]));
    run(db, sql("INSERT INTO log VALUES (0); CREATE TRIGGER early BEFORE UPDATE ON t WHEN "
                "NEW.id = 1 BEGIN %s; INSERT INTO parent VALUES (99); END;"
                "CREATE TRIGGER late AFTER UPDATE ON t BEGIN UPDATE log SET seen = "
                "(SELECT x || '/' || rank FROM board WHERE id = NEW.id); END" RANK_T,
                nested[i]));
    run(db, "UPDATE t SET x = 99 WHERE id = 1");
    expect_rows(db, "SELECT * FROM log", "99/1");
    close_db(db);
  }
}

static void test_unique_key_edited_by_a_trigger(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, THREE_ROWS "CREATE TRIGGER early BEFORE UPDATE OF a ON t BEGIN "
                     "UPDATE t SET b = b + 1 WHERE id = OLD.id; END" RANK_T
                     "UPDATE OR REPLACE t SET a = 2 WHERE id = 1");
  expect_rows(db, "SELECT id FROM board", "3 1");
  close_db(db);
}

static void test_open_blob(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, THREE_ROWS "INSERT INTO log VALUES (zeroblob(9))" RANK_T);
  sqlite3_blob *blob = NULL;
  CHECK(sqlite3_blob_open(db, "main", "log", "seen", 1, 1, &blob) == SQLITE_OK);
  run(db, "UPDATE t SET x = 99 WHERE id = 1; INSERT INTO board(board) VALUES ('refresh')");
  expect_rows(db, "SELECT id FROM board", "1 3 2");
  CHECK(sqlite3_blob_close(blob) == SQLITE_OK);
  close_db(db);
}

/* Before 3.31, the trigger before the insert sees another key than the row gets. */
static void test_random_default_key(void) {
  for (int has_rowid = 0; has_rowid <= 1; has_rowid++) {
    sqlite3 *db = open_db(":memory:");
    run(db, sql("CREATE TABLE t(k TEXT PRIMARY KEY DEFAULT (hex(randomblob(8))), x) %s" RANK_T
                "INSERT INTO t(x) VALUES (1)",
                has_rowid ? "" : "WITHOUT ROWID"));
    expect_rows(db, "SELECT flags FROM idemp_board_log JOIN t ON k = key_1 LIMIT 1 OFFSET 1", "0");
    expect_rows(db, "SELECT rank FROM board JOIN t USING (k)", "1");
    close_db(db);
  }
}

static int compare_sizes(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context, (void)a, (void)b;
  return a_size - b_size;
}

/* A probe runs for rows that the index's WHERE spares, and after the index is dropped. */
static void test_indexes_that_probes_must_not_copy(void) {
  static const char *const indexes[] = {"(abs(x)) WHERE x > 0", "(x COLLATE own)",
                                        "(x) WHERE abs(x) AND x > 0"};
  for (size_t i = 0; i < COUNT_OF(indexes); i++) {
    sqlite3 *db = open_db(":memory:");
    sqlite3_create_collation(db, "own", SQLITE_UTF8, NULL, compare_sizes);
    run(db, sql(THREE_ROWS "CREATE UNIQUE INDEX odd ON t%s" RANK_T, indexes[i]));
    run(db, "REPLACE INTO t VALUES (4, 20, 4, 4)");
    expect_rows(db, "SELECT id FROM board", "3 4 1");
    run(db, "DROP INDEX odd");
    sqlite3_create_collation(db, "own", SQLITE_UTF8, NULL, NULL);
    run(db,
        "REPLACE INTO t VALUES (5, -9223372036854775808, 5, 5), (6, -9223372036854775808, 6, 6)");
    expect_rows(db, "SELECT id FROM board", "3 4 1 5 6");
    close_db(db);
  }
}

static void test_default_key(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(k TEXT NOT NULL DEFAULT 'anon' PRIMARY KEY, x);"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, x)");
  expect_rows(
      db, "REPLACE INTO t VALUES (NULL, 1) RETURNING (SELECT rank FROM board WHERE k = t.k)", "1");
  close_db(db);
}

/* SQLite works out such a rowid once for the triggers before the insert, and again for the row. */
static void test_random_ids(void) {
  static const char *const endings[] = {"1", "RAISE(IGNORE)", "RAISE(FAIL, 'no')"};
  for (size_t i = 0; i < COUNT_OF(endings); i++) {
    sqlite3 *db = open_board(":memory:", 0);
    run(db, "CREATE TABLE log(rank); CREATE TRIGGER own AFTER INSERT ON scores WHEN NEW.points = 1 "
            "BEGIN INSERT INTO log SELECT rank FROM board WHERE id = NEW.id; END");
    run(db,
        sql("CREATE TRIGGER cut AFTER INSERT ON scores WHEN NEW.points > 1 BEGIN SELECT %s; END",
            endings[i]));
    int rc = sqlite3_exec(db,
                          "INSERT INTO scores(id, points) VALUES (random(), 1);"
                          "INSERT INTO scores(id, points) VALUES (random(), 2);"
                          "INSERT INTO scores(id, points) VALUES (random(), 3), (random(), 4)",
                          NULL, NULL, NULL);
    CHECK(rc == (i == 2 ? SQLITE_CONSTRAINT : SQLITE_OK));
    expect_rows(db, "SELECT * FROM log", "1");
    expect_board(db);
    if (has_returning())
      expect_rows(db,
                  "INSERT INTO scores(id, league) VALUES (random(), 'a') "
                  "RETURNING (SELECT rank FROM board WHERE board.id = scores.id)",
                  "1");
    close_db(db);
  }
}

static int count_statement(unsigned kind, void *count, void *statement, void *text) {
  (void)kind, (void)statement, (void)text;
  ++*(int64_t *)count;
  return 0;
}

/* Each row leaves an insert unanswered, and its read must not go over all those before. */
static void test_long_upsert(void) {
  int64_t statements[2] = {0};
  for (int i = 0; i < 2; i++) {
    sqlite3 *db = open_board(":memory:", 100 << i);
    sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_statement, &statements[i]);
    run(db, "INSERT INTO scores(name) SELECT name FROM scores WHERE true "
            "ON CONFLICT(name) DO UPDATE SET points = -id "
            "RETURNING (SELECT rank FROM board WHERE board.id = scores.id);"
            "INSERT OR IGNORE INTO scores(id) SELECT id * 2 FROM scores "
            "RETURNING (SELECT rank FROM board WHERE board.id = scores.id)");
    sqlite3_trace_v2(db, 0, NULL, NULL);
    expect_board(db);
    close_db(db);
  }
  CHECK(statements[0] > 100 && statements[1] < statements[0] * 5 / 2);
}

static sqlite3_stmt *hold_open(sqlite3 *db, const char *write) {
  sqlite3_stmt *statement = prepare(db, sql("%s RETURNING id", write));
  CHECK(sqlite3_step(statement) == SQLITE_ROW);
  return statement;
}

static void test_reads_beside_an_open_write(const char *module) {
  sqlite3 *db = open_db_with(":memory:", module);
  create_board(db, 30);
  run(db, CUT_UPDATES_SHORT "; CREATE UNIQUE INDEX opaque ON scores(upper(name))");
  sqlite3_stmt *write = hold_open(db, "REPLACE INTO scores VALUES (40, 'a', 1, 'P2')");
  run(db, "ALTER TABLE scores ADD COLUMN note");
  expect_board(db);
  run(db, "UPDATE scores SET points = id; " CHECK_BOARD);
  expect_board(db);
  CHECK(sqlite3_finalize(write) == SQLITE_OK);
  expect_board(db);
  close_db(db);
}

/* The ranking is open twice. One has yet to rank a row, and the other loses one. */
static void test_two_open_at_once(void) {
  sqlite3 *db = open_board(":memory:", 5);
  run(db, "CREATE UNIQUE INDEX opaque ON scores(upper(name)); CREATE TRIGGER cut AFTER INSERT ON "
          "scores WHEN NEW.id = 6 BEGIN SELECT RAISE(IGNORE); END");
  sqlite3_stmt *write = hold_open(db, "INSERT INTO scores(id) VALUES (6)");
  run(db, "ALTER TABLE scores ADD COLUMN note; REPLACE INTO scores(id, name) VALUES (7, 'P1')");
  CHECK(sqlite3_finalize(write) == SQLITE_OK);
  expect_board(db);
  close_db(db);
}

/* SQLite tells nobody of such a statement's end. */
static sqlite3 *begin_under_an_open_write(const char *path, const char *write) {
  sqlite3 *db = open_board(path, 30);
  sqlite3_stmt *statement = hold_open(db, write);
  run(db, "BEGIN");
  CHECK(sqlite3_finalize(statement) == SQLITE_OK);
  return db;
}

#define HALF_IGNORED "INSERT OR IGNORE INTO scores(id) VALUES (1), (40)"

static void test_schema_after_a_late_begin(void) {
  sqlite3 *db = begin_under_an_open_write(":memory:", "INSERT INTO scores(id) VALUES (40)");
  run(db, HALF_IGNORED "; ALTER TABLE board RENAME TO ladder; COMMIT");
  expect_ranks(db, "ladder", "scores");
  close_db(db);

  db = begin_under_an_open_write(":memory:", HALF_IGNORED);
  run(db, "ALTER TABLE board RENAME TO ladder; ALTER TABLE scores ADD COLUMN note;"
          "ALTER TABLE ladder RENAME TO board; COMMIT");
  expect_board(db);
  run(db, "DROP TABLE board");
  expect_rows(db, "SELECT count(*) FROM scores", "31");
  close_db(db);
}

static void test_savepoint_after_a_late_begin(void) {
  remove_db(PATH);
  sqlite3 *db = begin_under_an_open_write(PATH, HALF_IGNORED);
  run(db, CUT_UPDATES_SHORT "; UPDATE scores SET points = id; SAVEPOINT s");
  for (int i = 0; i < 2; i++) {
    expect_board(db);
    run(db, "ROLLBACK TO s");
  }
  sqlite3 *reader = open_db(PATH);
  run(reader, "BEGIN; SELECT count(*) FROM scores");
  expect_error(db, "COMMIT", SQLITE_BUSY, "locked");
  run(reader, "COMMIT");
  run(db, "ROLLBACK TO s; COMMIT");
  expect_board(reader);
  close_db(reader);
  close_db(db);
  remove_db(PATH);
}

/* The command comes between an entry and its write, and must not empty that entry out. */
static void test_command_from_a_trigger(const char *command) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE scores" SCORES_COLUMNS);
  add_scores(db, 1, 9);
  run(db, sql("CREATE TRIGGER own BEFORE UPDATE ON scores BEGIN %s; END;" CREATE_BOARD, command));
  run(db, "BEGIN; UPDATE OR REPLACE scores SET points = 99, name = 'p1' WHERE id = 5");
  expect_following(db);
  run(db, "COMMIT");
  expect_rows(db, "SELECT pending FROM idemp_status", "0");
  expect_following(db);
  close_db(db);
}

/* With no triggers, nothing tells the ranking of each row that the statement writes. */
static void test_returning_while_computed(void) {
  sqlite3 *db = open_board(":memory:", 3);
  run(db, "DROP TRIGGER idemp_board_before_update");
  expect_rows(db,
              "UPDATE scores SET points = -id RETURNING (SELECT points FROM board WHERE board.id = "
              "scores.id)",
              "-1 -2 -3");
  close_db(db);
}

/* A read after a short rollback must not go over the whole transaction. A long one may. */
static void test_many_rollbacks(void) {
  static const char *const undone[] = {
      "UPDATE scores SET points = 99 WHERE id = %d", "DELETE FROM scores WHERE id = %d",
      "INSERT INTO scores(points) VALUES (%d)", "REPLACE INTO scores(name) VALUES ('p%d')"};
  int64_t statements[2] = {0};
  for (int i = 0; i < 2; i++) {
    sqlite3 *db = open_board(":memory:", 200);
    run(db, "BEGIN");
    for (int turn = 1; turn <= 40 << i; turn++) {
      sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_statement, &statements[i]);
      run(db, sql("UPDATE scores SET points = -id WHERE id = %d; SAVEPOINT s; %s;" READ_BOARD
                  "ROLLBACK TO s; RELEASE s",
                  turn + 100, sql(undone[(size_t)turn % COUNT_OF(undone)], turn)));
      if (turn % 5 == 0)
        run(db, READ_BOARD);
      sqlite3_trace_v2(db, 0, NULL, NULL);
      if (turn % 5 == 0)
        expect_board(db);
    }
    run(db, "SAVEPOINT s; UPDATE scores SET points = 7 WHERE id < 40;" READ_BOARD "ROLLBACK TO s");
    expect_board(db);
    close_db(db);
  }
  CHECK(statements[0] > 100 && statements[1] < statements[0] * 5 / 2);
}

int main(void) {
  test_many_rollbacks();
  test_command_from_a_trigger(REFRESH_BOARD);
  test_command_from_a_trigger(REBUILD_BOARD);
  test_reads_within_a_write();
  test_reads_after_nested_writes();
  test_random_ids();
  test_many_writes_before_a_row();
  test_unique_key_edited_by_a_trigger();
  test_open_blob();
  test_random_default_key();
  test_indexes_that_probes_must_not_copy();
  if (!has_returning())
    return 0;
  test_returning_while_computed();
  test_deep_cascade();
  test_rival_from_a_trigger();
  test_default_key();
  test_returning_after_an_early_read();
  test_long_upsert();
  test_reads_beside_an_open_write(MODULE_PATH);
  test_reads_beside_an_open_write(SMALL_MODULE_PATH);
  test_two_open_at_once();
  test_schema_after_a_late_begin();
  test_savepoint_after_a_late_begin();
  return 0;
}
