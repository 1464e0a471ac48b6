/* Takes a relation's rows into the columns that get sorted, by the rules for values. */
#ifndef IDEMP_SOURCE_INTAKE_H
#define IDEMP_SOURCE_INTAKE_H

#include "source/census.h"
#include "source/groups.h"
#include "source/pruner.h"
#include "source/scan.h"

/* The scan's columns are the partitions, then the terms, then any id. */
typedef struct {
  Scan scan;
  Rows *rows;
  int id_column;
  bool ignores_nulls;
  Pruner pruner;
  Groups groups;
  Collation group_collations[ORDER_MAX_NAMES];
  int refused_term;
  Census censuses[];
} Intake;

/*
 * Reads the columns that rows->order names, and `id_column` unless it is NO_COLUMN. `in_order`
 * insists on a table's own order, for a single column. Rows past `top` may be left out.
 */
int idemp_take_in(Call *call, const Relation *relation, int id_column, bool in_order, Top top,
                  Rows *rows);

/* In refusal.c. */
int idemp_intake_refuse_term(Intake *intake, int term);
int idemp_intake_refuse_id(const Intake *intake, Value id);

#endif
