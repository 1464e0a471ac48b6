/* What a ranking holds: its columns, and the fields by which its rows are ordered. */
#ifndef IDEMP_RANKING_SCHEMA_LAYOUT_H
#define IDEMP_RANKING_SCHEMA_LAYOUT_H

#include "host/pool.h"
#include "source/order/order.h"
#include "source/scan/scan.h"

enum { MAX_KEY_COLUMNS = 60, MAX_RANKED_COLUMNS = SCAN_MAX_COLUMNS };

/* A table's column, under the name that it had when the ranking was created. */
typedef struct {
  const char *name;
  Affinity affinity;
  const char *collation;
  const char *key_collation; /* that of the primary key's index; NULL if it is not in the key */
  bool is_not_null;
  const char *type;  /* as declared, for tools; may be NULL */
  bool is_group_key; /* which, unlike a primary key, may be NULL */
} RankedColumn;

/*
 * The fields are the partitions, the terms, any ties, and the key. There are ties only if the key's
 * index collates otherwise than its columns do, and then they are those columns.
 */
typedef struct {
  int references;
  Pool pool;
  RankedColumn inputs[MAX_RANKED_COLUMNS]; /* the table's columns that it reads */
  int input_count;
  Order order;          /* for its WHERE and GROUP BY; see idemp_table_lay_out */
  uint64_t environment; /* see environment.h */

  /* The first of the inputs, or under GROUP BY the group columns. The key's come first. */
  RankedColumn columns[MAX_RANKED_COLUMNS];
  int column_count;
  int key_count;

  Term *fields;
  int partition_count;
  int class_count; /* partitions and terms */
  int key_start;
  int field_count;
  int first_field[MAX_RANKED_COLUMNS]; /* of each column */
  bool blank_is_null[MAX_RANKED_COLUMNS];
  int encoding;
} Layout;

/* One with no columns, or NULL. */
Layout *idemp_layout_new(void);

static inline Layout *retain_layout(Layout *layout) {
  layout->references++;
  return layout;
}

/* It may be NULL. */
void idemp_layout_release(Layout *layout);

/* Adds a copy of an input. One too many is damage. */
int idemp_layout_add(Layout *layout, RankedColumn column);

/* Works out the columns and fields, once all inputs are there. The caller sets the encoding. */
int idemp_layout_finish(Call *call, Layout *layout, const char *order);

/* Two layouts with the same fingerprint give a row the same record. */
uint64_t idemp_layout_fingerprint(const Layout *layout);

static inline bool is_grouped(const Layout *layout) {
  return layout->order.group_columns != NULL;
}

/* Whether there may be fewer records than the table has rows. */
bool idemp_layout_omits_rows(const Layout *layout);

/* The partition that holds the same as a field of the key, or else `partition_count`. */
static inline int partition_of_key(const Layout *layout, int field) {
  int i = 0;
  while (i < layout->partition_count &&
         (layout->fields[i].column != layout->fields[field].column ||
          layout->fields[i].collation != layout->fields[field].collation))
    i++;
  return i;
}

static inline bool is_numeric_field(const Layout *layout, int field) {
  return layout->columns[layout->fields[field].column].affinity >= AFFINITY_NUMERIC;
}

#endif
