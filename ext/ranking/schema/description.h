/*
 * What a ranking's inputs are, and where they came from, as of its creation or last refresh.
 *
 * xConnect runs while a statement is prepared, and a row that it read would begin a transaction in
 * which a write cannot wait for a lock. So this is kept in the schema itself, as the column names
 * of a view, which preparing a statement gives. Each name is a list of quoted words.
 */
#ifndef IDEMP_RANKING_SCHEMA_DESCRIPTION_H
#define IDEMP_RANKING_SCHEMA_DESCRIPTION_H

#include "ranking/schema/table.h"

/* The format of the view's name, for "%w". */
#define DESCRIPTION_NAME "\"idemp_%w_columns\""

/* All zeros may be read into, and its pool freed. */
typedef struct {
  Pool pool;
  const char *table;
  int column_count;
  RankedColumn *columns;
  const char **sources; /* what the table called each */
} Description;

/* What follows the view's name, from sqlite3_malloc. */
char *idemp_description_sql(const Layout *layout, const RankedTable *table);

/* Gives SQLITE_ERROR if there is no such view, and SQLITE_CORRUPT_VTAB if it is no description. */
int idemp_description_read(Call *call, const char *schema, const char *ranking,
                           Description *description);

/* Takes up the types that the table's columns now have. It reads no row either. */
int idemp_description_update(sqlite3 *db, const char *schema, Description *description);

#endif
