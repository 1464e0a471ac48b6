/* What is left in a table when .import takes a file the wrong way. */
#ifndef IDEMP_SOURCE_CATALOG_IMPORT_H
#define IDEMP_SOURCE_CATALOG_IMPORT_H

#include "host/call.h"

/* Whether a column's name is `wanted`, but for case, spaces around it and a byte-order mark. */
bool idemp_heading_is(const char *heading, const char *wanted);

/* Without those. From sqlite3_malloc. */
char *idemp_tidy_heading(const char *heading);

typedef struct {
  const char *schema;
  const char *name;
  char *const *columns;
  int column_count;
} Imported;

/* Allocates why the table may lack a column, and how to import it instead; else *cause is NULL. */
int idemp_explain_import(Call *call, Imported table, const char *wanted, char **cause);

#endif
