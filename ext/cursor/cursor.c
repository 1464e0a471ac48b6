/*
 * The virtual table and cursor behind every table-valued function.
 *
 * A join filters a cursor once for each outer row, so the cursor keeps its result for as long as
 * the arguments stay the same. That also lets an UPDATE overwrite the column that it ranks.
 *
 * For each row of a correlated subquery, older SQLite replaces the cursor: it opens a new one, and
 * then closes the old. The result moves to the replacement, and to no other cursor.
 */
#include "cursor/cursor.h"

#include "cursor/best_index.h"
#include "cursor/kept.h"
#include "cursor/query.h"
#include "host/quote.h"

typedef struct Cursor {
  sqlite3_vtab_cursor base;
  Selection selection;
  KeptResult kept;
  uint64_t first_fingerprint;  /* of the first arguments for which a rowid was asked; 0 till then */
  const struct Cursor *caller; /* while computing: the cursor whose view called this one */
} Cursor;

static FunctionTable *table_of(const Cursor *cursor) {
  return (FunctionTable *)cursor->base.pVtab;
}

static int report(FunctionTable *table, const Call *call, int rc) {
  sqlite3_free(table->base.zErrMsg);
  table->base.zErrMsg = call->message;
  return rc;
}

static const char *declared_type(ResultKind kind) {
  return kind == COLUMN_REAL    ? "REAL"
         : kind == COLUMN_VALUE ? "INTEGER COLLATE " VALUE_COLLATION
                                : "INTEGER";
}

static char *declaration_of(const TableFunction *function) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  for (int i = 0; i < function->column_count; i++)
    sqlite3_str_appendf(sql, "%s\"%w\" %s", i ? ", " : "CREATE TABLE x(", function->columns[i].name,
                        declared_type(function->columns[i].kind));
  for (int i = 0; i < count_arguments(function); i++)
    sqlite3_str_appendf(sql, ", %s HIDDEN", function->arguments[i]);
  if (function->last_hidden_column)
    sqlite3_str_appendf(sql, ", %s INTEGER HIDDEN", function->last_hidden_column);
  sqlite3_str_appendall(sql, ")");
  return sqlite3_str_finish(sql);
}

static int table_connect(sqlite3 *db, void *data, int argc, const char *const *argv,
                         sqlite3_vtab **vtab, char **error) {
  (void)argc, (void)argv, (void)error;
  const TableFunction *function = data;
  char *declaration = declaration_of(function);
  int rc = declaration ? sqlite3_declare_vtab(db, declaration) : SQLITE_NOMEM;
  sqlite3_free(declaration);
  if (rc != SQLITE_OK)
    return rc;
  if (!function->reads_tables)
    sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  FunctionTable *table = sqlite3_malloc(sizeof *table);
  if (!table)
    return SQLITE_NOMEM;
  *table = (FunctionTable){.db = db, .function = function};
  *vtab = &table->base;
  return SQLITE_OK;
}

static int table_disconnect(sqlite3_vtab *vtab) {
  idemp_memo_close(&((FunctionTable *)vtab)->memo);
  sqlite3_free(vtab);
  return SQLITE_OK;
}

int idemp_cursor_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
  ((FunctionTable *)vtab)->memo.reader = NULL; /* the new plan may come to have its address */
  return idemp_plan_choose(((FunctionTable *)vtab)->function, info);
}

int idemp_cursor_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **base) {
  Cursor *cursor = allocate_zeroed(sizeof *cursor);
  if (!cursor)
    return SQLITE_NOMEM;
  FunctionTable *table = (FunctionTable *)vtab;
  table->open_cursors++;
  table->newest = cursor;
  *base = &cursor->base;
  return SQLITE_OK;
}

/* SQLite counts a new cursor in nRef only once it has closed the one that it replaces. */
static Cursor *replacement_for(const Cursor *closed) {
  const FunctionTable *table = table_of(closed);
  return table->base.nRef < table->open_cursors ? table->newest : NULL;
}

int idemp_cursor_close(sqlite3_vtab_cursor *base) {
  Cursor *cursor = (Cursor *)base;
  table_of(cursor)->open_cursors--;
  Cursor *replacement = replacement_for(cursor);
  if (replacement) {
    replacement->kept = cursor->kept;
    replacement->first_fingerprint = cursor->first_fingerprint;
  } else {
    idemp_kept_drop(&cursor->kept);
  }
  idemp_selection_free(&cursor->selection);
  sqlite3_free(cursor);
  return SQLITE_OK;
}

static int check_nesting(Call *call, const Cursor *caller, const Plan *plan) {
  if (caller && !plan->arguments[SOURCE_ARGUMENT])
    return idemp_fail(call, SQLITE_ERROR, "the ranked view reads itself, by way of its source");
  for (int depth = 1; caller; caller = caller->caller, depth++) {
    if (idemp_kept_matches(&caller->kept, plan) || depth == MAX_NESTING)
      return idemp_fail(call, SQLITE_ERROR,
                        "%s reads itself, or lies under %d nested calls; store an inner result in "
                        "a table",
                        idemp_quote_argument(plan->arguments[SOURCE_ARGUMENT]).text, MAX_NESTING);
  }
  return SQLITE_OK;
}

static int compute_result(Call *call, Cursor *cursor, const Plan *plan) {
  FunctionTable *table = table_of(cursor);
  const TableFunction *function = table->function;
  if (function->arguments[SOURCE_ARGUMENT] && !plan->arguments[SOURCE_ARGUMENT])
    return idemp_fail(call, SQLITE_ERROR,
                      "no source was given, or a RIGHT JOIN hid it from this SQLite; write %s",
                      function->usage);
  int rc = check_nesting(call, table->computing, plan);
  if (rc != SQLITE_OK)
    return rc;

  cursor->caller = table->computing;
  table->computing = cursor;
  rc =
      idemp_kept_compute(call, &cursor->kept, function, plan, cursor->caller ? NULL : &table->memo);
  table->computing = cursor->caller;
  return rc;
}

static int run_plan(Cursor *cursor, const char *plan_text, sqlite3_value **argv) {
  FunctionTable *table = table_of(cursor);
  Call call = {table->db, .function = table->function->name, .encoding = cursor->kept.encoding};
  Plan plan;
  int rc = idemp_plan_read(&call, table->function, plan_text, argv, &plan);
  /* A bound may grow; and SQLite may run one cursor under two plans, as for a row value's IN. */
  bool matches = cursor->kept.rows && idemp_kept_matches(&cursor->kept, &plan);
  if (rc == SQLITE_OK && !(matches && kept_suffices(&cursor->kept, &plan))) {
    if (matches) /* so that there is no third reading */
      plan.top = (Top){0};
    idemp_kept_drop(&cursor->kept);
    rc = compute_result(&call, cursor, &plan);
  }
  if (rc == SQLITE_OK)
    rc = idemp_query_result(&call, cursor->kept.rows, &plan, &cursor->selection);
  cursor->kept.encoding = call.encoding;
  release_call(&call);
  if (rc != SQLITE_OK) {
    idemp_selection_free(&cursor->selection);
    idemp_kept_drop(&cursor->kept);
    return report(table, &call, rc);
  }
  return SQLITE_OK;
}

/* A join asks for one id after another, and then there is no more of the plan to read. */
int idemp_cursor_filter(sqlite3_vtab_cursor *base, int plan_number, const char *plan_text, int argc,
                        sqlite3_value **argv) {
  Cursor *cursor = (Cursor *)base;
  if (plan_number != LOOKS_UP_ID || plan_text != cursor->kept.literal_plan ||
      !cursor->kept.rows->inverse.places || sqlite3_value_type(argv[argc - 1]) != SQLITE_INTEGER)
    return run_plan(cursor, plan_text, argv);
  idemp_select_id(cursor->kept.rows, integer_value(sqlite3_value_int64(argv[argc - 1])),
                  &cursor->selection);
  return SQLITE_OK;
}

int idemp_cursor_next(sqlite3_vtab_cursor *base) {
  selection_advance(&((Cursor *)base)->selection);
  return SQLITE_OK;
}

int idemp_cursor_eof(sqlite3_vtab_cursor *base) {
  return selection_at_end(&((Cursor *)base)->selection);
}

/*
 * SQLite compares this with an argument that it withheld, which comes from a later table, or that
 * it did not omit. To answer with NULL would drop every row in silence.
 */
static int argument_column(const Cursor *cursor, sqlite3_context *context, int argument) {
  FunctionTable *table = table_of(cursor);
  sqlite3_value *value = cursor->kept.arguments[argument];
  if (value && !(cursor->kept.is_crowded && sqlite3_value_type(value) == SQLITE_NULL)) {
    sqlite3_result_value(context, value);
    return SQLITE_OK;
  }
  Call call = {table->db, .function = table->function->name};
  return report(table, &call,
                idemp_fail(&call, SQLITE_ERROR,
                           value ? "argument %d is NULL, and under so many conditions SQLite "
                                   "would drop every row for that; leave it out"
                                 : "argument %d was not given; if it comes from another table, "
                                   "put that table first in the join",
                           argument + 1));
}

static NEVER_INLINED int any_column(const Cursor *cursor, sqlite3_context *context, int column) {
  const IndexedResult *rows = cursor->kept.rows;
  const TableFunction *function = rows->function;
  if (column >= function->column_count) {
    if (column < function->column_count + count_arguments(function))
      return argument_column(cursor, context, column - function->column_count);
    column = function->column_count;
  }
  result_value(context, function->cell(rows->result, column, selection_place(&cursor->selection)));
  return SQLITE_OK;
}

int idemp_cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
  const Cursor *cursor = (Cursor *)base;
  const Result *result = cursor->kept.result;
  size_t place = selection_place(&cursor->selection);
  int64_t integer;
  if (column == cursor->kept.id_column)
    integer = id_at_place(result, place);
  else if (column == cursor->kept.rank_column)
    integer = rank_value(RANK, rank_counts_at(result, RANK, place)).integer;
  else
    return any_column(cursor, context, column);
  sqlite3_result_int64(context, integer);
  return SQLITE_OK;
}

/*
 * A rowid is the row's place among all rows. But under an OR, SQLite drops a row whose rowid it has
 * seen, so the rows of any further arguments are set apart in the bits above.
 */
int idemp_cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
  Cursor *cursor = (Cursor *)base;
  uint64_t fingerprint = 0;
  int rc = idemp_kept_fingerprint(&cursor->kept, &fingerprint);
  if (!cursor->first_fingerprint)
    cursor->first_fingerprint = fingerprint;
  uint64_t tag = (fingerprint ^ cursor->first_fingerprint) << bit_width(IDEMP_MAX_ROWS);
  FunctionTable *table = table_of(cursor);
  Call call = {table->db, .function = table->function->name};
  uint64_t before = 0;
  if (rc == SQLITE_OK)
    rc = idemp_kept_rows_before(&call, &cursor->kept, selection_place(&cursor->selection), &before);
  release_call(&call);
  uint64_t number = (tag & INT64_MAX) + before + 1;
  *rowid = (sqlite3_int64)number;
  return rc == SQLITE_OK ? rc : report(table, &call, rc);
}

const sqlite3_module idemp_table_module = {
    .xConnect = table_connect,
    .xDisconnect = table_disconnect,
    CURSOR_METHODS,
};
