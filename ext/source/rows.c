#include "source/rows.h"

void idemp_rows_free(Rows *rows) {
  if (!rows)
    return;
  for (int term = 0; term < rows->order.term_count; term++)
    idemp_column_free(&rows->terms[term]);
  idemp_column_free(&rows->groups);
  idemp_column_free(&rows->ids.stored);
  sqlite3_free(rows);
}
