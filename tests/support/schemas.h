/*
 * A random table `t` and an order to rank it by, with random values and writes for it.
 *
 * Its columns are k and j, of which one or both are the key; g and h, for partitions; x and y, to
 * order by; and u, which may be unique. Text that is returned lasts as that of sql() does.
 */
#ifndef IDEMP_TESTS_SCHEMAS_H
#define IDEMP_TESTS_SCHEMAS_H

#include "support/inputs.h"

#include <stdbool.h>

#define SCHEMA_COLUMNS "kjghxyu"
enum { SCHEMA_COLUMN_COUNT = sizeof SCHEMA_COLUMNS - 1, CLAUSE_BYTES = 512 };

typedef struct {
  char columns[CLAUSE_BYTES]; /* their declarations, without constraints */
  char definition[2 * CLAUSE_BYTES];
  bool key_is_rowid;
  bool has_rowid;
  const char *key;                   /* as a list of columns */
  char partitions[3];                /* a letter for each column */
  char terms[3];                     /* the same */
  char order[CLAUSE_BYTES];          /* as idemp_ranking takes it */
  char window_groups[CLAUSE_BYTES];  /* what follows PARTITION BY */
  char window_order[CLAUSE_BYTES];   /* what follows ORDER BY */
  char window_filter[CLAUSE_BYTES];  /* what follows WHERE */
  char number_columns[CLAUSE_BYTES]; /* a letter for each that is INT or REAL */
  char blanking[CLAUSE_BYTES];       /* makes NULL, in a copy called `clean`, what reads as NULL */
  size_t variety[SCHEMA_COLUMN_COUNT]; /* how many small numbers a column mostly holds */
  size_t oddity;                       /* one value in this many is of any kind */
} Schema;

void random_schema(Random *random, Schema *schema);

/* A literal that a column, named by its letter, might hold. */
const char *random_literal(Random *random, const Schema *schema, char column);

/* A statement that writes the table, and may break a constraint. It puts no NULL in the key. */
const char *random_write(Random *random, const Schema *schema);

/* Statements that replace a unique index, or a trigger, which may read `board`. */
const char *random_schema_change(Random *random);

#endif
