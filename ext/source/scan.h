/* Reads a table or view, once, straight into the buffers that get sorted. */
#ifndef IDEMP_SOURCE_SCAN_H
#define IDEMP_SOURCE_SCAN_H

#include "host/sql_function.h"
#include "source/rows.h"

/*
 * Reads the columns that rows->order names, and `id_column` unless it is NO_COLUMN. `in_order`
 * insists on the table's own order, for a single column.
 */
int idemp_scan(Call *call, const Relation *relation, int id_column, bool in_order, Rows *rows);

/* The private aggregate that does so. */
extern const SqlFunction idemp_scan_functions[];

#endif
