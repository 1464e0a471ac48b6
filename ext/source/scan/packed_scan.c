/* The scan of packed rows. SQLite tests the condition on each, with its cells as parameters. */
#include "host/statement.h"
#include "source/order/filter.h"
#include "source/scan/scan.h"

typedef struct {
  PackedColumn cells;
  int parameter; /* of the test; 0 for a column of the scan */
} PackedReader;

static PackedColumn packed_column_at(const PackedColumns *packed, int number) {
  PackedColumn column = idemp_packed_column(packed, NULL);
  while (number-- > 0)
    column = idemp_packed_column(packed, &column);
  return column;
}

/* One for each of the scan's columns, and then one for each name in the condition. */
static PackedReader *open_readers(const Scan *scan, int *count) {
  const PackedColumns *packed = &scan->relation->packed;
  const Condition *condition = scan->condition;
  PackedReader *readers = allocate_array((size_t)scan->column_count +
                                             (condition ? (size_t)condition->next_parameter : 0),
                                         sizeof *readers);
  for (*count = 0; readers && *count < scan->column_count; ++*count)
    readers[*count] = (PackedReader){packed_column_at(packed, scan->columns[*count]), 0};
  for (const Symbol *each = condition ? condition->first : NULL; readers && each; each = each->next)
    if (each->kind == A_COLUMN)
      readers[(*count)++] = (PackedReader){packed_column_at(packed, each->column), each->parameter};
  return readers;
}

static int prepare_test(const Scan *scan, sqlite3_stmt **test) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  idemp_filter_append(sql, "SELECT 1 WHERE ", scan->condition, NULL);
  int rc = idemp_prepare_kept(scan->call->db, sqlite3_str_finish(sql), test);
  if (rc == SQLITE_OK)
    rc = idemp_filter_bind(*test, scan->condition);
  return rc == SQLITE_OK ? rc : idemp_pass_on_error(scan->call, rc);
}

static int take_next_row(Scan *scan, PackedReader *readers, int count, sqlite3_stmt *test,
                         size_t *steps) {
  Value values[SCAN_MAX_COLUMNS];
  int rc = SQLITE_OK;
  for (int i = 0; i < count && rc == SQLITE_OK; i++) {
    Value value = idemp_unpack_next(&readers[i].cells);
    if (readers[i].parameter)
      rc = idemp_bind_value(test, readers[i].parameter, value);
    else
      rc = poll_after_value(scan->call, steps, values[i] = value);
  }
  bool passes = !test;
  if (rc == SQLITE_OK && test)
    rc = idemp_each_row(scan->call, test, idemp_note_any_row, &passes);
  scan->row_number++;
  return rc == SQLITE_OK && passes ? scan->take_row(scan, values, NULL) : rc;
}

int idemp_scan_packed_rows(Scan *scan) {
  int count = 0;
  PackedReader *readers = open_readers(scan, &count);
  sqlite3_stmt *test = NULL;
  int rc = !readers ? SQLITE_NOMEM : scan->condition ? prepare_test(scan, &test) : SQLITE_OK;
  for (size_t row = 0, steps = 0; row < scan->relation->packed.row_count && rc == SQLITE_OK; row++)
    rc = take_next_row(scan, readers, count, test, &steps);
  sqlite3_finalize(test);
  sqlite3_free(readers);
  return rc;
}
