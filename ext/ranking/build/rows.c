#include "ranking/build/rows.h"

#include "host/quote.h"
#include "host/statement.h"

/* ---- Masked columns ---- */

/*
 * An authorizer's SQLITE_IGNORE makes a column read as NULL, which must never be stored. It also
 * takes the column's collation, which a UNION shows without reading a row. A rowid has none, but is
 * never NULL.
 */
static void append_mask_test(sqlite3_str *sql, const RankedTable *table, int i) {
  const Relation *relation = &table->relation;
  bool folds = sqlite3_stricmp(table->columns[table->ranked[i]].ranked.collation, "NOCASE") == 0;
  if (i == 0 && table->key_is_rowid)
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

static int refuse_null_key(Call *call, const RankedTable *table, int i) {
  const char *rowid = rowid_name(table);
  int64_t row = INT64_MIN;
  int rc = idemp_query(call, idemp_note_integer, &row,
                       "SELECT s.\"%w\" FROM \"%w\".\"%w\" AS s WHERE s.\"%w\" ISNULL",
                       rowid ? rowid : ranked_name(table, i), table->relation.schema,
                       table->relation.name, ranked_name(table, i));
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
      rc = refuse_null_key(base->call, scan->table, i);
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
  RecordScan scan = {{call, &table->relation, .column_count = table->ranked_count,
                      .take_plain_row = take_arguments},
                     table,
                     layout,
                     validator,
                     sink,
                     .context = context};
  memcpy(scan.scan.columns, table->ranked, sizeof table->ranked);
  int rc = refuse_masked_columns(call, table);
  if (rc == SQLITE_OK && !table->key_is_rowid)
    rc = refuse_null_key(call, table, 0);
  if (rc == SQLITE_OK)
    rc = idemp_scan(&scan.scan);
  buffer_free(&scan.record);
  return rc == SQLITE_OK && validator ? idemp_validate_columns(validator, &scan.scan) : rc;
}

/* ---- One row ---- */

/* Statistics from when the table was small must not turn it into a scan. */
static int prepare_lookup(Call *call, Link *link) {
  const RankedTable *table = &link->table;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  for (int i = 0; i < table->ranked_count; i++)
    sqlite3_str_appendf(sql, "%s s.\"%w\"", i ? "," : "SELECT", ranked_name(table, i));
  sqlite3_str_appendf(sql, ", ?1 FROM \"%w\".\"%w\" AS s", table->relation.schema,
                      table->relation.name);
  if (!table->key_is_rowid)
    sqlite3_str_appendf(sql, " INDEXED BY \"%w\"", table->primary_key.name);
  for (int i = 0; i < link->layout->key_count; i++)
    sqlite3_str_appendf(sql, " %s s.\"%w\" = ? COLLATE \"%w\"", i ? "AND" : "WHERE",
                        ranked_name(table, i), link->layout->columns[i].key_collation);
  char *text = sqlite3_str_finish(sql);
  int rc = text ? refuse_masked_columns(call, table) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_keep_statement(call->db, &link->row_lookup, "%s", text);
  sqlite3_free(text);
  return rc;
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
  int rc = link->row_lookup ? SQLITE_OK : prepare_lookup(call, link);
  if (rc == SQLITE_OK)
    rc = idemp_decode_fields(layout, layout->key_start, layout->key_count, key, values, room);
  for (int i = 0; i < layout->key_count && rc == SQLITE_OK; i++)
    rc = idemp_bind_key(link->row_lookup, 2 + i, values[i], layout->encoding);
  return rc == SQLITE_OK
             ? idemp_each_row(call, link->row_lookup, note_row, &(RowReading){layout, record})
             : rc;
}
