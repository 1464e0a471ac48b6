/*
 * An order that could not be parsed, cut into its clauses and items so that an offer can be made of
 * them. Each expression gets a name. Nothing here is ever run.
 */
#ifndef IDEMP_SOURCE_OFFERS_OUTLINE_H
#define IDEMP_SOURCE_OFFERS_OUTLINE_H

#include "host/pool.h"
#include "source/catalog/relation.h"

typedef enum { IN_WHERE, IN_GROUP_BY, IN_PARTITION_BY, IN_ORDER_BY } Clause;

typedef struct OrderItem {
  struct OrderItem *next;
  Clause clause;
  const char *sql;  /* a name or an expression, with no comments */
  const char *name; /* without quotes; for an expression, one that the relation does not have */
  const char *aggregate; /* unless NULL, the total of it that is meant */
  const char *suffix;    /* COLLATE, DESC and the like, after a space */
  bool is_expression;
  bool is_repeated; /* an earlier item has that name */
} OrderItem;

/* All zeros may be read into, and its pool freed. */
typedef struct {
  Pool pool;
  OrderItem *items; /* NULL if the text has no such shape */
  bool is_grouped;
  bool computes_totals; /* an expression goes by groups, and not by rows */
  bool is_volatile;     /* an expression reads other rows or the clock */
} Outline;

/* `relation` may be NULL. */
int idemp_outline(const char *text, const Relation *relation, Outline *outline);

#endif
