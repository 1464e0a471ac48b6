/* A damaged ranking says so, and never crashes, hangs or gives a wrong rank. A rebuild mends it. */
#include "support/inputs.h"
#include "support/nodes.h"

#include <string.h>

#define PATH "ranking_damage.db"
#define DAMAGED "board is damaged; mend it with"

static sqlite3 *open_board(const char *path, int players) {
  sqlite3 *db = open_db_with(path, SMALL_MODULE_PATH);
  register_sealed(db);
  run(db, "PRAGMA synchronous = OFF");
  create_board(db, players);
  return db;
}

static void expect_mended(sqlite3 *db) {
  run(db, REBUILD_BOARD);
  add_scores(db, 90, 92);
  expect_board(db);
}

/* Between them, these two read every node. Each gives the right rows as far as it goes. */
static void test_accidents(void) {
  static const char *const readings[] = {"SELECT * FROM board",
                                         "SELECT rank FROM scores CROSS JOIN board USING(id)"};
  static const char *const accidents[] = {
      "bytes = CAST(substr(bytes, 1, 27) || x'ee' || substr(bytes, 29) AS BLOB)",
      "bytes = substr(bytes, 1, 40)",
      "bytes = x''",
      "bytes = NULL",
      "bytes = CAST(bytes AS TEXT)",
      "id = -id",
      "bytes = (SELECT bytes FROM board_nodes AS n WHERE n.id <> board_nodes.id)"};
  sqlite3 *db = open_board(":memory:", 40);
  int64_t count = integer_from(db, "SELECT count(*) FROM board_nodes");
  char *right[COUNT_OF(readings)];
  for (size_t i = 0; i < COUNT_OF(readings); i++)
    CHECK(try_query(db, readings[i], &right[i]) == SQLITE_OK);
  for (int node = 0; node < count; node++) {
    for (size_t accident = 0; accident < COUNT_OF(accidents); accident++) {
      run(db, sql("BEGIN; UPDATE board_nodes SET %s WHERE id = (SELECT id FROM board_nodes LIMIT "
                  "%d, 1)",
                  accidents[accident], node));
      int reports = 0;
      for (size_t i = 0; i < COUNT_OF(readings); i++) {
        char *rows = NULL;
        int rc = try_query(db, readings[i], &rows);
        CHECK(rc == SQLITE_OK
                  ? strcmp(rows, right[i]) == 0
                  : rc == SQLITE_CORRUPT_VTAB && strncmp(rows, right[i], strlen(rows)) == 0);
        reports += rc != SQLITE_OK;
        free(rows);
      }
      CHECK(reports > 0);
      expect_error(db, CHECK_BOARD, SQLITE_CORRUPT_VTAB, DAMAGED);
      expect_error(db, "DELETE FROM scores", SQLITE_CORRUPT_VTAB, DAMAGED);
      if ((size_t)node % COUNT_OF(accidents) == accident)
        expect_mended(db);
      run(db, "ROLLBACK");
    }
  }
  for (size_t i = 0; i < COUNT_OF(readings); i++)
    free(right[i]);
  close_db(db);
}

static void test_forgeries(void) {
  static const unsigned char likely[] = {0, 0,  1,    1,    2,    3,    4,   7,
                                         8, 38, 0x78, 0x7f, 0x80, 0xd0, 0xff};
  sqlite3 *db = open_board(":memory:", 30);
  run(db, "UPDATE scores SET points = points + 0.5 WHERE id % 2");
  size_t count = (size_t)integer_from(db, "SELECT count(*) FROM board_nodes");
  Random random = {1};
  for (int trial = 0; trial < 600; trial++) {
    run(db, "BEGIN");
    int64_t id = integer_from(
        db, sql("SELECT id FROM board_nodes LIMIT %d, 1", (int)random_below(&random, count)));
    unsigned char byte = trial % 2 ? PICK(&random, likely) : (unsigned char)random_bits(&random);
    forge_node(db, id, 8 + (int)random_below(&random, 56), &byte, 1);
    strain_board(db);
    if (trial % 20 == 0)
      expect_mended(db);
    run(db, "ROLLBACK");
  }
  close_db(db);
}

/* After the checksum: a level, rows, marks and a size, and then the entries. */
static const char *node_sql(int level, int rows, int marks, const char *entries) {
  return sql("x'0000000000000000%02x%02x0000000000%02x0000000000%02x000000%s'", level, rows, marks,
             (int)strlen(entries) / 2, entries);
}

/* The one row is 'a', 0 and 1, whose record is d06100 7f 82. */
static void test_impossible_roots(void) {
  static const struct {
    int id, level, rows, marks;
    const char *entries;
    const char *statement;
  } cases[] = {
      {1, 200, 1, 1, "00030101", "SELECT * FROM board"},
      {1, 1, 0, 0, "", "SELECT * FROM board WHERE league = 'a'"},
      {1, 1, 1, 1, "00010101", "SELECT * FROM board"},
      {1, 1, 1, 1, "0080", "SELECT * FROM board"},
      {1, 1, 1, 1, "000380", "SELECT * FROM board"},
      {1, 1, 1, 1, "00030180", "SELECT * FROM board"},
      {1, 0, 1, 1, "f880", "SELECT * FROM board"},
      {1, 0, 1, 1, "8780", "SELECT * FROM board"},
      {1, 0, 2, 1, "85d061007f8228", "SELECT * FROM board"},
      {1, 0, 1, 1, "86d061007f8200", "SELECT * FROM board"},
      {1, 0, 1, 1, "8707d061007f820902", "SELECT * FROM board"},
      {1, 0, 0, 0, "", "SELECT * FROM board WHERE id = 1"},
      {1, 0, 0, 0, "", "DELETE FROM scores"},
      {1, 0, 1, 0, "05d061007f82", CHECK_BOARD},
      {2, 0, 1, 0, "0382d061", "SELECT * FROM board WHERE id = 1"},
      {2, 0, 1, 0, "0382d061", "DELETE FROM scores"},
  };
  sqlite3 *db = open_board(":memory:", 0);
  run(db, "INSERT INTO scores VALUES (1, 'a', 0, NULL)");
  run(db,
      sql("REPLACE INTO board_nodes VALUES(1, sealed(1, %s))", node_sql(0, 1, 1, "85d061007f82")));
  expect_board(db);
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    run(db,
        sql("BEGIN; REPLACE INTO board_nodes VALUES(%d, sealed(%d, %s))", cases[i].id, cases[i].id,
            node_sql(cases[i].level, cases[i].rows, cases[i].marks, cases[i].entries)));
    expect_error(db, cases[i].statement, SQLITE_CORRUPT_VTAB, DAMAGED);
    expect_error(db, CHECK_BOARD, SQLITE_CORRUPT_VTAB, DAMAGED);
    run(db, "ROLLBACK");
  }
  close_db(db);
}

static void expect_finding(sqlite3 *db, const char *words) {
  expect_error(db, CHECK_BOARD, SQLITE_CORRUPT_VTAB, words);
  if (sqlite3_libversion_number() >= 3044000)
    expect_rows(db, sql("SELECT instr(integrity_check, %Q) > 0 FROM pragma_integrity_check", words),
                "1");
  expect_mended(db);
  expect_rows(db, "PRAGMA integrity_check", "ok");
  run(db, "DELETE FROM scores WHERE id >= 90");
}

static void test_findings(void) {
  sqlite3 *db = open_board(":memory:", 40);
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
  run(db, "UPDATE scores SET points = 99 WHERE id = 7");
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 1, NULL);
  expect_finding(db, "board does not hold the rows of scores");
  run(db, "INSERT INTO board_nodes VALUES(9223372036854775807, x'00')");
  expect_error(db, "UPDATE scores SET league = 'the longest of all leagues'", SQLITE_CORRUPT_VTAB,
               DAMAGED);
  expect_finding(db, DAMAGED);
  run(db, "DELETE FROM board_nodes");
  expect_finding(db, DAMAGED);
  close_db(db);
}

static sqlite3 *open_after(const char *damage) {
  remove_db(PATH);
  sqlite3 *db = open_board(PATH, 10);
  run(db, damage);
  close_db(db);
  db = open_db_with(PATH, SMALL_MODULE_PATH);
  run(db, "PRAGMA synchronous = OFF");
  return db;
}

static void expect_clean_drop(sqlite3 *db) {
  run(db, "DROP TABLE board");
  expect_rows(db, "SELECT name FROM sqlite_master WHERE name LIKE '%board%'", "");
  close_db(db);
}

static void test_other_tables(void) {
  static const char *const unreadable[][2] = {
      {"DELETE FROM board_state", "it has missed a write"},
      {"UPDATE board_state SET encoding = 2", "another text encoding"},
      {"DROP TABLE board_state", "no such table: main.board_state"},
      {"DROP TABLE board_nodes", "no such table: main.board_nodes"},
  };
  for (size_t i = 0; i < COUNT_OF(unreadable); i++) {
    sqlite3 *db = open_after(unreadable[i][0]);
    expect_error(db, "SELECT * FROM board", SQLITE_ERROR, unreadable[i][1]);
    expect_mended(db);
    expect_clean_drop(db);
  }

  /* The table itself then says what the columns are. */
  static const char *const columnless[] = {
      "DROP TABLE board_columns",
      "DELETE FROM board_columns WHERE name = 'points'",
      "UPDATE board_columns SET collation = 'none'",
      "INSERT INTO board_columns VALUES(7, 'extra', '', 'BINARY', NULL)",
      ("WITH RECURSIVE s(i) AS (SELECT 9 UNION ALL SELECT i + 1 FROM s LIMIT 200) "
       "INSERT INTO board_columns SELECT i, i, '', 'BINARY', NULL FROM s"),
      ("WITH RECURSIVE s(i) AS (SELECT 9 UNION ALL SELECT i + 1 FROM s LIMIT 70) "
       "INSERT INTO board_columns SELECT -i, i, '', 'BINARY', 'BINARY' FROM s"),
  };
  for (size_t i = 0; i < COUNT_OF(columnless); i++) {
    sqlite3 *db = open_after(columnless[i]);
    expect_board(db);
    expect_mended(db);
    expect_clean_drop(db);
  }
}

static void test_unusable(void) {
  static const char *const statements[] = {"SELECT * FROM board", REBUILD_BOARD,
                                           "ALTER TABLE board RENAME TO ladder"};
  sqlite3 *db = open_after("DELETE FROM board_columns; DROP TABLE scores");
  for (size_t i = 0; i < COUNT_OF(statements); i++)
    expect_error(db, statements[i], SQLITE_ERROR,
                 "board cannot be opened, and can only be dropped");
  expect_clean_drop(db);

  db = open_after("UPDATE board_state SET format = 2");
  const char *words = "board has format version 2, and this idemperm reads version 1";
  expect_error(db, "SELECT * FROM board", SQLITE_ERROR, words);
  expect_error(db, "DELETE FROM scores", SQLITE_ERROR, words);
  expect_error(db, REBUILD_BOARD, SQLITE_ERROR, words);
  expect_clean_drop(db);
}

int main(void) {
  test_accidents();
  test_forgeries();
  test_impossible_roots();
  test_findings();
  test_other_tables();
  test_unusable();
  remove_db(PATH);
  return 0;
}
