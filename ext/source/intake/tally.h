/* Counts the distinct values on each side of a mixed column, no further than its verdict needs. */
#ifndef IDEMP_SOURCE_INTAKE_TALLY_H
#define IDEMP_SOURCE_INTAKE_TALLY_H

#include "reading/kind.h"
#include "source/intake/groups.h"
#include "source/scan/scan.h"

typedef struct {
  Side sides[CELL_CATEGORIES];
  int64_t most_elsewhere[SIDES]; /* the most distinct values that the other sides could have */
  Groups values[SIDES];
} Tally;

/* The kind has seen the whole column. */
Tally idemp_tally_begin(const ColumnKind *kind);

/* SQLITE_DONE once one side is sure to be the majority. */
int idemp_tally_add(Call *call, Tally *tally, Value written);

/* Frees the tally. */
Verdict idemp_tally_end(Tally *tally, const ColumnKind *kind);

/* A column of a scan that has been run. */
typedef struct {
  const Scan *scan;
  int position; /* among the scan's columns */
  /* May be NULL. Whether a row was left out, and so never noted. */
  int (*leaves_out)(const Scan *scan, const Value *values, bool *is_left_out);
} ScannedColumn;

/* Scans a mixed column again, to tally it. */
int idemp_judge_column(ScannedColumn column, const ColumnKind *kind, Verdict *verdict);

#endif
