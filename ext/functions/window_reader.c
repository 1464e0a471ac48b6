#include "functions/window_reader.h"

#include "host/quote.h"
#include "source/intake/tally.h"

/* So many distinct values on one side make it the majority for good, which bounds the tally. */
enum { DECISIVE_DISTINCT = 1 << 14 };

struct WindowReader {
  ColumnKind kind;
  Tally tally;
  bool is_tallied;
  bool has_values;
  Notation notation;
  char date[ISO_DATE_BYTES];
};

static int note_window_cell(Call *call, WindowReader *reader, Value written, int64_t row,
                            Cell *cell) {
  unsigned categories = reader->kind.categories;
  idemp_cell_parse(written, cell);
  idemp_kind_note(&reader->kind, cell, (RowMark){.number = row});
  if (reader->kind.categories != categories)
    for (CellCategory category = 0; category < CELL_CATEGORIES; category++)
      reader->tally.sides[category] = idemp_kind_side(&reader->kind, category);
  int rc = reader->is_tallied ? SQLITE_OK : idemp_tally_add(call, &reader->tally, written);
  reader->is_tallied |= rc == SQLITE_DONE;
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}

int idemp_window_reader_begin(Group *group, const GroupReader *before, Column *held,
                              WindowReader **created) {
  WindowReader *reader = *created = allocate_zeroed(sizeof *reader);
  if (!reader)
    return SQLITE_NOMEM;
  for (Side side = 0; side < SIDES; side++)
    reader->tally.most_elsewhere[side] = DECISIVE_DISTINCT;
  Call *call = &group->call;
  Cell cell;
  char room[DOUBTFUL_BYTES];
  Value first = before->is_doubtful ? idemp_doubtful_numeral(before->first_number, room)
                                    : before->first_number;
  int rc = first.type ? note_window_cell(call, reader, first, before->first_number_row, &cell)
                      : SQLITE_OK;
  for (size_t row = 0, steps = 0; row < held->keys.count && rc == SQLITE_OK; row++) {
    rc = note_window_cell(call, reader, value_at(held, row), (int64_t)row + 1, &cell);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value_at(held, row));
  }
  idemp_kind_note_point(&reader->kind, before->point);
  reader->has_values = reader->kind.categories != 0;
  reader->notation = idemp_kind_notation(&reader->kind);
  return rc == SQLITE_OK ? idemp_group_settle(group, before, held, true) : rc;
}

/* Whether all that one notation has read, with no objection, reads the same in another. */
static bool reads_alike(const WindowReader *reader, Notation next) {
  return !reader->has_values || next == reader->notation ||
         (is_date_notation(reader->notation) && is_date_notation(next)) ||
         (reader->notation == PLAIN_NOTATION && next == POINT_FIGURES &&
          reader->kind.counts[NUMBER_CELL] > 0);
}

static int judge_rows_so_far(Group *group, WindowReader *reader, Value newest) {
  int64_t distinct[SIDES];
  for (Side side = 0; side < SIDES; side++)
    distinct[side] = reader->tally.values[side].count;
  Verdict verdict = idemp_kind_verdict(&reader->kind, distinct);
  Notation notation = idemp_kind_notation(&reader->kind);
  if (!reads_alike(reader, notation))
    idemp_kind_insist_on_plain(&reader->kind, &verdict);
  if (verdict.objection != NO_OBJECTION)
    return idemp_refuse_values(&group->call, &verdict, VALUE_ARGUMENT, "row");
  if (!reads_alike(reader, notation))
    return idemp_fail(
        &group->call, SQLITE_ERROR,
        VALUE_ARGUMENT
        " holds %s at row %lld, which is text, but the window has read "
        "the rows before it as figures or dates; with x for the value, write '_' || x",
        idemp_quote_value(newest).text, (long long)group->rows);
  reader->notation = notation;
  reader->has_values = true;
  return SQLITE_OK;
}

int idemp_window_read(Group *group, WindowReader *reader, Value *value) {
  Cell cell;
  int rc = note_window_cell(&group->call, reader, *value, group->rows, &cell);
  if (rc != SQLITE_OK || cell.category == BLANK_CELL) {
    *value = null_value();
    return rc;
  }
  rc = judge_rows_so_far(group, reader, *value);
  if (rc == SQLITE_OK && reader->notation == PLAIN_NOTATION)
    rc = read_number(&group->call, value, NULL);
  else if (rc == SQLITE_OK)
    *value = as_whole(idemp_cell_read(&cell, reader->notation, reader->date));
  return rc == SQLITE_OK ? idemp_convert_for(&group->call, value, COLLATE_BINARY) : rc;
}

void idemp_window_reader_free(WindowReader *reader) {
  for (Side side = 0; side < SIDES; side++)
    idemp_groups_free(&reader->tally.values[side]);
  sqlite3_free(reader);
}
