/* Tells, from the statements that the extension runs, by which path it read a table. */
#ifndef IDEMP_TESTS_PATHS_H
#define IDEMP_TESTS_PATHS_H

#include "support/db.h"

/* Counts of statements. */
typedef struct {
  int scans;           /* of a whole table */
  int scans_with_ids;  /* by its rowid; counting for one row's rank can do without */
  int screens;         /* that drop the rows past a top before SQLite has read all of them */
  int index_ranges;    /* of a top */
  int own_row_fetches; /* that begin the counting */
  int64_t scan_steps;  /* of SQLite's virtual machine, in all the scans */
} Paths;

/* Adds to *paths from now on. */
void trace_paths(sqlite3 *db, Paths *paths);

/* Those of one query, which must succeed. It ends any other trace. */
Paths paths_of(sqlite3 *db, const char *query);

/*
 * Fails each allocation of a query in turn. Every run must give the right rows or SQLITE_NOMEM.
 * It needs install_faults.
 */
void expect_to_survive_no_memory(sqlite3 *db, const char *query);

/*
 * The number of the nth allocation of `size` bytes, in a run of a query that has run before. It
 * needs install_faults.
 */
long find_allocation(sqlite3_stmt *query, int size, int nth);

/* The query must give SQLITE_NOMEM when the allocation of this number fails. */
void expect_to_need_allocation(sqlite3_stmt *query, long number);

#endif
