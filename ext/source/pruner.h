/*
 * Forgets rows that cannot reach the top, while a source is still being read.
 *
 * Whenever the rows have grown fourfold they are sorted and cut back to the top, so the worst input
 * is still linear. In between, a row is dropped at once if its first term puts it after the last
 * that its partition kept.
 */
#ifndef IDEMP_SOURCE_PRUNER_H
#define IDEMP_SOURCE_PRUNER_H

#include "source/rows.h"

typedef struct {
  Top top;
  size_t next_count; /* of rows, at which to prune again */
} Pruner;

Pruner idemp_pruner(Top top);

/* Whether a row with this first term is past the top. If so, it has been counted as left out. */
static inline bool omit_row(Rows *rows, uint32_t partition, Value value) {
  if (partition >= rows->omissions.count || rows->omissions.partitions[partition].rows == 0)
    return false;
  Omission *omission = &rows->omissions.partitions[partition];
  Value last = value_at(&rows->terms[0], omission->last_row);
  Direction direction = rows->order.terms[0].direction;
  int sign = compare_values(value, last, rows->terms[0].collation);
  bool has_null = value.type == SQLITE_NULL || last.type == SQLITE_NULL;
  bool is_past =
      (has_null ? direction.nulls == NULLS_LAST : direction.descending) ? sign < 0 : sign > 0;
  omission->rows += is_past;
  return is_past;
}

int idemp_prune(Call *call, Pruner *pruner, Rows *rows, size_t partition_count);

/* For after each row that is kept. */
static inline int prune_if_due(Call *call, Pruner *pruner, Rows *rows, size_t partition_count) {
  return rows->terms[0].keys.count < pruner->next_count
             ? SQLITE_OK
             : idemp_prune(call, pruner, rows, partition_count);
}

/* Leaves either every row, or just the top and its omissions. */
int idemp_finish_pruning(Call *call, const Pruner *pruner, Rows *rows, size_t partition_count);

#endif
