/* A database of each stored format must always open, take writes and pass its check. */
#include "support/nodes.h"

#define FORMAT_1 FIXTURES_DIR "/ranking_format_1.db"

/* The file itself is never written. */
static sqlite3 *open_copy(const char *path) {
  sqlite3 *file = NULL;
  CHECK(sqlite3_open_v2(path, &file, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK);
  sqlite3 *db = open_db(":memory:");
  run(db, sql("PRAGMA page_size = %lld", (long long)integer_from(file, "PRAGMA page_size")));
  sqlite3_backup *backup = sqlite3_backup_init(db, "main", file, "main");
  CHECK(sqlite3_backup_step(backup, -1) == SQLITE_DONE &&
        sqlite3_backup_finish(backup) == SQLITE_OK);
  close_db(file);
  return db;
}

/* `odd` holds every kind of field and of original, and its key has ties. */
static void expect_rankings(sqlite3 *db) {
  expect_board(db);
  expect_same(db, "SELECT hex(k), hex(g), typeof(x), x, y, rank FROM odd",
              "SELECT hex(k), hex(g), typeof(x), x, y, rank() OVER (PARTITION BY g ORDER BY x DESC "
              "NULLS FIRST, y NULLS LAST) "
              "FROM oddities ORDER BY g, 6, k");
  run(db, "INSERT INTO odd(odd) VALUES('integrity-check')");
}

static void expect_format(sqlite3 *db, const char *formats) {
  expect_rows(db, "SELECT b.format, o.format FROM board_state AS b, odd_state AS o", formats);
}

static void write_both(sqlite3 *db) {
  run(db, "REPLACE INTO scores VALUES (NULL, 'b', 7, 'p5'); DELETE FROM scores WHERE id % 3 = 0;"
          "UPDATE scores SET points = points + 1 WHERE id < 100;"
          "UPDATE oddities SET x = y, y = x WHERE rowid % 2; DELETE FROM oddities WHERE rowid = 2");
  add_scores(db, 1300, 1600);
}

/* Lookups and bounds search the nodes, where a scan only counts. */
static void expect_searches(sqlite3 *db) {
  static const char *const queries[] = {
      "SELECT b.* FROM scores AS s CROSS JOIN %s AS b ON b.id = s.id ORDER BY s.id",
      "SELECT * FROM %s WHERE league = 'b' AND points < 9 AND dense_rank > 2"};
  run(db, "CREATE TEMP TABLE copy AS SELECT * FROM board");
  for (size_t i = 0; i < COUNT_OF(queries); i++)
    expect_same(db, sql(queries[i], "board"), sql(queries[i], "copy"));
  run(db, "DROP TABLE copy");
}

static void test_format_1_is_read_as_it_is(void) {
  sqlite3 *db = open_db("file:" FORMAT_1 "?mode=ro");
  expect_ranks(db, "board", "scores");
  expect_searches(db);
  expect_rows(db, "SELECT following, pending, problem LIKE '%format 1%' FROM idemp_status LIMIT 1",
              "1|0|1");
  close_db(db);
}

/* The open scan has format 1's nodes to the end. */
static void test_format_1_migrates(const char *first_write) {
  sqlite3 *db = open_copy(FORMAT_1);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
  run(db, sql("BEGIN; %s", first_write));
  expect_ranks(db, "board", "scores");
  run(db, "ROLLBACK");
  expect_rankings(db);
  expect_format(db, "1|1");

  sqlite3_stmt *scan = prepare(db, "SELECT rank FROM board");
  int rows = sqlite3_step(scan) == SQLITE_ROW;
  run(db, first_write);
  while (sqlite3_step(scan) == SQLITE_ROW)
    rows++;
  CHECK(rows == 700 && sqlite3_finalize(scan) == SQLITE_OK);
  expect_format(db, "2|1");
  expect_following(db);
  write_both(db);
  expect_format(db, "2|2");
  expect_rankings(db);
  run(db, "ALTER TABLE odd RENAME TO even; DROP TABLE even; DROP TABLE board");
  expect_rows(db, "SELECT DISTINCT tbl_name FROM sqlite_master ORDER BY 1", "oddities scores");
  close_db(db);
}

/* Its triggers are put back on a table with other rows. */
static void test_format_1_after_a_migration(void) {
  sqlite3 *db = open_copy(FORMAT_1);
  char *triggers = NULL;
  CHECK(try_query(
            db,
            "SELECT sql || ';' FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'scores'",
            &triggers) == SQLITE_OK);
  run(db,
      "CREATE TABLE fresh" SCORES_COLUMNS "; INSERT INTO fresh SELECT * FROM scores WHERE id > 9;"
      "DROP TABLE scores; ALTER TABLE fresh RENAME TO scores");
  expect_computed(db, "its triggers are gone");
  run(db, triggers);
  expect_computed(db, "no trigger saw");
  write_both(db);
  expect_following(db);
  free(triggers);
  close_db(db);
}

static void test_format_1_damage(void) {
  sqlite3 *db = open_copy(FORMAT_1);
  register_sealed(db);
  for (int at = 8; at < 60; at++) {
    for (int id = 1; id <= 3; id++) {
      run(db, "BEGIN");
      forge_node(db, id, at, at % 2 ? "\xff" : "\x0f", 1);
      strain_board(db);
      run(db, "ROLLBACK");
    }
  }
  close_db(db);
}

/* Its logs have entries of each kind. */
static void test_filters_and_totals(void) {
  sqlite3 *db = open_copy(FIXTURES_DIR "/ranking_format_2_totals.db");
  for (int i = 0; i < 2; i++) {
    expect_rows(db, "SELECT following, pending > 0, problem FROM idemp_status",
                "1|1|NULL 1|1|NULL");
    expect_same(db, "SELECT week, player, sum_points, rank FROM weekly",
                "SELECT week, player, sum(points), rank() OVER (PARTITION BY week ORDER BY "
                "sum(points) DESC, count(*)) "
                "FROM games WHERE NOT void GROUP BY week, player ORDER BY 1, 4, 2");
    expect_same(db, "SELECT id, rank FROM chosen",
                "SELECT id, rank() OVER (ORDER BY points) FROM games WHERE player LIKE 'a' OR week "
                "= 1 ORDER BY 2, 1");
    run(db, "INSERT INTO weekly(weekly) VALUES('integrity-check'); UPDATE games SET void = NOT "
            "void, week = 1 WHERE id = 20");
  }
  close_db(db);
}

int main(void) {
  test_filters_and_totals();
  test_format_1_is_read_as_it_is();
  test_format_1_migrates("UPDATE scores SET points = 99 WHERE id < 5");
  test_format_1_migrates(REFRESH_BOARD);
  test_format_1_after_a_migration();
  test_format_1_damage();

  /* It has nodes, two deltas for each tree, and a log. */
  sqlite3 *db = open_copy(FIXTURES_DIR "/ranking_format_2.db");
  expect_format(db, "2|2");
  expect_rows(db, "SELECT min(id) FROM board_nodes", "-4");
  expect_rows(db, "SELECT following, pending > 0, problem FROM idemp_status WHERE name = 'board'",
              "1|1|NULL");
  expect_rows(db, "SELECT following FROM idemp_status WHERE name = 'odd'", "1");
  expect_rankings(db);
  expect_searches(db);
  write_both(db);
  expect_rankings(db);

  /* What is written now is still what the format's page says. */
  register_sealed(db);
  expect_rows(db, "SELECT DISTINCT bytes = sealed(id, bytes) FROM board_nodes", "1");
  expect_rows(db, "SELECT DISTINCT length(bytes) FROM board_nodes WHERE id > 0", "4032");
  run(db, REBUILD_BOARD "; INSERT INTO odd(odd) VALUES('rebuild')");
  expect_rankings(db);
  close_db(db);
  return 0;
}
