/*
 * A table-valued function's result. Of a ranking, only the order is stored. Each rank follows from
 * where a place's ties and its partition begin and end, so a column that a query does not use costs
 * nothing.
 */
#ifndef IDEMP_CURSOR_RESULT_H
#define IDEMP_CURSOR_RESULT_H

#include "cursor/ranks.h"
#include "source/intake/rows.h"

#include <assert.h>

/* The first member of each function's own result. The cursor frees its arrays. */
typedef struct {
  size_t count;
  Runs *sections; /* NULL for just one */
  Omissions omissions;
  int64_t *order; /* NULL, or the row at each place (see sort/rank.h) */
  Runs *ties;     /* its classes; may be NULL */
  Ids ids;        /* with an order: each row's, ascending */
} Result;

/* Whether it holds only the row of one id, whose ranks were counted. */
static inline bool is_counted(const Result *result) {
  return result->omissions.top.unit == ONE_ID;
}

/* The rows left out of a place's section. */
static inline Omission omission_at(const Result *result, size_t place) {
  if (!result->omissions.count)
    return (Omission){0};
  return result->omissions
      .partitions[result->sections ? run_number(result->sections, place) - 1 : 0];
}

/* For a result with an order, and a caller that goes on to the next place. */
static inline int64_t id_at_place(const Result *result, size_t place) {
  const Ids *ids = &result->ids;
  if (place + PREFETCH_PLACES < ids->stored.keys.count)
    prefetch_key(&ids->stored.keys, result->order[place + PREFETCH_PLACES]);
  return id_at(ids, row_of(result->order[place]));
}

static ALWAYS_INLINED RankCounts rank_counts_at(const Result *result, RankKind kind, size_t place) {
  if (UNLIKELY(is_counted(result))) {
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
