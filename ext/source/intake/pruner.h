/*
 * Forgets rows that cannot reach the top, while a source is still being read.
 *
 * Whenever the rows have grown fourfold they are sorted and cut back to the top, so the worst input
 * is still linear. In between, a row is dropped at once if its first term puts it after the
 * cutoff: the last row that its partition kept.
 */
#ifndef IDEMP_SOURCE_INTAKE_PRUNER_H
#define IDEMP_SOURCE_INTAKE_PRUNER_H

#include "source/intake/rows.h"

typedef struct {
  Top top;
  size_t next_count; /* of rows, at which to prune again */
} Pruner;

Pruner idemp_pruner(Top top);

static inline bool has_cutoff(const Rows *rows, uint32_t partition) {
  return partition < rows->omissions.count && rows->omissions.partitions[partition].rows > 0;
}

/* Turns a partition's cutoff into a range of keys, in the form that the first term now has. */
void idemp_find_top_keys(const Rows *rows, Omission *omission);

static inline Omission *keyed_omission(const Rows *rows, uint32_t partition) {
  Omission *omission = &rows->omissions.partitions[partition];
  if (omission->keyed_form != 1 + (int)rows->terms[0].form)
    idemp_find_top_keys(rows, omission);
  return omission;
}

/* Whether a row with this first key, a number's, is past the top. If so, it has been counted. */
static inline bool omit_key(Rows *rows, uint32_t partition, int64_t key) {
  if (partition >= rows->omissions.count)
    return false;
  Omission *omission = keyed_omission(rows, partition);
  if (key >= omission->lowest_key && key <= omission->highest_key)
    return false;
  omission->rows++;
  return true;
}

/* The same, for a first term as its column would hold it, in a partition that has a cutoff. */
bool idemp_omit_value(Rows *rows, uint32_t partition, Value value);

/* The same, for a row whose terms and id have been appended. It removes them. */
bool idemp_omit_last_row(Rows *rows, uint32_t partition);

/* For when there are next_count rows. */
int idemp_prune(Call *call, Pruner *pruner, Rows *rows, size_t partition_count);

/* For unpartitioned rows that are only the top of `size` rows, or of an unknown number if that is
 * 0. */
int idemp_omit_rest(Rows *rows, Top top, int64_t size);

/* Leaves either every row, or just the top and its omissions. */
int idemp_finish_pruning(Call *call, const Pruner *pruner, Rows *rows, size_t partition_count);

#endif
