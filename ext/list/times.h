/*
 * ISO dates and times of one shape, as integers: '2001-01-31', '09:05', '2001-01-31T09:05:00.123Z'.
 * Two such texts differ only in their digits, so the keys order as they do under any collation, and
 * give the same bytes back. A key need not be a real day: '0000-00-00' has one.
 */
#ifndef IDEMP_LIST_TIMES_H
#define IDEMP_LIST_TIMES_H

#include "host/value.h"

enum { LONGEST_TIME = 40 };

typedef struct {
  uint8_t size;
  bool has_date;
  uint8_t time_at;    /* where the hour begins */
  uint8_t time_parts; /* 0, 2, or 3 with seconds */
  uint8_t fraction_digits;
  uint8_t fixed_count;
  uint8_t fixed[LONGEST_TIME]; /* the places of all that is the same in each text */
  uint8_t last_printed;
  unsigned char texts[2][LONGEST_TIME]; /* two of the shape, over which keys are printed in turn */
} TimeShape;

/* False for all but UTF-8 text that has a key. */
bool idemp_time_shape_of(Value value, TimeShape *shape);

/* False for any value of another shape. */
bool idemp_key_of_time(const TimeShape *shape, Value value, int64_t *key);

/* The text lies in the shape, until the second call after this one. */
Value idemp_time_of_key(TimeShape *shape, int64_t key);

#endif
