/* The extension's own queries. SQLite's failures come back with their own code and message. */
#ifndef IDEMP_HOST_STATEMENT_H
#define IDEMP_HOST_STATEMENT_H

#include "host/call.h"

/* Called with each row. Anything but SQLITE_OK ends the query; SQLITE_DONE does so as a success. */
typedef int RowHandler(Call *call, sqlite3_stmt *row, void *context);

/* Runs the query that `format` spells, as in sqlite3_mprintf, and hands each row to `handler`. */
int idemp_query(Call *call, RowHandler *handler, void *context, const char *format, ...);

/* Runs statements that give no rows. */
int idemp_execute(Call *call, const char *format, ...);

/* Prepares a statement for many runs, and frees its text, which is NULL for want of memory. */
int idemp_prepare_kept(sqlite3 *db, char *sql, sqlite3_stmt **statement);

/*
 * The same, unless *slot has one already. Some hosts finalize every statement that they can find,
 * which empties the slot by way of the parameter ?1. So the SQL must have that; it reads as NULL.
 */
int idemp_keep_statement(sqlite3 *db, sqlite3_stmt **slot, const char *format, ...);

/* The same, for SQL that may differ from the slot's. Frees it; it is NULL for want of memory. */
int idemp_reuse_statement(Call *call, sqlite3_stmt **slot, char *sql);

static inline void forget_statement(sqlite3_stmt **slot) {
  sqlite3_finalize(*slot);
  *slot = NULL;
}

/* Hands each row of a prepared statement to `handler`, and resets it. */
int idemp_each_row(Call *call, sqlite3_stmt *statement, RowHandler *handler, void *context);

/* Resets a statement, which may be NULL. Returns `rc`, but SQLITE_OK for a step that went well. */
int idemp_end_statement(sqlite3_stmt *statement, int rc);

/* The errors after which SQLite rolls back the transaction itself. */
static inline bool is_fatal(int rc) {
  rc &= 0xff;
  return rc == SQLITE_NOMEM || rc == SQLITE_IOERR || rc == SQLITE_FULL || rc == SQLITE_INTERRUPT;
}

/* A RowHandler that sets an int64_t from the first column. */
int idemp_note_integer(Call *call, sqlite3_stmt *row, void *integer);

/* A RowHandler that sets a bool. */
int idemp_note_any_row(Call *call, sqlite3_stmt *row, void *found);

/* Fails because an authorizer's SQLITE_IGNORE has blanked out `what`. */
int idemp_refuse_ignored(Call *call, const char *what);

/* Fails with the connection's last error, for which `rc` was returned. */
int idemp_pass_on_error(Call *call, int rc);

/* Fetches a column that only an authorizer could make NULL. */
int idemp_column_text(Call *call, sqlite3_stmt *row, int column, const char **text);

/* The same, into a copy that replaces *copy. */
int idemp_copy_column(Call *call, sqlite3_stmt *row, int column, char **copy);

/* A statement does all its writing before its first row. */
static inline bool is_writing(sqlite3_stmt *statement) {
  return sqlite3_stmt_busy(statement) && !sqlite3_stmt_readonly(statement) &&
         sqlite3_data_count(statement) == 0 && sqlite3_sql(statement); /* a BLOB handle has none */
}

typedef struct {
  int unfinished;
  int unfinished_writes;
  int writing;
} StatementCount;

/* Counts those of the whole connection. */
StatementCount idemp_count_statements(sqlite3 *db);

#endif
