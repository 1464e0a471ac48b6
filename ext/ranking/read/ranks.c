#include "ranking/read/ranks.h"

void idemp_ranker_begin(Ranker *ranker, const Layout *layout, const Tree *by_rank) {
  ranker->layout = layout;
  begin_cursor(&ranker->cursor, by_rank);
  ranker->partition.has_before = ranker->partition.has_through = false;
  ranker->class.has_before = ranker->class.has_through = false;
  ranker->last_place = -1;
}

static bool is_about(const KnownExtent *known, String prefix) {
  return compare_strings(string_of(&known->prefix), prefix) == 0;
}

static int turn_to(KnownExtent *known, String prefix) {
  known->has_before = known->has_through = false;
  return buffer_set(&known->prefix, prefix);
}

static int complete(Ranker *ranker, KnownExtent *known, bool needs_start, bool needs_end) {
  int rc = SQLITE_OK;
  if (needs_start && !known->has_before) {
    rc = idemp_cursor_count(&ranker->cursor, string_of(&known->prefix), false,
                            &known->extent.before);
    known->has_before = rc == SQLITE_OK;
  }
  if (rc == SQLITE_OK && needs_end && !known->has_through) {
    rc = idemp_cursor_count(&ranker->cursor, string_of(&known->prefix), true,
                            &known->extent.through);
    known->has_through = rc == SQLITE_OK;
  }
  return rc;
}

static int find_partition(Ranker *ranker, String prefix, bool needs_end) {
  KnownExtent *partition = &ranker->partition;
  int rc = is_about(partition, prefix) ? SQLITE_OK : turn_to(partition, prefix);
  return rc == SQLITE_OK ? complete(ranker, partition, true, needs_end) : rc;
}

int idemp_ranker_partition(Ranker *ranker, String prefix, Extent *extent) {
  int rc = find_partition(ranker, prefix, true);
  *extent = ranker->partition.extent;
  return rc;
}

/* A scan that steps into the next class needs no search to know where that begins. */
static int find_class(Ranker *ranker, Record record, int64_t place, RankKind kind) {
  KnownExtent *class = &ranker->class;
  int rc = SQLITE_OK;
  if (!is_about(class, head_of(record))) {
    bool is_next = class->has_before && place > 0 && place == ranker->last_place + 1;
    rc = turn_to(class, head_of(record));
    class->extent.before = (Counts){place, class->extent.before.classes + 1};
    class->has_before = rc == SQLITE_OK && is_next;
  }
  ranker->last_place = place;
  return rc == SQLITE_OK ? complete(ranker, class, needs_before(kind) || kind == DENSE_RANK,
                                    needs_through(kind))
                         : rc;
}

int idemp_rank_of(Ranker *ranker, Record record, int64_t place, RankKind kind, Value *rank) {
  String prefix = {record.bytes.bytes, 0};
  int rc = idemp_record_measure(ranker->layout, record.bytes, ranker->layout->partition_count,
                                &prefix.size);
  if (rc == SQLITE_OK)
    rc = find_class(ranker, record, place, kind);
  Counts before = {place, 0};
  if (rc == SQLITE_OK && kind == ROW_NUMBER && place < 0)
    rc = idemp_cursor_count(&ranker->cursor, record.bytes, false, &before);
  if (rc == SQLITE_OK)
    rc = find_partition(ranker, prefix, needs_size(kind));
  Counts start = ranker->partition.extent.before;
  Extent class = ranker->class.extent;
  *rank = rank_value(kind, (RankCounts){before.rows - start.rows, class.before.rows - start.rows,
                                        class.through.rows - start.rows,
                                        class.before.classes + 1 - start.classes,
                                        ranker->partition.extent.through.rows - start.rows});
  return rc;
}

void idemp_ranker_free(Ranker *ranker) {
  free_cursor(&ranker->cursor);
  buffer_free(&ranker->partition.prefix);
  buffer_free(&ranker->class.prefix);
}
