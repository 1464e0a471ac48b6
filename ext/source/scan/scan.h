/* Reads some columns of a relation, once, and hands over each row. */
#ifndef IDEMP_SOURCE_SCAN_SCAN_H
#define IDEMP_SOURCE_SCAN_SCAN_H

#include "idemperm.h"
#include "source/catalog/relation.h"
#include "source/scan/number_rule.h"

/* A SQL function takes 127 arguments, and a screen needs one for itself. */
enum { SCAN_MAX_COLUMNS = 126 };

enum { ROW_OMITTED = SQLITE_DONE };

typedef struct Scan {
  Call *call;
  const Relation *relation;
  const struct Condition *condition; /* which rows to read; NULL for all */
  int columns[SCAN_MAX_COLUMNS];
  int column_count;
  bool in_order;      /* insists on a table's own order */
  bool as_whole_rows; /* a view's rows come as under SELECT *, whichever columns are read */
  const int *extras;  /* further columns, which come after those in `origins` and are not fetched */
  int extra_count;

  /* Text is as the source holds it. `origins` are where the values came from, and may be NULL. */
  int (*take_row)(struct Scan *scan, const Value *values, sqlite3_value **origins);
  /* May be NULL. Sees a table's row first, and passes any that is not plain to idemp_scan_fetch. */
  int (*take_plain_row)(struct Scan *scan, sqlite3_value **arguments);
  /* May be NULL. Sees a table row's first screened_count columns, and may give ROW_OMITTED. */
  int (*screen_row)(struct Scan *scan, sqlite3_value **arguments);
  int screened_count;
  NumberRule rule; /* take_plain_row or screen_row may set it */

  bool searches_index; /* for the condition; then rows come in any order, unless whole */
  int64_t row_number;  /* of the row being taken, from 1 */
  int rc;
} Scan;

/* All zeros is empty. It must not be moved, and finalizing the statement empties it. */
typedef struct ScanSlot {
  sqlite3_stmt *statement;
  Scan *scan;
} ScanSlot;

/* Some rows of a table, by the clauses after FROM. Their ?2 is the bound, and ?3 the limit. */
typedef struct RowRange {
  char *clauses; /* NULL for want of memory */
  Value bound;
  int64_t limit;
  sqlite3_stmt **slot; /* see idemp_reuse_statement */
} RowRange;

int idemp_scan(Scan *scan);

/* The code by which a shorter way to the rows leaves them to the ordinary scan and intake. */
enum { NEEDS_SCAN = SQLITE_NOTFOUND };

/* So does any refusal of its own statements, as by an authorizer. Its message is dropped. */
static inline bool gives_way_to_scan(Call *call, int rc) {
  if (rc != NEEDS_SCAN && (rc & 0xff) != SQLITE_ERROR && (rc & 0xff) != SQLITE_AUTH)
    return false;
  sqlite3_free(call->message);
  call->message = NULL;
  return true;
}

/* Its part for packed rows, in packed_scan.c. */
int idemp_scan_packed_rows(Scan *scan);

/* Its part for a table, in row_functions.c, which shows the statement. */
#define SCAN_FUNCTION "_idemp_scan"
#define OMIT_FUNCTION "_idemp_omit"
#define SLOT_POINTER_TYPE "idemperm scan " IDEMP_VERSION
int idemp_scan_run(Scan *scan, sqlite3_stmt *statement);
int idemp_register_row_functions(sqlite3 *db, bool removing);

static ALWAYS_INLINED int take_scanned_row(Scan *scan, sqlite3_value **arguments) {
  int rc = SQLITE_OK;
  scan->row_number++;
  if (take_by_rule(scan->call, &scan->rule, arguments, &rc))
    return rc;
  scan->rule.type = 0;
  return scan->take_plain_row(scan, arguments);
}

/* Fetches every value of a row, for take_row. */
int idemp_scan_fetch(Scan *scan, sqlite3_value **arguments);

/* Allocates the words for where a row is, as in "rowid 17", or else "row 3". */
int idemp_scan_locate(const Scan *scan, int64_t row_number, char **place);

#endif
