/* The methods of the virtual table behind every table-valued function and ranked view. */
#ifndef IDEMP_CURSOR_CURSOR_H
#define IDEMP_CURSOR_CURSOR_H

#include "cursor/table_function.h"

/* Views may call the same function on one another this deep, which bounds the stack. */
enum { MAX_NESTING = 12 };

/* A module fills in `db` and `function`, and zeroes the rest. */
typedef struct {
  sqlite3_vtab base;
  sqlite3 *db;
  const TableFunction *function;
  int open_cursors;
  struct Cursor *newest;
  const struct Cursor *computing;
  Memo memo; /* for the outermost call */
} FunctionTable;

int idemp_cursor_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info);
int idemp_cursor_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **base);
int idemp_cursor_close(sqlite3_vtab_cursor *base);
int idemp_cursor_filter(sqlite3_vtab_cursor *base, int plan_number, const char *plan_text, int argc,
                        sqlite3_value **argv);
int idemp_cursor_next(sqlite3_vtab_cursor *base);
int idemp_cursor_eof(sqlite3_vtab_cursor *base);
int idemp_cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column);
int idemp_cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid);

/* The members of a sqlite3_module that read a FunctionTable. */
#define CURSOR_METHODS                                                                             \
  .xBestIndex = idemp_cursor_best_index, .xOpen = idemp_cursor_open, .xClose = idemp_cursor_close, \
  .xFilter = idemp_cursor_filter, .xNext = idemp_cursor_next, .xEof = idemp_cursor_eof,            \
  .xColumn = idemp_cursor_column, .xRowid = idemp_cursor_rowid

/* Registered once for each function, with that function as its client data. */
extern const sqlite3_module idemp_table_module;

#endif
