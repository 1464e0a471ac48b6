#include "source/catalog/indexes.h"

#include "host/statement.h"

#include <assert.h>

typedef struct {
  const Relation *table;
  IndexedColumn *columns;
  bool has_key_index; /* so no declared column is the rowid */
} IndexListing;

static IndexedColumn as_rowid(void) {
  return (IndexedColumn){.collations = 1U << COLLATE_BINARY, .is_rowid = true};
}

/* The first row of index_xinfo. An expression's column is negative. */
static int note_leading_column(Call *call, sqlite3_stmt *row, void *context) {
  const IndexListing *listing = context;
  int column = sqlite3_column_int(row, 1);
  const char *name;
  Collation collation = COLLATE_BINARY;
  int rc = idemp_column_text(call, row, 4, &name);
  if (rc == SQLITE_OK && column >= 0 && column < listing->table->declared_count &&
      idemp_collation_named(name, &collation) &&
      sqlite3_stricmp(name, idemp_collation_name(collation)) == 0)
    listing->columns[column].collations |= (unsigned char)(1U << collation);
  return rc == SQLITE_OK ? SQLITE_DONE : rc;
}

/* A row of index_list. */
static int note_listed_index(Call *call, sqlite3_stmt *row, void *context) {
  IndexListing *listing = context;
  const char *name;
  const char *origin;
  int rc = idemp_column_text(call, row, 1, &name);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 3, &origin);
  bool is_partial = sqlite3_column_int(row, 4);
  if (rc != SQLITE_OK || is_partial)
    return rc;
  listing->has_key_index |= strcmp(origin, "pk") == 0;
  return idemp_query(call, note_leading_column, listing, "PRAGMA \"%w\".index_xinfo(%Q)",
                     listing->table->schema, name);
}

/* A row of table_xinfo. An authorizer may have hidden a key's index, so the type counts too. */
static int note_column_type(Call *call, sqlite3_stmt *row, void *context) {
  const IndexListing *listing = context;
  int column = sqlite3_column_int(row, 0);
  const char *type;
  int rc = idemp_column_text(call, row, 2, &type);
  if (rc != SQLITE_OK || column >= listing->table->declared_count)
    return rc;
  listing->columns[column].expects_reals = *type && sqlite3_strlike("%INT%", type, 0) != 0;
  if (sqlite3_column_int(row, 5) && !listing->has_key_index && !listing->table->key_order &&
      sqlite3_stricmp(type, "INTEGER") == 0)
    listing->columns[column] = as_rowid();
  return SQLITE_OK;
}

int idemp_indexes_list(Call *call, const Relation *table, IndexedColumn **columns) {
  assert(table->kind == A_TABLE);
  IndexListing listing = {
      table, allocate_zeroed((size_t)table->column_count * sizeof **columns + 1), false};
  if (!listing.columns)
    return SQLITE_NOMEM;
  for (int column = table->declared_count; column < table->column_count; column++)
    listing.columns[column] = as_rowid();
  int rc = idemp_query(call, note_listed_index, &listing, "PRAGMA \"%w\".index_list(%Q)",
                       table->schema, table->name);
  if (rc == SQLITE_OK)
    rc = idemp_query(call, note_column_type, &listing, "PRAGMA \"%w\".table_xinfo(%Q)",
                     table->schema, table->name);
  if (rc == SQLITE_OK)
    *columns = listing.columns;
  else
    sqlite3_free(listing.columns);
  return rc;
}
