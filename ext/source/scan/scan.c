#include "source/scan/scan.h"

#include "host/statement.h"
#include "source/order/filter.h"
#include "source/scan/totals.h"

#include <assert.h>

int idemp_scan_fetch(Scan *scan, sqlite3_value **arguments) {
  Value values[SCAN_MAX_COLUMNS];
  for (int i = 0; i < scan->column_count; i++) {
    int rc = fetch_value(scan->call, arguments[i], DATABASE_ENCODING, &values[i]);
    if (rc != SQLITE_OK)
      return rc;
  }
  return scan->take_row(scan, values, arguments);
}

/* A condition that is never evaluated, but rules out any index that covers only some columns. */
static void append_mention_of_all(sqlite3_str *sql, const Relation *relation) {
  for (int i = 0; i < relation->declared_count; i++)
    sqlite3_str_appendf(sql, "%ss.\"%w\"", i ? ", " : " WHERE (1 OR 0 IN (", relation->columns[i]);
  sqlite3_str_appendall(sql, "))");
}

/*
 * Left to itself, SQLite might read a covering index, whose rows are in another order; and under
 * PRAGMA reverse_unordered_selects it reads backwards.
 */
static void append_source(sqlite3_str *sql, const Scan *scan) {
  const Relation *relation = scan->relation;
  sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\" AS s", relation->schema, relation->name);
  bool mentions_all = relation->kind != A_TABLE && scan->as_whole_rows;
  if (mentions_all)
    append_mention_of_all(sql, relation);
  else if (relation->key_index && !scan->searches_index)
    sqlite3_str_appendf(sql, " INDEXED BY \"%w\"", relation->key_index);
  else if (relation->kind == A_TABLE && !scan->searches_index)
    sqlite3_str_appendall(sql, " NOT INDEXED");
  idemp_filter_append(sql, mentions_all ? " AND " : " WHERE ", scan->condition, relation->columns);
  if (scan->in_order && relation->key_index)
    sqlite3_str_appendf(sql, " ORDER BY %s", relation->key_order);
  else if (scan->in_order && relation->id_column != NO_COLUMN)
    sqlite3_str_appendf(sql, " ORDER BY %ss.\"%w\"", scan->searches_index ? "+" : "",
                        relation->columns[relation->id_column]);
}

static int column_at(const Scan *scan, int i) {
  return i < scan->column_count ? scan->columns[i] : scan->extras[i - scan->column_count];
}

/* SQLite's sorter turns a generated column's whole REAL to INTEGER, unless arithmetic made it. */
static bool may_sort_reals(const Scan *scan, const char *column) {
  const Relation *table = scan->relation;
  const char *type = NULL;
  return (table->range_count > 0 || (scan->searches_index && scan->in_order)) &&
         sqlite3_table_column_metadata(scan->call->db, table->schema, table->name, column, &type,
                                       NULL, NULL, NULL, NULL) == SQLITE_OK &&
         type && affinity_of(type) == AFFINITY_REAL;
}

/* Names are qualified, so that SQLite cannot read one as a string. */
static void append_columns(sqlite3_str *sql, const Scan *scan, int count) {
  for (int i = 0; i < count; i++) {
    const char *name = scan->relation->columns[column_at(scan, i)];
    sqlite3_str_appendall(sql, i ? ", " : "");
    if (may_sort_reals(scan, name))
      sqlite3_str_appendf(sql,
                          "CASE typeof(s.\"%w\") WHEN 'real' THEN s.\"%w\" * 1.0 ELSE s.\"%w\" END",
                          name, name, name);
    else
      sqlite3_str_appendf(sql, "s.\"%w\"", name);
  }
}

static char *scan_sql(const Scan *scan) {
  char *const *names = scan->relation->columns;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql,
                        "SELECT " SCAN_FUNCTION "() WHERE ?1 UNION ALL SELECT " SCAN_FUNCTION "(");
  if (scan->in_order) {
    sqlite3_str_appendf(sql, "x) FROM (SELECT s.\"%w\" AS x", names[scan->columns[0]]);
    append_source(sql, scan);
    sqlite3_str_appendall(sql, " LIMIT -1)"); /* which keeps SQLite from dropping the order */
  } else {
    append_columns(sql, scan, scan->column_count + scan->extra_count);
    /* A view's column might be evaluated twice, and differ. */
    if (scan->screen_row && scan->relation->kind == A_TABLE) {
      sqlite3_str_appendall(sql, ") FILTER (WHERE " OMIT_FUNCTION "(?1, ");
      append_columns(sql, scan, scan->screened_count);
      sqlite3_str_appendall(sql, ") IS NULL");
    }
    sqlite3_str_appendall(sql, ")");
    append_source(sql, scan);
  }
  return sqlite3_str_finish(sql);
}

/* Some hosts finalize every statement before closing, which frees its bindings by this. */
static void empty_slot(void *slot) {
  ((ScanSlot *)slot)->statement = NULL;
}

/* Should a forged schema pass a virtual table off as a real one, SQLite still refuses it. */
static int prepare_scan(const Scan *scan, const char *sql, sqlite3_stmt **statement) {
  unsigned flags =
      scan->relation->kind == A_VIEW ? 0 : SQLITE_PREPARE_NO_VTAB | SQLITE_PREPARE_PERSISTENT;
  return sqlite3_prepare_v3(scan->call->db, sql, -1, flags, statement, NULL);
}

static int fill_slot(const Scan *scan, ScanSlot *slot) {
  char *sql = scan_sql(scan);
  int rc = sql ? SQLITE_OK : SQLITE_NOMEM;
  if (sql && !(slot->statement && strcmp(sqlite3_sql(slot->statement), sql) == 0)) {
    sqlite3_finalize(slot->statement);
    rc = prepare_scan(scan, sql, &slot->statement);
    if (rc == SQLITE_OK)
      rc = sqlite3_bind_pointer(slot->statement, 1, slot, SLOT_POINTER_TYPE, empty_slot);
  }
  sqlite3_free(sql);
  return rc;
}

static int scan_table(Scan *scan) {
  ScanSlot own_slot = {0};
  ScanSlot *slot = scan->relation->slot ? scan->relation->slot : &own_slot;
  int rc = fill_slot(scan, slot);
  if (scan->screen_row && (rc == SQLITE_ERROR || rc == SQLITE_AUTH)) {
    scan->screen_row = NULL; /* an authorizer need not allow its function */
    rc = fill_slot(scan, slot);
  }
  sqlite3_stmt *statement = slot->statement;
  slot->scan = scan;
  if (rc == SQLITE_OK)
    rc = idemp_filter_bind(statement, scan->condition);
  scan->rc =
      rc == SQLITE_OK ? idemp_scan_run(scan, statement) : idemp_pass_on_error(scan->call, rc);
  slot->scan = NULL;
  sqlite3_reset(statement);
  sqlite3_finalize(own_slot.statement);
  return scan->rc;
}

typedef struct {
  Scan *scan;
  sqlite3_value **origins;
} Stepping;

static int take_stepped_row(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  const Stepping *stepping = context;
  Scan *scan = stepping->scan;
  for (int i = 0; i < scan->column_count + scan->extra_count; i++)
    stepping->origins[i] =
        sqlite3_column_value(row, scan->relation->totals ? column_at(scan, i) : i);
  return take_scanned_row(scan, stepping->origins);
}

/* Takes over `text`, which selects from the scan's source. */
static int query_source(const Scan *scan, sqlite3_str *text, RowHandler *handler, void *context) {
  char *sql = sqlite3_str_finish(text);
  sqlite3_stmt *statement = NULL;
  int rc = sql ? prepare_scan(scan, sql, &statement) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_filter_bind(statement, scan->condition);
  rc = rc == SQLITE_OK ? idemp_each_row(scan->call, statement, handler, context)
                       : idemp_pass_on_error(scan->call, rc);
  sqlite3_finalize(statement);
  sqlite3_free(sql);
  return rc;
}

static int step_through_range(Stepping *stepping, const RowRange *range) {
  const Scan *scan = stepping->scan;
  assert(!scan->condition);
  if (!range->clauses)
    return SQLITE_NOMEM;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql, "SELECT ");
  append_columns(sql, scan, scan->column_count + scan->extra_count);
  sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\" AS s%s", scan->relation->schema,
                      scan->relation->name, range->clauses);
  int rc = idemp_reuse_statement(scan->call, range->slot, sqlite3_str_finish(sql));
  if (rc != SQLITE_OK)
    return rc;
  rc = idemp_bind_value(*range->slot, 2, range->bound);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_int64(*range->slot, 3, range->limit);
  return rc == SQLITE_OK ? idemp_each_row(scan->call, *range->slot, take_stepped_row, stepping)
                         : idemp_pass_on_error(scan->call, rc);
}

/* An ordinary SELECT: of groups, of ranges, or of rows that do not suit the aggregate. */
static int step_through_rows(Scan *scan) {
  int count = scan->column_count + scan->extra_count;
  Stepping stepping = {scan, allocate_array((size_t)count, sizeof(sqlite3_value *))};
  int rc = stepping.origins ? SQLITE_OK : SQLITE_NOMEM;
  if (rc == SQLITE_OK && scan->relation->totals) {
    rc = idemp_totals_read(scan->call, scan->relation->totals, NULL, take_stepped_row, &stepping);
  } else if (scan->relation->range_count > 0) {
    for (int i = 0; i < scan->relation->range_count && rc == SQLITE_OK; i++)
      rc = step_through_range(&stepping, &scan->relation->ranges[i]);
  } else if (rc == SQLITE_OK) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    sqlite3_str_appendall(sql, "SELECT ");
    append_columns(sql, scan, count);
    append_source(sql, scan);
    rc = query_source(scan, sql, take_stepped_row, &stepping);
  }
  sqlite3_free(stepping.origins);
  return rc;
}

/* Its statement is a compound of two. */
static bool suits_aggregate(const Scan *scan) {
  return scan->column_count + scan->extra_count <= (scan->in_order ? 1 : SCAN_MAX_COLUMNS) &&
         sqlite3_limit(scan->call->db, SQLITE_LIMIT_COMPOUND_SELECT, -1) != 1;
}

int idemp_scan(Scan *scan) {
  scan->rule.type = 0;
  if (!scan->take_plain_row)
    scan->take_plain_row = idemp_scan_fetch;
  if (scan->relation->kind == PACKED_ROWS)
    return idemp_scan_packed_rows(scan);
  if (scan->relation->totals || scan->relation->range_count > 0)
    return step_through_rows(scan);
  int rc = scan->condition && scan->relation->kind == A_TABLE
               ? idemp_filter_has_index(scan->call, scan->relation, scan->condition,
                                        &scan->searches_index)
               : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  scan->in_order |= scan->searches_index && scan->as_whole_rows;
  return suits_aggregate(scan) ? scan_table(scan) : step_through_rows(scan);
}

static int note_id(Call *call, sqlite3_stmt *row, void *id) {
  (void)call;
  if (sqlite3_column_type(row, 0) == SQLITE_INTEGER)
    *(Value *)id = integer_value(sqlite3_column_int64(row, 0));
  return SQLITE_OK;
}

/* A scan may have no use for rowids, so the one for a message is fetched only now. */
int idemp_scan_locate(const Scan *scan, int64_t row_number, char **place) {
  const Relation *relation = scan->relation;
  const char *unit =
      relation->id_column == NO_COLUMN ? NULL : relation->columns[relation->id_column];
  Value id = null_value();
  if (unit) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    sqlite3_str_appendf(sql, "SELECT s.\"%w\", ", unit);
    append_columns(sql, scan, scan->column_count); /* for which SQLite chooses the same index */
    append_source(sql, scan);
    sqlite3_str_appendf(sql, " LIMIT 1 OFFSET %lld", (long long)row_number - 1);
    int rc = query_source(scan, sql, note_id, &id);
    if (rc != SQLITE_OK)
      return rc;
  }
  *place = id.type == SQLITE_INTEGER ? sqlite3_mprintf("%s %lld", unit, (long long)id.integer)
                                     : sqlite3_mprintf("row %lld", (long long)row_number);
  return *place ? SQLITE_OK : SQLITE_NOMEM;
}
