/* Reads a table or view, once and in its own order, straight into the buffers that get sorted. */
#ifndef IDEMP_SQLITE_SCAN_H
#define IDEMP_SQLITE_SCAN_H

#include "sqlite/source.h"

/* Reads the columns that rows->order names, and `id_column` unless it is NO_COLUMN. */
int idemp_scan(Call *call, const Relation *relation, int id_column, Rows *rows);

#endif
