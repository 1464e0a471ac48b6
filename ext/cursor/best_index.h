/* Query planning for the table-valued functions and ranked views. */
#ifndef IDEMP_CURSOR_BEST_INDEX_H
#define IDEMP_CURSOR_BEST_INDEX_H

#include "cursor/table_function.h"

/* The idxNum of a plan whose last value is an id to look up. */
enum { LOOKS_UP_ID = 1 };

/* xBestIndex. */
int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info);

#endif
