#include "source/intake/pruner.h"

#include <assert.h>

/* This many rows sort within the cache, and outweigh the allocations that a pruning makes. */
#ifndef IDEMP_PRUNE_MIN_ROWS
#define IDEMP_PRUNE_MIN_ROWS 2048
#endif

enum { PRUNE_GROWTH = 4 };

/* Where a partition lies in the order of the rows. */
typedef struct {
  const int64_t *order;
  const Runs *ties;
  size_t first;
  size_t end;
} PartitionSpan;

static size_t end_of_top(Top top, PartitionSpan partition) {
  size_t end = partition.first;
  if (top.unit == FIRST_CLASSES) {
    for (size_t classes = 0; classes < top.count && end < partition.end; classes++)
      end = run_end(partition.ties, end);
    return end;
  }
  end += smaller(top.count, partition.end - partition.first);
  return top.unit == FIRST_RANKS ? run_end(partition.ties, end - 1) : end;
}

/* The ties left out before still count only if the top ends in the same class as it did. */
static void count_omission(PartitionSpan partition, size_t top_end, Omission *omission) {
  size_t class_end = run_end(partition.ties, top_end - 1);
  bool is_same_class = false;
  for (size_t place = run_start(partition.ties, top_end - 1); place < class_end; place++)
    is_same_class |= row_of(partition.order[place]) == omission->last_row;
  omission->ties = (is_same_class ? omission->ties : 0) + (int64_t)(class_end - top_end);
  omission->rows += (int64_t)(partition.end - top_end);
}

/* Moves each partition's top to the front of `order`, and returns how many rows that is. */
static size_t gather_tops(Rows *rows, int64_t *order, const Runs *partitions, const Runs *ties) {
  Omissions *omissions = &rows->omissions;
  PartitionSpan partition = {order, ties, 0, 0};
  size_t kept = 0;
  int64_t earlier = 0;
  for (size_t i = 0; i < omissions->count; i++) {
    partition.first = partition.end;
    partition.end = partitions ? run_end(partitions, partition.first) : rows->terms[0].keys.count;
    size_t top_end = end_of_top(omissions->top, partition);
    Omission *omission = &omissions->partitions[i];
    count_omission(partition, top_end, omission);
    for (size_t place = partition.first; place < top_end; place++)
      order[kept++] = order[place];
    omission->last_row = kept - 1;
    omission->keyed_form = 0;
    omission->earlier = earlier;
    earlier += omission->rows;
  }
  return kept;
}

static int cover_partitions(Omissions *omissions, size_t count) {
  assert(count >= omissions->count);
  Omission *partitions =
      sqlite3_realloc64(omissions->partitions, (sqlite3_uint64)count * sizeof *partitions);
  if (!partitions)
    return SQLITE_NOMEM;
  memset(partitions + omissions->count, 0, (count - omissions->count) * sizeof *partitions);
  omissions->partitions = partitions;
  omissions->count = count;
  return SQLITE_OK;
}

static int cut_to_top(Call *call, Top top, Rows *rows, size_t partition_count) {
  int64_t *order = NULL;
  Runs *partitions = NULL;
  Runs *ties = NULL;
  rows->omissions.top = top;
  int rc = cover_partitions(&rows->omissions, partition_count);
  if (rc == SQLITE_OK)
    rc = idemp_rows_order(call, rows, KEEPS_ALL_KEYS, &order, &partitions);
  if (rc == SQLITE_OK)
    rc = idemp_runs_of(order, rows->terms[0].keys.count, &ties);
  /* A top may end among ties, and then their ids decide. `ties` keeps the classes as they were. */
  if (rc == SQLITE_OK && top.unit == FIRST_ROWS && !idemp_ids_ascend(&rows->ids))
    rc = idemp_column_order(call, &rows->ids.stored, direction_of(false), &order);
  if (rc == SQLITE_OK) {
    size_t kept = gather_tops(rows, order, partitions, ties);
    rc = idemp_rows_rearrange(call, rows, order, kept);
  }
  sqlite3_free(order);
  sqlite3_free(partitions);
  sqlite3_free(ties);
  return rc;
}

Pruner idemp_pruner(Top top) {
  return (Pruner){top, top.unit == ALL_ROWS ? SIZE_MAX : IDEMP_PRUNE_MIN_ROWS};
}

void idemp_find_top_keys(const Rows *rows, Omission *omission) {
  const Keys *keys = &rows->terms[0].keys;
  Direction direction = rows->order.terms[0].direction;
  omission->keyed_form = 1 + (int)rows->terms[0].form;
  omission->lowest_key = INT64_MIN;
  omission->highest_key = INT64_MAX;
  if (omission->rows == 0)
    return;
  if (!is_null_at(keys, omission->last_row)) {
    *(direction.descending ? &omission->lowest_key : &omission->highest_key) =
        key_at(keys, omission->last_row);
  } else if (direction.nulls == NULLS_FIRST) { /* then none may */
    omission->lowest_key = INT64_MAX;
    omission->highest_key = INT64_MIN;
  }
}

bool idemp_omit_value(Rows *rows, uint32_t partition, Value value) {
  Omission *omission = &rows->omissions.partitions[partition];
  const Column *column = &rows->terms[0];
  Value last = value_at(column, omission->last_row);
  Direction direction = rows->order.terms[0].direction;
  /* RTRIM would trim a long cutoff again for every short row. */
  if (column->collation == COLLATE_RTRIM && last.size / 16 > value.size)
    return false;
  bool has_null = value.type == SQLITE_NULL || last.type == SQLITE_NULL;
  bool is_reversed = has_null ? direction.nulls == NULLS_LAST : direction.descending;
  if (compare_values(is_reversed ? last : value, is_reversed ? value : last, column->collation) <=
      0)
    return false;
  omission->rows++;
  return true;
}

bool idemp_omit_last_row(Rows *rows, uint32_t partition) {
  const Column *column = &rows->terms[0];
  if (!idemp_omit_value(rows, partition, value_at(column, column->keys.count - 1)))
    return false;
  drop_last_id(&rows->ids);
  for (int term = 0; term < rows->order.term_count; term++)
    drop_last_value(&rows->terms[term]);
  return true;
}

/* Until there are several rows for each that the top has room for, few could be dropped. */
int idemp_prune(Call *call, Pruner *pruner, Rows *rows, size_t partition_count) {
  uint64_t next = (uint64_t)PRUNE_GROWTH * pruner->top.count * partition_count;
  int rc = SQLITE_OK;
  if (rows->terms[0].keys.count >= next) {
    rc = cut_to_top(call, pruner->top, rows, partition_count);
    next = (uint64_t)PRUNE_GROWTH * rows->terms[0].keys.count;
  }
  pruner->next_count = next < IDEMP_PRUNE_MIN_ROWS ? IDEMP_PRUNE_MIN_ROWS
                       : next > IDEMP_MAX_ROWS     ? SIZE_MAX
                                                   : (size_t)next;
  return rc;
}

int idemp_omit_rest(Rows *rows, Top top, int64_t size) {
  assert(rows->order.partition_count == 0);
  rows->omissions.top = top;
  int rc = cover_partitions(&rows->omissions, 1);
  if (rc == SQLITE_OK && size > 0)
    rows->omissions.partitions->rows = size - (int64_t)rows->terms[0].keys.count;
  return rc;
}

int idemp_finish_pruning(Call *call, const Pruner *pruner, Rows *rows, size_t partition_count) {
  return rows->omissions.count ? cut_to_top(call, pruner->top, rows, partition_count) : SQLITE_OK;
}
