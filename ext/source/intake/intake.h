/*
 * Takes a relation's rows into the columns that get sorted, by the rules for values.
 *
 * The whole column decides how a cell is read, but rows are converted and pruned as they come. So
 * each is read in the notation that fits the cells so far, and if a cell changes that, the scan
 * begins again. Plain numbers and words are scanned once, and most other columns settle early.
 */
#ifndef IDEMP_SOURCE_INTAKE_INTAKE_H
#define IDEMP_SOURCE_INTAKE_INTAKE_H

#include "reading/kind.h"
#include "source/intake/groups.h"
#include "source/intake/pruner.h"
#include "source/scan/scan.h"

/* What to read beside the columns that the order names. */
typedef struct {
  int id_column;      /* may be NO_COLUMN */
  const int *carried; /* the columns for rows->records */
  int carried_count;
  bool in_order;      /* insists on a table's own order */
  bool as_whole_rows; /* see Scan */
  Top top;            /* rows past it may be left out */
} Wanted;

typedef struct {
  ColumnKind kind;
  Notation notation; /* of the cells in its column */
  bool has_collation;
  Verdict verdict; /* once the scan has ended */
} TermReader;

/* The scan's columns are the partitions, then the terms, then any id. */
typedef struct {
  Scan scan;
  Rows *rows;
  int id_column;
  bool id_is_rowid; /* and so an integer in every row, if it is in the first */
  bool ignores_nulls;
  Pruner pruner;
  Groups groups;
  Collation group_collations[ORDER_MAX_NAMES];
  int *carried_from; /* for each carried column, where it is among the scan's and its extras */
  Value *record;
  bool must_rescan;
  TermReader readers[];
} Intake;

static inline size_t count_partitions(const Intake *intake) {
  return intake->groups.count ? intake->groups.count : 1;
}

/* For a row whose terms and id have been appended. */
static inline int keep_row(Intake *intake, bool is_grouped, uint32_t group) {
  Call *call = intake->scan.call;
  Rows *rows = intake->rows;
  int rc = is_grouped ? append_key(call, &rows->groups.keys, group) : SQLITE_OK;
  if (rc != SQLITE_OK || rows->terms[0].keys.count < intake->pruner.next_count)
    return rc;
  return idemp_prune(call, &intake->pruner, rows, count_partitions(intake));
}

/* Reads the columns that rows->order names, and those that are wanted beside them. */
int idemp_take_in(Call *call, const Relation *relation, Wanted wanted, Rows *rows);

/* In plain_rows.c. Sets the scan's take_plain_row and screen_row, where they apply. */
void idemp_intake_choose_shortcuts(Intake *intake);

/* In judge.c. The scan is an intake's. */
int idemp_intake_leaves_out(const Scan *scan, const Value *values, bool *left_out);
/* Takes the place of take_row once the rows are sure to be refused, since offers must suit them
 * all. */
int idemp_intake_note_row(Scan *scan, const Value *values, sqlite3_value **origins);
/* For when the scan has ended. Refuses the first term that has an objection. */
int idemp_intake_judge(Intake *intake);

/* In refusal.c. */
int idemp_intake_refuse_term(const Intake *intake, int term);
int idemp_intake_refuse_id(const Intake *intake, Value id);

#endif
