/* Which places of a result a plan asks for, and in what order. */
#ifndef IDEMP_CURSOR_SELECTION_H
#define IDEMP_CURSOR_SELECTION_H

#include "cursor/inverse.h"
#include "cursor/plan.h"

typedef struct {
  int64_t *order; /* see sort/rank.h; NULL until it is built */
  Column keys;    /* the cells as a comparison sees them; empty unless there is text */
} ResultIndex;

void idemp_index_free(ResultIndex *index);

/* A result, with the indexes that lookups have built on it. */
typedef struct {
  const TableFunction *function;
  Result *result;
  Inverse inverse;
  bool lacks_dates;      /* false until that has been looked into */
  ResultIndex indexes[]; /* one for each column */
} IndexedResult;

/* Walks next..end through `order`, then looks for the same bounds in each later section. */
typedef struct {
  const IndexedResult *rows;
  const int64_t *order; /* NULL for the result's own */
  size_t next;
  size_t end;
  size_t next_section;
  size_t last_end; /* of the last section */
  size_t mirror;   /* unless 0, the walk runs backwards: step i is at mirror - 1 - i */
  int key_column;
  const Column *keys; /* by place, if they are not the column's cells */
  Bounds bounds;      /* any text in it lasts only for the first section */
  int64_t *own_order;
} Selection;

/* `selection` is zeroed, or was used before. */
int idemp_selection_begin(Call *call, IndexedResult *rows, const Plan *plan, Selection *selection);

/* The same, by an inverse that has its places. */
void idemp_select_id(IndexedResult *rows, Value id, Selection *selection);

void idemp_selection_enter_section(Selection *selection);

void idemp_selection_free(Selection *selection);

static inline bool selection_at_end(const Selection *selection) {
  return selection->next == selection->end;
}

static inline size_t selection_place(const Selection *selection) {
  size_t i = selection->mirror ? selection->mirror - 1 - selection->next : selection->next;
  return selection->order ? row_of(selection->order[i]) : i;
}

static inline void selection_advance(Selection *selection) {
  if (++selection->next == selection->end)
    idemp_selection_enter_section(selection);
}

#endif
