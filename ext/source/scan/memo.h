/*
 * The table that a function last read, and the statement that read it. Looking one up takes four
 * statements, which is longer than sorting a hundred rows; seeing that it is unchanged takes one
 * that is already prepared.
 */
#ifndef IDEMP_SOURCE_SCAN_MEMO_H
#define IDEMP_SOURCE_SCAN_MEMO_H

#include "source/catalog/indexes.h"
#include "source/scan/scan.h"

enum { MEMO_STATEMENTS = 10 };

/* All zeros is empty. It must not be moved. */
typedef struct {
  Relation relation;
  sqlite3_stmt
      *schema_probe; /* reads the table's SQL, and is prepared again when a schema changes */
  char *definition;  /* what it first read */
  ScanSlot slot;
  sqlite3_stmt *statements[MEMO_STATEMENTS]; /* that read parts of the table */
  const void *reader;                        /* the plan for which those and the slot were filled */
  IndexedColumn *indexes;                    /* NULL until they are asked for */
} Memo;

/*
 * An authorizer is asked when a scan is prepared, so only the plan that was allowed it may reuse
 * it.
 */
void idemp_memo_serve(Memo *memo, const void *reader);

/* As idemp_relation_open, into memo->relation, unless that is there already. */
int idemp_memo_open(Call *call, Memo *memo, const char *name);

void idemp_memo_close(Memo *memo);

#endif
