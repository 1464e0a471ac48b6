/* The range of values that a query's constraints on one column let through. */
#ifndef IDEMP_CURSOR_BOUNDS_H
#define IDEMP_CURSOR_BOUNDS_H

#include "host/features.h"
#include "list/compare.h"

/* Printable, so that a plan can be written as text. */
typedef enum {
  NO_TEST = 0,
  TEST_EQUAL = '=',
  TEST_IS = '~',
  TEST_ABOVE = '>',
  TEST_AT_LEAST = '[',
  TEST_BELOW = '<',
  TEST_AT_MOST = ']',
} Test;

static inline bool is_equality(Test test) {
  return test == TEST_EQUAL || test == TEST_IS;
}

/* NO_TEST for a constraint that is unusable, or that no range stands for. */
Test idemp_test_of(const struct sqlite3_index_constraint *constraint);

typedef struct {
  Value value; /* its type is 0 if there is no bound */
  bool is_excluded;
} Bound;

/* All zeros lets everything through. It borrows any text. */
typedef struct {
  Bound low;
  Bound high;
  bool is_empty;
  Collation collation;
} Bounds;

/* The value has had the column's affinity applied. */
void idemp_narrow(Bounds *bounds, Test test, Value value);

static inline bool is_too_low(const Bounds *bounds, Value value) {
  return bounds->low.value.type &&
         compare_values(value, bounds->low.value, bounds->collation) < bounds->low.is_excluded;
}

static inline bool is_too_high(const Bounds *bounds, Value value) {
  return bounds->high.value.type &&
         compare_values(bounds->high.value, value, bounds->collation) < bounds->high.is_excluded;
}

#endif
