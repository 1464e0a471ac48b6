/* The collation by which SQLite would compare a column. */
#ifndef IDEMP_SOURCE_CATALOG_COLLATION_H
#define IDEMP_SOURCE_CATALOG_COLLATION_H

#include "list/compare.h"
#include "source/catalog/relation.h"

/* Refuses a custom collation by name: it only compares, so it gives no key to sort or hash. */
int idemp_require_collation(Call *call, const char *column, const char *name, Collation *collation);

/* Does so for a name after COLLATE in an order, where UINT needs nothing of the connection. */
int idemp_collation_in_order(Call *call, const char *column, const char *name,
                             Collation *collation);

/* Does so for the collation that a column has. */
int idemp_collation_of(Call *call, const Relation *relation, int column, Collation *collation);

/* The private table by which that asks SQLite. */
#define COLLATION_PROBE "_idemp_collation"
extern const sqlite3_module idemp_collation_probe;

#endif
