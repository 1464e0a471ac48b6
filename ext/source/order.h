/*
 * The order argument:
 *
 *   [PARTITION BY name, ... ORDER BY | ORDER BY] term, ...
 *   term: name [ASC | DESC] [NULLS FIRST | NULLS LAST | IGNORE NULLS]
 *
 * A list has one term, with no name. An argument that is a column's name means that column.
 */
#ifndef IDEMP_SOURCE_ORDER_H
#define IDEMP_SOURCE_ORDER_H

#include "list/sorting.h"
#include "source/relation.h"

/* Both kinds together, with an id, must fit in the 127 arguments that a SQL function may take. */
enum { ORDER_MAX_NAMES = 60 };

typedef struct {
  int partition_count;
  int term_count;
  int partition_columns[ORDER_MAX_NAMES];
  int term_columns[ORDER_MAX_NAMES];
  Direction directions[ORDER_MAX_NAMES];
} Order;

/* Fetches an argument that must be text. *text is NULL for an absent argument or SQL NULL. */
int idemp_text_argument(Call *call, sqlite3_value *value, const char *role, const char **text);

/* `relation` is NULL for a list, and then `text` may be NULL too. */
int idemp_order_parse(Call *call, const char *text, const Relation *relation, Order *order);

/* Reads one column's name, plain or quoted, and nothing else. */
int idemp_column_parse(Call *call, const char *text, const Relation *relation, int *column);

#endif
