/*
 * SQLite runs the WHERE and the totals of a function or a ranked view, and would take numerals,
 * figures and dates as text. So each such column is given the SQL that reads it as a term is read.
 */
#ifndef IDEMP_SOURCE_INTAKE_CONVERSION_H
#define IDEMP_SOURCE_INTAKE_CONVERSION_H

#include "source/catalog/relation.h"
#include "source/order/terms.h"

/* For each column that the condition compares, and each that a total takes. */
int idemp_convert_order(Call *call, const Relation *source, Order *order);

/*
 * *conversion is NULL unless the column holds figures or dates. Its first rows tell whether it may,
 * and only then are all read. Any other values among them are left for the conversion to make NULL.
 */
int idemp_find_conversion(Call *call, const Relation *source, int column, Pool *pool,
                          const Conversion **conversion);

#endif
