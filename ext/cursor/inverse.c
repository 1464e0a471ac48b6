#include "cursor/inverse.h"

static bool has_repeats(const Ids *ascending) {
  for (size_t row = 1; row < ascending->stored.keys.count; row++)
    if (id_at(ascending, row) == id_at(ascending, row - 1))
      return true;
  return false;
}

int idemp_inverse_build(Call *call, const Result *result, Inverse *inverse) {
  inverse->is_built = true;
  if (!result->order || is_counted(result) || has_repeats(&result->ids))
    return SQLITE_OK;
  inverse->places = idemp_allocate_filled_array(result->count, sizeof *inverse->places);
  int rc = inverse->places ? SQLITE_OK : SQLITE_NOMEM;
  for (size_t place = 0; place < result->count && rc == SQLITE_OK; place++) {
    inverse->places[row_of(result->order[place])] = (uint32_t)place;
    rc = poll_interrupt(call, place);
  }
  return rc;
}

/* The row that has the id, if any does. A join mostly asks for the ids in their order. */
static size_t find_row(const Ids *ids, int64_t id, size_t guess) {
  if (!ids->stored.keys.count)
    return (size_t)((uint64_t)id - (uint64_t)ids->first);
  if (guess < ids->count && id_at(ids, guess) == id)
    return guess;
  size_t from = 0;
  for (size_t to = ids->count; from < to;) {
    size_t middle = from + (to - from) / 2;
    if (id_at(ids, middle) < id)
      from = middle + 1;
    else
      to = middle;
  }
  return from;
}

bool idemp_inverse_find(Inverse *inverse, const Result *result, int64_t id, size_t *place) {
  size_t row = find_row(&result->ids, id, inverse->next_row);
  if (row >= result->count || id_at(&result->ids, row) != id)
    return false;
  inverse->next_row = row + 1;
  if (row + PREFETCH_PLACES < result->count) {
    size_t later = inverse->places[row + PREFETCH_PLACES];
    PREFETCH(&result->order[later]);
    if (result->ties)
      PREFETCH(&result->ties[later / 64]);
  }
  *place = inverse->places[row];
  return true;
}
