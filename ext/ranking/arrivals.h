/*
 * The rows that writes put ahead of an open walk: new ones, and those that it has passed. It skips
 * them, so a loop that moves each row that it reads neither meets one twice nor runs for ever.
 */
#ifndef IDEMP_RANKING_ARRIVALS_H
#define IDEMP_RANKING_ARRIVALS_H

#include "ranking/ranking.h"
#include "source/groups.h"

/* All zeros is none. */
typedef struct {
  Groups keys;
  bool are_too_many; /* to remember, which fails the walk and not the write */
} Arrivals;

/* Tells every open walk of a row's records BY_RANK, before a write and after. Empty is none. */
int idemp_note_arrival(const Ranking *ranking, String stale, String fresh);

static inline bool has_arrivals(const Arrivals *arrivals) {
  return arrivals->keys.count > 0 || arrivals->are_too_many;
}

/* There must be some. */
int idemp_is_arrival(Call *call, const Ranking *ranking, const Arrivals *arrivals, String record,
                     bool *is_arrival);

static inline void forget_arrivals(Arrivals *arrivals) {
  idemp_groups_free(&arrivals->keys);
  *arrivals = (Arrivals){0};
}

#endif
