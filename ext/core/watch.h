/* How a long computation learns that it should give up. */
#ifndef IDEMP_CORE_WATCH_H
#define IDEMP_CORE_WATCH_H

#include <stdbool.h>
#include <stddef.h>

/* Steps of work between two questions: from a few milliseconds to a tenth of a second. */
enum { POLL_STEPS = 1 << 20 };

/* Copying or comparing this many bytes counts as a step. */
enum { BYTES_A_STEP = 16 };

typedef struct {
  bool (*should_stop)(void *context);
  void *context;
  size_t unpolled_steps;
  bool stopped; /* once set, the output is unfinished and must be dropped */
} Watch;

/* Notes that some steps are about to be taken, and says whether to give up. `watch` may be NULL. */
static inline bool watch_stops(Watch *watch, size_t steps) {
  if (!watch)
    return false;
  watch->unpolled_steps += steps;
  if (watch->unpolled_steps >= POLL_STEPS && !watch->stopped) {
    watch->unpolled_steps = 0;
    watch->stopped = watch->should_stop(watch->context);
  }
  return watch->stopped;
}

#endif
