/* From an id to its place in a ranked result: the inverse of the result's order. */
#ifndef IDEMP_CURSOR_INVERSE_H
#define IDEMP_CURSOR_INVERSE_H

#include "cursor/table_function.h"

/* All zeros has not been built. */
typedef struct {
  uint32_t
      *places; /* of each row; NULL if the result has no order or is counted, or an id repeats */
  size_t next_row; /* after the last that was found */
  bool is_built;
} Inverse;

int idemp_inverse_build(Call *call, const Result *result, Inverse *inverse);

/* False if no row has that id. */
bool idemp_inverse_find(Inverse *inverse, const Result *result, int64_t id, size_t *place);

#endif
