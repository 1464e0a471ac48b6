/* A database of each stored format must always open, take writes and pass its check. */
#include "support/nodes.h"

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

int main(void) {
  sqlite3 *db = open_copy(FIXTURES_DIR "/ranking_format_1.db");
  expect_rows(db, "SELECT format, count(*) FROM board_state, board", "1|700");
  expect_rankings(db);
  run(db, "REPLACE INTO scores VALUES (NULL, 'b', 7, 'p5'); DELETE FROM scores WHERE id % 3 = 0;"
          "UPDATE scores SET points = points + 1 WHERE id < 100;"
          "UPDATE oddities SET x = y, y = x WHERE rowid % 2; DELETE FROM oddities WHERE rowid = 2");
  add_scores(db, 1300, 1600);
  expect_rankings(db);

  /* What is written now is still what the format's page says. */
  register_sealed(db);
  expect_rows(db, "SELECT DISTINCT bytes = sealed(id, bytes), length(bytes) FROM board_nodes",
              "1|4032");
  run(db, REBUILD_BOARD "; INSERT INTO odd(odd) VALUES('rebuild')");
  expect_rankings(db);
  close_db(db);
  return 0;
}
