/* Reads a table or view, once and in its own order, straight into the buffers that get sorted. */
#ifndef IDEMP_SOURCE_SCAN_H
#define IDEMP_SOURCE_SCAN_H

#include "host/sql_function.h"
#include "source/rows.h"

/* Reads the columns that rows->order names, and `id_column` unless it is NO_COLUMN. */
int idemp_scan(Call *call, const Relation *relation, int id_column, Rows *rows);

/* The private aggregate that does so. */
extern const SqlFunction idemp_scan_functions[];

#endif
