#include "ranking/span.h"

int idemp_count_to(Tree *tree, TargetKind kind, String prefix, Counts *counts) {
  int rc = prefix.size > 0 ? idemp_tree_find(tree, (Target){kind, .key = prefix})
                           : idemp_tree_open(tree);
  *counts = (Counts){0};
  if (rc == SQLITE_OK && (prefix.size > 0 || kind == PAST_PREFIX))
    *counts = prefix.size > 0 ? tree_place(tree) : tree_total(tree);
  return rc;
}

static void narrow_span(Span *span, bool is_end, int64_t place) {
  if (is_end && place < span->to)
    span->to = place;
  else if (!is_end && place > span->from)
    span->from = place;
}

/* With no value to stop at, a range of values runs up to the NULLs, were they at that end. */
static int narrow_to_bound(Call *call, Tree *tree, Buffer *prefix, Term field, Bound bound,
                           bool is_end, Span *span) {
  if (!bound.value.type || (bound.value.type == SQLITE_NULL && bound.is_excluded)) {
    bound = (Bound){null_value(), true};
    field.direction.nulls = is_end ? NULLS_LAST : NULLS_FIRST;
  }
  size_t size = prefix->size;
  Counts before = {0};
  int rc = idemp_spell_field(call, prefix, &field, bound.value);
  if (rc == SQLITE_OK)
    rc = idemp_count_to(tree, is_end != bound.is_excluded ? PAST_PREFIX : AT_KEY, string_of(prefix),
                        &before);
  prefix->size = size;
  narrow_span(span, is_end, before.rows);
  return rc;
}

int idemp_span_by_field(Call *call, Tree *tree, Buffer *prefix, const Term *field,
                        const Bounds *bounds, Span *span) {
  bool descends = field->direction.descending;
  int rc = narrow_to_bound(call, tree, prefix, *field, bounds->low, descends, span);
  return rc == SQLITE_OK
             ? narrow_to_bound(call, tree, prefix, *field, bounds->high, !descends, span)
             : rc;
}

/* A number begins with a space, a sign, a point or a digit, and ':' comes after those. */
int idemp_may_spell_numbers(Call *call, Tree *tree, Buffer *prefix, const Term *field, bool *may) {
  Bounds numerals = {.low = {text_value("\t", 1), false}, .high = {text_value(":", 1), true}};
  Span span = {0, INT64_MAX};
  int rc = idemp_span_by_field(call, tree, prefix, field, &numerals, &span);
  *may = span.from < span.to;
  return rc;
}

int idemp_span_of_class(Tree *tree, int64_t mark, Span *span) {
  int rc = idemp_tree_place_of_mark(tree, mark - 1, &span->from);
  return rc == SQLITE_OK ? idemp_tree_place_of_mark(tree, mark, &span->to) : rc;
}

/* Where a row would stand if none tied. */
static Standing alone_at(int64_t place, int64_t size) {
  return (Standing){place, place, place + 1, place + 1, size};
}

static bool is_past(const Bounds *bounds, bool is_end, Value rank) {
  return is_end ? is_too_high(bounds, rank) : !is_too_low(bounds, rank);
}

/*
 * The first place whose rank is past one of the bounds. Arithmetic finds it as if no rows tied. A
 * class's rank lies between those that its first and last rows would then have, so only the class
 * around that place is in doubt.
 */
static int first_past(Tree *tree, Partition partition, RankKind kind, const Bounds *bounds,
                      bool is_end, int64_t *place) {
  int64_t first = partition.span.from;
  int64_t size = partition.span.to - first;
  int64_t low = 0;
  for (int64_t high = size; low < high;) {
    int64_t middle = low + (high - low) / 2;
    if (is_past(bounds, is_end, rank_value(kind, alone_at(middle, size))))
      high = middle;
    else
      low = middle + 1;
  }
  *place = first + low;
  if (kind == ROW_NUMBER || low == 0 || low == size)
    return SQLITE_OK;
  if (kind == DENSE_RANK)
    return idemp_tree_place_of_mark(tree, partition.marks_before + low, place);

  Span ties = {0};
  int rc = idemp_tree_fetch(tree, *place);
  if (rc != SQLITE_OK || tree_at_mark(tree))
    return rc;
  rc = idemp_span_of_class(tree, tree_place(tree).marks, &ties);
  Standing standing = {.before = ties.from - first, .through = ties.to - first, .size = size};
  *place = is_past(bounds, is_end, rank_value(kind, standing)) ? ties.from : ties.to;
  return rc;
}

int idemp_span_by_rank(Tree *tree, Partition partition, RankKind kind, const Bounds *bounds,
                       Span *span) {
  int rc = SQLITE_OK;
  for (int is_end = 0; is_end <= 1 && rc == SQLITE_OK; is_end++) {
    int64_t place = 0;
    rc = first_past(tree, partition, kind, bounds, is_end, &place);
    narrow_span(span, is_end, place);
  }
  return rc;
}
