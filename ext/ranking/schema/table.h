/* The table that is ranked, as the schema now declares it. */
#ifndef IDEMP_RANKING_SCHEMA_TABLE_H
#define IDEMP_RANKING_SCHEMA_TABLE_H

#include "ranking/schema/layout.h"

typedef struct {
  int column; /* of the relation; negative for an expression */
  const char *collation;
  bool is_descending;
} KeyPart;

typedef struct TableIndex {
  const char *name; /* NULL for the rowid */
  KeyPart *parts;
  int part_count;
  bool is_partial;
  struct TableIndex *next;
} TableIndex;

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
  TableIndex primary_key;  /* with no parts if there is none */
  int rowid_alias;         /* the INTEGER PRIMARY KEY, or NO_COLUMN */
  bool key_is_rowid;       /* the ranking's key is that */
  TableIndex *unique_keys; /* the other indexes by which REPLACE can delete a row */

  TableIndex group_index; /* by which a group's rows are found; with no parts if there is none */
  bool has_coarse_group_index; /* it begins with only some of the grouping columns */
  bool generates_from_rowid;   /* a generated column may read the rowid; known only for groups */

  int ranked[MAX_RANKED_COLUMNS]; /* the table's column for each of the ranking's inputs */
  int ranked_count;
} RankedTable;

/* What the table now calls one of the ranking's inputs. */
static inline const char *ranked_name(const RankedTable *table, int column) {
  return table->relation.columns[table->ranked[column]];
}

/* Which input one of the table's columns is, or else `ranked_count`. */
static inline int input_number(const RankedTable *table, int column) {
  int input = 0;
  while (input < table->ranked_count && table->ranked[input] != column)
    input++;
  return input;
}

/* A name for the rowid, or NULL if there is none. */
static inline const char *rowid_name(const RankedTable *table) {
  const Relation *relation = &table->relation;
  return relation->column_count > relation->declared_count
             ? relation->columns[relation->declared_count]
             : NULL;
}

/* Refuses anything but an ordinary table. No column is ranked yet. */
int idemp_table_open(Call *call, const char *schema, const char *name, RankedTable *table);

/* Lists the parts of one of its indexes, in the table's pool. */
int idemp_table_read_index(Call *call, RankedTable *table, const char *name, TableIndex *index);

/* The key is the primary key, which must be there, unless the ranking is of groups. */
int idemp_table_choose_key(Call *call, RankedTable *table, bool is_of_groups);

/* Makes a column the ranking's next input, unless it is one already. */
int idemp_table_rank_column(Call *call, RankedTable *table, int column);

/* Chooses the key, and does so for its columns and then for those that the order names. */
int idemp_table_rank_by(Call *call, RankedTable *table, const Order *order);

/*
 * Finishes a layout whose inputs are the table's ranked columns. From then on its condition and
 * its group columns go by the table's own numbers for those.
 */
int idemp_table_lay_out(Call *call, const RankedTable *table, Layout *layout, const char *text);

int idemp_table_is_strict(Call *call, const Relation *relation, bool *is_strict);

void idemp_table_close(RankedTable *table);

#endif
