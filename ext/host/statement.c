#include "host/statement.h"

#include <stdarg.h>

int idemp_pass_on_error(Call *call, int rc) {
  if ((rc & 0xff) == SQLITE_NOMEM)
    return SQLITE_NOMEM;
  return idemp_fail(call, sqlite3_extended_errcode(call->db), "%s", sqlite3_errmsg(call->db));
}

int idemp_refuse_ignored(Call *call, const char *what) {
  return idemp_fail(call, SQLITE_AUTH, "the authorizer ignores all or part of %s; allow it", what);
}

int idemp_column_text(Call *call, sqlite3_stmt *row, int column, const char **text) {
  bool is_null = sqlite3_column_type(row, column) == SQLITE_NULL;
  *text = is_null ? "" : (const char *)sqlite3_column_text(row, column);
  if (is_null)
    return idemp_refuse_ignored(call, sqlite3_sql(row));
  return *text ? SQLITE_OK : SQLITE_NOMEM;
}

int idemp_copy_column(Call *call, sqlite3_stmt *row, int column, char **copy) {
  const char *text;
  int rc = idemp_column_text(call, row, column, &text);
  return rc == SQLITE_OK ? copy_text(copy, text) : rc;
}

int idemp_note_any_row(Call *call, sqlite3_stmt *row, void *found) {
  (void)call, (void)row;
  *(bool *)found = true;
  return SQLITE_DONE;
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
  int rc = SQLITE_OK;
  if (step == SQLITE_OK && sqlite3_column_count(statement) == 0)
    rc = idemp_refuse_ignored(call, sql);
  sqlite3_free(sql);
  if (step == SQLITE_OK)
    while (rc == SQLITE_OK && (step = sqlite3_step(statement)) == SQLITE_ROW)
      rc = handler(call, statement, context);
  if (rc == SQLITE_OK && step != SQLITE_DONE)
    rc = idemp_pass_on_error(call, step);
  sqlite3_finalize(statement);
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}
