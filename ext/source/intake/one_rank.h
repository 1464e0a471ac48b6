/*
 * The ranks of one row, by counting the rows before it: one scan, no sort, and constant memory.
 * It compares only numbers, NULLs, and whatever is under COLLATE.
 */
#ifndef IDEMP_SOURCE_INTAKE_ONE_RANK_H
#define IDEMP_SOURCE_INTAKE_ONE_RANK_H

#include "source/intake/rows.h"
#include "source/scan/memo.h"

/*
 * For a top of ONE_ID in the memo's table. Leaves that row, if there is one, and its counts among
 * the omissions. Any other value, or an id that repeats or is no integer, gives NEEDS_SCAN, and
 * leaves the rows as they were.
 */
int idemp_count_one_rank(Call *call, Memo *memo, int id_column, Top top, Rows *rows);

#endif
