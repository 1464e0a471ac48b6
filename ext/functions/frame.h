/* The values in a window's frame, kept in order as they come and go. */
#ifndef IDEMP_FUNCTIONS_FRAME_H
#define IDEMP_FUNCTIONS_FRAME_H

#include "list/multiset.h"
#include "list/sorted_reals.h"
#include "sort/bits.h"

/* What a frame keeps track of. Each takes all that the one before does. */
typedef enum { TRACKS_ORDER, TRACKS_DISTINCT, TRACKS_MODE } Tracking;

/*
 * All zeros, but for its tracking, is an empty one. If it tracks only the order, its values stay in
 * `reals` until one is no double, or would move too many others. They are then in `values`.
 */
typedef struct {
  Tracking tracking;
  size_t count;
  SortedReals reals;
  Multiset values;
  size_t real_count;
  size_t distinct_count;
  Multiset by_frequency; /* each distinct value, weighted by its count, negated */

  Column *texts;     /* NULL for numbers; it also holds some that have left the frame */
  size_t text_bytes; /* about what those in the frame take of it */
} Frame;

static inline bool is_array_frame(const Frame *frame) {
  return frame->tracking == TRACKS_ORDER && !frame->values.root;
}

enum {
  /* Moving more than this many costs more than a descent of the tree. */
  ARRAY_MAX_MOVED = 512,
  ARRAY_MAX_COUNT = IDEMP_MAX_ROWS / 16,
};

static inline bool is_exact_as_real(int64_t integer) {
  const int64_t bound = INT64_C(1) << 53;
  return !UNLIKELY(integer < -bound || integer > bound) || excess_over_real(integer) == 0;
}

/* Whether the array can serve, and if so where the values above this one begin. */
static ALWAYS_INLINED bool search_array(const Frame *frame, Value value, double *real,
                                        size_t *end) {
  if (!is_array_frame(frame) || !is_number(value) ||
      (value.type == SQLITE_INTEGER && !is_exact_as_real(value.integer)))
    return false;
  *real = value.type == SQLITE_FLOAT ? value.real : (double)value.integer;
  *end = count_reals_through(&frame->reals, *real);
  return frame->count - *end <= ARRAY_MAX_MOVED && frame->count < ARRAY_MAX_COUNT;
}

static inline void count_in_frame(Frame *frame, Value value, int change) {
  frame->count += (size_t)change;
  frame->real_count += value.type == SQLITE_FLOAT ? (size_t)change : 0;
}

/* For where the array cannot serve. */
int idemp_frame_add_item(Call *call, Frame *frame, Value value);
int idemp_frame_remove_item(Call *call, Frame *frame, Value value);

/* Either all the values are numbers, as read_number gives them, or all are text of one encoding. */
static ALWAYS_INLINED int add_to_frame(Call *call, Frame *frame, Value value) {
  double real;
  size_t end;
  if (!search_array(frame, value, &real, &end))
    return idemp_frame_add_item(call, frame, value);
  count_in_frame(frame, value, 1);
  return insert_real(&frame->reals, end, real);
}

static ALWAYS_INLINED int remove_from_frame(Call *call, Frame *frame, Value value) {
  double real;
  size_t end;
  if (!search_array(frame, value, &real, &end) || end == 0 ||
      array_of_reals(&frame->reals)[end - 1] != real)
    return idemp_frame_remove_item(call, frame, value);
  count_in_frame(frame, value, -1);
  remove_real(&frame->reals, end - 1);
  return SQLITE_OK;
}

/*
 * These give a number the type that it would have in a column of the frame's numbers. Text lasts
 * until the frame changes.
 */
Value idemp_frame_at(Frame *frame, size_t place);
Value idemp_frame_mode(Frame *frame);

void idemp_frame_free(Frame *frame);

#endif
