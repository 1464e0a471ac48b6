/* The extension's own queries. SQLite's failures come back with their own code and message. */
#ifndef IDEMP_HOST_STATEMENT_H
#define IDEMP_HOST_STATEMENT_H

#include "host/call.h"

/* Called with each row. Anything but SQLITE_OK ends the query; SQLITE_DONE does so as a success. */
typedef int RowHandler(Call *call, sqlite3_stmt *row, void *context);

/* Runs the query that `format` spells, as in sqlite3_mprintf, and hands each row to `handler`. */
int idemp_query(Call *call, RowHandler *handler, void *context, const char *format, ...);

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

#endif
