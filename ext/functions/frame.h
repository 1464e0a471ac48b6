/* The numbers in a window's frame, kept in order as they come and go. */
#ifndef IDEMP_FUNCTIONS_FRAME_H
#define IDEMP_FUNCTIONS_FRAME_H

#include "host/value.h"
#include "list/multiset.h"

/* What a frame keeps up besides the order. Each takes all that the one before does. */
typedef enum { KEEPS_ORDER, KEEPS_DISTINCT, KEEPS_MODE } Upkeep;

/* All zeros, but for its upkeep, is an empty one. */
typedef struct {
  Upkeep upkeep;
  Multiset numbers;
  size_t real_count;
  size_t distinct_count;
  Multiset by_frequency; /* each distinct number, weighted by its count, negated */
} Frame;

/* A number is as read_number gives it. */
int idemp_frame_add(Call *call, Frame *frame, Value number);
int idemp_frame_remove(Call *call, Frame *frame, Value number);

/* These give a number the type that it would have in a column of the frame's numbers. */
Value idemp_frame_at(const Frame *frame, size_t place);
Value idemp_frame_mode(const Frame *frame);

void idemp_frame_free(Frame *frame);

#endif
