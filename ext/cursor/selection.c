#include "cursor/selection.h"

static Cell cell_at(const IndexedResult *rows, int column, size_t place) {
  return rows->function->cell(rows->result, column, place);
}

static Cell key_of_step(const Selection *selection, size_t i) {
  size_t place = selection->order ? row_of(selection->order[i]) : i;
  return cell_at(selection->rows, selection->bounds.column, place);
}

/* NULLs come first in an index, and pass no bound. */
static bool is_below(const Selection *selection, size_t i, int64_t bound) {
  Cell cell = key_of_step(selection, i);
  return cell.type == SQLITE_NULL || cell.integer < bound;
}

/* The first step in from..to whose key is at least `bound`. */
static size_t first_at_least(const Selection *selection, size_t from, size_t to, int64_t bound) {
  if (from == to || !is_below(selection, from, bound))
    return from;
  /* Rowids and row numbers mostly rise by one, and then this guess is the answer. */
  uint64_t gap = (uint64_t)bound - (uint64_t)key_of_step(selection, from).integer;
  if (gap > 0 && gap < to - from && !is_below(selection, from + (size_t)gap, bound)) {
    to = from + (size_t)gap;
    if (is_below(selection, to - 1, bound))
      return to;
  }
  while (from < to) {
    size_t middle = from + (to - from) / 2;
    if (is_below(selection, middle, bound))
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
    Bounds bounds = selection->bounds;
    size_t low = first_at_least(selection, from, to, bounds.low);
    size_t high =
        bounds.high == INT64_MAX ? to : first_at_least(selection, low, to, bounds.high + 1);
    selection->next = bounds.only_nulls ? from : low;
    selection->end = bounds.only_nulls ? low : high;
    selection->next_section = to;
  }
}

static Selection select_all(const IndexedResult *rows) {
  return (Selection){rows, .end = rows->result->count, .next_section = rows->result->count};
}

/* Allocates the places that `walk` visits, as an order, sorted stably by a column. */
static int sort_places(Call *call, Selection walk, int column, bool descending, int64_t **order) {
  Keys keys = {0};
  Ids places = {0};
  int rc = SQLITE_OK;
  for (; rc == SQLITE_OK && !selection_at_end(&walk); selection_advance(&walk)) {
    size_t place = selection_place(&walk);
    Cell cell = cell_at(walk.rows, column, place);
    rc = append_key_or_null(call, &keys, cell.integer, cell.type == SQLITE_NULL);
    if (rc == SQLITE_OK)
      rc = append_id(call, &places, (int64_t)place);
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, keys.count);
  }
  if (rc == SQLITE_OK)
    rc = idemp_keys_order(call, &keys, direction_of(descending), order);
  if (rc == SQLITE_OK) {
    for (size_t i = 0; i < keys.count; i++)
      (*order)[i] = id_at(&places, row_of((*order)[i])) + 1;
  } else {
    sqlite3_free(*order);
    *order = NULL;
  }
  idemp_keys_free(&keys);
  idemp_keys_free(&places.stored);
  return rc;
}

/* Counts the places of `walk`, and says whether they are sorted by a column already. */
static bool is_sorted_by(Selection walk, int column, bool descending, size_t *count) {
  bool sorted = true;
  Cell previous = {0};
  for (*count = 0; !selection_at_end(&walk); selection_advance(&walk), ++*count) {
    if (!sorted)
      continue;
    Cell cell = cell_at(walk.rows, column, selection_place(&walk));
    Cell low = descending ? cell : previous;
    Cell high = descending ? previous : cell;
    sorted = *count == 0 || low.type == SQLITE_NULL ||
             (high.type != SQLITE_NULL && low.integer <= high.integer);
    previous = cell;
  }
  return sorted;
}

static int apply_bounds(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  int column = plan->bounds.column;
  int64_t **index = &rows->indexes[column];
  if (!never_falls(rows->function->columns[column].kind) && !*index) {
    int rc = sort_places(call, select_all(rows), column, false, index);
    if (rc != SQLITE_OK)
      return rc;
  }
  *selection = (Selection){rows, *index, .bounds = plan->bounds};
  idemp_selection_enter_section(selection);
  return SQLITE_OK;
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

int idemp_selection_begin(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  idemp_selection_free(selection);
  if (plan->bounds.low > plan->bounds.high)
    return SQLITE_OK;
  int rc = SQLITE_OK;
  if (plan->bounds.column == NO_COLUMN)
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
