/* Which of an intake's rows count, and the verdict on each of its terms. */
#include "source/intake/intake.h"
#include "source/intake/tally.h"

#include <assert.h>

int idemp_intake_leaves_out(const Scan *scan, const Value *values, bool *left_out) {
  const Order *order = &((const Intake *)scan)->rows->order;
  for (int i = 0; i < order->term_count && !*left_out; i++) {
    Value value = values[order->partition_count + i];
    if (order->terms[i].direction.nulls != NULLS_IGNORED)
      continue;
    bool may_be_blank = value.type == SQLITE_TEXT && !order->terms[i].is_collated;
    int rc = may_be_blank ? convert_text(scan->call, &value, SQLITE_UTF8) : SQLITE_OK;
    if (rc != SQLITE_OK)
      return rc;
    *left_out = may_be_blank ? is_blank(value) : value.type == SQLITE_NULL;
  }
  return SQLITE_OK;
}

int idemp_intake_note_row(Scan *scan, const Value *values, sqlite3_value **origins) {
  (void)origins;
  Intake *intake = (Intake *)scan;
  const Order *order = &intake->rows->order;
  bool left_out = false;
  int rc = idemp_intake_leaves_out(scan, values, &left_out);
  Value id = intake->id_column == NO_COLUMN ? null_value() : values[scan->column_count - 1];
  RowMark row = {scan->row_number, id.type == SQLITE_INTEGER, id.integer};
  for (int i = 0; i < order->term_count && rc == SQLITE_OK && !left_out; i++) {
    Value written = order->terms[i].is_collated ? null_value() : values[order->partition_count + i];
    Cell cell;
    if ((rc = convert_text(scan->call, &written, SQLITE_UTF8)) == SQLITE_OK) {
      idemp_cell_parse(written, &cell);
      idemp_kind_note(&intake->readers[i].kind, &cell, row);
    }
  }
  return rc;
}

/* SQLite has chosen a group's min or max as text, before it could be read in any other way. */
static bool is_least_or_greatest(const Order *order, int term) {
  const GroupColumn *column = order->group_columns;
  Aggregate aggregate = column ? column[order->terms[term].column].aggregate : GROUPED_BY;
  return aggregate == MIN_OF || aggregate == MAX_OF;
}

int idemp_intake_judge(Intake *intake) {
  const Order *order = &intake->rows->order;
  int rc = SQLITE_OK;
  for (int i = 0; i < order->term_count && rc == SQLITE_OK; i++) {
    ScannedColumn column = {&intake->scan, order->partition_count + i, idemp_intake_leaves_out};
    rc = idemp_judge_column(column, &intake->readers[i].kind, &intake->readers[i].verdict);
    if (is_least_or_greatest(order, i))
      idemp_kind_insist_on_plain(&intake->readers[i].kind, &intake->readers[i].verdict);
  }
  for (int i = 0; i < order->term_count && rc == SQLITE_OK; i++)
    if (intake->readers[i].verdict.objection != NO_OBJECTION)
      rc = idemp_intake_refuse_term(intake, i);
  assert(rc != SQLITE_OK || intake->scan.take_row != idemp_intake_note_row);
  return rc;
}
