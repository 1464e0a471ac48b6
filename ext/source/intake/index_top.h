/*
 * Reads only the top of a table, where an index gives the order of the first term.
 *
 * A walk along the index finds the cutoff: the value with which the top ends. The rows up to it
 * then go through the ordinary intake, with ties in the table's own order. That is sound only if
 * no row that goes unread could be refused or change how the others are read. So each term must
 * have COLLATE or be shown by an index to hold no text, and any id must be the rowid.
 */
#ifndef IDEMP_SOURCE_INTAKE_INDEX_TOP_H
#define IDEMP_SOURCE_INTAKE_INDEX_TOP_H

#include "source/intake/intake.h"
#include "source/scan/memo.h"

/* As idemp_take_in, which it is wherever an index does not help. `memo` may be NULL. */
int idemp_take_in_top(Call *call, const Relation *relation, Wanted wanted, Memo *memo, Rows *rows);

#endif
