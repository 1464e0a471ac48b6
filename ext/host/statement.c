#include "host/statement.h"

#include <stdarg.h>

int idemp_pass_on_error(Call *call, int rc) {
  if ((rc & 0xff) == SQLITE_NOMEM)
    return SQLITE_NOMEM;
  const char *cause = sqlite3_errmsg(call->db);
  /* A call within a view has named itself, and one name is enough however deep it lies. */
  size_t name = strspn(cause, "abcdefghijklmnopqrstuvwxyz_");
  if (strncmp(cause, "idemp_", 6) == 0 && strncmp(cause + name, ": ", 2) == 0)
    cause += name + 2;
  return idemp_fail(call, sqlite3_extended_errcode(call->db), "%s", cause);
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

int idemp_note_integer(Call *call, sqlite3_stmt *row, void *integer) {
  (void)call;
  *(int64_t *)integer = sqlite3_column_int64(row, 0);
  return SQLITE_DONE;
}

int idemp_prepare_kept(sqlite3 *db, char *sql, sqlite3_stmt **statement) {
  int rc = sql ? sqlite3_prepare_v3(db, sql, -1, SQLITE_PREPARE_PERSISTENT | SQLITE_PREPARE_NO_VTAB,
                                    statement, NULL)
               : SQLITE_NOMEM;
  sqlite3_free(sql);
  return rc;
}

static void empty_statement_slot(void *slot) {
  *(sqlite3_stmt **)slot = NULL;
}

int idemp_keep_statement(sqlite3 *db, sqlite3_stmt **slot, const char *format, ...) {
  if (*slot)
    return SQLITE_OK;
  va_list arguments;
  va_start(arguments, format);
  int rc = idemp_prepare_kept(db, sqlite3_vmprintf(format, arguments), slot);
  va_end(arguments);
  return rc == SQLITE_OK
             ? sqlite3_bind_pointer(*slot, 1, slot, "idemperm statement", empty_statement_slot)
             : rc;
}

int idemp_reuse_statement(Call *call, sqlite3_stmt **slot, char *sql) {
  if (!sql)
    return SQLITE_NOMEM;
  if (*slot && strcmp(sqlite3_sql(*slot), sql) != 0)
    forget_statement(slot);
  int rc = idemp_keep_statement(call->db, slot, "%s", sql);
  sqlite3_free(sql);
  return rc == SQLITE_OK ? rc : idemp_pass_on_error(call, rc);
}

int idemp_end_statement(sqlite3_stmt *statement, int rc) {
  int reset_rc = sqlite3_reset(statement);
  return rc == SQLITE_OK || rc == SQLITE_ROW || rc == SQLITE_DONE ? reset_rc : rc;
}

int idemp_each_row(Call *call, sqlite3_stmt *statement, RowHandler *handler, void *context) {
  if (sqlite3_column_count(statement) == 0)
    return idemp_refuse_ignored(call, sqlite3_sql(statement));
  int rc = SQLITE_OK;
  int step = SQLITE_DONE;
  while (rc == SQLITE_OK && (step = sqlite3_step(statement)) == SQLITE_ROW)
    rc = handler(call, statement, context);
  if (rc == SQLITE_OK && step != SQLITE_DONE)
    rc = idemp_pass_on_error(call, step);
  return idemp_end_statement(statement, rc);
}

int idemp_query(Call *call, RowHandler *handler, void *context, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *sql = sqlite3_vmprintf(format, arguments);
  va_end(arguments);
  if (!sql)
    return SQLITE_NOMEM;

  sqlite3_stmt *statement = NULL;
  int rc = sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL);
  sqlite3_free(sql);
  rc = rc == SQLITE_OK ? idemp_each_row(call, statement, handler, context)
                       : idemp_pass_on_error(call, rc);
  sqlite3_finalize(statement);
  return rc;
}

int idemp_execute(Call *call, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *sql = sqlite3_vmprintf(format, arguments);
  va_end(arguments);
  int rc = sql ? sqlite3_exec(call->db, sql, NULL, NULL, NULL) : SQLITE_NOMEM;
  sqlite3_free(sql);
  return rc == SQLITE_OK ? rc : idemp_pass_on_error(call, rc);
}

StatementCount idemp_count_statements(sqlite3 *db) {
  StatementCount count = {0};
  for (sqlite3_stmt *each = sqlite3_next_stmt(db, NULL); each; each = sqlite3_next_stmt(db, each)) {
    if (sqlite3_stmt_busy(each)) {
      count.unfinished++;
      count.unfinished_writes += !sqlite3_stmt_readonly(each);
      count.writing += is_writing(each);
    }
  }
  return count;
}
