#include "ranking/status.h"

#include "host/statement.h"
#include "ranking/health.h"
#include "ranking/schema/declaration.h"

enum { SCHEMA_COLUMN, NAME_COLUMN, FOLLOWING_COLUMN, PENDING_COLUMN, PROBLEM_COLUMN };

typedef struct {
  sqlite3_vtab base;
  sqlite3 *db;
} StatusTable;

typedef struct StatusRow {
  struct StatusRow *next;
  const char *names[2];
} StatusRow;

/* A ranking is opened only if more than its name is asked for. */
typedef struct {
  sqlite3_vtab_cursor base;
  Pool pool;
  StatusRow *row;
  StatusRow **end;
  int64_t rowid;
  bool has_health;
  Health health;
} StatusCursor;

static int status_connect(sqlite3 *db, void *data, int argc, const char *const *argv,
                          sqlite3_vtab **vtab, char **error) {
  (void)data, (void)argc, (void)argv, (void)error;
  int rc = sqlite3_declare_vtab(db, "CREATE TABLE x(schema TEXT, name TEXT, following INTEGER, "
                                    "pending INTEGER, problem TEXT)");
  StatusTable *table = rc == SQLITE_OK ? allocate_zeroed(sizeof *table) : NULL;
  if (!table)
    return rc == SQLITE_OK ? SQLITE_NOMEM : rc;
  table->db = db;
  *vtab = &table->base;
  return SQLITE_OK;
}

static int status_disconnect(sqlite3_vtab *vtab) {
  sqlite3_free(vtab);
  return SQLITE_OK;
}

static int status_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
  (void)vtab;
  info->estimatedCost = 1000;
  return SQLITE_OK;
}

static int status_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **base) {
  (void)vtab;
  return (*base = allocate_zeroed(sizeof(StatusCursor))) ? SQLITE_OK : SQLITE_NOMEM;
}

static void forget_health(StatusCursor *cursor) {
  sqlite3_free(cursor->health.problem);
  cursor->health = (Health){0};
  cursor->has_health = false;
}

static int status_close(sqlite3_vtab_cursor *base) {
  forget_health((StatusCursor *)base);
  pool_free(&((StatusCursor *)base)->pool);
  sqlite3_free(base);
  return SQLITE_OK;
}

static Call begin_status_call(const StatusCursor *cursor) {
  return (Call){((StatusTable *)cursor->base.pVtab)->db, .function = STATUS_TABLE};
}

static int end_status_call(StatusCursor *cursor, const Call *call, int rc) {
  sqlite3_free(cursor->base.pVtab->zErrMsg);
  cursor->base.pVtab->zErrMsg = call->message;
  return rc;
}

static int add_status_row(Call *call, const char *schema, const char *name, void *context) {
  (void)call;
  StatusCursor *cursor = context;
  StatusRow *row = *cursor->end = pool_array(&cursor->pool, 1, sizeof *row);
  if (!row)
    return SQLITE_NOMEM;
  *row = (StatusRow){NULL, {pool_copy(&cursor->pool, schema), pool_copy(&cursor->pool, name)}};
  cursor->end = &row->next;
  return row->names[SCHEMA_COLUMN] && row->names[NAME_COLUMN] ? SQLITE_OK : SQLITE_NOMEM;
}

static int status_filter(sqlite3_vtab_cursor *base, int number, const char *plan, int argc,
                         sqlite3_value **argv) {
  (void)number, (void)plan, (void)argc, (void)argv;
  StatusCursor *cursor = (StatusCursor *)base;
  forget_health(cursor);
  pool_free(&cursor->pool);
  *cursor = (StatusCursor){*base, .end = &cursor->row};
  Call call = begin_status_call(cursor);
  return end_status_call(cursor, &call, idemp_each_ranking(&call, false, add_status_row, cursor));
}

static int status_next(sqlite3_vtab_cursor *base) {
  StatusCursor *cursor = (StatusCursor *)base;
  forget_health(cursor);
  cursor->row = cursor->row->next;
  cursor->rowid++;
  return SQLITE_OK;
}

static int status_eof(sqlite3_vtab_cursor *base) {
  return !((StatusCursor *)base)->row;
}

/* One that SQLite cannot open has that for its problem. */
static int ask_ranking(Call *call, const StatusRow *row, Health *health) {
  char *sql = sqlite3_mprintf("SELECT 1 FROM \"%w\".\"%w\" WHERE " EVENT_COLUMN " = ?",
                              row->names[SCHEMA_COLUMN], row->names[NAME_COLUMN]);
  if (!sql)
    return SQLITE_NOMEM;
  sqlite3_stmt *statement = NULL;
  int rc = sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL);
  sqlite3_free(sql);
  if (rc == SQLITE_OK &&
      !(rc = sqlite3_bind_pointer(statement, 1, health, HEALTH_POINTER_TYPE, NULL)))
    rc = idemp_each_row(call, statement, idemp_note_any_row, &(bool){false});
  else if (rc == SQLITE_ERROR)
    rc = copy_text(&health->problem, sqlite3_errmsg(call->db));
  else
    rc = idemp_pass_on_error(call, rc);
  sqlite3_finalize(statement);
  return rc;
}

static int status_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
  StatusCursor *cursor = (StatusCursor *)base;
  Health *health = &cursor->health;
  Call call = begin_status_call(cursor);
  int rc = SQLITE_OK;
  if (column > NAME_COLUMN &&
      (!cursor->has_health || (column == PROBLEM_COLUMN && !health->wants_problem))) {
    forget_health(cursor);
    health->wants_problem = column == PROBLEM_COLUMN;
    rc = ask_ranking(&call, cursor->row, health);
    cursor->has_health = rc == SQLITE_OK;
  }
  if (column == FOLLOWING_COLUMN || column == PENDING_COLUMN)
    sqlite3_result_int64(context,
                         column == PENDING_COLUMN ? health->pending : health->is_following);
  else
    sqlite3_result_text(context,
                        column == PROBLEM_COLUMN ? health->problem : cursor->row->names[column], -1,
                        SQLITE_TRANSIENT);
  return end_status_call(cursor, &call, rc);
}

static int status_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
  *rowid = ((StatusCursor *)base)->rowid + 1;
  return SQLITE_OK;
}

const sqlite3_module idemp_status_module = {
    .xConnect = status_connect,
    .xDisconnect = status_disconnect,
    .xBestIndex = status_best_index,
    .xOpen = status_open,
    .xClose = status_close,
    .xFilter = status_filter,
    .xNext = status_next,
    .xEof = status_eof,
    .xColumn = status_column,
    .xRowid = status_rowid,
};
