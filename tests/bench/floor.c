#include "bench/floor.h"

#include "support/db.h"

static struct {
  void *keys;
  bool wide;
  size_t count;
  size_t place;
  sqlite3_vtab table;
  sqlite3_vtab_cursor cursor;
} state;

static void collect_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  size_t *count = sqlite3_aggregate_context(context, sizeof *count);
  if (state.wide)
    ((int64_t *)state.keys)[(*count)++] = sqlite3_value_int64(argv[0]);
  else
    ((int32_t *)state.keys)[(*count)++] = sqlite3_value_int(argv[0]);
}

static void collect_final(sqlite3_context *context) {
  state.count = *(size_t *)sqlite3_aggregate_context(context, sizeof state.count);
  sqlite3_result_int64(context, (sqlite3_int64)state.count);
}

static int rows_connect(sqlite3 *db, void *data, int argc, const char *const *argv,
                        sqlite3_vtab **table, char **error) {
  (void)data, (void)argc, (void)argv, (void)error;
  *table = &state.table;
  return sqlite3_declare_vtab(db, "CREATE TABLE x(pos, value, query HIDDEN)");
}

static int rows_disconnect(sqlite3_vtab *table) {
  (void)table;
  return SQLITE_OK;
}

static int rows_best_index(sqlite3_vtab *table, sqlite3_index_info *info) {
  (void)table;
  info->aConstraintUsage[0].argvIndex = 1;
  info->aConstraintUsage[0].omit = 1;
  return SQLITE_OK;
}

static int rows_open(sqlite3_vtab *table, sqlite3_vtab_cursor **cursor) {
  (void)table;
  *cursor = &state.cursor;
  return SQLITE_OK;
}

static int rows_close(sqlite3_vtab_cursor *cursor) {
  (void)cursor;
  return SQLITE_OK;
}

static sqlite3 *connection;

static int rows_filter(sqlite3_vtab_cursor *cursor, int number, const char *text, int argc,
                       sqlite3_value **argv) {
  (void)cursor, (void)number, (void)text, (void)argc;
  run(connection, (const char *)sqlite3_value_text(argv[0]));
  state.place = 0;
  return SQLITE_OK;
}

static int rows_next(sqlite3_vtab_cursor *cursor) {
  (void)cursor;
  state.place++;
  return SQLITE_OK;
}

static int rows_eof(sqlite3_vtab_cursor *cursor) {
  (void)cursor;
  return state.place == state.count;
}

static int rows_column(sqlite3_vtab_cursor *cursor, sqlite3_context *context, int column) {
  (void)cursor;
  sqlite3_result_int64(context, column == 0  ? (int64_t)state.place + 1
                                : state.wide ? ((int64_t *)state.keys)[state.place]
                                             : ((int32_t *)state.keys)[state.place]);
  return SQLITE_OK;
}

void register_floor(sqlite3 *db, size_t rows, bool wide) {
  static const sqlite3_module module = {
      .xConnect = rows_connect,
      .xDisconnect = rows_disconnect,
      .xBestIndex = rows_best_index,
      .xOpen = rows_open,
      .xClose = rows_close,
      .xFilter = rows_filter,
      .xNext = rows_next,
      .xEof = rows_eof,
      .xColumn = rows_column,
  };
  connection = db;
  state.keys = must_allocate(rows, wide ? sizeof(int64_t) : sizeof(int32_t));
  state.wide = wide;
  CHECK(sqlite3_create_module(db, "floor_rows", &module, NULL) == SQLITE_OK);
  CHECK(sqlite3_create_function(db, "floor_collect", -1, SQLITE_UTF8, NULL, NULL, collect_step,
                                collect_final) == SQLITE_OK);
}
