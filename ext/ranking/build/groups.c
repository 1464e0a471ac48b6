#include "ranking/build/groups.h"

#include "ranking/build/numerals.h"
#include "source/scan/totals.h"

static Totals totals_of(const RankedTable *table, const Layout *layout) {
  return (Totals){&layout->order,
                  &table->relation,
                  TEXT_AS_SQLITE,
                  .pins_index = true,
                  .index = table->group_index.name,
                  .encoding = layout->encoding};
}

typedef struct {
  const Layout *layout;
  RecordSink *sink;
  void *context;
  Buffer record;
  bool has_text[MAX_RANKED_COLUMNS];
} GroupScan;

static int take_group(Call *call, sqlite3_stmt *row, void *context) {
  GroupScan *scan = context;
  Value values[MAX_RANKED_COLUMNS];
  int rc = idemp_fetch_row(call, row, scan->layout->column_count, values);
  for (int i = 0; i < scan->layout->column_count && rc == SQLITE_OK; i++)
    scan->has_text[i] |= has_bytes(values[i]);
  if (rc == SQLITE_OK)
    rc = idemp_record_write(call, scan->layout, values, &scan->record);
  return rc == SQLITE_OK && scan->record.size > 0
             ? scan->sink(scan->context, string_of(&scan->record))
             : rc;
}

int idemp_scan_groups(Call *call, const RankedTable *table, const Layout *layout,
                      Validator *validator, RecordSink *sink, void *context) {
  GroupScan scan = {layout, sink, .context = context};
  Totals totals = totals_of(table, layout);
  totals.rule = validator ? TEXT_CHECKED : TEXT_AS_SQLITE;
  int rc = idemp_totals_read(call, &totals, NULL, take_group, &scan);
  buffer_free(&scan.record);
  return rc == SQLITE_OK && validator
             ? idemp_check_group_terms(validator, call, table, layout, scan.has_text)
             : rc;
}

int idemp_read_group(Call *call, Link *link, const Value *key, RowHandler *handler, void *context) {
  Totals totals = totals_of(&link->table, link->layout);
  totals.key = key;
  return idemp_totals_read(call, &totals, &link->row_lookup, handler, context);
}
