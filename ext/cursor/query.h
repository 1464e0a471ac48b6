/* Applies a plan to a computed result: its lookups, its range of ranks, and its ORDER BY. */
#ifndef IDEMP_CURSOR_QUERY_H
#define IDEMP_CURSOR_QUERY_H

#include "cursor/lookup.h"

/* `selection` is zeroed, or was used before. */
int idemp_query_result(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection);

#endif
