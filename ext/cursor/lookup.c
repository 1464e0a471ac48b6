#include "cursor/lookup.h"

#include "host/quote.h"
#include "reading/numeral.h"
#include "source/catalog/collation.h"

#include <assert.h>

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
  assert(rows->inverse.places);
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
  idemp_find_steps(found, 0, rows->result->count);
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
  size_t step = idemp_step_at_place(found, found->next, found->end, place);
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

int idemp_look_up_rows(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection) {
  assert(plan->lookup_count <= MAX_LOOKUPS);
  Selection found[MAX_LOOKUPS];
  int rc = SQLITE_OK;
  for (int i = 0; i < plan->lookup_count && rc == SQLITE_OK; i++)
    rc = look_up(call, rows, &plan->lookups[i], &found[i]);
  if (rc == SQLITE_OK && plan->lookup_count > 1)
    rc = intersect(call, found, plan->lookup_count, selection);
  else if (rc == SQLITE_OK)
    *selection = plan->lookup_count == 1 ? found[0] : select_all(rows);
  return rc;
}
