/* Every kind of rank, from counts of the rows in a row's partition. */
#ifndef IDEMP_CURSOR_RANKS_H
#define IDEMP_CURSOR_RANKS_H

#include "host/value.h"

typedef enum {
  ROW_NUMBER,
  RANK,
  DENSE_RANK,
  MAX_RANK,
  AVG_RANK,
  PERCENT_RANK,
  CUME_DIST,
  PARTITION_SIZE, /* the hidden idemp_size */
  RANK_KINDS
} RankKind;

static inline const char *rank_name(RankKind kind) {
  static const char *const names[RANK_KINDS] = {"row_number", "rank",      "dense_rank",
                                                "max_rank",   "avg_rank",  "percent_rank",
                                                "cume_dist",  "idemp_size"};
  return names[kind];
}

/* Counts of rows within the partition, but for `classes`. */
typedef struct {
  int64_t place;   /* before this one */
  int64_t before;  /* before its ties */
  int64_t through; /* up to the last of its ties */
  int64_t classes; /* of ties, up to its own */
  int64_t size;
} RankCounts;

/* Finding a count can be costly, so a caller may leave out those that a rank does not need. */
static inline bool needs_before(RankKind kind) {
  return kind == RANK || kind == AVG_RANK || kind == PERCENT_RANK;
}

static inline bool needs_through(RankKind kind) {
  return kind == MAX_RANK || kind == AVG_RANK || kind == CUME_DIST;
}

static inline bool needs_size(RankKind kind) {
  return kind >= PERCENT_RANK;
}

static inline Value rank_value(RankKind kind, RankCounts at) {
  switch (kind) {
  case ROW_NUMBER:
    return integer_value(at.place + 1);
  case RANK:
    return integer_value(at.before + 1);
  case DENSE_RANK:
    return integer_value(at.classes);
  case MAX_RANK:
    return integer_value(at.through);
  case AVG_RANK:
    return real_value((double)(at.before + 1 + at.through) / 2);
  case PERCENT_RANK:
    return real_value(at.size > 1 ? (double)at.before / (double)(at.size - 1) : 0);
  case CUME_DIST:
    return real_value((double)at.through / (double)at.size);
  default:
    return integer_value(at.size);
  }
}

#endif
