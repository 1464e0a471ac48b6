#include "source/intake/rows.h"

static int order_by_column(Call *call, Column *column, bool is_kept, Direction direction,
                           int64_t **order) {
  return is_kept ? idemp_column_order(call, column, direction, order)
                 : idemp_column_into_order(call, column, direction, order);
}

int idemp_rows_order(Call *call, Rows *rows, KeptKeys kept, int64_t **order, Runs **partitions) {
  int rc = SQLITE_OK;
  size_t count = rows->groups.keys.count;
  if (rows->order.partition_count > 0) {
    rc = order_by_column(call, &rows->groups, kept == KEEPS_ALL_KEYS, direction_of(false), order);
    if (rc == SQLITE_OK)
      rc = idemp_runs_of(*order, count, partitions);
  }
  for (int term = 0; term < rows->order.term_count && rc == SQLITE_OK; term++) {
    Column *column = &rows->terms[term];
    bool is_kept = kept == KEEPS_ALL_KEYS || (kept == KEEPS_FIRST_TERM && term == 0) ||
                   (kept == KEEPS_TEXT_TERMS && !holds_numbers(column));
    rc = order_by_column(call, column, is_kept, rows->order.terms[term].direction, order);
  }
  return rc;
}

int idemp_rows_rearrange(Call *call, Rows *rows, const int64_t *order, size_t n) {
  int rc = idemp_ids_rearrange(call, &rows->ids, order, n);
  if (rc == SQLITE_OK)
    rc = idemp_column_rearrange(call, &rows->groups, order, n);
  if (rc == SQLITE_OK)
    rc = idemp_records_rearrange(call, &rows->records, order, n);
  for (int term = 0; term < rows->order.term_count && rc == SQLITE_OK; term++)
    rc = idemp_column_rearrange(call, &rows->terms[term], order, n);
  return rc;
}

void idemp_rows_free(Rows *rows) {
  if (!rows)
    return;
  for (int term = 0; term < rows->order.term_count; term++)
    idemp_column_free(&rows->terms[term]);
  idemp_column_free(&rows->groups);
  idemp_column_free(&rows->ids.stored);
  idemp_records_free(&rows->records);
  sqlite3_free(rows->omissions.partitions);
  free_order(&rows->order);
  sqlite3_free(rows);
}
