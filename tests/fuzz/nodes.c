/* Any bytes in a stored ranking's nodes, deltas and header, under valid checksums. */
#include "support/nodes.h"
#include "fuzz/fuzz.h"

static int64_t create_deep_board(sqlite3 *db) {
  register_sealed(db);
  create_board(db, 30);
  run(db, "UPDATE scores SET points = points + 0.5 WHERE id % 2");
  run(db, REFRESH_BOARD "; UPDATE scores SET points = 3 WHERE id < 4");
  /* The level of a root, and the id of a delta. */
  expect_rows(db, "SELECT max(substr(bytes, 9, 1)) > x'01' FROM board_nodes WHERE id > 0", "1");
  expect_rows(db, "SELECT count(*) FROM board_nodes WHERE id = -1", "1");
  return integer_from(db, "SELECT count(*) FROM board_nodes");
}

/* The input is a list of edits: a node, an offset, a size, and that many bytes. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static int64_t node_count;
  sqlite3 *db = connect_with_input(data, size, SQLITE_BLOB);
  if (node_count == 0)
    node_count = create_deep_board(db);
  run(db, "BEGIN");
  for (size_t at = 0; at + 3 < size;) {
    int64_t id = integer_from(
        db, sql("SELECT id FROM board_nodes LIMIT %d, 1", (int)(data[at] % node_count)));
    size_t length = 1 + data[at + 2] % 32U;
    length = length < size - at - 3 ? length : size - at - 3;
    forge_node(db, id, 8 + data[at + 1] % 56, data + at + 3, (int)length);
    if (data[at + 2] >= 224) /* and a key of any kind in the log */
      run(db, sql("INSERT INTO idemp_board_log SELECT 1, %d, %s", data[at],
                  (const char *[]){"7", "-1", "'7'", "x'07'", "0.5", "NULL"}[data[at + 1] % 6]));
    at += 3 + length;
  }
  strain_board(db);
  if (!sqlite3_get_autocommit(db))
    run(db, "ROLLBACK");
  return 0;
}
