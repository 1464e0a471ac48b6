#include "host/schema_guard.h"

#include "host/features.h"
#include "host/statement.h"

/* From here on, reading a generated column of a STRICT table looks at the schema too. */
enum { READERS_USE_SCHEMA = 3050000 };

/* A host that cannot tell is taken to be at risk. */
static TransactionState state_of(sqlite3 *db, const char *schema) {
  TransactionState state = idemp_transaction_state(db, schema);
  if (state != UNKNOWN_TRANSACTION)
    return state;
  return sqlite3_db_filename(db, schema) ? WRITE_TRANSACTION : NO_TRANSACTION;
}

static int note_journal_mode(Call *call, sqlite3_stmt *row, void *guard) {
  const char *mode;
  int rc = idemp_column_text(call, row, 0, &mode);
  ((SchemaGuard *)guard)->lacks_journal |= rc != SQLITE_OK || strcmp(mode, "off") == 0;
  return rc;
}

/* A row of database_list. */
static int note_journal(Call *call, sqlite3_stmt *row, void *guard) {
  const char *schema;
  int rc = idemp_column_text(call, row, 1, &schema);
  if (rc != SQLITE_OK || state_of(call->db, schema) != WRITE_TRANSACTION)
    return rc;
  return idemp_query(call, note_journal_mode, guard, "PRAGMA \"%w\".journal_mode", schema);
}

int idemp_guard_schema(Call *call, SchemaGuard *guard) {
  *guard = (SchemaGuard){0};
  TransactionState state = state_of(call->db, "temp");
  bool at_risk = state == WRITE_TRANSACTION && idemp_count_statements(call->db).writing > 0;
  int rc = SQLITE_OK;
  if (!at_risk && state >= READ_TRANSACTION && sqlite3_libversion_number() >= READERS_USE_SCHEMA)
    rc = idemp_query(call, idemp_note_any_row, &at_risk,
                     "SELECT 1 FROM temp.sqlite_master WHERE upper(sql) GLOB '*(*AS*(*STRICT*'");
  if (rc == SQLITE_OK && at_risk)
    rc = idemp_query(call, note_journal, guard, "PRAGMA database_list");
  if (rc != SQLITE_OK || !at_risk)
    return rc;
  /* The legacy interface, whose statements do not prepare themselves again. */
  rc = sqlite3_prepare(call->db, "SELECT 1 FROM temp.sqlite_master LIMIT 0", -1, &guard->canary,
                       NULL);
  return rc == SQLITE_OK ? rc : idemp_pass_on_error(call, rc);
}

/* On SQLITE_SCHEMA, SQLite starts over, which is right only if nothing done so far stays. */
static bool can_start_over(sqlite3 *db, const SchemaGuard *guard) {
  StatementCount count = idemp_count_statements(db);
  return !guard->lacks_journal && sqlite3_get_autocommit(db) && count.unfinished == 1 &&
         count.writing == 1;
}

int idemp_end_guard(Call *call, SchemaGuard *guard, int rc) {
  if (!guard->canary)
    return rc;
  sqlite3_step(guard->canary);
  int verdict = sqlite3_finalize(guard->canary);
  if (verdict == SQLITE_SCHEMA)
    return idemp_fail(call, can_start_over(call->db, guard) ? SQLITE_SCHEMA : SQLITE_ABORT,
                      "a database's schema changed under this statement; roll back any open "
                      "transaction, and run it again");
  return rc != SQLITE_OK || verdict == SQLITE_OK ? rc : idemp_pass_on_error(call, verdict);
}
