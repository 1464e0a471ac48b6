/* Times statements on an open connection, for the benchmarks of stored rankings. */
#ifndef IDEMP_BENCH_CALLS_H
#define IDEMP_BENCH_CALLS_H

#include "bench/measure.h"
#include "support/db.h"

enum { SCANNING_CALLS = 4 };

/* Adds the SQL function scatter(i), whose number looks random and is never negative. */
void add_scatter(sqlite3 *db);

double seconds_to_run(sqlite3 *db, const char *statements);

/*
 * The time for one call, each a statement of its own, with ?1 and ?2 at random from 1 to `rows`.
 * The digest is of the first SCANNING_CALLS.
 */
Run time_calls(sqlite3 *db, const char *query, size_t rows, int calls, uint64_t seed,
               bool in_transaction);

#endif
