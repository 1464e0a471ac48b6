/*
 * The private SQL functions by which a table is read:
 *
 *   SELECT _idemp_scan() WHERE ?1 UNION ALL SELECT _idemp_scan(columns...) FROM source
 *
 * That aggregate gets each row without leaving SQLite's inner loop, which costs far less than a
 * call of sqlite3_step and sqlite3_column for each. It has no argument that points to the scan,
 * since SQLite would copy that for each row. Instead the first SELECT, which aggregates no rows,
 * gives the connection's Handover, and the second takes its scan from there.
 *
 * ?1 points to the ScanSlot, and so is not true. Every statement binds it, to learn when it is
 * finalized. FILTER (WHERE _idemp_omit(?1, columns...) IS NULL) may screen the rows.
 */
#include "host/statement.h"
#include "source/scan/scan.h"

#define HANDOVER_POINTER_TYPE "idemperm handover " IDEMP_VERSION

typedef struct {
  Scan *waiting; /* for its first row, which takes it; else NULL */
} Handover;

/* Takes the scan at its first row. False if it has failed the statement instead. */
static NEVER_INLINED bool begin_steps(sqlite3_context *context, int argc, Scan **scan) {
  Handover *handover = sqlite3_user_data(context);
  Scan *waiting = handover->waiting;
  if (!scan) {
    sqlite3_result_error_nomem(context);
  } else if (!waiting || argc != waiting->column_count + waiting->extra_count) {
    sqlite3_result_error(context, SCAN_FUNCTION ": this function is private to idemperm", -1);
  } else {
    *scan = waiting;
    handover->waiting = NULL;
  }
  return scan && *scan;
}

static void scan_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Scan **found = sqlite3_aggregate_context(context, sizeof(Scan *));
  if (UNLIKELY(!(found && *found)) && !begin_steps(context, argc, found))
    return;
  Scan *scan = *found;
  int rc = take_scanned_row(scan, argv);
  if (UNLIKELY(rc != SQLITE_OK)) {
    scan->rc = rc;
    sqlite3_result_error_code(context, SQLITE_ERROR);
  }
}

static void scan_final(sqlite3_context *context) {
  sqlite3_result_pointer(context, sqlite3_user_data(context), HANDOVER_POINTER_TYPE, NULL);
}

/* At a run's first row. SQLite then keeps the scan as auxiliary data, which is found faster. */
static NEVER_INLINED Scan *begin_screening(sqlite3_context *context, int argc,
                                           sqlite3_value **argv) {
  const ScanSlot *slot = argc > 0 ? sqlite3_value_pointer(argv[0], SLOT_POINTER_TYPE) : NULL;
  if (!slot) {
    sqlite3_result_error(context, OMIT_FUNCTION ": this function is private to idemperm", -1);
    return NULL;
  }
  sqlite3_set_auxdata(context, 0, slot->scan, NULL);
  return slot->scan;
}

/* NULL lets a row through, so an authorizer that ignores the function loses none. */
static void call_omit(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Scan *scan = sqlite3_get_auxdata(context, 0);
  if (!scan && !(scan = begin_screening(context, argc, argv)))
    return;
  int64_t key = 0;
  int rc = !fetch_key_by_rule(&scan->rule, argv[1], &key) ? scan->screen_row(scan, argv + 1)
           : omit_by_rule(&scan->rule, key)               ? ROW_OMITTED
                                                          : SQLITE_OK;
  if (rc == ROW_OMITTED) {
    scan->row_number++;
    sqlite3_result_int(context, 1);
  } else if (rc != SQLITE_OK) {
    scan->rc = rc;
    sqlite3_result_error_code(context, SQLITE_ERROR);
  }
}

/* An authorizer that ignores the aggregate leaves NULL in its place. */
static int step_to_handover(Scan *scan, sqlite3_stmt *statement, Handover **handover) {
  int rc = sqlite3_step(statement);
  if (scan->rc != SQLITE_OK)
    return scan->rc;
  if (rc != SQLITE_ROW && rc != SQLITE_DONE)
    return idemp_pass_on_error(scan->call, rc);
  *handover = sqlite3_value_pointer(sqlite3_column_value(statement, 0), HANDOVER_POINTER_TYPE);
  return *handover ? SQLITE_OK : idemp_refuse_ignored(scan->call, sqlite3_sql(statement));
}

/* A view may run a scan of its own before it gives a first row to the one that waits. */
int idemp_scan_run(Scan *scan, sqlite3_stmt *statement) {
  Handover *handover = NULL;
  int rc = step_to_handover(scan, statement, &handover);
  if (!handover)
    return rc;
  Handover outer = *handover;
  handover->waiting = scan;
  rc = step_to_handover(scan, statement, &(Handover *){NULL});
  *handover = outer;
  return rc;
}

int idemp_register_row_functions(sqlite3 *db, bool removing) {
  const int flags = SQLITE_UTF8 | SQLITE_DIRECTONLY;
  int rc = sqlite3_create_function(db, OMIT_FUNCTION, -1, flags, NULL, removing ? NULL : call_omit,
                                   NULL, NULL);
  if (removing)
    return sqlite3_create_function(db, SCAN_FUNCTION, -1, flags, NULL, NULL, NULL, NULL);
  if (rc != SQLITE_OK)
    return rc;
  Handover *handover = allocate_zeroed(sizeof *handover);
  return handover ? sqlite3_create_function_v2(db, SCAN_FUNCTION, -1, flags, handover, NULL,
                                               scan_step, scan_final, sqlite3_free)
                  : SQLITE_NOMEM;
}
