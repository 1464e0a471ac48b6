/* What a ranking's xBestIndex tells its xFilter. */
#ifndef IDEMP_RANKING_READ_PLAN_H
#define IDEMP_RANKING_READ_PLAN_H

#include "cursor/bounds.h"
#include "ranking/read/order.h"

/*
 * The idxStr has a word for each of xFilter's values: a Test or one of the first two below, a
 * Subject and a number. Then comes a word for each of the table's columns that the query compares
 * or orders by, and a full stop.
 */
enum {
  TEST_NULL = '0',   /* IS NULL, whose value is not to be read */
  TEST_MEMBER = 'i', /* equal to one member of an IN */
  USES_COLUMN = 'u',
};

typedef enum {
  FIXED_FIELD = 'f',   /* of the partitions, or by key of the key */
  LEADING_FIELD = 'l', /* a range of the first of those */
  KEY_FIELD = 'k',     /* with each partition, those of the key name one row */
  FIRST_TERM = 't',
  A_RANK = 'r',
  HEALTH = 'h', /* see health.h */
} Subject;

/* xBestIndex. */
int idemp_ranking_plan(const Layout *layout, sqlite3_index_info *info);

#endif
