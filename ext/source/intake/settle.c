#include "source/intake/settle.h"

#include "reading/advice.h"
#include "source/intake/tally.h"

static int note_held_cells(Call *call, const Column *column, ColumnKind *kind) {
  int rc = SQLITE_OK;
  for (size_t row = 0, steps = 0; row < column->keys.count && rc == SQLITE_OK; row++) {
    Value written = value_at(column, row);
    Cell cell;
    /* A word leaves no notation but the plain one. */
    if (written.type != SQLITE_TEXT || !kind->counts[WORD_CELL] ||
        !idemp_kind_glance(kind, written)) {
      idemp_cell_parse(written, &cell);
      idemp_kind_note(kind, &cell, (RowMark){.number = (int64_t)row + 1});
    }
    rc = poll_after_value(call, &steps, written);
  }
  return rc;
}

static int judge_held_cells(Call *call, const Column *column, const ColumnKind *kind,
                            Verdict *verdict) {
  Tally tally = idemp_tally_begin(kind);
  size_t count = idemp_kind_is_mixed(kind) ? column->keys.count : 0;
  int rc = SQLITE_OK;
  for (size_t row = 0; row < count && rc == SQLITE_OK; row++)
    if ((rc = poll_interrupt(call, row)) == SQLITE_OK)
      rc = idemp_tally_add(call, &tally, value_at(column, row));
  *verdict = idemp_tally_end(&tally, kind);
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}

static int convert_held_cells(Call *call, Column *column, Notation notation) {
  Column old = take_column(column);
  int rc = idemp_keys_reserve(call, &column->keys, old.keys.count);
  for (size_t row = 0, steps = 0; row < old.keys.count && rc == SQLITE_OK; row++) {
    Value value = value_at(&old, row);
    char room[ISO_DATE_BYTES];
    Cell cell;
    if (notation == PLAIN_NOTATION) {
      rc = read_number(call, &value, NULL);
    } else {
      idemp_cell_parse(value, &cell);
      value = idemp_cell_read(&cell, notation, room);
    }
    if (rc == SQLITE_OK)
      rc = append_value(call, column, value);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  idemp_column_free(&old);
  return rc;
}

int idemp_column_settle(Call *call, Column *column, DecimalPoint point, const char *subject) {
  ColumnKind *kind = allocate_zeroed(sizeof *kind);
  Verdict verdict;
  int rc = kind ? note_held_cells(call, column, kind) : SQLITE_NOMEM;
  if (rc == SQLITE_OK) {
    idemp_kind_note_point(kind, point);
    rc = judge_held_cells(call, column, kind, &verdict);
  }
  if (rc == SQLITE_OK)
    rc = verdict.objection == NO_OBJECTION
             ? convert_held_cells(call, column, idemp_kind_notation(kind))
             : idemp_refuse_values(call, &verdict, subject, "row");
  sqlite3_free(kind);
  return rc;
}
