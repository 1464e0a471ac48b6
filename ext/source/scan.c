/*
 * The query is SELECT _idemp_scan(scan, partitions..., terms..., id) FROM source. That private
 * aggregate gets each row without leaving SQLite's inner loop, which costs far less than a call of
 * sqlite3_step and sqlite3_column for each.
 */
#include "source/scan.h"

#include "host/quote.h"
#include "host/statement.h"
#include "list/value.h"
#include "source/groups.h"

#define SCAN_FUNCTION "_idemp_scan"
#define SCAN_POINTER_TYPE "idemperm scan " IDEMP_VERSION

/* The aggregate's result. An authorizer that ignores the function leaves NULL in its place. */
enum { SCAN_RAN = 1 };

typedef struct {
  Call *call;
  const Relation *relation;
  int id_column;
  char *from;
  char *order_by;
  bool ignores_nulls;
  Rows *rows;
  Groups groups;
  Collation collations[ORDER_MAX_NAMES];
  int64_t row_number;
  int rc;
} Scan;

static int note_id(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  Whereabouts *where = context;
  if (sqlite3_column_type(row, 0) == SQLITE_INTEGER)
    where->number = sqlite3_column_int64(row, 0);
  else
    where->unit = "row";
  return SQLITE_OK;
}

/* A scan may have no use for rowids, so the one for a message is fetched only now. */
static int refuse_in_row(Scan *scan, Reading reading, int column, sqlite3_value *value,
                         sqlite3_value *id_value) {
  const Relation *relation = scan->relation;
  char *subject = sqlite3_mprintf("%s.%s", relation->name, relation->columns[column]);
  if (!subject)
    return SQLITE_NOMEM;
  Whereabouts where = {subject, "row", scan->row_number, true};
  int64_t id;
  int rc = SQLITE_OK;
  if (relation->id_column != NO_COLUMN) {
    where.unit = relation->columns[relation->id_column];
    rc = idemp_query(scan->call, note_id, &where, "SELECT s.\"%w\" FROM %s%s LIMIT 1 OFFSET %lld",
                     where.unit, scan->from, scan->order_by, (long long)scan->row_number - 1);
  } else if (id_value && read_value(id_value, &id) == READ_INTEGER) {
    where = (Whereabouts){subject, relation->columns[scan->id_column], id, true};
  }
  if (rc == SQLITE_OK)
    rc = idemp_refuse_value(scan->call, reading, idemp_quote_value(value).text, where);
  sqlite3_free(subject);
  return rc;
}

static int keep_id(Scan *scan, sqlite3_value *value) {
  int64_t id = 0;
  Reading reading = read_value(value, &id);
  return reading == READ_INTEGER ? append_id(scan->call, &scan->rows->ids, id)
                                 : refuse_in_row(scan, reading, scan->id_column, value, NULL);
}

static int keep_group(Scan *scan, sqlite3_value **values) {
  uint32_t group = 0;
  int rc = idemp_group_of(&scan->groups, values, scan->collations,
                          scan->rows->order.partition_count, &group);
  return rc == SQLITE_OK ? append_key(scan->call, &scan->rows->groups, group) : rc;
}

static bool is_ignored(const Order *order, sqlite3_value **terms) {
  int64_t key;
  for (int i = 0; i < order->term_count; i++)
    if (order->directions[i].nulls == NULLS_IGNORED && read_value(terms[i], &key) == READ_NULL)
      return true;
  return false;
}

static int read_row(Scan *scan, sqlite3_value **values) {
  Rows *rows = scan->rows;
  const Order *order = &rows->order;
  sqlite3_value **terms = values + order->partition_count;
  sqlite3_value *id = scan->id_column == NO_COLUMN ? NULL : terms[order->term_count];
  scan->row_number++;
  if (scan->ignores_nulls && is_ignored(order, terms))
    return SQLITE_OK;

  for (int i = 0; i < order->term_count; i++) {
    int64_t key = 0;
    Reading reading = read_value(terms[i], &key);
    if (reading > READ_NULL)
      return refuse_in_row(scan, reading, order->term_columns[i], terms[i], id);
    int rc = append_key_or_null(scan->call, &rows->terms[i], key, reading == READ_NULL);
    if (rc != SQLITE_OK)
      return rc;
  }
  int rc = id ? keep_id(scan, id) : SQLITE_OK;
  return rc == SQLITE_OK && order->partition_count > 0 ? keep_group(scan, values) : rc;
}

static void scan_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Scan **scan = sqlite3_aggregate_context(context, sizeof(Scan *));
  if (!scan) {
    sqlite3_result_error_nomem(context);
    return;
  }
  if (!*scan && (argc == 0 || !(*scan = sqlite3_value_pointer(argv[0], SCAN_POINTER_TYPE)))) {
    sqlite3_result_error(context, SCAN_FUNCTION ": this function is private to idemperm", -1);
    return;
  }
  (*scan)->rc = read_row(*scan, argv + 1);
  if ((*scan)->rc != SQLITE_OK)
    sqlite3_result_error_code(context, SQLITE_ERROR);
}

static void scan_final(sqlite3_context *context) {
  sqlite3_result_int(context, SCAN_RAN);
}

const SqlFunction idemp_scan_functions[] = {
    {SCAN_FUNCTION, -1, .step = scan_step, .final = scan_final},
    {0},
};

/* Left to itself, SQLite might read a covering index, whose rows are in another order. */
static char *from_clause(const Relation *relation) {
  if (relation->key_index)
    return sqlite3_mprintf("\"%w\".\"%w\" AS s INDEXED BY \"%w\"", relation->schema, relation->name,
                           relation->key_index);
  return sqlite3_mprintf("\"%w\".\"%w\" AS s%s", relation->schema, relation->name,
                         relation->kind == A_VIEW ? "" : " NOT INDEXED");
}

/* The table's own order, which PRAGMA reverse_unordered_selects would otherwise turn around. */
static char *order_by_clause(const Relation *relation, bool in_order) {
  if (in_order && relation->key_index)
    return sqlite3_mprintf(" ORDER BY %s", relation->key_order);
  if (in_order && relation->id_column != NO_COLUMN)
    return sqlite3_mprintf(" ORDER BY s.\"%w\"", relation->columns[relation->id_column]);
  return sqlite3_mprintf("");
}

/* Names are qualified, so that SQLite cannot read one as a string. */
static char *scan_sql(const Scan *scan) {
  const Relation *relation = scan->relation;
  const Order *order = &scan->rows->order;
  const char *first_term = relation->columns[order->term_columns[0]];
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql, "SELECT " SCAN_FUNCTION "(?");
  for (int i = 0; i < order->partition_count; i++)
    sqlite3_str_appendf(sql, ", s.\"%w\"", relation->columns[order->partition_columns[i]]);
  for (int i = 0; i < order->term_count; i++)
    sqlite3_str_appendf(sql, ", s.\"%w\"", relation->columns[order->term_columns[i]]);
  if (scan->id_column != NO_COLUMN)
    sqlite3_str_appendf(sql, ", s.\"%w\"", relation->columns[scan->id_column]);
  if (*scan->order_by) /* the LIMIT keeps SQLite from dropping the order */
    sqlite3_str_appendf(sql, ") FROM (SELECT s.\"%w\" AS \"%w\" FROM %s%s LIMIT -1) AS s",
                        first_term, first_term, scan->from, scan->order_by);
  else
    sqlite3_str_appendf(sql, ") FROM %s", scan->from);
  return sqlite3_str_finish(sql);
}

static int run_scan(Scan *scan) {
  char *sql = scan_sql(scan);
  if (!sql)
    return SQLITE_NOMEM;
  /* Should a forged schema pass a virtual table off as a real one, SQLite still refuses it. */
  unsigned flags = scan->relation->kind == A_VIEW ? 0 : SQLITE_PREPARE_NO_VTAB;
  sqlite3_stmt *statement = NULL;
  int rc = sqlite3_prepare_v3(scan->call->db, sql, -1, flags, &statement, NULL);
  sqlite3_free(sql);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_pointer(statement, 1, scan, SCAN_POINTER_TYPE, NULL);
  if (rc == SQLITE_OK)
    rc = sqlite3_step(statement);
  if (scan->rc == SQLITE_OK && rc != SQLITE_ROW && rc != SQLITE_DONE)
    scan->rc = idemp_pass_on_error(scan->call, rc);
  else if (scan->rc == SQLITE_OK && sqlite3_column_int(statement, 0) != SCAN_RAN)
    scan->rc = idemp_refuse_ignored(scan->call, sqlite3_sql(statement));
  sqlite3_finalize(statement);
  return scan->rc;
}

int idemp_scan(Call *call, const Relation *relation, int id_column, bool in_order, Rows *rows) {
  Scan scan = {
      call,        relation, id_column, from_clause(relation), order_by_clause(relation, in_order),
      .rows = rows};
  for (int i = 0; i < rows->order.term_count; i++)
    scan.ignores_nulls |= rows->order.directions[i].nulls == NULLS_IGNORED;
  int rc = scan.from && scan.order_by ? SQLITE_OK : SQLITE_NOMEM;
  for (int i = 0; i < rows->order.partition_count && rc == SQLITE_OK; i++)
    rc = idemp_collation_of(call, relation, rows->order.partition_columns[i], &scan.collations[i]);
  if (rc == SQLITE_OK)
    rc = run_scan(&scan);
  idemp_groups_free(&scan.groups);
  sqlite3_free(scan.from);
  sqlite3_free(scan.order_by);
  return rc;
}
