/* A parsed order: the columns that partition the rows, and those that sort them. */
#ifndef IDEMP_SOURCE_TERMS_H
#define IDEMP_SOURCE_TERMS_H

#include "list/sorting.h"

/* Both kinds together, with an id, must fit in the 127 arguments that a SQL function may take. */
enum { ORDER_MAX_NAMES = 60 };

typedef struct {
  int column;
  bool is_collated;
  Collation collation; /* if it is */
  Direction direction;
} Term;

typedef struct {
  int partition_count;
  int term_count;
  Term partitions[ORDER_MAX_NAMES];
  Term terms[ORDER_MAX_NAMES];
} Order;

/* The partitions, then the terms. */
static inline const Term *order_term_at(const Order *order, int i) {
  return i < order->partition_count ? &order->partitions[i]
                                    : &order->terms[i - order->partition_count];
}

#endif
