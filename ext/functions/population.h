/*
 * The values of a statistic's group, less the NULLs. SQLite does not say whether it wants an
 * aggregate or a window, so they go into a column, to be sorted once; only when a window shows
 * itself do they move to a frame.
 */
#ifndef IDEMP_FUNCTIONS_POPULATION_H
#define IDEMP_FUNCTIONS_POPULATION_H

#include "functions/frame.h"
#include "sort/rank.h"

#include <assert.h>

/* All zeros is an empty one. Its values are in `only`, in `column` or in `frame`. */
typedef struct {
  Value only; /* a first number, so that a group of one allocates nothing; else its type is 0 */
  Column column;
  int64_t *order; /* of a sorted column of cells, which stay where they are; else NULL */
  Frame *frame;
} Population;

static inline size_t population_size(const Population *population) {
  return population->frame       ? population->frame->count
         : population->only.type ? 1
                                 : population->column.keys.count;
}

/* For a value that goes in the column. */
int idemp_population_append(Call *call, Population *population, Value value);

static ALWAYS_INLINED int add_to_population(Call *call, Population *population, Value value) {
  assert(value.type != SQLITE_NULL);
  if (population->frame)
    return add_to_frame(call, population->frame, value);
  if (population_size(population) > 0 || !is_number(value))
    return idemp_population_append(call, population, value);
  population->only = value;
  return SQLITE_OK;
}

/* The column, for a caller that puts values in it itself, and leaves no NULL there. */
int idemp_population_column(Call *call, Population *population, Column **column);

/* Moves the values to a frame, from which they can be removed too. */
int idemp_population_frame(Call *call, Population *population, Tracking tracking);

/* The rest need it to be sorted, as a frame always is. */
int idemp_population_sort(Call *call, Population *population);

static inline Value population_at(const Population *sorted, size_t place) {
  return sorted->frame ? idemp_frame_at(sorted->frame, place)
         : sorted->only.type
             ? sorted->only
             : value_at(&sorted->column, sorted->order ? row_of(sorted->order[place]) : place);
}

/* The nearest REAL to a number. */
static inline double population_real_at(const Population *sorted, size_t place) {
  if (sorted->frame && is_array_frame(sorted->frame))
    return array_of_reals(&sorted->frame->reals)[place];
  Value number = population_at(sorted, place);
  return number.type == SQLITE_FLOAT ? number.real : (double)number.integer;
}

size_t idemp_population_count_distinct(const Population *sorted);

/* The least of the most frequent values. There must be one. */
Value idemp_population_mode(const Population *sorted);

void idemp_population_free(Population *population);

#endif
