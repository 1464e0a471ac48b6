#include "host/statement.h"

#include <stdarg.h>

int idemp_pass_on_error(Call *call, int rc) {
  if ((rc & 0xff) == SQLITE_NOMEM)
    return SQLITE_NOMEM;
  return idemp_fail(call, sqlite3_extended_errcode(call->db), "%s", sqlite3_errmsg(call->db));
}

int idemp_query(Call *call, RowHandler *handler, void *context, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *sql = sqlite3_vmprintf(format, arguments);
  va_end(arguments);
  if (!sql)
    return SQLITE_NOMEM;

  sqlite3_stmt *statement = NULL;
  int step = sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL);
  sqlite3_free(sql);
  int rc = SQLITE_OK;
  if (step == SQLITE_OK)
    while (rc == SQLITE_OK && (step = sqlite3_step(statement)) == SQLITE_ROW)
      rc = handler(call, statement, context);
  if (step != SQLITE_ROW && step != SQLITE_DONE)
    rc = idemp_pass_on_error(call, step);
  sqlite3_finalize(statement);
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}
