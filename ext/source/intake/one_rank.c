#include "source/intake/one_rank.h"

#include "host/statement.h"
#include "reading/numeral.h"
#include "source/catalog/collation.h"
#include "source/scan/scan.h"

#include <assert.h>

/* The scan's columns are the partitions, then the terms, then any id. */
typedef struct {
  Scan scan;
  const Order *order;
  int key_count; /* of partitions and terms */
  int64_t id;
  bool scans_ids;
  int found;         /* how many rows have the id */
  bool is_ranked;    /* whether the order's WHERE and IGNORE NULLS keep that row */
  bool has_fraction; /* in the first term */
  TieCounts counts;

  /* Of the rows that take the short way, by their number's place beside the row's own. */
  int64_t integer;
  double real;
  int64_t plain_rows;
  int64_t plain_below;
  int64_t plain_equal;

  Collation collations[2 * ORDER_MAX_NAMES];
  Column own[]; /* the row's value for each key */
} Counter;

static bool is_term(const Counter *counter, int key) {
  return key >= counter->order->partition_count;
}

/* Makes a value what the intake would compare, if nothing else in its column could change that. */
static int read_counted_key(const Counter *counter, int key, Value *value) {
  if (!is_term(counter, key) || order_term_at(counter->order, key)->is_collated)
    return idemp_convert_for(counter->scan.call, value, counter->collations[key]);
  *value = as_whole(*value);
  return has_bytes(*value) ? NEEDS_SCAN : SQLITE_OK;
}

static int compare_with_own(const Counter *counter, int key, Value value) {
  Value own = value_at(&counter->own[key], 0);
  Direction direction = order_term_at(counter->order, key)->direction;
  bool has_null = value.type == SQLITE_NULL || own.type == SQLITE_NULL;
  bool is_reversed = has_null ? direction.nulls == NULLS_LAST : direction.descending;
  return compare_values(is_reversed ? own : value, is_reversed ? value : own,
                        counter->collations[key]);
}

static bool is_ignored(const Order *order, const Value *values) {
  for (int i = 0; i < order->term_count; i++)
    if (order->terms[i].direction.nulls == NULLS_IGNORED &&
        values[order->partition_count + i].type == SQLITE_NULL)
      return true;
  return false;
}

static int count_row(Scan *scan, const Value *values, sqlite3_value **origins) {
  (void)origins;
  Counter *counter = (Counter *)scan;
  if (is_ignored(counter->order, values))
    return SQLITE_OK;
  if (counter->scans_ids && values[counter->key_count].type != SQLITE_INTEGER)
    return NEEDS_SCAN;
  int order = 0;
  bool is_in_partition = counter->found;
  for (int key = 0; key < counter->key_count; key++) {
    Value value = values[key];
    int rc = read_counted_key(counter, key, &value);
    if (rc != SQLITE_OK)
      return rc;
    counter->has_fraction |= key == counter->order->partition_count && value.type == SQLITE_FLOAT;
    if (is_in_partition && order == 0)
      order = compare_with_own(counter, key, value);
    is_in_partition &= order == 0 || is_term(counter, key);
  }
  if (!is_in_partition)
    return SQLITE_OK;
  counter->counts.size++;
  counter->counts.before += order < 0;
  counter->counts.ties += order == 0;
  if (order == 0 && counter->scans_ids) {
    counter->counts.earlier_ties += values[counter->key_count].integer < counter->id;
    counter->is_ranked |= values[counter->key_count].integer == counter->id;
  }
  return SQLITE_OK;
}

/* count_row, for a lone term with no id, when the row's own value is an integer. */
static int count_plain_integer(Scan *scan, sqlite3_value **arguments) {
  Counter *counter = (Counter *)scan;
  if (sqlite3_value_type(arguments[0]) != SQLITE_INTEGER)
    return idemp_scan_fetch(scan, arguments);
  int64_t integer = sqlite3_value_int64(arguments[0]);
  counter->plain_rows++;
  counter->plain_below += integer < counter->integer;
  counter->plain_equal += integer == counter->integer;
  return SQLITE_OK;
}

/* The same, when it is a REAL. */
static int count_plain_real(Scan *scan, sqlite3_value **arguments) {
  Counter *counter = (Counter *)scan;
  if (sqlite3_value_type(arguments[0]) != SQLITE_FLOAT)
    return idemp_scan_fetch(scan, arguments);
  double real = sqlite3_value_double(arguments[0]);
  counter->plain_rows++;
  counter->plain_below += real < counter->real;
  counter->plain_equal += real == counter->real;
  counter->has_fraction = counter->has_fraction || number_of_real(real).type == SQLITE_FLOAT;
  return SQLITE_OK;
}

static void add_plain_rows(Counter *counter) {
  int64_t above = counter->plain_rows - counter->plain_below - counter->plain_equal;
  counter->counts.size += counter->plain_rows;
  counter->counts.before +=
      counter->order->terms[0].direction.descending ? above : counter->plain_below;
  counter->counts.ties += counter->plain_equal;
}

static int note_own_row(Call *call, sqlite3_stmt *row, void *context) {
  Counter *counter = context;
  Value values[SCAN_MAX_COLUMNS];
  int rc = counter->found++ ? NEEDS_SCAN : idemp_fetch_row(call, row, counter->key_count, values);
  if (rc != SQLITE_OK)
    return rc;
  counter->is_ranked = !counter->scans_ids && !is_ignored(counter->order, values);
  if (counter->key_count == 1 && !counter->scans_ids && is_number(values[0])) {
    bool is_real = values[0].type == SQLITE_FLOAT;
    counter->scan.take_plain_row = is_real ? count_plain_real : count_plain_integer;
    counter->integer = is_real ? 0 : values[0].integer;
    counter->real = is_real ? values[0].real : 0;
  }
  for (int key = 0; key < counter->key_count && rc == SQLITE_OK; key++) {
    counter->own[key].keeps_types = true;
    rc = read_counted_key(counter, key, &values[key]);
    if (rc == SQLITE_OK)
      rc = append_value(call, &counter->own[key], values[key]);
  }
  return rc;
}

static int fetch_own_row(Counter *counter, int id_column, sqlite3_stmt **slot) {
  const Scan *scan = &counter->scan;
  const Relation *table = scan->relation;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  for (int key = 0; key < counter->key_count; key++)
    sqlite3_str_appendf(sql, "%ss.\"%w\", ", key ? "" : "SELECT ",
                        table->columns[scan->columns[key]]);
  sqlite3_str_appendf(sql, "?1 FROM \"%w\".\"%w\" AS s WHERE s.\"%w\" = ?2", table->schema,
                      table->name, table->columns[id_column]);
  int rc = idemp_reuse_statement(scan->call, slot, sqlite3_str_finish(sql));
  if (rc != SQLITE_OK)
    return rc;
  sqlite3_bind_int64(*slot, 2, counter->id);
  return idemp_each_row(scan->call, *slot, note_own_row, counter);
}

static int choose_columns(Counter *counter, int id_column) {
  Scan *scan = &counter->scan;
  int rc = SQLITE_OK;
  for (int key = 0; key < counter->key_count && rc == SQLITE_OK; key++) {
    const Term *term = order_term_at(counter->order, key);
    scan->columns[scan->column_count++] = term->column;
    counter->collations[key] = term->is_collated ? term->collation : COLLATE_BINARY;
    if (!is_term(counter, key) && !term->is_collated)
      rc = idemp_collation_of(scan->call, scan->relation, term->column, &counter->collations[key]);
  }
  if (counter->scans_ids)
    scan->columns[scan->column_count++] = id_column;
  return rc;
}

/* The row's value is given the type that it would have in the whole column. */
static int keep_own_row(Counter *counter, Top top, Rows *rows) {
  Call *call = counter->scan.call;
  const Term *term = &counter->order->terms[0];
  rows->omissions = (Omissions){top, .counts = counter->counts};
  if (!counter->is_ranked)
    return SQLITE_OK;
  assert(counter->counts.earlier_ties < counter->counts.ties);
  Value value = value_at(&counter->own[counter->order->partition_count], 0);
  if (!term->is_collated && counter->has_fraction && value.type == SQLITE_INTEGER &&
      excess_over_real(value.integer) == 0)
    value = real_value((double)value.integer);
  rows->terms[0] = (Column){.keeps_types = true, .collation = term->collation};
  rows->order.partition_count = 0; /* one row needs no other key */
  rows->order.term_count = 1;
  int rc = append_value(call, &rows->terms[0], value);
  return rc == SQLITE_OK ? append_id(call, &rows->ids, counter->id) : rc;
}

int idemp_count_one_rank(Call *call, Memo *memo, int id_column, Top top, Rows *rows) {
  assert(top.unit == ONE_ID && memo->relation.kind == A_TABLE);
  const Relation *table = &memo->relation;
  const Order *order = &rows->order;
  int key_count = order->partition_count + order->term_count;
  Counter *counter = allocate_zeroed(sizeof *counter + (size_t)key_count * sizeof(Column));
  if (!counter)
    return SQLITE_NOMEM;
  counter->scan = (Scan){call, table, order->condition, .take_row = count_row};
  counter->order = order;
  counter->key_count = key_count;
  counter->id = top.id;
  bool is_rowid = id_column >= table->declared_count;
  counter->scans_ids = top.counts_earlier_ties || !is_rowid || order->condition;

  int rc = choose_columns(counter, id_column);
  if (rc == SQLITE_OK)
    rc = fetch_own_row(counter, id_column, &memo->statements[0]);
  if (rc == SQLITE_OK)
    rc = idemp_scan(&counter->scan);
  add_plain_rows(counter);
  if (rc == SQLITE_OK)
    rc = counter->is_ranked && counter->counts.ties == 0 ? NEEDS_SCAN
                                                         : keep_own_row(counter, top, rows);
  for (int key = 0; key < key_count; key++)
    idemp_column_free(&counter->own[key]);
  sqlite3_free(counter);
  return rc;
}
