/* DuckDB as a peer: on one thread, and on its own copy of the rows, in memory. */
#ifndef IDEMP_BENCH_DUCKDB_H
#define IDEMP_BENCH_DUCKDB_H

#include "bench/jobs.h"
#include "bench/measure.h"

#include <sqlite3.h>

/* Whether IDEMPERM_DUCKDB names its shared library. */
bool has_duckdb(void);

/*
 * Copies bench(id, v, g) from `db`, and times the job there. The result is left in DuckDB's
 * columns.
 */
Run time_in_duckdb(sqlite3 *db, const JobSpec *job);

#endif
