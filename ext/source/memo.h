/*
 * The table that a function last read. Looking one up takes four statements, which is longer than
 * sorting a hundred rows; seeing that the schema is unchanged takes one step.
 */
#ifndef IDEMP_SOURCE_MEMO_H
#define IDEMP_SOURCE_MEMO_H

#include "source/relation.h"

/* All zeros is empty. It must not be moved. */
typedef struct {
  Relation relation;
  sqlite3_stmt *canary; /* SQLite prepares it again once the main or the temp schema changes */
  bool is_doubted;
} Memo;

/* As idemp_relation_open, into memo->relation, unless that is there already. */
int idemp_memo_open(Call *call, Memo *memo, const char *name);

void idemp_memo_close(Memo *memo);

#endif
