#include "ranking/build/rows.h"

#include "host/quote.h"
#include "host/statement.h"
#include "ranking/build/groups.h"
#include "ranking/build/numerals.h"
#include "source/order/filter.h"

/* ---- Masked columns ---- */

/*
 * An authorizer's SQLITE_IGNORE makes a column read as NULL, which must never be stored. It also
 * takes the column's collation, which a UNION shows without reading a row. A rowid has none, but is
 * never NULL.
 */
static void append_mask_test(sqlite3_str *sql, const RankedTable *table, int i) {
  const Relation *relation = &table->relation;
  bool folds = sqlite3_stricmp(table->columns[table->ranked[i]].ranked.collation, "NOCASE") == 0;
  if (table->ranked[i] == table->rowid_alias)
    sqlite3_str_appendf(sql, "(SELECT typeof(s.\"%w\") = 'null' FROM \"%w\".\"%w\" AS s)",
                        ranked_name(table, i), relation->schema, relation->name);
  else
    sqlite3_str_appendf(sql,
                        "(SELECT count(*) = %d FROM (SELECT s.\"%w\" FROM \"%w\".\"%w\" AS s "
                        "WHERE 0 UNION VALUES('a' COLLATE %s) UNION VALUES('A')))",
                        folds ? 2 : 1, ranked_name(table, i), relation->schema, relation->name,
                        folds ? "BINARY" : "NOCASE");
}

/* What a custom collation makes of the test is not known. */
static int refuse_masked_columns(Call *call, const RankedTable *table) {
  int rc = SQLITE_OK;
  for (int i = 0; i < table->ranked_count && rc == SQLITE_OK; i++) {
    if (!idemp_collation_named(table->columns[table->ranked[i]].ranked.collation, &(Collation){0}))
      continue;
    sqlite3_str *test = sqlite3_str_new(NULL);
    append_mask_test(test, table, i);
    char *sql = sqlite3_str_finish(test);
    int64_t is_masked = false;
    rc = sql ? idemp_query(call, idemp_note_integer, &is_masked, "SELECT %z", sql) : SQLITE_NOMEM;
    if (rc == SQLITE_OK && is_masked)
      rc = idemp_refuse_ignored(call, ranked_name(table, i));
  }
  return rc;
}

/* ---- All rows ---- */

static int refuse_null_key(Call *call, const RankedTable *table, const Layout *layout, int i) {
  const char *rowid = rowid_name(table);
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "SELECT s.\"%w\" FROM \"%w\".\"%w\" AS s WHERE s.\"%w\" ISNULL",
                      rowid ? rowid : ranked_name(table, i), table->relation.schema,
                      table->relation.name, ranked_name(table, i));
  idemp_filter_append(sql, " AND ", layout->order.condition, table->relation.columns);
  int64_t row = INT64_MIN;
  int rc = idemp_filter_query(call, sql, layout->order.condition, idemp_note_integer, &row);
  if (rc != SQLITE_OK || row == INT64_MIN)
    return rc;
  return idemp_fail(call, SQLITE_CONSTRAINT_NOTNULL,
                    "%s, at rowid %lld, has NULL in %s, of its primary key; give it a value",
                    table->relation.name, (long long)row,
                    idemp_quote_name(ranked_name(table, i)).text);
}

typedef struct {
  Scan scan;
  const RankedTable *table;
  const Layout *layout;
  Validator *validator;
  RecordSink *sink;
  void *context;
  Buffer record;
} RecordScan;

static int take_arguments(Scan *base, sqlite3_value **arguments) {
  RecordScan *scan = (RecordScan *)base;
  Value values[MAX_RANKED_COLUMNS];
  int rc = SQLITE_OK;
  for (int i = 0; i < base->column_count && rc == SQLITE_OK; i++) {
    rc = fetch_value(base->call, arguments[i], DATABASE_ENCODING, &values[i]);
    if (rc == SQLITE_OK && i < scan->layout->key_count && values[i].type == SQLITE_NULL)
      rc = refuse_null_key(base->call, scan->table, scan->layout, i);
  }
  if (rc == SQLITE_OK)
    rc = idemp_record_write(base->call, scan->layout, values, &scan->record);
  if (rc != SQLITE_OK || scan->record.size == 0)
    return rc;
  rc = scan->validator ? idemp_validate_row(scan->validator, base, values) : SQLITE_OK;
  return rc == SQLITE_OK ? scan->sink(scan->context, string_of(&scan->record)) : rc;
}

/* The key's index finds a NULL at once, which spares each commit a scan until that is mended. */
int idemp_scan_records(Call *call, const RankedTable *table, const Layout *layout,
                       Validator *validator, RecordSink *sink, void *context) {
  RecordScan scan = {{call, &table->relation, layout->order.condition,
                      .column_count = layout->column_count, .take_plain_row = take_arguments},
                     table,
                     layout,
                     validator,
                     sink,
                     .context = context};
  memcpy(scan.scan.columns, table->ranked, sizeof table->ranked);
  int rc = refuse_masked_columns(call, table);
  if (rc == SQLITE_OK && validator)
    rc = idemp_check_condition_numerals(call, table, layout);
  if (rc == SQLITE_OK && is_grouped(layout))
    return idemp_scan_groups(call, table, layout, validator, sink, context);
  if (rc == SQLITE_OK && !table->key_is_rowid)
    rc = refuse_null_key(call, table, layout, 0);
  if (rc == SQLITE_OK)
    rc = idemp_scan(&scan.scan);
  buffer_free(&scan.record);
  return rc == SQLITE_OK && validator ? idemp_validate_columns(validator, &scan.scan) : rc;
}

/* ---- One row ---- */

/* Neither the condition nor statistics from when the table was small may turn it into a scan. */
static int prepare_lookup(Call *call, Link *link) {
  const RankedTable *table = &link->table;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  const Layout *layout = link->layout;
  for (int i = 0; i < layout->column_count; i++)
    sqlite3_str_appendf(sql, "%s s.\"%w\"", i ? "," : "SELECT", ranked_name(table, i));
  sqlite3_str_appendf(sql, ", ?1 FROM \"%w\".\"%w\" AS s", table->relation.schema,
                      table->relation.name);
  if (!table->key_is_rowid)
    sqlite3_str_appendf(sql, " INDEXED BY \"%w\"", table->primary_key.name);
  for (int i = 0; i < layout->key_count; i++)
    sqlite3_str_appendf(sql, " %s s.\"%w\" = ?%d COLLATE \"%w\"", i ? "AND" : "WHERE",
                        ranked_name(table, i), free_parameter(layout->order.condition) + i,
                        layout->columns[i].key_collation);
  idemp_filter_append(sql, " AND CASE WHEN ", layout->order.condition, table->relation.columns);
  sqlite3_str_appendall(sql, layout->order.condition ? " THEN 1 END" : "");
  char *text = sqlite3_str_finish(sql);
  int rc = text ? idemp_keep_statement(call->db, &link->row_lookup, "%s", text) : SQLITE_NOMEM;
  sqlite3_free(text);
  return rc == SQLITE_OK ? idemp_filter_bind(link->row_lookup, layout->order.condition) : rc;
}

typedef struct {
  const Layout *layout;
  Buffer *record;
} RowReading;

static int note_row(Call *call, sqlite3_stmt *row, void *context) {
  const RowReading *reading = context;
  Value values[MAX_RANKED_COLUMNS];
  int rc = idemp_fetch_row(call, row, reading->layout->column_count, values);
  if (rc == SQLITE_OK)
    rc = idemp_record_write(call, reading->layout, values, reading->record);
  return rc == SQLITE_OK ? SQLITE_DONE : rc;
}

int idemp_look_up_record(Call *call, Link *link, String key, Buffer *record, Buffer *room) {
  const Layout *layout = link->layout;
  Value values[MAX_KEY_COLUMNS];
  record->size = room->size = 0;
  int rc = link->row_lookup ? SQLITE_OK : refuse_masked_columns(call, &link->table);
  if (rc == SQLITE_OK)
    rc = idemp_decode_fields(layout, layout->key_start, layout->key_count, key, values, room);
  RowReading reading = {layout, record};
  if (rc == SQLITE_OK && is_grouped(layout))
    return idemp_read_group(call, link, values, note_row, &reading);
  if (rc == SQLITE_OK && !link->row_lookup && (rc = prepare_lookup(call, link)))
    forget_statement(&link->row_lookup);
  for (int i = 0; i < layout->key_count && rc == SQLITE_OK; i++)
    rc = idemp_bind_key(link->row_lookup, free_parameter(layout->order.condition) + i, values[i],
                        layout->encoding);
  return rc == SQLITE_OK ? idemp_each_row(call, link->row_lookup, note_row, &reading) : rc;
}
