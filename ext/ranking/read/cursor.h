/* The module's methods for reading. */
#ifndef IDEMP_RANKING_READ_CURSOR_H
#define IDEMP_RANKING_READ_CURSOR_H

#include "host/api.h"

int idemp_ranking_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info);
int idemp_ranking_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **base);
int idemp_ranking_close(sqlite3_vtab_cursor *base);
int idemp_ranking_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int argc,
                         sqlite3_value **argv);
int idemp_ranking_next(sqlite3_vtab_cursor *base);
int idemp_ranking_eof(sqlite3_vtab_cursor *base);
int idemp_ranking_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column);
int idemp_ranking_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid);

#endif
