/* Comparisons with SQLite's own queries that miss no type, no NUL and no bit of a REAL. */
#ifndef IDEMP_TESTS_ORACLE_H
#define IDEMP_TESTS_ORACLE_H

#include "support/db.h"

/* An empty database in memory, whose text has this encoding. */
sqlite3 *open_encoded(const char *encoding);

extern const char *const encodings[3];

/* As expect_same, but by value rather than in print, so in any locale. -0.0 equals 0.0. */
void expect_identical(sqlite3 *db, const char *query, const char *reference);

/* The parts of SQLite's query for a ranking. */
typedef struct {
  const char *table; /* with a column named id */
  const char *value;
  const char *order;
  const char *partition; /* may be NULL */
} Ranking;

/* Checks every column of a call of idemp_rank. */
void expect_ranking(sqlite3 *db, const char *call, Ranking ranking);

/*
 * A call's `value` must be found by each of probes(p), and ordered, as a real table's would be.
 * `key` is a column that tells the call's rows apart.
 */
void expect_lookups(sqlite3 *db, const char *call, const char *key, const char *collation);

#endif
