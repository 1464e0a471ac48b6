#include "support/db.h"

#include "idemperm.h"

#include <stdarg.h>
#include <string.h>

int load_module(sqlite3 *db, const char *path) {
#ifdef __EMSCRIPTEN__
  (void)path; /* Nothing can be loaded, so the extension is linked in. */
  return sqlite3_idemperm_init(db, NULL, NULL);
#else
  sqlite3_enable_load_extension(db, 1);
  return sqlite3_load_extension(db, path, "sqlite3_idemperm_init", NULL);
#endif
}

sqlite3 *open_db_with(const char *path, const char *module) {
  sqlite3 *db = NULL;
  int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI;
  CHECK(sqlite3_open_v2(path, &db, flags, NULL) == SQLITE_OK);
  CHECK(load_module(db, module) == SQLITE_OK);
  return db;
}

sqlite3 *open_db(const char *path) {
  return open_db_with(path, MODULE_PATH);
}

void close_db(sqlite3 *db) {
  CHECK(sqlite3_close(db) == SQLITE_OK);
}

const char *sql(const char *format, ...) {
  enum { BUFFERS = 8, SIZE = 4096 };
  static char buffers[BUFFERS][SIZE];
  static unsigned next;
  char *buffer = buffers[next++ % BUFFERS];
  va_list arguments;
  va_start(arguments, format);
  sqlite3_vsnprintf(SIZE, buffer, format, arguments);
  va_end(arguments);
  CHECK(strlen(buffer) < SIZE - 1);
  return buffer;
}

void run(sqlite3 *db, const char *statements) {
  if (sqlite3_exec(db, statements, NULL, NULL, NULL) != SQLITE_OK)
    FAIL("%s\n  failed: %s", statements, sqlite3_errmsg(db));
}

sqlite3_int64 bytes_allocated_by(sqlite3 *db, const char *statements) {
  sqlite3_int64 before = sqlite3_memory_used();
  sqlite3_memory_highwater(1);
  run(db, statements);
  return sqlite3_memory_highwater(0) - before;
}

sqlite3_stmt *prepare(sqlite3 *db, const char *query) {
  sqlite3_stmt *statement = NULL;
  if (sqlite3_prepare_v2(db, query, -1, &statement, NULL) != SQLITE_OK)
    FAIL("%s\n  failed: %s", query, sqlite3_errmsg(db));
  return statement;
}

void create_keys(sqlite3 *db, const int64_t *keys, size_t n, size_t null_every) {
  run(db, "BEGIN; DROP TABLE IF EXISTS t; CREATE TABLE t(x)");
  sqlite3_stmt *insert = prepare(db, "INSERT INTO t VALUES(?)");
  for (size_t i = 0; i < n; i++) {
    if (null_every && i % null_every == 0)
      sqlite3_bind_null(insert, 1);
    else
      sqlite3_bind_int64(insert, 1, keys[i]);
    CHECK(sqlite3_step(insert) == SQLITE_DONE);
    sqlite3_reset(insert);
  }
  sqlite3_finalize(insert);
  run(db, "COMMIT");
}

/* False if SQLite had no memory for the column's text. */
static int print_column(FILE *out, sqlite3_stmt *row, int column) {
  int type = sqlite3_column_type(row, column);
  if (type == SQLITE_NULL) {
    fputs("NULL", out);
  } else if (type == SQLITE_INTEGER) {
    fprintf(out, "%lld", sqlite3_column_int64(row, column));
  } else if (type == SQLITE_FLOAT) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.17g", sqlite3_column_double(row, column));
    fprintf(out, "%s%s", digits, strchr(digits, '.') ? "" : ".0");
  } else {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text && fputs(text, out) >= 0;
  }
  return 1;
}

int try_query(sqlite3 *db, const char *query, char **rows) {
  size_t size = 0;
  FILE *out = open_memstream(rows, &size);
  CHECK(out);
  sqlite3_stmt *statement = NULL;
  int printed = 1;
  int rc = sqlite3_prepare_v2(db, query, -1, &statement, NULL);
  for (int row = 0; statement && printed && (rc = sqlite3_step(statement)) == SQLITE_ROW; row++) {
    for (int column = 0; printed && column < sqlite3_column_count(statement); column++) {
      fputs(column ? "|" : row ? " " : "", out);
      printed = print_column(out, statement, column);
    }
  }
  rc = !printed ? SQLITE_NOMEM : rc == SQLITE_DONE ? SQLITE_OK : sqlite3_extended_errcode(db);
  sqlite3_finalize(statement);
  fclose(out);
  return rc;
}

void expect_rows(sqlite3 *db, const char *query, const char *expected) {
  char *rows = NULL;
  if (try_query(db, query, &rows) != SQLITE_OK)
    FAIL("%s\n  failed: %s", query, sqlite3_errmsg(db));
  size_t same = 0;
  while (rows[same] && rows[same] == expected[same])
    same++;
  size_t from = same < 40 ? 0 : same - 40;
  if (rows[same] != expected[same])
    FAIL("%s\n  from byte %zu gave %.120s\n  and not %.120s", query, from, rows + from,
         expected + from);
  free(rows);
}

void expect_same(sqlite3 *db, const char *query, const char *reference) {
  char *expected = NULL;
  if (try_query(db, reference, &expected) != SQLITE_OK)
    FAIL("%s\n  failed: %s", reference, sqlite3_errmsg(db));
  expect_rows(db, query, expected);
  free(expected);
}

void expect_error(sqlite3 *db, const char *query, int code, const char *words) {
  char *rows = NULL;
  int rc = try_query(db, query, &rows);
  if (rc != code || !strstr(sqlite3_errmsg(db), words))
    FAIL("%s\n  gave code %d, \"%s\"\n  and not %d, \"%s\"", query, rc, sqlite3_errmsg(db), code,
         words);
  free(rows);
  expect_rows(db, "SELECT value FROM idemp_sort('[2,1]')", "1 2");
}
