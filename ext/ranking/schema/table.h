/* The table that is ranked, as the schema now declares it. */
#ifndef IDEMP_RANKING_SCHEMA_TABLE_H
#define IDEMP_RANKING_SCHEMA_TABLE_H

#include "ranking/schema/layout.h"

typedef struct {
  int column; /* of the relation; negative for an expression */
  const char *collation;
} KeyPart;

typedef struct UniqueKey {
  const char *name; /* of its index; NULL for the rowid */
  KeyPart *parts;
  int part_count;
  bool is_partial;
  struct UniqueKey *next;
} UniqueKey;

typedef struct {
  RankedColumn ranked;
  bool has_default;
  bool is_generated;
} TableColumn;

/* All zeros may be closed. */
typedef struct {
  Pool pool;
  Relation relation;
  TableColumn *columns;
  UniqueKey primary_key;
  bool key_is_rowid;
  UniqueKey *unique_keys; /* the other indexes by which REPLACE can delete a row */

  int ranked[MAX_RANKED_COLUMNS]; /* the table's column for each of the ranking's */
  int ranked_count;
} RankedTable;

/* What the table now calls one of the ranking's columns. */
static inline const char *ranked_name(const RankedTable *table, int column) {
  return table->relation.columns[table->ranked[column]];
}

/* A name for the rowid, or NULL if there is none. */
static inline const char *rowid_name(const RankedTable *table) {
  const Relation *relation = &table->relation;
  return relation->column_count > relation->declared_count
             ? relation->columns[relation->declared_count]
             : NULL;
}

/* Refuses anything but an ordinary table with a primary key. No column is ranked yet. */
int idemp_table_open(Call *call, const char *schema, const char *name, RankedTable *table);

/* Makes a column the next of the ranking's, unless it is one already. */
int idemp_table_rank_column(Call *call, RankedTable *table, int column);

/* Does so for those of the key, and then for those that the order names. */
int idemp_table_rank_by(Call *call, RankedTable *table, const char *order);

int idemp_table_is_strict(Call *call, const Relation *relation, bool *is_strict);

void idemp_table_close(RankedTable *table);

#endif
