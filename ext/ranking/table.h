/* The table that is ranked, as the schema now declares it. */
#ifndef IDEMP_RANKING_TABLE_H
#define IDEMP_RANKING_TABLE_H

#include "ranking/layout.h"

typedef struct {
  int column; /* of the relation */
  const char *collation;
} KeyPart;

typedef struct UniqueKey {
  KeyPart *parts;
  int part_count;
  struct UniqueKey *next;
} UniqueKey;

typedef struct {
  RankedColumn ranked;
  bool is_not_null;
  bool is_generated;
} TableColumn;

/* All zeros may be closed. */
typedef struct {
  Pool pool;
  Relation relation;
  TableColumn *columns;
  UniqueKey primary_key;
  bool key_is_rowid;

  /* What else REPLACE can delete a row by. */
  UniqueKey *unique_keys;
  bool has_opaque_key;      /* on an expression or a generated column, or partial */
  bool may_replace_unasked; /* by a constraint's own ON CONFLICT */

  /* Where it lies, which changes if it is replaced by another of its name. */
  int64_t schema_row;
  int64_t root_page;
} RankedTable;

/* -1 if it is not there. */
static inline int place_among(const int *columns, int count, int column) {
  while (count-- > 0 && columns[count] != column)
    continue;
  return count;
}

/* Refuses anything but an ordinary table with a primary key. */
int idemp_table_open(Call *call, const char *schema, const char *name, RankedTable *table);

/*
 * Finds the table's column for each of a ranking's: those of the key, then those that the order
 * names.
 */
int idemp_table_choose_columns(Call *call, const RankedTable *table, const char *order,
                               int *columns, int *count);

/* Whether those columns are what a layout takes them for, in all but their names. */
bool idemp_table_fits(const RankedTable *table, const int *columns, int count,
                      const Layout *layout);

int idemp_table_is_strict(Call *call, const Relation *relation, bool *is_strict);

void idemp_table_close(RankedTable *table);

#endif
