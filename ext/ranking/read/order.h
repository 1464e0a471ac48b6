/* Whether a scan of one of the trees gives the order that a query asks for. */
#ifndef IDEMP_RANKING_READ_ORDER_H
#define IDEMP_RANKING_READ_ORDER_H

#include "cursor/ranks.h"
#include "ranking/schema/layout.h"

/* The flags of a plan, which are its idxNum. */
enum {
  NO_ORDER = -1,
  PLAN_BY_KEY = 1,        /* it scans the tree of keys */
  PLAN_ONE_PARTITION = 2, /* the promised order holds only within a partition */
  PLAN_BACKWARD = 4,
  PLAN_MAY_BE_MIN = 8, /* of the first term, in which SQLite then expects no NULL */
};

static inline bool is_rank_column(const Layout *layout, int column) {
  return column >= layout->column_count && column < layout->column_count + PARTITION_SIZE;
}

/* Each returns the plan's flags, or NO_ORDER. */
int idemp_order_by_rank(const Layout *layout, sqlite3_index_info *info, bool has_one_partition);
int idemp_order_by_key(const Layout *layout, sqlite3_index_info *info);

#endif
