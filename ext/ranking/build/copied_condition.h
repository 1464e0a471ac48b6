/* Whether an order's condition, run by SQLite on a typed copy, means what it does to idemp_rank. */
#ifndef IDEMP_RANKING_BUILD_COPIED_CONDITION_H
#define IDEMP_RANKING_BUILD_COPIED_CONDITION_H

#include "source/order/condition.h"

/* What the copy makes of a column's values. */
typedef enum { COPIED_AS_WRITTEN, COPIED_AS_NUMBERS, COPIED_AS_DATES, COPIED_IN_PART } Copied;

typedef struct {
  int number;
  Copied copied;
  bool has_text; /* in the original */
  bool has_blank;
} CopiedColumn;

static inline Symbol *first_symbol(const Order *order) {
  return order->condition ? order->condition->first : NULL;
}

/* For both, the order has been given its conversions. */
bool idemp_is_compared(const Order *order, int column, bool as_converted);
bool idemp_compares_alike(const Order *order, CopiedColumn column);

#endif
