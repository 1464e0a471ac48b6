/*
 * For error messages: the user's call, rewritten with idemp_rows, or for a ranked view, a view to
 * rank instead. Each is from sqlite3_malloc.
 */
#ifndef IDEMP_SOURCE_OFFERS_REWRITE_H
#define IDEMP_SOURCE_OFFERS_REWRITE_H

#include "source/catalog/relation.h"
#include "source/order/terms.h"

/* What a call asks of a relation. */
typedef struct {
  const Relation *relation;
  const Order *order;
  int id_column; /* may be NO_COLUMN */
} Reading;

/* The column's name as SQL takes it. */
char *idemp_sql_name(const char *name);
void idemp_append_name(sqlite3_str *sql, const char *prefix, const char *name);

/* Whether SQL must name its schema in order to find it. */
bool idemp_needs_schema(Call *call, const Relation *relation);

/* The name of a column of the order, in the table that it comes from. */
const char *idemp_source_name(Reading reading, int column);

/* The whole order argument, without quotes. */
char *idemp_order_text(Reading reading);

/* The same call with the reading's order; or just that order, where the call cannot be spelled. */
char *idemp_rewrite_order(Call *call, Reading reading);

/* The same call, with each term's expression, unless that is NULL, in the place of its column. */
char *idemp_rewrite_terms(Call *call, Reading reading, char *const *expressions);

/* Adds a ranked view to the message of a call that failed with `rc`, and returns its code. */
int idemp_offer_ranked_view(Call *call, int rc, Reading reading);

#endif
