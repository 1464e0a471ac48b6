/*
 * For error messages: the user's call, rewritten with idemp_rows, or for a ranked view, a view to
 * rank instead. Each is from sqlite3_malloc.
 */
#ifndef IDEMP_SOURCE_REWRITE_H
#define IDEMP_SOURCE_REWRITE_H

#include "source/relation.h"
#include "source/terms.h"

/* What a call asks of a relation. */
typedef struct {
  const Relation *relation;
  const Order *order;
  int id_column; /* may be NO_COLUMN */
} Reading;

/* The column's name as SQL takes it. */
char *idemp_sql_name(const char *name);

/* Whether SQL must name its schema in order to find it. */
bool idemp_needs_schema(Call *call, const Relation *relation);

/* The same call, with `expression` in the place of one column. */
char *idemp_rewrite_column(Call *call, Reading reading, int column, const char *expression);

/* Adds a ranked view to the message of a call that failed with `rc`, and returns its code. */
int idemp_offer_ranked_view(Call *call, int rc, Reading reading);

#endif
