/* Takes a relation's rows into the columns that get sorted, by the rules for values. */
#ifndef IDEMP_SOURCE_INTAKE_H
#define IDEMP_SOURCE_INTAKE_H

#include "source/rows.h"

/*
 * Reads the columns that rows->order names, and `id_column` unless it is NO_COLUMN. `in_order`
 * insists on a table's own order, for a single column.
 */
int idemp_take_in(Call *call, const Relation *relation, int id_column, bool in_order, Rows *rows);

#endif
