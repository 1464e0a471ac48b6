/* Any text as a JSON list. SQLite's own parser must agree about its length and its integers. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = connect_with_input(data, size, SQLITE_TEXT);
  if (!is_accepted(db, "SELECT idemp_json(input())"))
    return 0;
  check_input_list(db);
  expect_rows(db,
              "SELECT count(*) FROM json_each(CASE WHEN json_valid(input()) THEN input() END) AS j "
              "LEFT JOIN idemp_each(input()) AS e ON e.pos = j.key + 1 "
              "WHERE e.pos ISNULL OR j.type IN ('integer', 'null') AND e.value IS NOT j.value",
              "0");
  return 0;
}
