/* Finds a result's rows by equality, through an index that is built when it is first needed. */
#ifndef IDEMP_CURSOR_LOOKUP_H
#define IDEMP_CURSOR_LOOKUP_H

#include "cursor/selection.h"

/* Selects the rows that pass all of the plan's lookups, in ascending places. */
int idemp_look_up_rows(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection);

/* The same for one id, by an inverse that has its places. */
void idemp_select_id(IndexedResult *rows, Value id, Selection *selection);

void idemp_index_free(ResultIndex *index);

#endif
