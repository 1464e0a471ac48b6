/* What idemp_rank and a ranked view share. */
#ifndef IDEMP_FUNCTIONS_RANK_H
#define IDEMP_FUNCTIONS_RANK_H

#include "cursor/table_function.h"

/* For each kind but the hidden PARTITION_SIZE. */
ResultColumn idemp_rank_column(RankKind kind);

/* Notes in a top what the ranks in `kinds` need to know of the rows that it leaves out. */
Top idemp_top_for_ranks(Top top, ColumnSet kinds);

/* Puts the rows in order, for a query that reads the ranks in `kinds`. */
int idemp_order_result(Call *call, Rows *rows, KeptKeys kept, ColumnSet kinds, Result *result);

#endif
