/* Some places of a result, in some order, and the binary search that finds a range among them. */
#ifndef IDEMP_CURSOR_SELECTION_H
#define IDEMP_CURSOR_SELECTION_H

#include "cursor/inverse.h"
#include "cursor/plan.h"

typedef struct {
  int64_t *order; /* see sort/rank.h; NULL until it is built */
  Column keys;    /* the cells as a comparison sees them; empty unless there is text */
} ResultIndex;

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

static inline Value cell_at(const IndexedResult *rows, int column, size_t place) {
  return rows->function->cell(rows->result, column, place);
}

static inline size_t place_of_step(const Selection *selection, size_t i) {
  return selection->order ? row_of(selection->order[i]) : i;
}

static inline Selection select_all(const IndexedResult *rows) {
  return (Selection){rows, .end = rows->result->count};
}

/* Narrows it to the steps in from..to that are within its bounds. */
void idemp_find_steps(Selection *selection, size_t from, size_t to);

/* The first step in from..to whose place is no lower. The rows of a lookup ascend by place. */
size_t idemp_step_at_place(const Selection *selection, size_t from, size_t to, size_t place);

void idemp_selection_enter_section(Selection *selection);

void idemp_selection_free(Selection *selection);

static inline bool selection_at_end(const Selection *selection) {
  return selection->next == selection->end;
}

static inline size_t selection_place(const Selection *selection) {
  size_t i =
      UNLIKELY(selection->mirror) ? selection->mirror - 1 - selection->next : selection->next;
  return UNLIKELY(selection->order) ? row_of(selection->order[i]) : i;
}

static inline void selection_advance(Selection *selection) {
  if (UNLIKELY(++selection->next == selection->end))
    idemp_selection_enter_section(selection);
}

#endif
