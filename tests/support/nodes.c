#include "support/nodes.h"

#include <stdbool.h>
#include <string.h>

static uint64_t step(uint64_t sum, uint64_t word) {
  uint64_t product = (sum ^ word) * UINT64_C(0x9e3779b97f4a7c15);
  return product << 31 | product >> 33;
}

static uint64_t checksum(int64_t id, const unsigned char *node, size_t size) {
  uint64_t sums[4] = {(uint64_t)id, size, 2, 3};
  size_t words = (size - 8) / 32 * 4;
  for (size_t i = 0; i < words; i++) {
    uint64_t word = 0;
    for (size_t byte = 0; byte < 8; byte++)
      word |= (uint64_t)node[8 + 8 * i + byte] << 8 * byte;
    sums[i % 4] = step(sums[i % 4], word);
  }
  uint64_t sum = 0;
  for (size_t i = 0; i < 4; i++)
    sum = step(sum, sums[i]);
  for (size_t at = 8 + 8 * words; at < size; at++)
    sum = step(sum, node[at]);
  return sum;
}

static void call_sealed(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  const void *bytes = sqlite3_value_blob(argv[1]);
  size_t size = (size_t)sqlite3_value_bytes(argv[1]);
  CHECK(size >= 8);
  unsigned char *node = memcpy(must_allocate(size, 1), bytes, size);
  uint64_t sum = checksum(sqlite3_value_int64(argv[0]), node, size);
  for (size_t byte = 0; byte < 8; byte++)
    node[byte] = (unsigned char)(sum >> 8 * byte);
  sqlite3_result_blob(context, node, (int)size, free);
}

void register_sealed(sqlite3 *db) {
  CHECK(sqlite3_create_function(db, "sealed", 2, SQLITE_UTF8, NULL, call_sealed, NULL, NULL) ==
        SQLITE_OK);
}

static void checksum_at(sqlite3 *db, int64_t id, unsigned char sum[8]) {
  sqlite3_stmt *row =
      prepare(db, sql("SELECT bytes FROM board_nodes WHERE id = %lld", (long long)id));
  CHECK(sqlite3_step(row) == SQLITE_ROW && sqlite3_column_bytes(row, 0) >= 8);
  memcpy(sum, sqlite3_column_blob(row, 0), 8);
  sqlite3_finalize(row);
}

void forge_node(sqlite3 *db, int64_t id, int offset, const void *bytes, int size) {
  unsigned char sums[2][8];
  checksum_at(db, id, sums[0]);
  sqlite3_stmt *update =
      prepare(db, sql("UPDATE board_nodes SET bytes = sealed(id, substr(bytes, 1, %d) || ? || "
                      "substr(bytes, %d)) WHERE id = %lld",
                      offset, offset + size + 1, (long long)id));
  sqlite3_bind_blob(update, 1, bytes, size, SQLITE_STATIC);
  CHECK(sqlite3_step(update) == SQLITE_DONE && sqlite3_changes(db) == 1);
  sqlite3_finalize(update);
  checksum_at(db, id, sums[1]);

  sqlite3_stmt *parent = prepare(db, sql("SELECT id, instr(bytes, ?1) - 1 FROM board_nodes WHERE "
                                         "id <> %lld AND instr(bytes, ?1) > 8",
                                         (long long)id));
  sqlite3_bind_blob(parent, 1, sums[0], 8, SQLITE_STATIC);
  bool has_parent = sqlite3_step(parent) == SQLITE_ROW;
  id = sqlite3_column_int64(parent, 0);
  offset = sqlite3_column_int(parent, 1);
  sqlite3_finalize(parent);
  if (has_parent)
    forge_node(db, id, offset, sums[1], 8);
}

/* The check empties the cache of nodes, and a new setting has every statement prepared again. */
void reload_board(sqlite3 *db) {
  sqlite3_exec(db, CHECK_BOARD, NULL, NULL, NULL);
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 1, NULL);
}

static int run_on_damage(sqlite3 *db, const char *statement) {
  int rc = sqlite3_exec(db, statement, NULL, NULL, NULL);
  if (rc != SQLITE_OK && (sqlite3_extended_errcode(db) != SQLITE_CORRUPT_VTAB ||
                          !strstr(sqlite3_errmsg(db), "VALUES('rebuild')")))
    FAIL("%s\n  gave code %d, %s", statement, sqlite3_extended_errcode(db), sqlite3_errmsg(db));
  return rc;
}

void strain_board(sqlite3 *db) {
  static const char *const statements[] = {
      "SELECT * FROM board",
      "SELECT * FROM board WHERE league = 'b' ORDER BY row_number DESC",
      "SELECT * FROM board WHERE avg_rank BETWEEN 3 AND 9 AND dense_rank > 1 AND points > 2",
      "SELECT rank, cume_dist FROM scores CROSS JOIN board USING(id)",
      "INSERT INTO scores SELECT NULL, league, points + id % 2, NULL FROM scores LIMIT 9",
      "UPDATE scores SET points = points + 5 WHERE id % 7 = 0",
      "SELECT * FROM board ORDER BY id DESC LIMIT 30",
      REFRESH_BOARD,
      "DELETE FROM scores WHERE league = 'a'",
      "SELECT * FROM board",
      "UPDATE scores SET league = printf('%.99c', league) WHERE league = 'c'",
      REFRESH_BOARD,
      "SELECT * FROM board",
  };
  reload_board(db);
  if (run_on_damage(db, CHECK_BOARD) == SQLITE_OK)
    expect_board(db);
  for (size_t i = 0; i < COUNT_OF(statements); i++)
    run_on_damage(db, statements[i]);
}
