/* How a ranking stands with its table, as one version of the schema has it. */
#ifndef IDEMP_RANKING_SCHEMA_LINK_H
#define IDEMP_RANKING_SCHEMA_LINK_H

#include "ranking/schema/table.h"
#include "ranking/schema/user_triggers.h"
#include "ranking/store/shadow.h"

/* What a ranking was opened as. */
typedef struct {
  char *table; /* the two arguments */
  char *order;
  Layout *declared; /* to SQLite */
} Definition;

/* All zeros is unknown. It must not be moved. */
typedef struct {
  sqlite3_stmt *schema_watch; /* which SQLite prepares again after any change, or its rollback */
  int preparations;
  bool is_known;

  int64_t format;
  RankedTable table;
  Layout *layout; /* with the types that the table has now */

  const char *why_unlogged; /* NULL if the triggers have seen every write, and it can be replayed */
  bool lacks_triggers;
  bool knows_unique_keys;    /* each that the table now has */
  bool has_current_triggers; /* just as they would be made now */
  bool has_current_description;
  bool may_be_replaced; /* format 1: the table may be younger than the triggers' work */
  UserTriggers user_triggers;

  /*
   * The schema's version, less its number of objects. Creating one leaves that alone, and an index
   * that comes and goes adds 2.
   */
  int64_t drift;

  sqlite3_stmt *row_lookup; /* for build/rows.c */
  bool has_prepared_writes; /* for write/commit.c */
} Link;

/* Examines the schema, if it may have changed. Fails if the table or a column is missing. */
int idemp_link_update(Call *call, const Definition *definition, const Shadow *shadow, Link *link,
                      bool *is_new);

void idemp_link_forget(Link *link);

#endif
