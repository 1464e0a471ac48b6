/* The extension's own queries. SQLite's failures come back with their own code and message. */
#ifndef IDEMP_HOST_STATEMENT_H
#define IDEMP_HOST_STATEMENT_H

#include "host/call.h"

/* Called with each row. Anything but SQLITE_OK ends the query; SQLITE_DONE does so as a success. */
typedef int RowHandler(Call *call, sqlite3_stmt *row, void *context);

/* Runs the query that `format` spells, as in sqlite3_mprintf, and hands each row to `handler`. */
int idemp_query(Call *call, RowHandler *handler, void *context, const char *format, ...);

/* Fails with the connection's last error, for which `rc` was returned. */
int idemp_pass_on_error(Call *call, int rc);

/* A column that is never NULL, so NULL means out of memory. */
static inline const char *column_text(sqlite3_stmt *row, int column) {
  return (const char *)sqlite3_column_text(row, column);
}

#endif
