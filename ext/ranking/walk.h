/*
 * Walks the rows that a request asks for, a span at a time: one for each partition if there are
 * bounds, and otherwise one in all.
 *
 * If the ranking is written meanwhile, the walk goes on after the record that it last gave, and
 * skips the arrivals. A rebuild or a rollback reports none, so it fails at twice as many rows as
 * the ranking had.
 */
#ifndef IDEMP_RANKING_WALK_H
#define IDEMP_RANKING_WALK_H

#include "ranking/arrivals.h"
#include "ranking/span.h"

typedef struct Walk {
  Ranking *ranking;
  struct Walk *next; /* of the connection's */
  WalkRequest request;
  Tree rows;
  Tree probe; /* looks around, so that `rows` keeps its place */
  Tree keys;
  uint64_t changes_seen;

  Buffer prefix; /* the partitions that equalities fix, up to the first that none does */
  int fixed_count;
  Buffer section; /* what the records of this span begin with */
  bool has_more_sections;
  int64_t left_in_span;
  int64_t left_in_all;
  bool is_span_stale;
  Buffer last_record; /* of a span that ranks cut short; otherwise empty */
  Arrivals arrivals;

  bool at_end;
  Buffer record; /* BY_RANK */
  Counts place;  /* the rows before it, and the marks through it */
  bool is_marked;
  bool is_gone; /* since it was given; `place` is then that of the next */

  /* What has been found out about its surroundings. */
  Buffer partition_prefix;
  Partition partition;
  bool knows_partition;
  bool knows_partition_end;
  int64_t ties_mark; /* 0, or the mark that `ties` begins at */
  Span ties;
  Buffer room;
} Walk;

static inline bool is_backward(const Walk *walk) {
  return walk->request.flags & PLAN_BACKWARD;
}

static inline bool may_go_on(const Walk *walk) {
  return !walk->at_end && !(walk->request.flags & PLAN_BY_KEY);
}

/* The walk is all zeros. */
void idemp_walk_open(Walk *walk, Ranking *ranking);

/* For walk->request. */
int idemp_walk_begin(Call *call, Walk *walk);
int idemp_walk_next(Call *call, Walk *walk);

/* Goes to the row with a spelled key, or to the end. */
int idemp_walk_look_up(Walk *walk, String key);

/* Finds the record's place again, if the ranking has changed. */
int idemp_walk_refresh(Walk *walk);

/* The row's rank as it now stands, which is NULL if it has been deleted. */
int idemp_walk_rank(Walk *walk, RankKind kind, Value *rank);

/* Makes walk->partition that of a prefix. */
int idemp_walk_find_partition(Walk *walk, String prefix, bool with_end);

void idemp_walk_close(Walk *walk);

#endif
