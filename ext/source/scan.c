/*
 * A table is read by SELECT _idemp_scan(slot, columns...) FROM source. That private aggregate gets
 * each row without leaving SQLite's inner loop, which costs far less than a call of sqlite3_step
 * and sqlite3_column for each.
 */
#include "source/scan.h"

#include "host/statement.h"
#include "idemperm.h"

#define SCAN_FUNCTION "_idemp_scan"
#define SCAN_POINTER_TYPE "idemperm scan " IDEMP_VERSION

/* The aggregate's result. An authorizer that ignores the function leaves NULL in its place. */
enum { SCAN_RAN = 1 };

int idemp_scan_fetch(Scan *scan, sqlite3_value **arguments) {
  Value values[SCAN_MAX_COLUMNS];
  for (int i = 0; i < scan->column_count; i++) {
    int rc = fetch_value(scan->call, arguments[i], DATABASE_ENCODING, &values[i]);
    if (rc != SQLITE_OK)
      return rc;
  }
  return scan->take_row(scan, values, arguments);
}

static void scan_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Scan **scan = sqlite3_aggregate_context(context, sizeof(Scan *));
  if (!scan) {
    sqlite3_result_error_nomem(context);
    return;
  }
  const ScanSlot *slot =
      !*scan && argc > 0 ? sqlite3_value_pointer(argv[0], SCAN_POINTER_TYPE) : NULL;
  if (!*scan && !(slot && (*scan = slot->scan))) {
    sqlite3_result_error(context, SCAN_FUNCTION ": this function is private to idemperm", -1);
    return;
  }
  (*scan)->row_number++;
  int rc = (*scan)->take_plain_row(*scan, argv + 1);
  if (rc != SQLITE_OK) {
    (*scan)->rc = rc;
    sqlite3_result_error_code(context, SQLITE_ERROR);
  }
}

static void scan_final(sqlite3_context *context) {
  sqlite3_result_int(context, SCAN_RAN);
}

const SqlFunction idemp_scan_functions[] = {
    {SCAN_FUNCTION, -1, .step = scan_step, .final = scan_final},
    {0},
};

/*
 * Left to itself, SQLite might read a covering index, whose rows are in another order; and under
 * PRAGMA reverse_unordered_selects it reads backwards.
 */
static void append_source(sqlite3_str *sql, const Scan *scan) {
  const Relation *relation = scan->relation;
  sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\" AS s", relation->schema, relation->name);
  if (relation->key_index)
    sqlite3_str_appendf(sql, " INDEXED BY \"%w\"", relation->key_index);
  else if (relation->kind == A_TABLE)
    sqlite3_str_appendall(sql, " NOT INDEXED");
  if (scan->in_order && relation->key_index)
    sqlite3_str_appendf(sql, " ORDER BY %s", relation->key_order);
  else if (scan->in_order && relation->id_column != NO_COLUMN)
    sqlite3_str_appendf(sql, " ORDER BY s.\"%w\"", relation->columns[relation->id_column]);
}

/* Names are qualified, so that SQLite cannot read one as a string. */
static char *scan_sql(const Scan *scan) {
  char *const *names = scan->relation->columns;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  if (scan->in_order) {
    sqlite3_str_appendf(sql, "SELECT " SCAN_FUNCTION "(?, x) FROM (SELECT s.\"%w\" AS x",
                        names[scan->columns[0]]);
    append_source(sql, scan);
    sqlite3_str_appendall(sql, " LIMIT -1)"); /* which keeps SQLite from dropping the order */
  } else {
    sqlite3_str_appendall(sql, "SELECT " SCAN_FUNCTION "(?");
    for (int i = 0; i < scan->column_count; i++)
      sqlite3_str_appendf(sql, ", s.\"%w\"", names[scan->columns[i]]);
    sqlite3_str_appendall(sql, ")");
    append_source(sql, scan);
  }
  return sqlite3_str_finish(sql);
}

/* Some hosts finalize every statement before closing, which frees its bindings by this. */
static void empty_slot(void *slot) {
  ((ScanSlot *)slot)->statement = NULL;
}

static int fill_slot(const Scan *scan, ScanSlot *slot, const char *sql) {
  if (slot->statement && strcmp(sqlite3_sql(slot->statement), sql) == 0)
    return SQLITE_OK;
  sqlite3_finalize(slot->statement);
  /* Should a forged schema pass a virtual table off as a real one, SQLite still refuses it. */
  unsigned flags =
      scan->relation->kind == A_VIEW ? 0 : SQLITE_PREPARE_NO_VTAB | SQLITE_PREPARE_PERSISTENT;
  int rc = sqlite3_prepare_v3(scan->call->db, sql, -1, flags, &slot->statement, NULL);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_pointer(slot->statement, 1, slot, SCAN_POINTER_TYPE, empty_slot);
  return rc;
}

static int scan_table(Scan *scan) {
  char *sql = scan_sql(scan);
  if (!sql)
    return SQLITE_NOMEM;
  ScanSlot own_slot = {0};
  ScanSlot *slot = scan->relation->slot ? scan->relation->slot : &own_slot;
  int rc = fill_slot(scan, slot, sql);
  sqlite3_free(sql);
  sqlite3_stmt *statement = slot->statement;
  slot->scan = scan;
  if (rc == SQLITE_OK)
    rc = sqlite3_step(statement);
  if (scan->rc == SQLITE_OK && rc != SQLITE_ROW && rc != SQLITE_DONE)
    scan->rc = idemp_pass_on_error(scan->call, rc);
  else if (scan->rc == SQLITE_OK && sqlite3_column_int(statement, 0) != SCAN_RAN)
    scan->rc = idemp_refuse_ignored(scan->call, sqlite3_sql(statement));
  slot->scan = NULL;
  sqlite3_reset(statement);
  sqlite3_finalize(own_slot.statement);
  return scan->rc;
}

static int scan_packed_rows(Scan *scan) {
  const PackedColumns *packed = &scan->relation->packed;
  PackedColumn *columns = allocate_array((size_t)scan->column_count, sizeof *columns);
  if (!columns)
    return SQLITE_NOMEM;
  for (int i = 0; i < scan->column_count; i++)
    for (int skipped = 0; skipped <= scan->columns[i]; skipped++)
      columns[i] = idemp_packed_column(packed, skipped ? &columns[i] : NULL);

  int rc = SQLITE_OK;
  for (size_t row = 0; row < packed->row_count && rc == SQLITE_OK; row++) {
    Value values[SCAN_MAX_COLUMNS];
    for (int i = 0; i < scan->column_count; i++)
      values[i] = idemp_unpack_next(&columns[i]);
    scan->row_number++;
    rc = scan->take_row(scan, values, NULL);
    if (rc == SQLITE_OK)
      rc = poll_interrupt(scan->call, row);
  }
  sqlite3_free(columns);
  return rc;
}

int idemp_scan(Scan *scan) {
  if (!scan->take_plain_row)
    scan->take_plain_row = idemp_scan_fetch;
  return scan->relation->kind == PACKED_ROWS ? scan_packed_rows(scan) : scan_table(scan);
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
    append_source(sql, scan);
    char *source = sqlite3_str_finish(sql);
    int rc = source ? idemp_query(scan->call, note_id, &id, "SELECT s.\"%w\"%z LIMIT 1 OFFSET %lld",
                                  unit, source, (long long)row_number - 1)
                    : SQLITE_NOMEM;
    if (rc != SQLITE_OK)
      return rc;
  }
  *place = id.type == SQLITE_INTEGER ? sqlite3_mprintf("%s %lld", unit, (long long)id.integer)
                                     : sqlite3_mprintf("row %lld", (long long)row_number);
  return *place ? SQLITE_OK : SQLITE_NOMEM;
}
