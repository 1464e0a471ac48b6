/* A table or view named as a source, and its columns, as the schema declares them. */
#ifndef IDEMP_SOURCE_RELATION_H
#define IDEMP_SOURCE_RELATION_H

#include "host/call.h"

enum { NO_COLUMN = -1 };

typedef struct {
  char *schema;
  char *name;
  enum { A_TABLE, A_VIEW, A_VIRTUAL_TABLE } kind;
  char **columns; /* the declared ones, then any of rowid, _rowid_ and oid that they leave free */
  int column_count;
  int id_column;   /* the rowid or a one-column integer key, else NO_COLUMN */
  char *key_index; /* a WITHOUT ROWID table's primary key */
  char *key_order; /* and its columns, as terms of ORDER BY on the alias s */
} Relation;

/* Finds `name` where SQLite would, or else as schema.name. Refuses a virtual table. */
int idemp_relation_open(Call *call, const char *name, Relation *relation);

/* In any letter case. NO_COLUMN if there is none. */
int idemp_relation_column(const Relation *relation, const char *name);

/* The same, but an unknown name is an error. */
int idemp_relation_require_column(Call *call, const Relation *relation, const char *name,
                                  int *column);

void idemp_relation_close(Relation *relation);

#endif
