#include "source/intake/tally.h"

Tally idemp_tally_begin(const ColumnKind *kind) {
  Tally tally = {0};
  for (CellCategory category = 0; category < CELL_CATEGORIES; category++) {
    tally.sides[category] = idemp_kind_side(kind, category);
    for (Side side = 0; side < SIDES; side++)
      tally.most_elsewhere[side] += side == tally.sides[category] ? 0 : kind->counts[category];
  }
  return tally;
}

int idemp_tally_add(Call *call, Tally *tally, Value written) {
  int rc = convert_text(call, &written, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  Cell cell;
  idemp_cell_parse(written, &cell);
  if (cell.category == BLANK_CELL)
    return SQLITE_OK;
  Side side = tally->sides[cell.category];
  rc = group_of(call, &tally->values[side], &written, &(Collation){COLLATE_BINARY}, 1,
                &(uint32_t){0});
  return rc == SQLITE_OK && tally->values[side].count > tally->most_elsewhere[side] ? SQLITE_DONE
                                                                                    : rc;
}

Verdict idemp_tally_end(Tally *tally, const ColumnKind *kind) {
  int64_t distinct[SIDES];
  for (Side side = 0; side < SIDES; side++) {
    distinct[side] = tally->values[side].count;
    idemp_groups_free(&tally->values[side]);
  }
  return idemp_kind_verdict(kind, distinct);
}

typedef struct {
  Scan scan;
  ScannedColumn column;
  Tally tally;
} TallyScan;

static int tally_row(Scan *base, const Value *values, sqlite3_value **origins) {
  (void)origins;
  TallyScan *scan = (TallyScan *)base;
  ScannedColumn column = scan->column;
  bool is_left_out = false;
  int rc = column.leaves_out ? column.leaves_out(column.scan, values, &is_left_out) : SQLITE_OK;
  return rc != SQLITE_OK || is_left_out
             ? rc
             : idemp_tally_add(base->call, &scan->tally, values[column.position]);
}

int idemp_judge_column(ScannedColumn column, const ColumnKind *kind, Verdict *verdict) {
  if (!idemp_kind_is_mixed(kind)) {
    *verdict = idemp_kind_verdict(kind, NULL);
    return SQLITE_OK;
  }
  TallyScan again = {*column.scan, column, idemp_tally_begin(kind)};
  Scan *scan = &again.scan;
  scan->take_row = tally_row;
  scan->take_plain_row = NULL;
  scan->screen_row = NULL;
  scan->row_number = 0;
  int rc = idemp_scan(scan);
  *verdict = idemp_tally_end(&again.tally, kind);
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}
