/* A ranked view's source, read with the columns that a query uses. */
#ifndef IDEMP_SOURCE_WHOLE_ROWS_H
#define IDEMP_SOURCE_WHOLE_ROWS_H

#include "source/catalog/shape.h"
#include "source/source.h"

typedef struct {
  const char *schema; /* the ranked view's own */
  const char *name;
  const char *source;
  const char *order;
  Shape shape; /* as the ranked view declared it; empty if the source could not be found then */
} ViewDefinition;

/* Fills in the shape, and reads no row. */
int idemp_view_describe(Call *call, ViewDefinition *view);

/* Checks that the source and the order are there. */
int idemp_view_check(Call *call, const ViewDefinition *view);

/* Fills zeroed rows, which ascend as their ties must. Each record has the demanded columns. */
int idemp_view_read(Call *call, const ViewDefinition *view, const Demand *demand, Rows *rows);

#endif
