/* Which columns of a table an index keeps in order. Only speed depends on an index being there. */
#ifndef IDEMP_SOURCE_CATALOG_INDEXES_H
#define IDEMP_SOURCE_CATALOG_INDEXES_H

#include "list/compare.h"
#include "source/catalog/relation.h"

typedef struct {
  unsigned char collations; /* a bit for each under which it leads an index of every row */
  bool is_rowid;            /* by any name */
  bool expects_reals;       /* it has a type, and not that of an integer */
} IndexedColumn;

/* Allocates one for each of the table's columns. */
int idemp_indexes_list(Call *call, const Relation *table, IndexedColumn **columns);

#endif
