#include "cursor/query.h"

#include "host/quote.h"
#include "reading/cell.h"

static int apply_bounds(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  int rc = idemp_look_up_rows(call, rows, plan, selection);
  if (rc == SQLITE_OK && plan->range_column != NO_COLUMN) {
    *selection = (Selection){rows,
                             selection->order,
                             .next_section = selection->next,
                             .last_end = selection->end,
                             .key_column = plan->range_column,
                             .bounds = plan->range,
                             .own_order = selection->own_order};
    idemp_selection_enter_section(selection);
  }
  return rc;
}

/* Allocates the places that `walk` visits, as an order, stably sorted by a column. */
static int sort_places(Call *call, Selection walk, int column, bool descending, int64_t **order) {
  Column cells = {0};
  Ids places = {0};
  size_t steps = 0;
  int rc = SQLITE_OK;
  for (; rc == SQLITE_OK && !selection_at_end(&walk); selection_advance(&walk)) {
    size_t place = selection_place(&walk);
    Value cell = cell_at(walk.rows, column, place);
    if (cell.type == SQLITE_TEXT)
      rc = idemp_convert_for(call, &cell, COLLATE_BINARY);
    if (rc == SQLITE_OK)
      rc = append_value(call, &cells, cell);
    if (rc == SQLITE_OK)
      rc = append_id(call, &places, (int64_t)place);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, cell);
  }
  if (rc == SQLITE_OK)
    rc = idemp_column_order(call, &cells, direction_of(descending), order);
  if (rc == SQLITE_OK) {
    for (size_t i = 0; i < places.count; i++)
      (*order)[i] = id_at(&places, row_of((*order)[i])) + 1;
  } else {
    sqlite3_free(*order);
    *order = NULL;
  }
  idemp_column_free(&cells);
  idemp_column_free(&places.stored);
  return rc;
}

/* Counts the places of `walk`, and says whether they are sure to be sorted by a column already. */
static bool is_sorted_by(Selection walk, int column, bool descending, size_t *count) {
  bool sorted = true;
  Value previous = {0};
  for (*count = 0; !selection_at_end(&walk); selection_advance(&walk), ++*count) {
    if (!sorted)
      continue;
    Value cell = cell_at(walk.rows, column, selection_place(&walk));
    sorted = *count == 0 ||
             (cell.type != SQLITE_TEXT && /* which may not be in the database's encoding */
              compare_values(descending ? cell : previous, descending ? previous : cell,
                             COLLATE_BINARY) <= 0);
    previous = cell;
  }
  return sorted;
}

static int apply_order(Call *call, const Plan *plan, Selection *selection) {
  const IndexedResult *rows = selection->rows;
  ResultKind kind = rows->function->columns[plan->order_column].kind;
  if (!rows->result->sections && kind == COLUMN_PLACE && plan->descending) {
    selection->mirror = selection->next + selection->end;
    return SQLITE_OK;
  }
  size_t count;
  if ((!rows->result->sections && never_falls(kind) && !plan->descending) ||
      is_sorted_by(*selection, plan->order_column, plan->descending, &count))
    return SQLITE_OK;

  int64_t *order = NULL;
  int rc = sort_places(call, *selection, plan->order_column, plan->descending, &order);
  idemp_selection_free(selection);
  *selection = select_all(rows);
  selection->order = selection->own_order = order;
  selection->end = order ? count : 0;
  return rc;
}

/* `value` is declared INTEGER, so SQLite would read '2015' as a number, below all dates. */
static int refuse_year_among_dates(Call *call, IndexedResult *rows, int year) {
  Value cell = null_value();
  for (size_t place = 0; place < rows->result->count && cell.type == SQLITE_NULL; place++)
    cell = cell_at(rows, value_column_of(rows->function), place);
  int rc = convert_text(call, &cell, SQLITE_UTF8);
  Cell parsed;
  idemp_cell_parse(rc == SQLITE_OK ? cell : null_value(), &parsed);
  rows->lacks_dates = parsed.category != ISO_CELL;
  if (rows->lacks_dates)
    return rc;
  return idemp_fail(
      call, SQLITE_ERROR,
      "value holds dates such as %s, and SQLite would compare them with the number %d; "
      "write a whole date, such as '%d-01-01'",
      idemp_quote_value(cell).text, year, year);
}

int idemp_query_result(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  idemp_selection_free(selection);
  if (plan->range.is_empty)
    return SQLITE_OK;
  int rc = plan->year && !rows->lacks_dates ? refuse_year_among_dates(call, rows, plan->year)
                                            : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = apply_bounds(call, rows, plan, selection);
  if (rc == SQLITE_OK && plan->order_column != NO_COLUMN && !selection_at_end(selection))
    rc = apply_order(call, plan, selection);
  return rc;
}
