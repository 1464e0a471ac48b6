/* What a ranking holds: its columns, and the fields by which its rows are ordered. */
#ifndef IDEMP_RANKING_LAYOUT_H
#define IDEMP_RANKING_LAYOUT_H

#include "host/pool.h"
#include "source/order.h"
#include "source/scan.h"

/* A trigger passes the old key and the new to one function. */
enum { MAX_KEY_COLUMNS = 60, MAX_RANKED_COLUMNS = SCAN_MAX_COLUMNS };

typedef enum {
  BLOB_AFFINITY,
  TEXT_AFFINITY,
  NUMERIC_AFFINITY,
  INTEGER_AFFINITY,
  REAL_AFFINITY
} Affinity;

const char *idemp_affinity_name(Affinity affinity);

/* Of a declared type. */
Affinity idemp_affinity_of(const char *type);

/* A table's column, as it was when the ranking was created. */
typedef struct {
  const char *name;
  Affinity affinity;
  const char *collation;
  const char *key_collation; /* that of the primary key's index; NULL if it is not in the key */
} RankedColumn;

/*
 * The fields are the partitions, the terms, any ties, and the key. There are ties only if the key's
 * index collates otherwise than its columns do, and then they are those columns.
 */
typedef struct {
  Pool pool;
  RankedColumn columns[MAX_RANKED_COLUMNS]; /* the key's come first */
  int column_count;
  int key_count;

  Term *fields;
  int partition_count;
  int class_count; /* partitions and terms */
  int key_start;
  int field_count;
  int first_field[MAX_RANKED_COLUMNS]; /* of each column */
  int encoding;
} Layout;

/* Adds a copy of a column. One too many is damage. */
int idemp_layout_add(Layout *layout, RankedColumn column);

/* Works out the fields, once all columns are there. */
int idemp_layout_finish(Call *call, Layout *layout, const char *order);

void idemp_layout_free(Layout *layout);

/* What can hold a command or a trigger's event whatever the ranking is called. */
#define EVENT_COLUMN "idemp_event"

/*
 * The statement for sqlite3_declare_vtab: the table's columns, the kinds of rank, a column named
 * for the ranking, and EVENT_COLUMN. *command_column is the name to give commands to.
 */
char *idemp_layout_declaration(const Layout *layout, const char *ranking,
                               const char **command_column);

#endif
