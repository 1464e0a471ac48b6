#include "cursor/selection.h"

#include "host/quote.h"
#include "reading/cell.h"
#include "reading/numeral.h"
#include "source/collation.h"

static Value cell_at(const IndexedResult *rows, int column, size_t place) {
  return rows->function->cell(rows->result, column, place);
}

static size_t place_of_step(const Selection *selection, size_t i) {
  return selection->order ? row_of(selection->order[i]) : i;
}

static Value key_of_step(const Selection *selection, size_t i) {
  size_t place = place_of_step(selection, i);
  return selection->keys ? value_at(selection->keys, place)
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

/* The first step in from..to whose place is no lower. The rows of a lookup ascend by place. */
static size_t step_at_place(const Selection *selection, size_t from, size_t to, size_t place) {
  while (from < to) {
    size_t middle = from + (to - from) / 2;
    if (place_of_step(selection, middle) < place)
      from = middle + 1;
    else
      to = middle;
  }
  return from;
}

static size_t end_of_section(const Selection *selection, size_t from) {
  const Runs *sections = selection->rows->result->sections;
  if (!sections)
    return selection->last_end;
  size_t end = run_end(sections, place_of_step(selection, from));
  return selection->order ? step_at_place(selection, from, selection->last_end, end) : end;
}

static void find_steps(Selection *selection, size_t from, size_t to) {
  selection->next = find_step(selection, from, to, false);
  selection->end = find_step(selection, selection->next, to, true);
}

void idemp_selection_enter_section(Selection *selection) {
  while (selection_at_end(selection) && selection->next_section < selection->last_end) {
    size_t from = selection->next_section;
    selection->next_section = end_of_section(selection, from);
    find_steps(selection, from, selection->next_section);
  }
}

static Selection select_all(const IndexedResult *rows) {
  return (Selection){rows, .end = rows->result->count};
}

/* Makes text what a comparison with a numeric column sees. */
static int apply_affinity(Call *call, Value *text, Collation collation) {
  Value number = *text;
  int rc = idemp_apply_numeric_affinity(call, &number);
  if (rc != SQLITE_OK || !is_number(number))
    return rc == SQLITE_OK ? idemp_convert_for(call, text, collation) : rc;
  *text = number;
  return SQLITE_OK;
}

static int build_index(Call *call, const IndexedResult *rows, int column, ResultIndex *index) {
  bool has_text = false;
  size_t steps = 0;
  int rc = SQLITE_OK;
  for (size_t place = 0; place < rows->result->count && rc == SQLITE_OK; place++) {
    Value cell = cell_at(rows, column, place);
    has_text |= cell.type == SQLITE_TEXT;
    if (cell.type == SQLITE_TEXT)
      rc = apply_affinity(call, &cell, index->keys.collation);
    if (rc == SQLITE_OK)
      rc = append_value(call, &index->keys, cell);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, cell);
  }
  Collation *collation = &index->keys.collation;
  if (rc == SQLITE_OK && has_text && *collation != COLLATE_BINARY)
    rc = idemp_require_collation(call, rows->function->columns[column].name,
                                 idemp_collation_name(*collation), collation);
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
  selection->next_section = selection->last_end = 0;
}

static int find_by_index(Call *call, IndexedResult *rows, const Lookup *lookup, Selection *found) {
  ResultIndex *index = &rows->indexes[lookup->column];
  if (!index->order ||
      (index->keys.keys.count && index->keys.collation != lookup->bounds.collation)) {
    idemp_index_free(index);
    index->keys.collation = lookup->bounds.collation;
    int rc = build_index(call, rows, lookup->column, index);
    if (rc != SQLITE_OK)
      return rc;
  }
  *found =
      (Selection){rows, index->order, .key_column = lookup->column,
                  .keys = index->keys.keys.count ? &index->keys : NULL, .bounds = lookup->bounds};
  find_steps(found, 0, rows->result->count);
  return SQLITE_OK;
}

/* The text that SQLite makes of a number, in UTF-8. It lasts until the next echo. */
static int print_number(Call *call, Value number, Value *text) {
  sqlite3_value *echoed = NULL;
  int rc = idemp_echo(call, number, &echoed);
  return rc == SQLITE_OK ? idemp_fetch_bytes(call, echoed, SQLITE_TEXT, SQLITE_UTF8, text) : rc;
}

/*
 * '07' is IN a list of INTEGER affinity that holds 7. But SQLite tests each row of a lookup again
 * under the column's affinity alone, and would drop that row.
 */
static int refuse_numerals(Call *call, Selection found, const ResultColumn *column) {
  Value number = found.bounds.low.value;
  char own_text[32];
  if (number.type == SQLITE_INTEGER)
    sqlite3_snprintf(sizeof own_text, own_text, "%lld", (long long)number.integer);
  else
    sqlite3_snprintf(sizeof own_text, own_text, "%!.15g", number.real);
  for (size_t i = found.next; i < found.end; i++) {
    Value cell = cell_at(found.rows, found.key_column, place_of_step(&found, i));
    int rc = convert_text(call, &cell, SQLITE_UTF8);
    if (rc != SQLITE_OK)
      return rc;
    if (cell.type == SQLITE_TEXT &&
        (column->affinity != AFFINITY_TEXT ||
         compare_values(cell, text_value(own_text, strlen(own_text)), COLLATE_BINARY) != 0))
      return idemp_fail(
          call, SQLITE_ERROR,
          "%s holds the text %s, and SQLite does not say here whether that equals the "
          "number %s; compare it with text, or cast the column to a number",
          column->name, idemp_quote_value(cell).text, own_text);
  }
  return SQLITE_OK;
}

/* Beside a TEXT column, a REAL may be compared as it prints: 0.1 + 0.2 as '0.3'. */
static int add_printed_real(Call *call, IndexedResult *rows, Lookup lookup, Selection *found) {
  Value printed;
  Selection also;
  int rc = print_number(call, lookup.bounds.low.value, &printed);
  if (rc == SQLITE_OK)
    rc = apply_affinity(call, &printed, lookup.bounds.collation);
  if (rc != SQLITE_OK)
    return rc;
  lookup.bounds.low.value = lookup.bounds.high.value = printed;
  rc = find_by_index(call, rows, &lookup, &also);
  if (rc == SQLITE_OK && !selection_at_end(&also) &&
      (also.next != found->next || also.end != found->end))
    *found = selection_at_end(found) ? also : select_all(rows);
  return rc;
}

/* For a column that compares as a number, exactly the equal rows; otherwise all that may be. */
static int look_up(Call *call, IndexedResult *rows, const Lookup *lookup, Selection *found) {
  const ResultColumn *column = &rows->function->columns[lookup->column];
  *found = (Selection){0};
  if (lookup->bounds.is_empty)
    return SQLITE_OK;
  int rc = column->kind == COLUMN_ID && !rows->inverse.is_built
               ? idemp_inverse_build(call, rows->result, &rows->inverse)
               : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  if (column->kind == COLUMN_ID && rows->inverse.places) {
    idemp_select_id(rows, as_whole(lookup->bounds.low.value), found);
    return SQLITE_OK;
  }
  rc = find_by_index(call, rows, lookup, found);
  if (rc == SQLITE_OK && lookup->may_be_in && lookup->is_number && !compares_as_number(column))
    rc = refuse_numerals(call, *found, column);
  if (rc == SQLITE_OK && column->affinity == AFFINITY_TEXT && lookup->is_number &&
      lookup->bounds.low.value.type == SQLITE_FLOAT)
    rc = add_printed_real(call, rows, *lookup, found);
  return rc;
}

static bool has_place(const Selection *found, size_t place) {
  size_t step = step_at_place(found, found->next, found->end, place);
  return step < found->end && place_of_step(found, step) == place;
}

/* Keeps those rows of the shortest lookup that all the others found too. */
static int intersect(Call *call, const Selection *found, int count, Selection *selection) {
  const Selection *shortest = found;
  for (int i = 1; i < count; i++)
    if (found[i].end - found[i].next < shortest->end - shortest->next)
      shortest = &found[i];
  int64_t *order = allocate_array(shortest->end - shortest->next, sizeof *order);
  *selection = (Selection){shortest->rows, order, .own_order = order};
  int rc = order ? SQLITE_OK : SQLITE_NOMEM;
  for (size_t step = shortest->next; step < shortest->end && rc == SQLITE_OK; step++) {
    size_t place = place_of_step(shortest, step);
    bool is_in_all = true;
    for (int i = 0; i < count; i++)
      is_in_all &= &found[i] == shortest || has_place(&found[i], place);
    if (is_in_all)
      order[selection->end++] = (int64_t)place + 1;
    rc = poll_interrupt(call, step);
  }
  return rc;
}

static int apply_bounds(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  Selection found[MAX_LOOKUPS];
  int rc = SQLITE_OK;
  for (int i = 0; i < plan->lookup_count && rc == SQLITE_OK; i++)
    rc = look_up(call, rows, &plan->lookups[i], &found[i]);
  if (rc == SQLITE_OK && plan->lookup_count > 1)
    rc = intersect(call, found, plan->lookup_count, selection);
  else if (rc == SQLITE_OK)
    *selection = plan->lookup_count == 1 ? found[0] : select_all(rows);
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

int idemp_selection_begin(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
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

void idemp_selection_free(Selection *selection) {
  sqlite3_free(selection->own_order);
  *selection = (Selection){0};
}
