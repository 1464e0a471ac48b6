/*
 * The floor: what SQLite itself charges for handing a column over and taking rows back. It reads
 * the way the extension does, into a buffer of the right size and width, and sorts nothing.
 *
 *   SELECT floor_collect(v) FROM t              collects, and returns the count
 *   SELECT pos, value FROM floor_rows('query')  runs a query that collects, and streams that back
 */
#ifndef IDEMP_BENCH_FLOOR_H
#define IDEMP_BENCH_FLOOR_H

#include <sqlite3.h>
#include <stdbool.h>
#include <stddef.h>

/* For one connection in the process, and at most `rows` rows. */
void register_floor(sqlite3 *db, size_t rows, bool wide);

#endif
