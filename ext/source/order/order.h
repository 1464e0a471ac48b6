/*
 * The order argument:
 *
 *   [WHERE condition] [GROUP BY column, ...] [PARTITION BY column, ...] ORDER BY term, ...
 *   column: name [COLLATE collation]
 *   total: count(*) | count(column) | sum(column) | avg(column) | min(column) | max(column)
 *   term: (column | total [COLLATE collation]) [ASC | DESC] [NULLS FIRST | NULLS LAST | IGNORE
 * NULLS]
 *
 * With no other clause, ORDER BY may be left out. A list has one term, with no name. An argument
 * that is a column's name means that column. condition.h has the grammar of a condition.
 */
#ifndef IDEMP_SOURCE_ORDER_ORDER_H
#define IDEMP_SOURCE_ORDER_ORDER_H

#include "source/order/parser.h"

/* Fetches an argument that must be text. *text is NULL for an absent argument or SQL NULL. */
int idemp_text_argument(Call *call, sqlite3_value *value, const char *role, const char **text);

/* Free the order in any case. `relation` is NULL for a list, and then `text` may be NULL too. */
int idemp_order_parse(Call *call, const char *text, const Relation *relation, Order *order);

/* The same for an aggregate's values, which have no name, but may have COLLATE. */
int idemp_term_parse(Call *call, const char *text, Term *term);

/* Reads one column's name, plain or quoted, and nothing else. */
int idemp_column_parse(Call *call, const char *text, const Relation *relation, int *column);

/* As SQL spells it. */
const char *idemp_aggregate_name(Aggregate aggregate);

#endif
