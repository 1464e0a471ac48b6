/* A parsed order: which rows are ranked, how they are grouped and partitioned, and by what. */
#ifndef IDEMP_SOURCE_ORDER_TERMS_H
#define IDEMP_SOURCE_ORDER_TERMS_H

#include "host/pool.h"
#include "list/sorting.h"
#include "source/catalog/affinity.h"

/* Both kinds together, with an id, must fit in the 127 arguments that a SQL function may take. */
enum { ORDER_MAX_NAMES = 60 };

typedef struct {
  int column;
  bool is_collated;
  Collation collation; /* if it is */
  Direction direction;
} Term;

/* The SQL around a column that reads its text as a number or a date, or else as NULL. */
typedef struct {
  const char *before;
  const char *after;
  bool gives_dates;
} Conversion;

typedef enum { GROUPED_BY, COUNT_ROWS, COUNT_OF, SUM_OF, AVG_OF, MIN_OF, MAX_OF } Aggregate;

/* A column of the rows that GROUP BY makes: a grouping column, or a total. */
typedef struct {
  Aggregate aggregate;
  int column;       /* of the source; none for COUNT_ROWS */
  bool is_collated; /* then its values are taken as they stand */
  const char *name;
  /* Those of the source's column, which the parser does not know; or the collation as written. */
  Affinity affinity;
  const char *collation;
  const Conversion *conversion; /* see conversion.h */
} GroupColumn;

/* All zeros may be freed. */
typedef struct {
  int partition_count;
  int term_count;
  Term partitions[ORDER_MAX_NAMES];
  Term terms[ORDER_MAX_NAMES];

  struct Condition *condition; /* NULL without WHERE */
  GroupColumn *group_columns; /* NULL without GROUP BY. With it, a term's column is one of these. */
  int group_column_count;
  int grouping_count;  /* they come first */
  bool has_expression; /* and was refused for it */
  Pool pool;
} Order;

/* The partitions, then the terms. */
static inline const Term *order_term_at(const Order *order, int i) {
  return i < order->partition_count ? &order->partitions[i]
                                    : &order->terms[i - order->partition_count];
}

static inline void free_order(Order *order) {
  pool_free(&order->pool);
}

#endif
