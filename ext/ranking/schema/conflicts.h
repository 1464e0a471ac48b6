/*
 * REPLACE deletes conflicting rows without firing their triggers. So the trigger before a write
 * looks for them, by each unique index, with a condition that is written here.
 */
#ifndef IDEMP_RANKING_SCHEMA_CONFLICTS_H
#define IDEMP_RANKING_SCHEMA_CONFLICTS_H

#include "ranking/schema/table.h"

/*
 * Makes *text a condition that is true of the row `s` that conflicts with NEW, and marks in
 * `is_read` each of the table's columns that it reads. It is NULL if a trigger cannot work out the
 * index's key.
 */
int idemp_conflict_condition(Call *call, const RankedTable *table, const TableIndex *key,
                             bool *is_read, char **text);

#endif
