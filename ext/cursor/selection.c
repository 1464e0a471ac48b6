#include "cursor/selection.h"

#include "host/quote.h"
#include "list/figures.h"
#include "list/reading.h"
#include "source/collation.h"

static Value cell_at(const IndexedResult *rows, int column, size_t place) {
  return rows->function->cell(rows->result, column, place);
}

static Value key_of_step(const Selection *selection, size_t i) {
  if (!selection->order)
    return cell_at(selection->rows, selection->key_column, i);
  const Column *keys = &selection->rows->indexes[selection->key_column].keys;
  size_t place = row_of(selection->order[i]);
  return keys->keys.count ? value_at(keys, place)
                          : cell_at(selection->rows, selection->key_column, place);
}

/* Whether a step comes before the range, or with `end`, before its end. */
static bool comes_before(const Selection *selection, size_t i, bool end) {
  Value key = key_of_step(selection, i);
  return end ? !is_too_high(&selection->bounds, key) : is_too_low(&selection->bounds, key);
}

/* Rowids and row numbers mostly rise by one, and then the answer is this many steps on. */
static uint64_t guess_steps(const Selection *selection, size_t from, bool end) {
  Bound bound = end ? selection->bounds.high : selection->bounds.low;
  Value key = key_of_step(selection, from);
  if (key.type != SQLITE_INTEGER || bound.value.type != SQLITE_INTEGER)
    return 0;
  return (uint64_t)bound.value.integer - (uint64_t)key.integer + (end != bound.is_excluded);
}

/* The first step in from..to that does not come before. */
static size_t find_step(const Selection *selection, size_t from, size_t to, bool end) {
  if (from == to || !comes_before(selection, from, end))
    return from;
  uint64_t guess = guess_steps(selection, from, end);
  if (guess > 0 && guess < to - from && !comes_before(selection, from + (size_t)guess, end)) {
    to = from + (size_t)guess;
    if (comes_before(selection, to - 1, end))
      return to;
  }
  while (from < to) {
    size_t middle = from + (to - from) / 2;
    if (comes_before(selection, middle, end))
      from = middle + 1;
    else
      to = middle;
  }
  return from;
}

void idemp_selection_enter_section(Selection *selection) {
  const Result *result = selection->rows->result;
  while (selection_at_end(selection) && selection->next_section < result->count) {
    size_t from = selection->next_section;
    size_t to =
        result->sections && !selection->order ? run_end(result->sections, from) : result->count;
    selection->next = find_step(selection, from, to, false);
    selection->end = find_step(selection, selection->next, to, true);
    selection->next_section = to;
  }
}

static Selection select_all(const IndexedResult *rows) {
  return (Selection){rows, .end = rows->result->count, .next_section = rows->result->count};
}

static int build_index(Call *call, const IndexedResult *rows, int column, ResultIndex *index) {
  bool has_text = false;
  int rc = SQLITE_OK;
  for (size_t place = 0; place < rows->result->count && rc == SQLITE_OK; place++) {
    Value cell = cell_at(rows, column, place);
    has_text |= cell.type == SQLITE_TEXT;
    if (cell.type == SQLITE_TEXT)
      rc = idemp_apply_numeric_affinity(call, &cell);
    if (rc == SQLITE_OK)
      rc = append_value(call, &index->keys, cell);
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, place);
  }
  Collation *collation = &index->keys.collation;
  if (rc == SQLITE_OK && has_text && *collation != COLLATE_BINARY)
    rc = idemp_require_collation(call, "value", idemp_collation_name(*collation), collation);
  if (rc == SQLITE_OK)
    rc = idemp_column_order(call, &index->keys, direction_of(false), &index->order);
  if (!has_text)
    idemp_column_free(&index->keys);
  return rc;
}

void idemp_index_free(ResultIndex *index) {
  sqlite3_free(index->order);
  idemp_column_free(&index->keys);
  index->order = NULL;
}

void idemp_select_id(IndexedResult *rows, Value id, Selection *selection) {
  size_t place = 0;
  bool is_found = id.type == SQLITE_INTEGER &&
                  idemp_inverse_find(&rows->inverse, rows->result, id.integer, &place);
  selection->rows = rows;
  selection->order = NULL;
  selection->mirror = 0;
  selection->next = place;
  selection->end = place + is_found;
  selection->next_section = rows->result->count;
}

static int apply_bounds(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  ColumnKind kind = rows->function->columns[plan->key_column].kind;
  int rc = kind == COLUMN_ID && !rows->inverse.is_built
               ? idemp_inverse_build(call, rows->result, &rows->inverse)
               : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  if (kind == COLUMN_ID && rows->inverse.places) {
    idemp_select_id(rows, as_whole(plan->bounds.low.value), selection);
    return SQLITE_OK;
  }

  ResultIndex *index = &rows->indexes[plan->key_column];
  bool is_ready =
      index->order && (!index->keys.keys.count || index->keys.collation == plan->bounds.collation);
  if (!never_falls(kind) && !is_ready) {
    idemp_index_free(index);
    index->keys.collation = plan->bounds.collation;
    rc = build_index(call, rows, plan->key_column, index);
    if (rc != SQLITE_OK)
      return rc;
  }
  *selection =
      (Selection){rows, index->order, .key_column = plan->key_column, .bounds = plan->bounds};
  idemp_selection_enter_section(selection);
  return SQLITE_OK;
}

/* Allocates the places that `walk` visits, as an order, stably sorted by a column. */
static int sort_places(Call *call, Selection walk, int column, bool descending, int64_t **order) {
  Column cells = {0};
  Ids places = {0};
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
      rc = poll_interrupt(call, places.count);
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
  ColumnKind kind = rows->function->columns[plan->order_column].kind;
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
  rows->lacks_dates =
      rc != SQLITE_OK || cell.type != SQLITE_TEXT || idemp_figure_of(cell) != AN_ISO_DATE;
  if (rows->lacks_dates)
    return rc;
  return idemp_fail(
      call, SQLITE_ERROR,
      "value holds dates such as %s, and SQLite would compare them with the number %d; "
      "write a whole date, such as '%d-01-01'",
      idemp_quote_value(cell).text, year, year);
}

int idemp_selection_begin(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  idemp_selection_free(selection);
  if (plan->bounds.is_empty)
    return SQLITE_OK;
  int rc = plan->year && !rows->lacks_dates ? refuse_year_among_dates(call, rows, plan->year)
                                            : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  if (plan->key_column == NO_COLUMN)
    *selection = select_all(rows);
  else
    rc = apply_bounds(call, rows, plan, selection);
  if (rc == SQLITE_OK && plan->order_column != NO_COLUMN)
    rc = apply_order(call, plan, selection);
  return rc;
}

void idemp_selection_free(Selection *selection) {
  sqlite3_free(selection->own_order);
  *selection = (Selection){0};
}
