/* From prefixes and bounds to the places in a tree that they let through, each in O(log n). */
#ifndef IDEMP_RANKING_SPAN_H
#define IDEMP_RANKING_SPAN_H

#include "ranking/plan.h"
#include "ranking/record.h"
#include "tree/tree.h"

/* `to` is one past the last. It is empty unless `from` is below that. */
typedef struct {
  int64_t from;
  int64_t to;
} Span;

typedef struct {
  Span span;
  int64_t marks_before;
} Partition;

/* The rows and marks before a prefix, or with PAST_PREFIX, through it. */
int idemp_count_to(Tree *tree, TargetKind kind, String prefix, Counts *counts);

/* Narrows a span of the records that begin with `prefix` by bounds on the field that follows it. */
int idemp_span_by_field(Call *call, Tree *tree, Buffer *prefix, const Term *field,
                        const Bounds *bounds, Span *span);

/*
 * SQLite does not say whether it will compare a number with a text column as text, or turn the text
 * into numbers. That makes no difference if none of the field's text, after `prefix`, could be one.
 */
int idemp_may_spell_numbers(Call *call, Tree *tree, Buffer *prefix, const Term *field, bool *may);

/* Narrows a span by bounds on a kind of rank. */
int idemp_span_by_rank(Tree *tree, Partition partition, RankKind kind, const Bounds *bounds,
                       Span *span);

/* The ties that begin at a mark, which is counted from 1. */
int idemp_span_of_class(Tree *tree, int64_t mark, Span *span);

#endif
