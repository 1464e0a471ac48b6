/* The first rows of each partition, when a query wants no others; and what was left out. */
#ifndef IDEMP_SOURCE_INTAKE_TOP_H
#define IDEMP_SOURCE_INTAKE_TOP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  ALL_ROWS,
  FIRST_ROWS,    /* row_number <= count */
  FIRST_RANKS,   /* rank <= count */
  FIRST_CLASSES, /* dense_rank <= count */
  ONE_ID,        /* no top, but the row with that id */
} TopUnit;

/* All zeros is every row. */
typedef struct {
  TopUnit unit;
  size_t count;  /* from 1 */
  bool is_final; /* otherwise the same statement may yet ask for more */
  int64_t id;    /* for ONE_ID */

  /* What the query reads that depends on the other rows. A reading may skip the rest. */
  bool counts_rows;         /* how many there are */
  bool counts_ties;         /* how many tie with a row */
  bool counts_earlier_ties; /* and have a lower id */
  bool reads_values;        /* whose types depend on the whole column */
} Top;

static inline bool top_includes(Top have, Top want) {
  return have.unit == ALL_ROWS ||
         (have.unit == want.unit && have.count >= want.count && have.id == want.id);
}

/* The rows left out of one partition. They all come after those that were kept. */
typedef struct {
  int64_t rows;
  int64_t ties;    /* those of them that tie with the last that was kept */
  int64_t earlier; /* left out of the partitions before this one */

  /* For source/intake/pruner.h. */
  size_t last_row; /* that was kept */
  int keyed_form;  /* unless 0, 1 + the first term's form, in which these keys may reach the top */
  int64_t lowest_key;
  int64_t highest_key;
} Omission;

/* Counts of the rows in one row's partition. */
typedef struct {
  int64_t before; /* its ties */
  int64_t ties;   /* the row itself among them */
  int64_t earlier_ties;
  int64_t size;
} TieCounts;

/* All zeros has left out nothing. */
typedef struct {
  Top top;
  Omission *partitions; /* by their numbers */
  size_t count;
  TieCounts counts; /* for ONE_ID, which has no partitions here */
} Omissions;

#endif
