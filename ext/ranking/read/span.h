/* From prefixes and bounds to the places in a tree that they let through. */
#ifndef IDEMP_RANKING_READ_SPAN_H
#define IDEMP_RANKING_READ_SPAN_H

#include "cursor/bounds.h"
#include "cursor/ranks.h"
#include "ranking/store/record.h"
#include "tree/tree.h"

/* `to` is one past the last. It is empty unless `from` is below that. */
typedef struct {
  int64_t from;
  int64_t to;
} Span;

/* The counts before and through the records that begin with some prefix. */
typedef struct {
  Counts before;
  Counts through;
} Extent;

static inline Span span_of(Extent extent) {
  return (Span){extent.before.rows, extent.through.rows};
}

int idemp_extent_of(TreeCursor *cursor, String prefix, Extent *extent);

/* Narrows a span of the records that begin with `prefix` by bounds on the field that follows it. */
int idemp_span_by_field(Call *call, TreeCursor *cursor, Buffer *prefix, const Term *field,
                        const Bounds *bounds, Span *span);

/*
 * SQLite does not say whether it will compare a number with a text column as text, or turn the text
 * into numbers. That makes no difference if none of the field's text, after `prefix`, could be one.
 */
int idemp_may_hold_numerals(Call *call, TreeCursor *cursor, Buffer *prefix, const Term *field,
                            bool *may);

/* Narrows a span by bounds on a kind of rank. */
int idemp_span_by_rank(TreeCursor *cursor, Extent partition, RankKind kind, const Bounds *bounds,
                       Span *span);

#endif
