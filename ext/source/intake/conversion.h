/*
 * SQLite runs the WHERE and the totals of a function or a ranked view, and would take numerals,
 * figures and dates as text. So each such column is given the SQL that reads it as a term is read.
 *
 * The whole column decides that, which takes a scan. Its first values decide only where the scan
 * would cost much of the query: if they are stored as numbers, or an index serves the condition.
 */
#ifndef IDEMP_SOURCE_INTAKE_CONVERSION_H
#define IDEMP_SOURCE_INTAKE_CONVERSION_H

#include "source/catalog/relation.h"
#include "source/order/terms.h"

/* The ways to read a column of figures or dates. All zeros is for any other. */
typedef struct {
  int column;
  const Conversion *each[2]; /* whichever it has; two if it is ambiguous */
  const char *objection;     /* why the user must choose, or NULL; as in "'$5', which is ..." */
  bool has_only_numerals;    /* as text, and so needs none of those */
} Conversions;

/* In `pool`. Any other values among the figures or dates are left for a conversion to make NULL. */
int idemp_find_conversions(Call *call, const Relation *source, int column, Pool *pool,
                           Conversions *found);

/*
 * For each column that the condition compares, and each that a total takes. If it fails for an
 * objection to one, that is *refused.
 */
int idemp_convert_order(Call *call, const Relation *source, Order *order, Conversions *refused);

#endif
