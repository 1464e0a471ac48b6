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
      "id = id - 500",
      "bytes = (SELECT bytes FROM board_nodes AS n WHERE n.id <> board_nodes.id)"};
  sqlite3 *db = open_board(":memory:", 40);
  run(db, "UPDATE scores SET points = points + 1 WHERE id < 20; DELETE FROM scores WHERE id = 40");
  expect_rows(db, "SELECT min(id) FROM board_nodes", "-2"); /* so that it has deltas too */
  int64_t count = integer_from(db, "SELECT count(*) FROM board_nodes");
  char *right[COUNT_OF(readings)];
  for (size_t i = 0; i < COUNT_OF(readings); i++)
    CHECK(try_query(db, readings[i], &right[i]) == SQLITE_OK);
  for (int node = 0; node < count; node++) {
    for (size_t accident = 0; accident < COUNT_OF(accidents); accident++) {
      run(db, sql("BEGIN; UPDATE board_nodes SET %s WHERE id = (SELECT id FROM board_nodes LIMIT "
                  "%d, 1)",
                  accidents[accident], node));
      reload_board(db);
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
      run(db, "UPDATE scores SET points = points + 1");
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
  run(db, "UPDATE scores SET points = points + 0.5 WHERE id % 2;" REBUILD_BOARD
          "; UPDATE scores SET points = 7 WHERE id < 6;" REFRESH_BOARD);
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

/* After the checksum: a level and a size, and then the blocks. */
static void forge_root(sqlite3 *db, int id, int level, const char *blocks) {
  sqlite3_stmt *node =
      prepare(db, sql("SELECT x'%02x%02x000000%s'", level, (int)strlen(blocks) / 2, blocks));
  CHECK(sqlite3_step(node) == SQLITE_ROW);
  forge_node(db, id, 8, sqlite3_column_blob(node, 0), sqlite3_column_bytes(node, 0));
  sqlite3_finalize(node);
  reload_board(db);
}

/* The one row is 'a', 0 and 1, whose record has the head d06100 7f and the tail 82. */
static void test_impossible_roots(void) {
  static const struct {
    int tree, level;
    const char *blocks;
    const char *statement;
  } cases[] = {
      {0, 200, "080103c10400d061007f82", "SELECT * FROM board"},
      {0, 1, "", "SELECT * FROM board WHERE league = 'a'"},
      {0, 1, "080103c10400d061007f82", "SELECT * FROM board"},
      {0, 1, "140103c10400d061007f82000000000000000000010100", "SELECT * FROM board"},
      {0, 1, "140103c10400d061007f82000000000000000000010180", "SELECT * FROM board"},
      {0, 1, "140103c10400d061007f82000000000000000000010105", "SELECT * FROM board"},
      {0, 0, "0101", "SELECT * FROM board"},
      {0, 0, "01010380", "SELECT * FROM board"},
      {0, 0, "080103c10500d061007f82", "SELECT * FROM board"},
      {0, 0, "080103c10401d061007f82", "SELECT * FROM board"},
      {0, 0, "080203c10400d061007f82", "SELECT * FROM board"},
      {0, 0, "0a0103c10400d061007f820184", "SELECT cume_dist FROM board"},
      {0, 0, "090103c20400d061007f8200", "SELECT * FROM board"},
      {0, 0, "0a0103c30400d061007f820902", "SELECT * FROM board"},
      {0, 0, "", "SELECT * FROM board WHERE id = 1"},
      {0, 0, "080103b20300d061007f82", CHECK_BOARD},
      {0, 0, "080102c10400d061007f82", CHECK_BOARD},
      {1, 0, "06010392010082d061", "SELECT * FROM board WHERE id = 1"},
  };
  sqlite3 *db = open_board(":memory:", 0);
  run(db, "INSERT INTO scores VALUES (1, 'a', 0, NULL);" REBUILD_BOARD);
  int root = (int)integer_from(db, "SELECT min(id) FROM board_nodes WHERE id > 0");
  forge_root(db, root, 0, "080103c10400d061007f82");
  expect_board(db);
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    run(db, "BEGIN");
    forge_root(db, root + cases[i].tree, cases[i].level, cases[i].blocks);
    expect_error(db, cases[i].statement, SQLITE_CORRUPT_VTAB, DAMAGED);
    expect_error(db, CHECK_BOARD, SQLITE_CORRUPT_VTAB, DAMAGED);
    run(db, "ROLLBACK");
  }
  close_db(db);
}

/* As sqldiff or a changeset would leave it: each node is sound, but of another ranking. */
static void test_mixture(void) {
  sqlite3 *db = open_board(":memory:", 40);
  run(db, "CREATE TABLE saved AS SELECT * FROM board_nodes; UPDATE scores SET points = points + 1;"
          "UPDATE scores SET points = points - 1 WHERE id = 40; " REFRESH_BOARD
          "; REPLACE INTO board_nodes SELECT * FROM saved WHERE id > 0");
  reload_board(db);
  expect_error(db, "SELECT * FROM board", SQLITE_CORRUPT_VTAB, DAMAGED);
  run(db, "UPDATE scores SET points = points + 1"); /* whose commit leaves the log as it is */
  expect_rows(db, "SELECT following, pending, problem LIKE '%damaged%' FROM idemp_status",
              "0|40|1");
  run(db, REFRESH_BOARD);
  expect_following(db);
  close_db(db);
}

static void test_edited_log(void) {
  static const char *const edits[][2] = {
      {"DELETE FROM idemp_board_log", "edited"},
      {"DELETE FROM idemp_board_log WHERE rowid = 3; VACUUM", "edited"},
      {"UPDATE idemp_board_log SET key_1 = 9 WHERE key_1 = 2", "edited"},
      {"INSERT INTO idemp_board_log(rowid) VALUES (9999999)", "full"},
      {"INSERT INTO idemp_board_log DEFAULT VALUES", "NULL"},
      {"INSERT INTO idemp_board_log VALUES (1, 'x', '1'), (1, 2, 'a'), (1, 6, 1.5), (1, 2, x'00')",
       NULL}};
  for (size_t i = 0; i < COUNT_OF(edits); i++) {
    sqlite3 *db = open_board(":memory:", 40);
    run(db, "UPDATE scores SET points = 99 WHERE id < 3");
    run(db, edits[i][0]);
    if (edits[i][1])
      expect_computed(db, edits[i][1]);
    expect_board(db);
    run(db, "UPDATE scores SET points = id");
    expect_following(db);
    close_db(db);
  }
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
  run(db, "UPDATE scores SET league = 'the longest of all leagues'");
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
      {"DROP TABLE board_state", "no such table: main.board_state"},
      {"DROP TABLE board_nodes", "no such table: main.board_nodes"},
  };
  for (size_t i = 0; i < COUNT_OF(unreadable); i++) {
    sqlite3 *db = open_after(unreadable[i][0]);
    expect_error(db, "SELECT * FROM board", SQLITE_ERROR, unreadable[i][1]);
    expect_mended(db);
    expect_clean_drop(db);
  }

  sqlite3 *stateless = open_after("DELETE FROM board_state");
  expect_computed(stateless, "state is empty");
  expect_mended(stateless);
  expect_clean_drop(stateless);

  /* The table itself then says what the columns are. */
  static const char *const columnless[] = {
      "SELECT 1", "SELECT 1, 2",
      "SELECT 1 AS \"'scores'\", 2 AS \"'id' 'id' 'INTEGER' 'BINARY' 'BINARY' ''\"",
      "SELECT 1 AS \"'scores'\", 2 AS \"'id'\""};
  for (size_t i = 0; i < COUNT_OF(columnless); i++) {
    sqlite3 *db = open_after(
        sql("DROP VIEW idemp_board_columns; CREATE VIEW idemp_board_columns AS %s", columnless[i]));
    expect_board(db);
    expect_mended(db);
    expect_clean_drop(db);
  }
}

static void test_unusable(void) {
  static const char *const statements[] = {"SELECT * FROM board", REBUILD_BOARD,
                                           "ALTER TABLE board RENAME TO ladder"};
  sqlite3 *db = open_after("DROP VIEW idemp_board_columns; DROP TABLE scores");
  for (size_t i = 0; i < COUNT_OF(statements); i++)
    expect_error(db, statements[i], SQLITE_ERROR,
                 "board cannot be opened, and can only be dropped");
  expect_clean_drop(db);

  db = open_after("UPDATE board_state SET format = 3");
  const char *words = "board has format version 3, and this idemperm reads version 2";
  expect_error(db, "SELECT * FROM board", SQLITE_ERROR, words);
  run(db, "UPDATE scores SET points = 1; DELETE FROM scores");
  expect_rows(db, "SELECT pending FROM idemp_status", "20");
  expect_error(db, REBUILD_BOARD, SQLITE_ERROR, words);
  expect_clean_drop(db);
}

int main(void) {
  test_accidents();
  test_forgeries();
  test_impossible_roots();
  test_mixture();
  test_edited_log();
  test_findings();
  test_other_tables();
  test_unusable();
  remove_db(PATH);
  return 0;
}
