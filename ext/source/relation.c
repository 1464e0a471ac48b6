#include "source/relation.h"

#include "host/quote.h"
#include "host/statement.h"

#include <string.h>

#define COLLECT_SPELLING "%s((SELECT idemp_collect(x) FROM ...))"

typedef struct {
  const char *wanted;
  bool qualified; /* whether to read `wanted` as schema.name */
  const char *schema;
  bool is_virtual;
  Relation *relation;
} Search;

/* Replaces *copy by a copy of `text`, which is NULL if SQLite ran out of memory fetching it. */
static int copy_text(char **copy, const char *text) {
  sqlite3_free(*copy);
  *copy = text ? sqlite3_mprintf("%s", text) : NULL;
  return *copy ? SQLITE_OK : SQLITE_NOMEM;
}

static int note_relation(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  Search *search = context;
  Relation *relation = search->relation;
  relation->is_view = sqlite3_column_int(row, 1);
  search->is_virtual = !relation->is_view && sqlite3_column_int64(row, 2) == 0;
  int rc = copy_text(&relation->schema, search->schema);
  return rc == SQLITE_OK ? copy_text(&relation->name, column_text(row, 0)) : rc;
}

/* Schemas are listed as main, temp, then the attached ones. SQLite looks in temp first. */
static int search_schema(Call *call, sqlite3_stmt *row, void *context) {
  enum { TEMP_SCHEMA = 1 };
  Search *search = context;
  if (search->relation->name && sqlite3_column_int(row, 0) != TEMP_SCHEMA)
    return SQLITE_DONE;
  search->schema = column_text(row, 1);
  if (!search->schema)
    return SQLITE_NOMEM;

  const char *name = search->wanted;
  if (search->qualified) {
    size_t length = strlen(search->schema);
    if (sqlite3_strnicmp(name, search->schema, (int)length) != 0 || name[length] != '.')
      return SQLITE_OK;
    name += length + 1;
  }
  return idemp_query(call, note_relation, search,
                     "SELECT name, type = 'view', rootpage FROM \"%w\".sqlite_master "
                     "WHERE name = %Q COLLATE NOCASE AND type IN ('table', 'view')",
                     search->schema, name);
}

static int find_relation(Call *call, const char *name, Relation *relation) {
  Search search = {.wanted = name, .relation = relation};
  int rc = idemp_query(call, search_schema, &search, "PRAGMA database_list");
  search.qualified = true;
  if (rc == SQLITE_OK && !relation->name)
    rc = idemp_query(call, search_schema, &search, "PRAGMA database_list");
  if (rc != SQLITE_OK)
    return rc;
  if (!relation->name)
    return idemp_fail(call, SQLITE_ERROR,
                      "no such table or view: %s; for a query or a virtual table, "
                      "write " COLLECT_SPELLING,
                      idemp_quote_name(name).text, call->function);
  if (search.is_virtual)
    return idemp_fail(call, SQLITE_ERROR,
                      "%s is a virtual table, which cannot be named as a source; "
                      "write " COLLECT_SPELLING,
                      idemp_quote_name(name).text, call->function);
  return SQLITE_OK;
}

static int add_column(Relation *relation, const char *name) {
  size_t count = (size_t)relation->column_count;
  char **columns = sqlite3_realloc64(relation->columns, (count + 1) * sizeof(char *));
  if (!columns)
    return SQLITE_NOMEM;
  relation->columns = columns;
  columns[relation->column_count++] = NULL;
  return copy_text(&columns[count], name);
}

typedef struct {
  Relation *relation;
  int key_columns;
} ColumnListing;

/* A row of table_xinfo. Only a lone key column with INTEGER affinity is left as id_column. */
static int note_column(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  ColumnListing *listing = context;
  Relation *relation = listing->relation;
  if (sqlite3_column_int(row, 5) > 0) {
    const char *type = column_text(row, 2);
    if (!type)
      return SQLITE_NOMEM;
    bool is_id = ++listing->key_columns == 1 && sqlite3_strlike("%INT%", type, 0) == 0;
    relation->id_column = is_id ? relation->column_count : NO_COLUMN;
  }
  return add_column(relation, column_text(row, 1));
}

/* A row of index_list. */
static int note_key_index(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  const char *origin = column_text(row, 3);
  if (!origin)
    return SQLITE_NOMEM;
  if (strcmp(origin, "pk") != 0)
    return SQLITE_OK;
  return copy_text(&((Relation *)context)->key_index, column_text(row, 1));
}

/* index_info gives rows for a table only if it is WITHOUT ROWID. */
static int note_no_rowid(Call *call, sqlite3_stmt *row, void *context) {
  (void)row;
  const Relation *relation = context;
  int rc = idemp_query(call, note_key_index, context, "PRAGMA \"%w\".index_list(%Q)",
                       relation->schema, relation->name);
  return rc == SQLITE_OK ? SQLITE_DONE : rc;
}

static int add_rowid_names(Relation *relation) {
  static const char *const names[] = {"rowid", "_rowid_", "oid"};
  int declared = relation->column_count;
  int rc = SQLITE_OK;
  for (size_t i = 0; i < sizeof names / sizeof *names && rc == SQLITE_OK; i++)
    if (idemp_relation_column(relation, names[i]) == NO_COLUMN)
      rc = add_column(relation, names[i]);
  relation->id_column = relation->column_count > declared ? declared : NO_COLUMN;
  return rc;
}

int idemp_relation_open(Call *call, const char *name, Relation *relation) {
  *relation = (Relation){.id_column = NO_COLUMN};
  int rc = find_relation(call, name, relation);
  if (rc == SQLITE_OK)
    rc = idemp_query(call, note_column, &(ColumnListing){relation, 0},
                     "PRAGMA \"%w\".table_xinfo(%Q)", relation->schema, relation->name);
  if (rc != SQLITE_OK || relation->is_view)
    return rc;
  rc = idemp_query(call, note_no_rowid, relation, "PRAGMA \"%w\".index_info(%Q)", relation->schema,
                   relation->name);
  return rc != SQLITE_OK || relation->key_index ? rc : add_rowid_names(relation);
}

int idemp_relation_column(const Relation *relation, const char *name) {
  for (int column = 0; column < relation->column_count; column++)
    if (sqlite3_stricmp(relation->columns[column], name) == 0)
      return column;
  return NO_COLUMN;
}

int idemp_relation_require_column(Call *call, const Relation *relation, const char *name,
                                  int *column) {
  *column = idemp_relation_column(relation, name);
  if (*column != NO_COLUMN)
    return SQLITE_OK;
  return idemp_fail(
      call, SQLITE_ERROR,
      "%s has no column %s; name one of its columns, in double quotes if it has spaces",
      relation->name, idemp_quote_name(name).text);
}

void idemp_relation_close(Relation *relation) {
  for (int column = 0; column < relation->column_count; column++)
    sqlite3_free(relation->columns[column]);
  sqlite3_free(relation->columns);
  sqlite3_free(relation->schema);
  sqlite3_free(relation->name);
  sqlite3_free(relation->key_index);
}
