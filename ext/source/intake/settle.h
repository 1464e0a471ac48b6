/* Reads a column that is held as written, as an aggregate's is, by the rule for a table's. */
#ifndef IDEMP_SOURCE_INTAKE_SETTLE_H
#define IDEMP_SOURCE_INTAKE_SETTLE_H

#include "list/column.h"
#include "reading/kind.h"

/*
 * Leaves numbers, the ISO text of dates, or text with NULL for its blanks; or else refuses. Text
 * must be UTF-8. `subject` is as in "the value argument".
 */
int idemp_column_settle(Call *call, Column *column, DecimalPoint point, const char *subject);

#endif
