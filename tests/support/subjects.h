/* Random calls of the table-valued functions, each with SQLite's own query for the same rows. */
#ifndef IDEMP_TESTS_SUBJECTS_H
#define IDEMP_TESTS_SUBJECTS_H

#include "support/inputs.h"

/*
 * It has a key k, a group g, integers x and y, decimals d, text s and a mixture z, and a view of
 * them called <name>_view.
 */
typedef struct {
  const char *schema;
  const char *name;
} Table;

typedef struct {
  const Table *table;
  char call[384];
  char reference[1024];   /* a subquery */
  const char *key;        /* an integer column to join with k */
  const char *ordinal;    /* an integer column that is never NULL */
  const char *columns[2]; /* any two */
  char condition[96];
} Subject;

/* A literal for x or y. */
const char *random_cell(Random *random);

/* Literals for d, s and z, with commas between. */
const char *random_other_cells(Random *random);

/* A literal for g. */
const char *random_group(Random *random);

Subject random_subject(Random *random, const Table *table);

/*
 * Fills in a pattern, with `rows` for $rows and the subject's parts for $table, $name, $key,
 * $ordinal, $a, $b and $condition. The result is one of sql()'s buffers.
 */
const char *fill_in(const char *pattern, const Subject *subject, const char *rows);

#endif
