#include "ranking/read/span.h"

int idemp_extent_of(TreeCursor *cursor, String prefix, Extent *extent) {
  int rc = idemp_cursor_count(cursor, prefix, false, &extent->before);
  return rc == SQLITE_OK ? idemp_cursor_count(cursor, prefix, true, &extent->through) : rc;
}

static void narrow_span(Span *span, bool is_end, int64_t place) {
  if (is_end && place < span->to)
    span->to = place;
  else if (!is_end && place > span->from)
    span->from = place;
}

/* With no value to stop at, a range of values runs up to the NULLs, were they at that end. */
static int narrow_to_bound(Call *call, TreeCursor *cursor, Buffer *prefix, Term field, Bound bound,
                           bool is_end, Span *span) {
  if (!bound.value.type || (bound.value.type == SQLITE_NULL && bound.is_excluded)) {
    bound = (Bound){null_value(), true};
    field.direction.nulls = is_end ? NULLS_LAST : NULLS_FIRST;
  }
  size_t size = prefix->size;
  Counts before = {0};
  int rc = idemp_encode_field(call, prefix, &field, bound.value);
  if (rc == SQLITE_OK)
    rc = idemp_cursor_count(cursor, string_of(prefix), is_end != bound.is_excluded, &before);
  prefix->size = size;
  narrow_span(span, is_end, before.rows);
  return rc;
}

/* NULLs may be moved to either end, so bounds that contradict each other might yet enclose rows. */
int idemp_span_by_field(Call *call, TreeCursor *cursor, Buffer *prefix, const Term *field,
                        const Bounds *bounds, Span *span) {
  bool descends = field->direction.descending;
  if (bounds->high.value.type == SQLITE_NULL && is_too_low(bounds, bounds->high.value))
    span->to = span->from;
  int rc = narrow_to_bound(call, cursor, prefix, *field, bounds->low, descends, span);
  return rc == SQLITE_OK
             ? narrow_to_bound(call, cursor, prefix, *field, bounds->high, !descends, span)
             : rc;
}

/* A number begins with a space, a sign, a point or a digit, and ':' comes after those. */
int idemp_may_hold_numerals(Call *call, TreeCursor *cursor, Buffer *prefix, const Term *field,
                            bool *may) {
  Bounds numerals = {.low = {text_value("\t", 1), false}, .high = {text_value(":", 1), true}};
  Span span = {0, INT64_MAX};
  int rc = idemp_span_by_field(call, cursor, prefix, field, &numerals, &span);
  *may = span.from < span.to;
  return rc;
}

/* ---- Ranks ---- */

typedef struct {
  TreeCursor *cursor;
  Extent partition;
  RankKind kind;
  const Bounds *bounds;
  bool is_end;
  Buffer head;
} RankSearch;

/* Places are counted within the partition. */
static bool is_past(const RankSearch *search, Span ties, int64_t classes) {
  int64_t size = search->partition.through.rows - search->partition.before.rows;
  Value rank = rank_value(search->kind, (RankCounts){ties.from, ties.from, ties.to, classes, size});
  return search->is_end ? is_too_high(search->bounds, rank) : !is_too_low(search->bounds, rank);
}

/* Looks at the class around a place that is in doubt, and so settles all of that class. */
static int probe_class(RankSearch *search, int64_t place, Span *doubt) {
  Counts start = search->partition.before;
  Extent class = {0};
  Record record;
  int rc = idemp_cursor_fetch(search->cursor, start.rows + place, &record);
  if (rc == SQLITE_OK && !(rc = buffer_set(&search->head, head_of(record))))
    rc = idemp_extent_of(search->cursor, string_of(&search->head), &class);
  Span ties = {class.before.rows - start.rows, class.through.rows - start.rows};
  if (rc != SQLITE_OK || place < ties.from || place >= ties.to)
    return rc == SQLITE_OK ? SQLITE_CORRUPT_VTAB : rc;
  if (is_past(search, ties, class.through.classes - start.classes))
    doubt->to = ties.from;
  else
    doubt->from = ties.to;
  return SQLITE_OK;
}

/*
 * The first place whose rank is past one of the bounds. Arithmetic finds it as if no rows tied. A
 * class's rank lies between those that its first and last rows would then have, so only the class
 * around that place is in doubt. A dense rank may lie further on, by as many rows as tie.
 */
static int first_past(RankSearch *search, int64_t *place) {
  Extent partition = search->partition;
  int64_t size = partition.through.rows - partition.before.rows;
  int64_t classes = partition.through.classes - partition.before.classes;
  int64_t low = 0;
  for (int64_t high = size; low < high;) {
    int64_t middle = low + (high - low) / 2;
    if (is_past(search, (Span){middle, middle + 1}, middle + 1))
      high = middle;
    else
      low = middle + 1;
  }
  Span doubt = {low, low};
  int rc = SQLITE_OK;
  if (search->kind == DENSE_RANK && low > 0) {
    doubt = low < classes ? (Span){low, low + size - classes} : (Span){size, size};
    /* A top list ends near the start, so the steps begin small. */
    for (int64_t step = low; rc == SQLITE_OK && doubt.from < doubt.to;
         step += step < size ? step : 0) {
      int64_t half = (doubt.to - doubt.from) / 2;
      rc = probe_class(search, doubt.from + (step < half ? step : half), &doubt);
    }
  } else if (search->kind != ROW_NUMBER && low > 0 && low < size) {
    doubt = (Span){-1, -1};
    rc = probe_class(search, low, &doubt);
    doubt.from = doubt.from < 0 ? doubt.to : doubt.from;
  }
  *place = partition.before.rows + doubt.from;
  return rc;
}

int idemp_span_by_rank(TreeCursor *cursor, Extent partition, RankKind kind, const Bounds *bounds,
                       Span *span) {
  RankSearch search = {cursor, partition, kind, .bounds = bounds};
  int rc = SQLITE_OK;
  for (int is_end = 0; is_end <= 1 && rc == SQLITE_OK; is_end++) {
    int64_t place = 0;
    search.is_end = is_end;
    rc = first_past(&search, &place);
    narrow_span(span, is_end, place);
  }
  buffer_free(&search.head);
  return rc;
}
