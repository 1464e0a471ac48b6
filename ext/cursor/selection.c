#include "cursor/selection.h"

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

size_t idemp_step_at_place(const Selection *selection, size_t from, size_t to, size_t place) {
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
  return selection->order ? idemp_step_at_place(selection, from, selection->last_end, end) : end;
}

void idemp_find_steps(Selection *selection, size_t from, size_t to) {
  selection->next = find_step(selection, from, to, false);
  selection->end = find_step(selection, selection->next, to, true);
}

void idemp_selection_enter_section(Selection *selection) {
  while (selection_at_end(selection) && selection->next_section < selection->last_end) {
    size_t from = selection->next_section;
    selection->next_section = end_of_section(selection, from);
    idemp_find_steps(selection, from, selection->next_section);
  }
}

void idemp_selection_free(Selection *selection) {
  sqlite3_free(selection->own_order);
  *selection = (Selection){0};
}
