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
static void test_two_debts(void) {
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
  for (int i = 0; i < 2; i++) {
    expect_error(db, "ALTER TABLE board RENAME TO ladder", SQLITE_LOCKED, "commit that first");
    expect_error(db, "DROP TABLE board", SQLITE_LOCKED, "");
    run(db, sql("ALTER TABLE scores ADD COLUMN note%d", i));
  }
  run(db, "COMMIT");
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

int main(void) {
  test_reads_within_a_write();
  test_reads_after_nested_writes();
  test_random_ids();
  if (!has_returning())
    return 0;
  test_deep_cascade();
  test_rival_from_a_trigger();
  test_default_key();
  test_long_upsert();
  test_reads_beside_an_open_write(MODULE_PATH);
  test_reads_beside_an_open_write(SMALL_MODULE_PATH);
  test_two_debts();
  test_schema_after_a_late_begin();
  test_savepoint_after_a_late_begin();
  return 0;
}
