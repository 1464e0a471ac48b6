/* A walk's ranks. Each count is looked for only when a rank needs it, and kept while it holds. */
#include "ranking/walk.h"

/* A lookup has no next row to keep its place for, and already holds the nodes around this one. */
static Tree *probe_of(Walk *walk) {
  return walk->request.flags & PLAN_BY_KEY ? &walk->rows : &walk->probe;
}

int idemp_walk_find_partition(Walk *walk, String prefix, bool with_end) {
  Counts counts = {0};
  int rc = SQLITE_OK;
  if (!walk->knows_partition || compare_strings(prefix, string_of(&walk->partition_prefix)) != 0) {
    rc = buffer_set(&walk->partition_prefix, prefix);
    if (rc == SQLITE_OK && prefix.size > 0)
      rc = idemp_count_to(probe_of(walk), AT_KEY, prefix, &counts);
    walk->partition = (Partition){{counts.rows, counts.rows}, counts.marks};
    walk->knows_partition = rc == SQLITE_OK;
    walk->knows_partition_end = false;
  }
  if (rc != SQLITE_OK || !with_end || walk->knows_partition_end)
    return rc;
  rc = idemp_count_to(probe_of(walk), PAST_PREFIX, prefix, &counts);
  walk->partition.span.to = counts.rows;
  walk->knows_partition_end = rc == SQLITE_OK;
  return rc;
}

static int find_ties(Walk *walk, RankKind kind) {
  if (walk->ties_mark != walk->place.marks)
    walk->ties = (Span){walk->is_marked ? walk->place.rows : -1, -1};
  walk->ties_mark = walk->place.marks;
  int rc = SQLITE_OK;
  if (needs_before(kind) && walk->ties.from < 0)
    rc = idemp_tree_place_of_mark(probe_of(walk), walk->ties_mark - 1, &walk->ties.from);
  if (rc == SQLITE_OK && needs_through(kind) && walk->ties.to < 0)
    rc = idemp_tree_place_of_mark(probe_of(walk), walk->ties_mark, &walk->ties.to);
  return rc;
}

static int rank_in_place(Walk *walk, RankKind kind, Value *rank) {
  const Layout *layout = &walk->ranking->layout;
  String prefix = {walk->record.bytes, 0};
  int rc = find_ties(walk, kind);
  if (rc == SQLITE_OK)
    rc = idemp_record_measure(layout, string_of(&walk->record), layout->partition_count,
                              &prefix.size);
  if (rc == SQLITE_OK)
    rc = idemp_walk_find_partition(walk, prefix, needs_size(kind));
  Span all = walk->partition.span;
  *rank = rank_value(kind, (Standing){walk->place.rows - all.from, walk->ties.from - all.from,
                                      walk->ties.to - all.from,
                                      walk->place.marks - walk->partition.marks_before,
                                      all.to - all.from});
  return rc;
}

/* The walk itself must keep its place. */
static int rank_elsewhere(const Walk *walk, RankKind kind, Value *rank) {
  Walk lookup = {.request.flags = PLAN_BY_KEY};
  idemp_walk_open(&lookup, walk->ranking);
  String key;
  int rc = idemp_record_key(&walk->ranking->layout, string_of(&walk->record), &key);
  if (rc == SQLITE_OK)
    rc = idemp_walk_look_up(&lookup, key);
  if (rc == SQLITE_OK && !lookup.at_end)
    rc = rank_in_place(&lookup, kind, rank);
  idemp_walk_close(&lookup);
  return rc;
}

int idemp_walk_rank(Walk *walk, RankKind kind, Value *rank) {
  *rank = null_value();
  int rc = idemp_walk_refresh(walk);
  if (rc != SQLITE_OK)
    return rc;
  return walk->is_gone ? rank_elsewhere(walk, kind, rank) : rank_in_place(walk, kind, rank);
}
