/*
 * No API gives the collation of a view's column, but a virtual table is told the collation of each
 * comparison with it. So the probe is a table of one row: compared with `operand`, `name` says
 * which collation SQLite chose.
 */
#include "source/catalog/collation.h"

#include "host/quote.h"
#include "host/statement.h"

typedef struct {
  sqlite3_vtab_cursor base;
  const char *name; /* NULL at the end */
} ProbeCursor;

static int probe_connect(sqlite3 *db, void *data, int argc, const char *const *argv,
                         sqlite3_vtab **table, char **error) {
  (void)data, (void)argc, (void)argv, (void)error;
  int rc = sqlite3_declare_vtab(db, "CREATE TABLE x(name, operand)");
  if (rc != SQLITE_OK)
    return rc;
  sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  *table = allocate_zeroed(sizeof **table);
  return *table ? SQLITE_OK : SQLITE_NOMEM;
}

static int probe_disconnect(sqlite3_vtab *table) {
  sqlite3_free(table);
  return SQLITE_OK;
}

static int probe_best_index(sqlite3_vtab *table, sqlite3_index_info *info) {
  (void)table;
  if (info->nConstraint == 0 || !info->aConstraint[0].usable)
    return SQLITE_OK;
  info->aConstraintUsage[0].argvIndex = 1;
  info->aConstraintUsage[0].omit = 1;
  info->estimatedCost = 1;
  info->idxStr = sqlite3_mprintf("%s", sqlite3_vtab_collation(info, 0));
  info->needToFreeIdxStr = 1;
  return info->idxStr ? SQLITE_OK : SQLITE_NOMEM;
}

static int probe_open(sqlite3_vtab *table, sqlite3_vtab_cursor **cursor) {
  (void)table;
  *cursor = allocate_zeroed(sizeof(ProbeCursor));
  return *cursor ? SQLITE_OK : SQLITE_NOMEM;
}

static int probe_close(sqlite3_vtab_cursor *cursor) {
  sqlite3_free(cursor);
  return SQLITE_OK;
}

static int probe_filter(sqlite3_vtab_cursor *cursor, int number, const char *name, int argc,
                        sqlite3_value **argv) {
  (void)number, (void)argc, (void)argv;
  ((ProbeCursor *)cursor)->name = name;
  return SQLITE_OK;
}

static int probe_next(sqlite3_vtab_cursor *cursor) {
  ((ProbeCursor *)cursor)->name = NULL;
  return SQLITE_OK;
}

static int probe_eof(sqlite3_vtab_cursor *cursor) {
  return !((ProbeCursor *)cursor)->name;
}

static int probe_column(sqlite3_vtab_cursor *cursor, sqlite3_context *context, int column) {
  (void)column;
  sqlite3_result_text(context, ((ProbeCursor *)cursor)->name, -1, SQLITE_STATIC);
  return SQLITE_OK;
}

static int probe_rowid(sqlite3_vtab_cursor *cursor, sqlite3_int64 *rowid) {
  (void)cursor;
  *rowid = 1;
  return SQLITE_OK;
}

const sqlite3_module idemp_collation_probe = {
    .xConnect = probe_connect,
    .xDisconnect = probe_disconnect,
    .xBestIndex = probe_best_index,
    .xOpen = probe_open,
    .xClose = probe_close,
    .xFilter = probe_filter,
    .xNext = probe_next,
    .xEof = probe_eof,
    .xColumn = probe_column,
    .xRowid = probe_rowid,
};

typedef struct {
  const char *column;
  Collation *collation;
} CollationQuery;

static int refuse_collation(Call *call, const char *column, const char *kind, const char *name) {
  return idemp_fail(call, SQLITE_ERROR,
                    "cannot compare %s by the %s collation %s; write COLLATE BINARY after a column "
                    "that holds a sort key for it",
                    idemp_quote_name(column).text, kind, idemp_quote_name(name).text);
}

static int note_behaviour(Call *call, sqlite3_stmt *row, void *context) {
  const CollationQuery *query = context;
  Collation collation = *query->collation;
  if (sqlite3_column_int(row, 0) != (collation == COLLATE_NOCASE) ||
      sqlite3_column_int(row, 1) != (collation == COLLATE_RTRIM) || sqlite3_column_int(row, 2) ||
      !sqlite3_column_int(row, 3) || sqlite3_column_int(row, 4) != (collation == COLLATE_UINT))
    return refuse_collation(call, query->column, "redefined", idemp_collation_name(collation));
  call->sound_collations |= 1U << collation;
  return SQLITE_OK;
}

static bool names_uint(const char *name, Collation *collation) {
  if (sqlite3_stricmp(name, idemp_collation_name(COLLATE_UINT)) != 0 &&
      strcmp(name, UINT_COLLATION) != 0)
    return false;
  *collation = COLLATE_UINT;
  return true;
}

int idemp_require_collation(Call *call, const char *column, const char *name,
                            Collation *collation) {
  if (!idemp_collation_named(name, collation) && !names_uint(name, collation))
    return refuse_collation(call, column, "custom", name);
  if (call->sound_collations >> *collation & 1)
    return SQLITE_OK;
  /* Unicode extensions replace NOCASE, so see that the name still means what SQLite means by it. */
  return idemp_query(call, note_behaviour, &(CollationQuery){column, collation},
                     "SELECT a = 'A', a = 'a ', e IN ('\xc3\x89', 'e'), a > '_' AND e > 'z', "
                     "'a9' COLLATE %s BETWEEN 'a009' AND 'a09' AND 'a9' COLLATE %s < 'a10' "
                     "FROM (SELECT 'a' COLLATE %s AS a, '\xc3\xa9' COLLATE %s AS e)",
                     name, name, name, name);
}

int idemp_collation_in_order(Call *call, const char *column, const char *name,
                             Collation *collation) {
  return names_uint(name, collation) ? SQLITE_OK
                                     : idemp_require_collation(call, column, name, collation);
}

static int note_collation(Call *call, sqlite3_stmt *row, void *context) {
  const CollationQuery *query = context;
  const char *name;
  int rc = idemp_column_text(call, row, 0, &name);
  if (rc == SQLITE_OK)
    rc = idemp_require_collation(call, query->column, name, query->collation);
  return rc == SQLITE_OK ? SQLITE_DONE : rc;
}

int idemp_collation_of(Call *call, const Relation *relation, int column, Collation *collation) {
  *collation = COLLATE_BINARY;
  if (relation->kind == PACKED_ROWS)
    return SQLITE_OK;
  if (relation->collations)
    return idemp_require_collation(call, relation->columns[column], relation->collations[column],
                                   collation);
  return idemp_query(call, note_collation, &(CollationQuery){relation->columns[column], collation},
                     "SELECT probe.name FROM (SELECT 1) "
                     "LEFT JOIN (SELECT s.\"%w\" AS x FROM \"%w\".\"%w\" AS s LIMIT 0) AS source "
                     "LEFT JOIN " COLLATION_PROBE " AS probe ON source.x = probe.operand",
                     relation->columns[column], relation->schema, relation->name);
}
