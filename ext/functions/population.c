#include "functions/population.h"

#include "list/sorting.h"
#include "reading/numeral.h"

#include <assert.h>

int idemp_population_column(Call *call, Population *population, Column **column) {
  assert(!population->frame);
  *column = &population->column;
  Value only = population->only;
  population->only.type = 0;
  return only.type ? append_value(call, *column, only) : SQLITE_OK;
}

int idemp_population_append(Call *call, Population *population, Value value) {
  Column *column;
  int rc = idemp_population_column(call, population, &column);
  return rc == SQLITE_OK ? append_value(call, column, value) : rc;
}

/* Values that come in order need no search. */
int idemp_population_frame(Call *call, Population *population, Tracking tracking) {
  assert(!population->frame);
  Frame *frame = allocate_zeroed(sizeof *frame);
  if (!frame)
    return SQLITE_NOMEM;
  frame->tracking = tracking;
  int rc = idemp_population_sort(call, population);
  size_t size = population_size(population);
  for (size_t place = 0, steps = 0; place < size && rc == SQLITE_OK; place++) {
    Value value = as_whole(population_at(population, place));
    rc = add_to_frame(call, frame, value);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  idemp_population_free(population);
  *population = (Population){.frame = frame};
  return rc;
}

int idemp_population_sort(Call *call, Population *population) {
  Column *column = &population->column;
  if (column->keys.count < 2)
    return SQLITE_OK;
  return column->form == CELL_KEYS
             ? idemp_column_order(call, column, direction_of(false), &population->order)
             : idemp_column_sort(call, column, direction_of(false));
}

static inline bool is_new_value(const Population *sorted, size_t place) {
  return sorted->order ? begins_class(sorted->order[place])
                       : starts_run(&sorted->column.keys, place);
}

size_t idemp_population_count_distinct(const Population *sorted) {
  if (sorted->frame)
    return sorted->frame->distinct_count;
  if (sorted->only.type)
    return 1;
  const Population copy = *sorted;
  size_t distinct = 0;
  for (size_t place = 0; place < copy.column.keys.count; place++)
    distinct += is_new_value(&copy, place);
  return distinct;
}

Value idemp_population_mode(const Population *sorted) {
  assert(population_size(sorted) > 0);
  if (sorted->frame)
    return idemp_frame_mode(sorted->frame);
  size_t longest = 0;
  size_t mode_place = 0;
  for (size_t place = 0, length = 0; place < sorted->column.keys.count; place++) {
    length = is_new_value(sorted, place) ? 1 : length + 1;
    if (length > longest) {
      longest = length;
      mode_place = place;
    }
  }
  return population_at(sorted, mode_place);
}

void idemp_population_free(Population *population) {
  if (population->frame) {
    idemp_frame_free(population->frame);
    sqlite3_free(population->frame);
  } else if (!population->only.type) {
    idemp_column_free(&population->column);
    sqlite3_free(population->order);
  }
}
