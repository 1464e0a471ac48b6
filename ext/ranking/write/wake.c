/*
 * SQLite calls xSync only on a virtual table that the transaction has written. A trigger cannot
 * write the ranking, or call a function of ours: it would fail wherever the extension is not
 * loaded. And the update and commit hooks belong to the host.
 *
 * So the triggers call char(), with no arguments. Every SQLite has it, it returns '', and nobody
 * else has a use for it. This file gives the connection a char() of its own, which returns the same
 * and enrols the rankings in the transaction. Reads are right even if it is never called.
 */
#include "ranking/write/wake.h"

#include "host/statement.h"
#include "ranking/schema/declaration.h"

/* Until the transaction ends, it looks again only this seldom, for another database's sake. */
enum { SKIPPED_WAKES = 1000 };

/* A ranking that cannot be opened must not keep its table from being written. */
static int enrol_ranking(Call *call, const char *schema, const char *name, void *context) {
  (void)context;
  int rc = idemp_execute(call, "INSERT INTO \"%w\".\"%w\"(" EVENT_COLUMN ") SELECT 0 WHERE 0",
                         schema, name);
  return is_fatal(rc) ? rc : SQLITE_OK;
}

/* As a trigger ends, SQLite puts changes() and last_insert_rowid() back. */
static void call_char(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  Connection *connection = sqlite3_user_data(context);
  Call call = {sqlite3_context_db_handle(context), .function = RANKING_MODULE};
  int rc = SQLITE_OK;
  if (connection->wakes_to_skip > 0) {
    connection->wakes_to_skip--;
  } else if (idemp_count_statements(call.db).writing > 0) {
    connection->wakes_to_skip = SKIPPED_WAKES;
    rc = idemp_each_ranking(&call, true, enrol_ranking, NULL);
  }
  sqlite3_result_text(context, "", 0, SQLITE_STATIC);
  end_call(context, &call, is_fatal(rc) ? rc : SQLITE_OK);
  sqlite3_free(call.message);
}

int idemp_register_wake(sqlite3 *db, Connection *connection) {
  connection->references++;
  return sqlite3_create_function_v2(db, "char", 0,
                                    SQLITE_UTF8 | SQLITE_INNOCUOUS | SQLITE_DETERMINISTIC,
                                    connection, call_char, NULL, NULL, release_connection);
}
