#include "source/scan/totals.h"

#include "host/quote.h"
#include "reading/numeral.h"
#include "source/order/filter.h"
#include "source/order/order.h"

#define READ_FUNCTION "_idemp_read"
#define ADDEND_FUNCTION "_idemp_addend"
#define OVERFLOW_FUNCTION "_idemp_overflows"
#define NO_NUMBER "a total met a value that is no number"

/* ---- The private functions ---- */

/* A numeral becomes the number that sum() would make of it, and a blank NULL. */
static void call_read(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  int type = sqlite3_value_numeric_type(argv[0]);
  sqlite3_result_value(context, argv[0]);
  Value text = null_value();
  if (type == SQLITE_TEXT && fetch_value(NULL, argv[0], SQLITE_UTF8, &text) != SQLITE_OK)
    sqlite3_result_error_nomem(context);
  else if (type == SQLITE_TEXT && is_blank(text))
    sqlite3_result_null(context);
  else if ((type == SQLITE_TEXT || type == SQLITE_BLOB) && function_of(context)->detail)
    sqlite3_result_error(context, NO_NUMBER, -1);
}

typedef struct {
  int64_t sum;
  bool is_real;
  bool overflows;
} RunningSum;

static void overflow_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  RunningSum *running = sqlite3_aggregate_context(context, sizeof *running);
  int type = sqlite3_value_numeric_type(argv[0]);
  if (!running || type == SQLITE_NULL || (running->is_real |= type != SQLITE_INTEGER))
    return;
  int64_t addend = sqlite3_value_int64(argv[0]);
  running->overflows |=
      addend > 0 ? running->sum > INT64_MAX - addend : running->sum < INT64_MIN - addend;
  running->sum += running->overflows ? 0 : addend;
}

static void overflow_final(sqlite3_context *context) {
  const RunningSum *running = sqlite3_aggregate_context(context, 0);
  sqlite3_result_int(context, running && running->overflows);
}

const SqlFunction idemp_total_functions[] = {
    {READ_FUNCTION, 1, .scalar = call_read},
    {ADDEND_FUNCTION, 1, .scalar = call_read, .detail = "refuses"},
    {OVERFLOW_FUNCTION, 1, .step = overflow_step, .final = overflow_final},
    {0},
};

/* ---- The SELECT ---- */

static bool adds_up(const GroupColumn *column) {
  return column->aggregate == SUM_OF || column->aggregate == AVG_OF;
}

Affinity idemp_result_affinity(const GroupColumn *column) {
  static const Affinity of_totals[] = {[COUNT_ROWS] = AFFINITY_INTEGER,
                                       [COUNT_OF] = AFFINITY_INTEGER,
                                       [SUM_OF] = AFFINITY_NUMERIC,
                                       [AVG_OF] = AFFINITY_REAL};
  if (column->aggregate == SUM_OF && column->affinity > AFFINITY_NUMERIC)
    return column->affinity;
  if (column->aggregate >= MIN_OF)
    return column->affinity < AFFINITY_NUMERIC ? AFFINITY_BLOB : column->affinity;
  return column->aggregate == GROUPED_BY ? column->affinity : of_totals[column->aggregate];
}

const char *idemp_result_collation(const GroupColumn *column) {
  return column->aggregate == GROUPED_BY || column->is_collated ? column->collation : "BINARY";
}

/* The function that reads a total's text, or NULL if SQLite takes it as it stands. */
static const char *reader_of_text(const Totals *totals, const GroupColumn *column) {
  if (column->aggregate == GROUPED_BY || column->is_collated)
    return NULL;
  if (adds_up(column))
    return totals->rule == TEXT_AS_SQLITE ? READ_FUNCTION : ADDEND_FUNCTION;
  bool is_read = column->affinity >= AFFINITY_INTEGER ||
                 (column->aggregate != COUNT_OF && totals->rule == TEXT_AS_NUMBERS);
  return is_read ? READ_FUNCTION : NULL;
}

/* The CASE spares a number the call, and loses the column's collation. */
static void append_argument(sqlite3_str *sql, const Totals *totals, const GroupColumn *column) {
  const char *name = totals->source->columns[column->column];
  const char *reader = reader_of_text(totals, column);
  if (column->conversion)
    sqlite3_str_appendf(sql, "%ss.\"%w\"%s", column->conversion->before, name,
                        column->conversion->after);
  else if (reader)
    sqlite3_str_appendf(sql, "CASE WHEN +s.\"%w\" <= %lld THEN s.\"%w\" ELSE %s(s.\"%w\") END",
                        name, (long long)INT64_MAX, name, reader, name);
  else
    sqlite3_str_appendf(sql, "s.\"%w\"", name);
  if (column->is_collated || (reader && column->aggregate >= MIN_OF))
    sqlite3_str_appendf(sql, " COLLATE \"%w\"", column->collation);
}

static void append_group_columns(sqlite3_str *sql, const Totals *totals, const char *prefix,
                                 int count) {
  for (int i = 0; i < count; i++) {
    const GroupColumn *column = &totals->order->group_columns[i];
    bool is_total = column->aggregate != GROUPED_BY;
    sqlite3_str_appendf(sql, "%s%s%s", i ? ", " : prefix, idemp_aggregate_name(column->aggregate),
                        is_total ? "(" : "");
    if (column->aggregate == COUNT_ROWS)
      sqlite3_str_appendall(sql, "*");
    else
      append_argument(sql, totals, column);
    sqlite3_str_appendall(sql, is_total ? ")" : "");
  }
}

/*
 * A sum of REALs depends on the order of its rows. With an index pinned, the condition is hidden
 * from the planner, so that one group's rows come just as they do among all groups.
 */
static void append_rows(sqlite3_str *sql, const Totals *totals) {
  const Order *order = totals->order;
  sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\" AS s", totals->source->schema,
                      totals->source->name);
  if (totals->index)
    sqlite3_str_appendf(sql, " INDEXED BY \"%w\"", totals->index);
  else if (totals->pins_index)
    sqlite3_str_appendall(sql, " NOT INDEXED");
  sqlite3_str_appendall(sql, " WHERE 1");
  for (int i = 0; totals->key && i < order->grouping_count; i++) {
    sqlite3_str_appendall(sql, " AND ");
    append_argument(sql, totals, &order->group_columns[i]);
    sqlite3_str_appendf(sql, " IS ?%d", free_parameter(order->condition) + i);
  }
  idemp_filter_append(sql, totals->pins_index ? " AND CASE WHEN " : " AND ", order->condition,
                      totals->source->columns);
  sqlite3_str_appendall(sql, totals->pins_index && order->condition ? " THEN 1 END" : "");
}

static int bind_parameters(const Totals *totals, sqlite3_stmt *statement) {
  int rc = idemp_filter_bind(statement, totals->order->condition);
  for (int i = 0; totals->key && i < totals->order->grouping_count && rc == SQLITE_OK; i++)
    rc = idemp_bind_key(statement, free_parameter(totals->order->condition) + i, totals->key[i],
                        totals->encoding);
  return rc;
}

/* Takes over `sql`. */
static int run_select(Call *call, const Totals *totals, sqlite3_str *sql, RowHandler *handler,
                      void *context) {
  char *text = sqlite3_str_finish(sql);
  sqlite3_stmt *statement = NULL;
  unsigned flags = totals->source->kind == A_VIEW ? 0 : SQLITE_PREPARE_NO_VTAB;
  int rc = text ? sqlite3_prepare_v3(call->db, text, -1, flags, &statement, NULL) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = bind_parameters(totals, statement);
  rc = rc == SQLITE_OK ? idemp_each_row(call, statement, handler, context)
                       : idemp_pass_on_error(call, rc);
  sqlite3_finalize(statement);
  sqlite3_free(text);
  return rc;
}

static sqlite3_str *totals_sql(const Totals *totals) {
  const Order *order = totals->order;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  append_group_columns(sql, totals, "SELECT ", order->group_column_count);
  sqlite3_str_appendall(sql, ", ?1"); /* by which it may be kept */
  append_rows(sql, totals);
  append_group_columns(sql, totals, " GROUP BY ", order->grouping_count);
  append_group_columns(sql, totals, " ORDER BY ", totals->pins_index ? 0 : order->grouping_count);
  return sql;
}

/* ---- Why it failed ---- */

typedef struct {
  const Totals *totals;
  const GroupColumn *column;
} Suspect;

static int refuse_overflow(Call *call, sqlite3_stmt *row, void *context) {
  const Suspect *suspect = context;
  const Totals *totals = suspect->totals;
  sqlite3_str *group = sqlite3_str_new(NULL);
  for (int i = 0; i < totals->order->grouping_count; i++)
    sqlite3_str_appendf(group, "%s%s is %s", i ? " and " : "",
                        totals->source->columns[totals->order->group_columns[i].column],
                        idemp_quote_argument(sqlite3_column_value(row, i)).text);
  char *words = sqlite3_str_finish(group);
  return words ? idemp_fail(call, SQLITE_ERROR,
                            "integer overflow in the sum of %s.%s where %z; change those rows, or "
                            "total a REAL column",
                            totals->source->name, totals->source->columns[suspect->column->column],
                            words)
               : SQLITE_NOMEM;
}

static int refuse_addend(Call *call, sqlite3_stmt *row, void *context) {
  const Suspect *suspect = context;
  const char *name = suspect->totals->source->columns[suspect->column->column];
  return idemp_fail(call, SQLITE_ERROR,
                    "%s.%s holds %s, which is no number to %s(); leave such rows out with WHERE, "
                    "or total a column that idemp_number() has cleaned",
                    suspect->totals->source->name, name,
                    idemp_quote_argument(sqlite3_column_value(row, 0)).text,
                    idemp_aggregate_name(suspect->column->aggregate));
}

static int find_overflow(Call *call, const Totals *totals, const GroupColumn *column) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  append_group_columns(sql, totals, "SELECT ", totals->order->grouping_count);
  append_rows(sql, totals);
  append_group_columns(sql, totals, " GROUP BY ", totals->order->grouping_count);
  sqlite3_str_appendall(sql, " HAVING " OVERFLOW_FUNCTION "(");
  append_argument(sql, totals, column);
  sqlite3_str_appendall(sql, ")");
  return run_select(call, totals, sql, refuse_overflow, &(Suspect){totals, column});
}

static int find_addend(Call *call, const Totals *totals, const GroupColumn *column) {
  const char *name = totals->source->columns[column->column];
  sqlite3_str *sql = sqlite3_str_new(NULL);
  Totals unpinned = *totals; /* SQLite 3.31 takes no index that a query has no use for */
  unpinned.index = NULL;
  sqlite3_str_appendf(sql, "SELECT s.\"%w\"", name);
  append_rows(sql, &unpinned);
  sqlite3_str_appendf(sql, " AND " READ_FUNCTION "(s.\"%w\") >= ''", name);
  return run_select(call, totals, sql, refuse_addend, &(Suspect){totals, column});
}

/* SQLite's message says neither which group nor which value, so a second query finds that out. */
static int explain_failed_total(Call *call, const Totals *totals) {
  bool overflows = strstr(call->message, ": integer overflow") != NULL;
  bool meets_text = strstr(call->message, ": " NO_NUMBER) != NULL;
  int rc = SQLITE_OK;
  for (int i = 0; i < totals->order->group_column_count && rc == SQLITE_OK; i++) {
    const GroupColumn *column = &totals->order->group_columns[i];
    if (overflows && column->aggregate == SUM_OF)
      rc = find_overflow(call, totals, column);
    else if (meets_text && adds_up(column) && !column->is_collated && !column->conversion)
      rc = find_addend(call, totals, column);
  }
  return rc == SQLITE_OK ? SQLITE_ERROR : rc;
}

static int read_by_kept(Call *call, const Totals *totals, sqlite3_stmt **kept, RowHandler *handler,
                        void *context) {
  char *sql = *kept ? NULL : sqlite3_str_finish(totals_sql(totals));
  int rc = *kept || sql ? idemp_keep_statement(call->db, kept, "%s", sql) : SQLITE_NOMEM;
  sqlite3_free(sql);
  if (rc == SQLITE_OK)
    rc = bind_parameters(totals, *kept);
  return rc == SQLITE_OK ? idemp_each_row(call, *kept, handler, context)
                         : idemp_pass_on_error(call, rc);
}

int idemp_totals_read(Call *call, const Totals *totals, sqlite3_stmt **kept, RowHandler *handler,
                      void *context) {
  int rc = kept ? read_by_kept(call, totals, kept, handler, context)
                : run_select(call, totals, totals_sql(totals), handler, context);
  return rc == SQLITE_ERROR ? explain_failed_total(call, totals) : rc;
}
