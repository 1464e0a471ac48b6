/*
 * Goes over the places that a request asks for, a span at a time: one for each partition if there
 * are bounds within partitions, and otherwise one in all. A step only counts, and a record is
 * fetched when it is first asked for; so count(*) and OFFSET touch no leaf.
 */
#ifndef IDEMP_RANKING_READ_SCAN_H
#define IDEMP_RANKING_READ_SCAN_H

#include "ranking/read/ranks.h"
#include "ranking/read/request.h"
#include "ranking/store/snapshot.h"

/* All zeros may be attached or freed. */
typedef struct {
  const char *name; /* the ranking's */
  const Snapshot *snapshot;
  ScanRequest request;
  TreeCursor cursors[TREES];
  Ranker ranker;

  Buffer prefix; /* the fields that equalities fix, up to the first that none does */
  int fixed_count;
  Span unvisited; /* the places of the partitions that are yet to come */
  Buffer partition;
  Buffer key; /* of the one row that is wanted of it */

  int64_t place;
  int64_t left; /* in this span, with this place; 0 at the end */
  int step;
  bool has_record;
  Record record; /* BY_RANK */
  Buffer turned;
} RankingScan;

/* The snapshot must last until the next is attached. */
void idemp_scan_attach(RankingScan *scan, const Snapshot *snapshot);

/* For scan->request. */
int idemp_scan_begin(Call *call, RankingScan *scan);

/* For when `left` has come to 0. */
int idemp_scan_next_span(Call *call, RankingScan *scan);

/* False at the end of a span. */
static inline bool step_scan(RankingScan *scan) {
  scan->has_record = false;
  scan->place += scan->step;
  return --scan->left > 0;
}

int idemp_scan_fetch_record(RankingScan *scan);

static inline int fetch_record(RankingScan *scan) {
  return scan->has_record ? SQLITE_OK : idemp_scan_fetch_record(scan);
}

int idemp_scan_rank(RankingScan *scan, RankKind kind, Value *rank);

/* A column's value in every row of the scan, if an equality makes that certain; or else type 0. */
Value idemp_scan_constant(const RankingScan *scan, int column);

void idemp_scan_free(RankingScan *scan);

#endif
