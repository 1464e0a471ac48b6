#include "support/paths.h"

#include "support/faults.h"

#include <string.h>

static int note_statement(unsigned event, void *context, void *statement, void *unused) {
  (void)unused;
  Paths *paths = context;
  const char *text = sqlite3_sql(statement);
  bool is_scan = sqlite3_strglob("SELECT _idemp_scan(*", text) == 0;
  if (event == SQLITE_TRACE_PROFILE) {
    paths->scan_steps += is_scan ? sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, 1) : 0;
    return 0;
  }
  paths->scans += is_scan;
  paths->screens += is_scan && strstr(text, "_idemp_omit(");
  paths->scans_with_ids += sqlite3_strglob("SELECT _idemp_scan(*\"rowid\")*", text) == 0;
  paths->index_ranges += sqlite3_strglob("SELECT * LIMIT +[?]3", text) == 0;
  paths->own_row_fetches += sqlite3_strglob("SELECT s.*, [?]1 FROM * = [?]2", text) == 0;
  return 0;
}

void trace_paths(sqlite3 *db, Paths *paths) {
  CHECK(sqlite3_trace_v2(db, SQLITE_TRACE_STMT | SQLITE_TRACE_PROFILE, note_statement, paths) ==
        SQLITE_OK);
}

Paths paths_of(sqlite3 *db, const char *query) {
  Paths paths = {0};
  trace_paths(db, &paths);
  run(db, query);
  sqlite3_trace_v2(db, 0, NULL, NULL);
  return paths;
}

void expect_to_survive_no_memory(sqlite3 *db, const char *query) {
  char *expected = NULL;
  CHECK(try_query(db, query, &expected) == SQLITE_OK);
  bool has_failed = true;
  for (long number = 1; has_failed; number++) {
    char *rows = NULL;
    run(db, "CREATE TEMP TABLE forget_the_memo(x); DROP TABLE forget_the_memo");
    begin_fault(ALLOCATION, number, false);
    int rc = try_query(db, query, &rows);
    has_failed = end_fault();
    if (rc == SQLITE_OK ? strcmp(rows, expected) != 0 : (rc & 0xff) != SQLITE_NOMEM)
      FAIL("%s\n  gave %d, %s, when allocation %ld failed", query, rc, rows, number);
    free(rows);
  }
  free(expected);
}

long find_allocation(sqlite3_stmt *query, int size, int nth) {
  for (int run = 0; run < 2; run++) { /* the first also looks the table up */
    begin_fault(ALLOCATION, 1000000, false);
    CHECK(sqlite3_step(query) == SQLITE_ROW && !end_fault());
    sqlite3_reset(query);
  }
  long number = 0;
  for (int seen = 0; seen < nth; seen += size_of_allocation(number) == size)
    CHECK(size_of_allocation(++number) > 0);
  return number;
}

void expect_to_need_allocation(sqlite3_stmt *query, long number) {
  begin_fault(ALLOCATION, number, false);
  CHECK(sqlite3_step(query) == SQLITE_NOMEM && end_fault());
  sqlite3_reset(query);
}
