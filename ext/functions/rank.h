/*
 * What idemp_rank and a ranked view share. Only the order is stored. Each rank follows from where
 * a place's ties and its partition begin and end, so a column that a query does not use costs
 * nothing.
 */
#ifndef IDEMP_FUNCTIONS_RANK_H
#define IDEMP_FUNCTIONS_RANK_H

#include "cursor/ranks.h"
#include "cursor/table_function.h"

#include <assert.h>

/* For each kind but the hidden PARTITION_SIZE. */
ResultColumn idemp_rank_column(RankKind kind);

/* Notes in a top what the ranks in `kinds` need to know of the rows that it leaves out. */
Top idemp_top_for_ranks(Top top, ColumnSet kinds);

/* Puts the rows in order, for a query that reads the ranks in `kinds`. */
int idemp_order_result(Call *call, Rows *rows, ColumnSet kinds, Result *result);

static inline RankCounts rank_counts_at(const Result *result, RankKind kind, size_t place) {
  if (is_counted(result)) {
    TieCounts counts = result->omissions.counts;
    assert(kind != DENSE_RANK);
    return (RankCounts){counts.before + counts.earlier_ties, counts.before,
                        counts.before + counts.ties, .size = counts.size};
  }
  const Runs *partitions = result->sections;
  const Runs *ties = result->ties;
  size_t first = partitions ? run_start(partitions, place) : 0;
  RankCounts at = {.place = (int64_t)(place - first)};
  if (needs_before(kind))
    at.before = (int64_t)(run_start(ties, place) - first);
  if (needs_through(kind))
    at.through = (int64_t)(run_end(ties, place) - first);
  if (kind == DENSE_RANK)
    at.classes = (int64_t)(run_number(ties, place) - run_number(ties, first) + 1);
  if (needs_size(kind) || needs_through(kind)) {
    Omission omitted = omission_at(result, place);
    at.size = (int64_t)((partitions ? run_end(partitions, place) : result->count) - first);
    at.through += at.through == at.size ? omitted.ties : 0;
    at.size += omitted.rows;
  }
  return at;
}

#endif
