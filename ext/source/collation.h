/* The collation by which SQLite would group a column. */
#ifndef IDEMP_SOURCE_COLLATION_H
#define IDEMP_SOURCE_COLLATION_H

#include "source/relation.h"

typedef enum {
  COLLATE_BINARY,
  COLLATE_NOCASE,
  COLLATE_RTRIM,
  COLLATE_BINARY_UTF16, /* converting to UTF-8 could make two malformed texts one */
} Collation;

/* Refuses any other by name: a collation only compares, so it cannot be hashed. */
int idemp_collation_of(Call *call, const Relation *relation, int column, Collation *collation);

/* The private table by which that asks SQLite. */
#define COLLATION_PROBE "_idemp_collation"
extern const sqlite3_module idemp_collation_probe;

#endif
