#include "cursor/kept.h"

#include "cursor/lookup.h"
#include "source/intake/siphash.h"

int idemp_kept_compute(Call *call, KeptResult *kept, const TableFunction *function,
                       const Plan *plan, Memo *memo) {
  for (int i = 0; i < MAX_ARGUMENTS; i++)
    if (plan->arguments[i] && !(kept->arguments[i] = sqlite3_value_dup(plan->arguments[i])))
      return SQLITE_NOMEM;
  kept->rows =
      allocate_zeroed(sizeof(IndexedResult) + (size_t)function->column_count * sizeof(ResultIndex));
  if (!kept->rows)
    return SQLITE_NOMEM;
  kept->rows->function = function;
  kept->rows->result = allocate_zeroed(function->result_size);
  if (!kept->rows->result)
    return SQLITE_NOMEM;
  kept->result = kept->rows->result;
  kept->id_column = column_with_top(function, ONE_ID);
  kept->rank_column = column_with_top(function, FIRST_RANKS);
  kept->literal_plan = plan->has_literal_arguments ? plan->identity : NULL;
  kept->columns = plan->columns;
  kept->is_crowded = plan->is_crowded;
  Demand demand = {kept->arguments, plan->columns, plan->top, memo, function->detail};
  if (memo)
    idemp_memo_serve(memo, plan->identity);
  return function->compute(call, &demand, kept->rows->result);
}

static const void *argument_bytes(sqlite3_value *argument) {
  return sqlite3_value_type(argument) == SQLITE_TEXT ? sqlite3_value_text(argument)
                                                     : sqlite3_value_blob(argument);
}

/* Only text and BLOBs make results worth keeping, so numbers are never the same. */
static bool is_same_argument(sqlite3_value *a, sqlite3_value *b) {
  int type = a ? sqlite3_value_type(a) : SQLITE_NULL;
  if (type != (b ? sqlite3_value_type(b) : SQLITE_NULL))
    return false;
  if (type != SQLITE_TEXT && type != SQLITE_BLOB)
    return type == SQLITE_NULL;
  const void *a_bytes = argument_bytes(a);
  const void *b_bytes = argument_bytes(b);
  int size = sqlite3_value_bytes(a);
  return a_bytes && b_bytes && size == sqlite3_value_bytes(b) &&
         memcmp(a_bytes, b_bytes, (size_t)size) == 0;
}

bool idemp_kept_matches(const KeptResult *kept, const Plan *plan) {
  if (plan->identity == kept->literal_plan)
    return true;
  for (int i = 0; i < MAX_ARGUMENTS; i++)
    if (!is_same_argument(kept->arguments[i], plan->arguments[i]))
      return false;
  return true;
}

static int find_counted_position(Call *call, KeptResult *kept) {
  Plan plan = {0};
  memcpy(plan.arguments, kept->arguments, sizeof plan.arguments);
  KeptResult whole = {0};
  int rc = idemp_kept_compute(call, &whole, kept->rows->function, &plan, NULL);
  const Result *result = rc == SQLITE_OK ? whole.rows->result : NULL;
  int64_t id = kept->rows->result->omissions.top.id;
  for (size_t place = 0; result && place < result->count && !kept->counted_position; place++)
    if (id_at(&result->ids, row_of(result->order[place])) == id)
      kept->counted_position = place + 1;
  idemp_kept_drop(&whole);
  return rc == SQLITE_OK && !kept->counted_position
             ? idemp_fail(call, SQLITE_ABORT, "the row was deleted while it was being read")
             : rc;
}

int idemp_kept_rows_before(Call *call, KeptResult *kept, size_t place, uint64_t *count) {
  const Result *result = kept->rows->result;
  int rc =
      is_counted(result) && !kept->counted_position ? find_counted_position(call, kept) : SQLITE_OK;
  *count = is_counted(result) ? kept->counted_position - 1
                              : place + (uint64_t)omission_at(result, place).earlier;
  return rc;
}

int idemp_kept_fingerprint(KeptResult *kept, uint64_t *fingerprint) {
  uint64_t seed[2] = {0};
  for (int i = 0; i < MAX_ARGUMENTS && !kept->fingerprint; i++) {
    sqlite3_value *argument = kept->arguments[i];
    const void *bytes = argument ? argument_bytes(argument) : NULL;
    size_t size = argument ? (size_t)sqlite3_value_bytes(argument) : 0;
    if (!bytes && size > 0)
      return SQLITE_NOMEM;
    seed[0] = siphash(seed, bytes ? bytes : "", size);
  }
  if (!kept->fingerprint)
    kept->fingerprint = seed[0] | 1;
  *fingerprint = kept->fingerprint;
  return SQLITE_OK;
}

static void free_result(const TableFunction *function, Result *result) {
  function->release(result);
  sqlite3_free(result->sections);
  sqlite3_free(result->omissions.partitions);
  sqlite3_free(result->order);
  sqlite3_free(result->ties);
  idemp_column_free(&result->ids.stored);
  sqlite3_free(result);
}

void idemp_kept_drop(KeptResult *kept) {
  IndexedResult *rows = kept->rows;
  if (rows) {
    for (int column = 0; column < rows->function->column_count; column++)
      idemp_index_free(&rows->indexes[column]);
    sqlite3_free(rows->inverse.places);
    if (rows->result)
      free_result(rows->function, rows->result);
    sqlite3_free(rows);
  }
  for (int i = 0; i < MAX_ARGUMENTS; i++)
    sqlite3_value_free(kept->arguments[i]);
  *kept = (KeptResult){0};
}
