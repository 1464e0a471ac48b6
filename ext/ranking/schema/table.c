#include "ranking/schema/table.h"

#include "host/quote.h"
#include "host/statement.h"
#include "source/catalog/lookup.h"
#include "source/order/condition.h"
#include "source/order/token.h"

/* Columns of the pragmas' rows. */
enum { COLUMN_NOT_NULL = 3, COLUMN_DEFAULT = 4, COLUMN_IN_KEY = 5, COLUMN_HIDDEN = 6 };
enum { INDEX_NAME = 1, INDEX_IS_UNIQUE = 2, INDEX_ORIGIN = 3, INDEX_IS_PARTIAL = 4 };
enum { PART_COLUMN = 1, PART_DESCENDS = 3, PART_COLLATION = 4, PART_IS_KEY = 5 };

typedef struct {
  RankedTable *table;
  int key_column;
  TableIndex key; /* of the index being read */
} TableReading;

static int note_strictness(Call *call, sqlite3_stmt *row, void *is_strict) {
  (void)call;
  *(bool *)is_strict = sqlite3_column_int(row, 5);
  return SQLITE_OK;
}

int idemp_table_is_strict(Call *call, const Relation *relation, bool *is_strict) {
  *is_strict = false;
  return sqlite3_libversion_number() < 3037000
             ? SQLITE_OK
             : idemp_query(call, note_strictness, is_strict, "PRAGMA \"%w\".table_list(%Q)",
                           relation->schema, relation->name);
}

/* In a STRICT table, ANY has no affinity. Elsewhere it is NUMERIC, as any unknown type is. */
static int find_affinity(Call *call, const Relation *relation, const char *type,
                         Affinity *affinity) {
  *affinity = affinity_of(type ? type : "");
  bool is_strict = false;
  int rc = sqlite3_stricmp(type, "ANY") == 0 ? idemp_table_is_strict(call, relation, &is_strict)
                                             : SQLITE_OK;
  if (is_strict)
    *affinity = AFFINITY_BLOB;
  return rc;
}

static int note_table_column(Call *call, sqlite3_stmt *row, void *context) {
  TableReading *reading = context;
  RankedTable *table = reading->table;
  int i = sqlite3_column_int(row, 0);
  const char *type = NULL;
  const char *collation = NULL;
  int rc = sqlite3_table_column_metadata(call->db, table->relation.schema, table->relation.name,
                                         table->relation.columns[i], &type, &collation, NULL, NULL,
                                         NULL);
  if (rc != SQLITE_OK)
    return idemp_pass_on_error(call, rc);
  TableColumn *column = &table->columns[i];
  *column =
      (TableColumn){{table->relation.columns[i], .collation = pool_copy(&table->pool, collation),
                     .is_not_null = sqlite3_column_int(row, COLUMN_NOT_NULL),
                     .type = pool_copy(&table->pool, type ? type : "")},
                    sqlite3_column_type(row, COLUMN_DEFAULT) != SQLITE_NULL,
                    sqlite3_column_int(row, COLUMN_HIDDEN)};
  if (sqlite3_column_int(row, COLUMN_IN_KEY))
    reading->key_column = i;
  return column->ranked.collation && column->ranked.type
             ? find_affinity(call, &table->relation, type, &column->ranked.affinity)
             : SQLITE_NOMEM;
}

static int add_key_part(RankedTable *table, TableIndex *key, KeyPart part) {
  KeyPart *parts = pool_array(&table->pool, (size_t)key->part_count + 1, sizeof *parts);
  part.collation = pool_copy(&table->pool, part.collation);
  if (!parts || !part.collation)
    return SQLITE_NOMEM;
  for (int i = 0; i < key->part_count; i++)
    parts[i] = key->parts[i];
  parts[key->part_count++] = part;
  key->parts = parts;
  return SQLITE_OK;
}

static int add_unique_key(RankedTable *table, TableIndex key) {
  key.next = table->unique_keys;
  table->unique_keys = pool_array(&table->pool, 1, sizeof key);
  if (!table->unique_keys)
    return SQLITE_NOMEM;
  *table->unique_keys = key;
  return SQLITE_OK;
}

static int note_index_part(Call *call, sqlite3_stmt *row, void *context) {
  TableReading *reading = context;
  KeyPart part = {sqlite3_column_int(row, PART_COLUMN),
                  .is_descending = sqlite3_column_int(row, PART_DESCENDS)};
  if (!sqlite3_column_int(row, PART_IS_KEY))
    return SQLITE_DONE;
  int rc = idemp_column_text(call, row, PART_COLLATION, &part.collation);
  return rc == SQLITE_OK ? add_key_part(reading->table, &reading->key, part) : rc;
}

int idemp_table_read_index(Call *call, RankedTable *table, const char *name, TableIndex *index) {
  TableReading reading = {table, .key.name = pool_copy(&table->pool, name)};
  int rc = reading.key.name
               ? idemp_query(call, note_index_part, &reading, "PRAGMA \"%w\".index_xinfo(%Q)",
                             table->relation.schema, name)
               : SQLITE_NOMEM;
  *index = reading.key;
  return rc;
}

static int note_index(Call *call, sqlite3_stmt *row, void *context) {
  RankedTable *table = context;
  if (!sqlite3_column_int(row, INDEX_IS_UNIQUE))
    return SQLITE_OK;
  const char *name;
  const char *origin;
  TableIndex index;
  int rc = idemp_column_text(call, row, INDEX_NAME, &name);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, INDEX_ORIGIN, &origin);
  if (rc == SQLITE_OK)
    rc = idemp_table_read_index(call, table, name, &index);
  if (rc != SQLITE_OK)
    return rc;
  index.is_partial = sqlite3_column_int(row, INDEX_IS_PARTIAL);
  if (strcmp(origin, "pk") != 0)
    return add_unique_key(table, index);
  table->primary_key = index;
  return SQLITE_OK;
}

static int find_table(Call *call, const char *schema, const char *name, Relation *relation) {
  int rc = idemp_look_up_in(call, schema, name, relation);
  if (rc != SQLITE_OK)
    return rc;
  if (!relation->name || relation->kind != A_TABLE)
    return idemp_fail(call, SQLITE_ERROR,
                      "%s is %s; name an ordinary table of the ranking's own database, %s",
                      idemp_quote_name(name).text,
                      !relation->name            ? "not a table"
                      : relation->kind == A_VIEW ? "a view"
                                                 : "a virtual table",
                      schema);
  return idemp_relation_describe(call, relation);
}

/* A key with no index of its own is the rowid. */
static int find_rowid_alias(RankedTable *table, int key_column) {
  table->rowid_alias = table->primary_key.part_count == 0 ? key_column : NO_COLUMN;
  if (table->rowid_alias == NO_COLUMN)
    return SQLITE_OK;
  table->columns[key_column].ranked.is_not_null = true;
  return add_key_part(table, &table->primary_key, (KeyPart){key_column, "BINARY", false});
}

/* The table's SQL. A generated column's expression is all that follows AS, in parentheses. */
static int note_generated_columns(Call *call, sqlite3_stmt *row, void *context) {
  RankedTable *table = context;
  const char *sql;
  int rc = idemp_column_text(call, row, 0, &sql);
  int depth = 0;
  for (Token token; rc == SQLITE_OK && (token = idemp_next_token(&sql)).kind != END_TOKEN;) {
    if (depth > 0 || (is_bare(token, "AS") && (token = idemp_next_token(&sql)).kind != END_TOKEN))
      depth += is_bare(token, "(") - is_bare(token, ")");
    table->generates_from_rowid |=
        depth > 0 && idemp_token_is(token, table->relation.columns[table->rowid_alias]);
  }
  return rc;
}

/* For groups, the primary key is only one more by which REPLACE deletes. */
static int prepare_for_groups(Call *call, RankedTable *table) {
  if (table->rowid_alias == NO_COLUMN)
    return table->primary_key.name ? add_unique_key(table, table->primary_key) : SQLITE_OK;
  return idemp_query(call, note_generated_columns, table,
                     "SELECT sql FROM \"%w\".sqlite_master WHERE type = 'table' AND name = %Q",
                     table->relation.schema, table->relation.name);
}

int idemp_table_choose_key(Call *call, RankedTable *table, bool is_of_groups) {
  const TableIndex *key = &table->primary_key;
  if (is_of_groups)
    return prepare_for_groups(call, table);
  if (key->part_count == 0)
    return idemp_fail(
        call, SQLITE_ERROR,
        "%s has no PRIMARY KEY, and VACUUM may renumber bare rowids; copy it into a table that "
        "has one, such as id INTEGER PRIMARY KEY",
        table->relation.name);
  table->key_is_rowid = table->rowid_alias != NO_COLUMN;
  for (int i = 0; i < key->part_count; i++) {
    RankedColumn *column = &table->columns[key->parts[i].column].ranked;
    if (column->key_collation &&
        sqlite3_stricmp(column->key_collation, key->parts[i].collation) != 0)
      return idemp_fail(call, SQLITE_ERROR,
                        "the primary key has %s twice, under two collations; keep one",
                        idemp_quote_name(column->name).text);
    column->key_collation = key->parts[i].collation;
  }
  return SQLITE_OK;
}

int idemp_table_open(Call *call, const char *schema, const char *name, RankedTable *table) {
  *table = (RankedTable){0};
  const Relation *relation = &table->relation;
  int rc = find_table(call, schema, name, &table->relation);
  if (rc != SQLITE_OK)
    return rc;
  table->columns = pool_array(&table->pool, (size_t)relation->column_count, sizeof(TableColumn));
  TableReading reading = {table, .key_column = NO_COLUMN};
  rc = table->columns ? SQLITE_OK : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_query(call, note_table_column, &reading, "PRAGMA \"%w\".table_xinfo(%Q)", schema,
                     relation->name);
  if (rc == SQLITE_OK)
    rc = idemp_query(call, note_index, table, "PRAGMA \"%w\".index_list(%Q)", schema,
                     relation->name);
  return rc == SQLITE_OK ? find_rowid_alias(table, reading.key_column) : rc;
}

int idemp_table_rank_column(Call *call, RankedTable *table, int column) {
  if (input_number(table, column) < table->ranked_count)
    return SQLITE_OK;
  if (column >= table->relation.declared_count)
    return idemp_fail(
        call, SQLITE_ERROR,
        "a ranking cannot go by %s, which VACUUM may change; ties follow the primary key",
        table->relation.columns[column]);
  if (table->ranked_count == MAX_RANKED_COLUMNS || table->primary_key.part_count > MAX_KEY_COLUMNS)
    return idemp_fail(call, SQLITE_ERROR,
                      "a ranking takes at most %d columns, and %d in the primary key",
                      MAX_RANKED_COLUMNS, MAX_KEY_COLUMNS);
  table->ranked[table->ranked_count++] = column;
  return SQLITE_OK;
}

static int rank_key_and_terms(Call *call, RankedTable *table, const Order *order) {
  int rc = SQLITE_OK;
  for (int i = 0; rc == SQLITE_OK && i < table->primary_key.part_count; i++)
    rc = idemp_table_rank_column(call, table, table->primary_key.parts[i].column);
  for (int i = 0; rc == SQLITE_OK && i < order->partition_count + order->term_count; i++)
    rc = idemp_table_rank_column(call, table, order_term_at(order, i)->column);
  return rc;
}

int idemp_table_rank_by(Call *call, RankedTable *table, const Order *order) {
  int rc = idemp_table_choose_key(call, table, order->group_column_count > 0);
  if (rc == SQLITE_OK && order->group_column_count == 0)
    rc = rank_key_and_terms(call, table, order);
  for (int i = 0; rc == SQLITE_OK && i < order->group_column_count; i++)
    if (order->group_columns[i].aggregate != COUNT_ROWS)
      rc = idemp_table_rank_column(call, table, order->group_columns[i].column);
  for (const Symbol *each = order->condition ? order->condition->first : NULL;
       each && rc == SQLITE_OK; each = each->next)
    if (each->kind == A_COLUMN)
      rc = idemp_table_rank_column(call, table, each->column);
  return rc;
}

int idemp_table_lay_out(Call *call, const RankedTable *table, Layout *layout, const char *text) {
  int rc = idemp_layout_finish(call, layout, text);
  Order *order = &layout->order;
  for (int i = 0; rc == SQLITE_OK && i < order->group_column_count; i++)
    if (order->group_columns[i].aggregate != COUNT_ROWS)
      order->group_columns[i].column = table->ranked[order->group_columns[i].column];
  for (Symbol *each = order->condition ? order->condition->first : NULL; each && rc == SQLITE_OK;
       each = each->next)
    if (each->kind == A_COLUMN)
      each->column = table->ranked[each->column];
  return rc;
}

void idemp_table_close(RankedTable *table) {
  idemp_relation_close(&table->relation);
  pool_free(&table->pool);
  *table = (RankedTable){0};
}
