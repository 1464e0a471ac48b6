/*
 * Keeps a statement from running on after its schema has been freed.
 *
 * When one of the extension's statements finds that another connection has changed an attached
 * database, SQLite reloads that schema and temp's with it. The statement that called the extension
 * may still point into the old temp schema, and then it must end at once.
 */
#ifndef IDEMP_HOST_SCHEMA_GUARD_H
#define IDEMP_HOST_SCHEMA_GUARD_H

#include "host/call.h"

typedef struct {
  sqlite3_stmt *canary; /* dies with the temp schema; NULL if nothing points into that */
  bool lacks_journal;
} SchemaGuard;

/* Call before any statement that may be the first to read a database. */
int idemp_guard_schema(Call *call, SchemaGuard *guard);

/* Returns `rc`, the result of those statements, unless the caller must end. */
int idemp_end_guard(Call *call, SchemaGuard *guard, int rc);

#endif
