/* The values in a window's frame, kept in order as they come and go. */
#ifndef IDEMP_FUNCTIONS_FRAME_H
#define IDEMP_FUNCTIONS_FRAME_H

#include "list/multiset.h"
#include "list/sorted_reals.h"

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

/* Either all the values are numbers, as read_number gives them, or all are text of one encoding. */
int idemp_frame_add(Call *call, Frame *frame, Value value);
int idemp_frame_remove(Call *call, Frame *frame, Value value);

static inline bool is_array_frame(const Frame *frame) {
  return frame->tracking == TRACKS_ORDER && !frame->values.root;
}

/*
 * These give a number the type that it would have in a column of the frame's numbers. Text lasts
 * until the frame changes.
 */
Value idemp_frame_at(Frame *frame, size_t place);
Value idemp_frame_mode(Frame *frame);

void idemp_frame_free(Frame *frame);

#endif
