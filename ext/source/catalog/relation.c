#include "source/catalog/relation.h"

#include "host/quote.h"
#include "host/statement.h"
#include "source/catalog/import.h"

#include <string.h>

/* How many of a relation's columns a message lists. */
enum { LISTED_COLUMNS = 30 };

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
  ColumnListing *listing = context;
  Relation *relation = listing->relation;
  const char *name;
  const char *type;
  int rc = idemp_column_text(call, row, 1, &name);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 2, &type);
  if (rc != SQLITE_OK)
    return rc;
  if (sqlite3_column_int(row, 5) > 0) {
    bool is_id = ++listing->key_columns == 1 && sqlite3_strlike("%INT%", type, 0) == 0;
    relation->id_column = is_id ? relation->column_count : NO_COLUMN;
  }
  relation->declared_count++;
  return add_column(relation, name);
}

/* A row of index_list. */
static int note_key_index(Call *call, sqlite3_stmt *row, void *context) {
  const char *origin;
  int rc = idemp_column_text(call, row, 3, &origin);
  if (rc != SQLITE_OK || strcmp(origin, "pk") != 0)
    return rc;
  return idemp_copy_column(call, row, 1, &((Relation *)context)->key_index);
}

/* A row of index_xinfo, which gives rows for a table only if it is WITHOUT ROWID. */
static int note_key_column(Call *call, sqlite3_stmt *row, void *context) {
  Relation *relation = context;
  if (!sqlite3_column_int(row, 5))
    return SQLITE_DONE;
  const char *collation;
  int rc = idemp_column_text(call, row, 4, &collation);
  if (rc != SQLITE_OK)
    return rc;
  char *earlier = relation->key_order;
  relation->key_order =
      sqlite3_mprintf("%z%ss.\"%w\" COLLATE \"%w\"%s", earlier, earlier ? ", " : "",
                      relation->columns[sqlite3_column_int(row, 1)], collation,
                      sqlite3_column_int(row, 3) ? " DESC" : "");
  return relation->key_order ? SQLITE_OK : SQLITE_NOMEM;
}

static int column_named_exactly(const Relation *relation, const char *name) {
  for (int column = 0; column < relation->column_count; column++)
    if (sqlite3_stricmp(relation->columns[column], name) == 0)
      return column;
  return NO_COLUMN;
}

static int add_rowid_names(Relation *relation) {
  static const char *const names[] = {"rowid", "_rowid_", "oid"};
  int declared = relation->declared_count;
  int rc = SQLITE_OK;
  for (size_t i = 0; i < sizeof names / sizeof *names && rc == SQLITE_OK; i++)
    if (column_named_exactly(relation, names[i]) == NO_COLUMN)
      rc = add_column(relation, names[i]);
  relation->id_column = relation->column_count > declared ? declared : NO_COLUMN;
  return rc;
}

int idemp_relation_describe(Call *call, Relation *relation) {
  relation->id_column = NO_COLUMN;
  int rc = idemp_query(call, note_column, &(ColumnListing){relation, 0},
                       "PRAGMA \"%w\".table_xinfo(%Q)", relation->schema, relation->name);
  if (rc != SQLITE_OK || relation->kind == A_VIEW)
    return rc;
  rc = idemp_query(call, note_key_column, relation, "PRAGMA \"%w\".index_xinfo(%Q)",
                   relation->schema, relation->name);
  if (rc != SQLITE_OK || !relation->key_order)
    return rc == SQLITE_OK ? add_rowid_names(relation) : rc;
  return idemp_query(call, note_key_index, relation, "PRAGMA \"%w\".index_list(%Q)",
                     relation->schema, relation->name);
}

int idemp_relation_of_rows(Call *call, Value blob, Relation *relation) {
  *relation = (Relation){.kind = PACKED_ROWS, .id_column = NO_COLUMN};
  const PackedColumns *packed = &relation->packed;
  int rc = idemp_columns_open(call, blob, &relation->packed);
  if (rc == SQLITE_OK)
    rc = copy_text(&relation->name, "idemp_rows");
  relation->declared_count = packed->column_count;
  PackedColumn column;
  for (int i = 0; i < packed->column_count && rc == SQLITE_OK; i++) {
    column = idemp_packed_column(packed, i ? &column : NULL);
    char *name = sqlite3_mprintf("%.*s", (int)column.name.size, column.name.bytes);
    rc = name ? add_column(relation, name) : SQLITE_NOMEM;
    sqlite3_free(name);
  }
  return rc;
}

int idemp_relation_column(const Relation *relation, const char *name) {
  int found = column_named_exactly(relation, name);
  if (found != NO_COLUMN)
    return found;
  int count = 0;
  for (int column = 0; column < relation->declared_count; column++) {
    if (idemp_heading_is(relation->columns[column], name)) {
      found = column;
      count++;
    }
  }
  return count == 1 ? found : NO_COLUMN;
}

int idemp_relation_require_column(Call *call, const Relation *relation, const char *name,
                                  int *column) {
  *column = idemp_relation_column(relation, name);
  if (*column != NO_COLUMN)
    return SQLITE_OK;
  sqlite3_str *names = sqlite3_str_new(NULL);
  for (int i = 0; i < relation->declared_count && i < LISTED_COLUMNS; i++)
    sqlite3_str_appendf(names, "%s%s", i ? ", " : "", idemp_quote_name(relation->columns[i]).text);
  if (relation->declared_count > LISTED_COLUMNS)
    sqlite3_str_appendf(names, " and %d more", relation->declared_count - LISTED_COLUMNS);
  char *listing = sqlite3_str_finish(names);
  char *cause = NULL;
  Imported table = {relation->schema, relation->name, relation->columns, relation->declared_count};
  int rc = listing ? SQLITE_OK : SQLITE_NOMEM;
  if (rc == SQLITE_OK && relation->kind == A_TABLE && relation->schema)
    rc = idemp_explain_import(call, table, name, &cause);
  if (rc == SQLITE_OK)
    rc = idemp_fail(call, SQLITE_ERROR, "%s has no column %s; it has %s; %s", relation->name,
                    idemp_quote_name(name).text, listing,
                    cause ? cause : "put a name with spaces in double quotes");
  sqlite3_free(listing);
  sqlite3_free(cause);
  return rc;
}

void idemp_relation_close(Relation *relation) {
  for (int column = 0; column < relation->column_count; column++)
    sqlite3_free(relation->columns[column]);
  sqlite3_free(relation->columns);
  sqlite3_free(relation->schema);
  sqlite3_free(relation->name);
  sqlite3_free(relation->key_index);
  sqlite3_free(relation->key_order);
}
