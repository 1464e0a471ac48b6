#include "cursor/bounds.h"

Test idemp_test_of(const struct sqlite3_index_constraint *constraint) {
  switch (constraint->usable ? constraint->op : 0) {
  case SQLITE_INDEX_CONSTRAINT_EQ:
    return TEST_EQUAL;
  case SQLITE_INDEX_CONSTRAINT_IS:
    return TEST_IS;
  case SQLITE_INDEX_CONSTRAINT_GT:
    return TEST_ABOVE;
  case SQLITE_INDEX_CONSTRAINT_GE:
    return TEST_AT_LEAST;
  case SQLITE_INDEX_CONSTRAINT_LT:
    return TEST_BELOW;
  case SQLITE_INDEX_CONSTRAINT_LE:
    return TEST_AT_MOST;
  default:
    return NO_TEST;
  }
}

/* NULL is the lowest value, and passes no test but IS. */
void idemp_narrow(Bounds *bounds, Test test, Value value) {
  bounds->is_empty |= value.type == SQLITE_NULL && test != TEST_IS;
  bool is_upper = test == TEST_BELOW || test == TEST_AT_MOST;
  Bound low = is_upper ? (Bound){null_value(), true} : (Bound){value, test == TEST_ABOVE};
  if (!is_too_low(bounds, low.value))
    bounds->low = low;
  if ((is_upper || is_equality(test)) && !is_too_high(bounds, value))
    bounds->high = (Bound){value, test == TEST_BELOW};
}
