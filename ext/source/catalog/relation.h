/* A source that has columns: a table or view, as the schema declares it, or packed rows. */
#ifndef IDEMP_SOURCE_CATALOG_RELATION_H
#define IDEMP_SOURCE_CATALOG_RELATION_H

#include "list/packed_columns.h"

enum { NO_COLUMN = -1 };

typedef struct {
  char *schema;
  char *name;
  enum { A_TABLE, A_VIEW, A_VIRTUAL_TABLE, PACKED_ROWS } kind;
  char **columns; /* the declared ones, then any of rowid, _rowid_ and oid that they leave free */
  int column_count;
  int declared_count;
  int id_column;   /* the rowid or a one-column integer key, else NO_COLUMN */
  char *key_index; /* a WITHOUT ROWID table's primary key */
  char *key_order; /* and its columns, as terms of ORDER BY on the alias s */
  PackedColumns packed;
  const char *view_schema; /* of the ranked view that reads it; NULL for a function */
  /* If its rows are another relation's groups, how to read those, and each column's collation. */
  const struct Totals *totals;
  const char *const *collations;
  const struct RowRange *ranges; /* if there are any, a table's only rows to read */
  int range_count;
  struct ScanSlot *slot; /* where a scan may leave its statement for the next, or NULL */
} Relation;

/* Reads the columns of one that has been looked up. */
int idemp_relation_describe(Call *call, Relation *relation);

/* Validates a BLOB from idemp_rows, which the relation then borrows. */
int idemp_relation_of_rows(Call *call, Value blob, Relation *relation);

/*
 * In any letter case; failing that, the only one whose name differs by spaces around it or a
 * byte-order mark. NO_COLUMN if there is none.
 */
int idemp_relation_column(const Relation *relation, const char *name);

/* The same, but an unknown name is an error that lists the columns. */
int idemp_relation_require_column(Call *call, const Relation *relation, const char *name,
                                  int *column);

void idemp_relation_close(Relation *relation);

#endif
