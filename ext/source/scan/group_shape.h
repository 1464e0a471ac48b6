/* The columns that GROUP BY makes of a table or view. As in shape.h, no row is read. */
#ifndef IDEMP_SOURCE_SCAN_GROUP_SHAPE_H
#define IDEMP_SOURCE_SCAN_GROUP_SHAPE_H

#include "source/catalog/shape.h"
#include "source/scan/totals.h"

/*
 * Tells the order's group columns how the source's compare, and then makes them the shape's own.
 * The order must have been parsed with the source's columns, followed by any names for its rowid.
 */
int idemp_shape_group(Call *call, Order *order, Shape *shape);

/* The groups as a relation. It borrows from both, and is not to be closed. */
int idemp_relation_of_groups(const Totals *totals, Shape *grouped, Relation *groups);

/* Parses the order for that. If it has no GROUP BY, or makes no sense, the shape stays. */
int idemp_shape_group_by(Call *call, const char *text, Shape *shape);

#endif
