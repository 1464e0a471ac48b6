/* Makes a snapshot's entries match the table, for each key that was logged. It only reads. */
#ifndef IDEMP_RANKING_WRITE_REPLAY_H
#define IDEMP_RANKING_WRITE_REPLAY_H

#include "ranking/schema/link.h"
#include "ranking/store/snapshot.h"
#include "ranking/write/log.h"

/* What may be wrong with a snapshot that has followed the log, from least to most. */
typedef enum {
  NO_DOUBT,
  DOUBT_COUNT, /* a row may have been replaced, or inserted, unseen */
  DOUBT_ROWS,
} Doubt;

static inline void raise_doubt(Doubt *doubt, Doubt more) {
  *doubt = more > *doubt ? more : *doubt;
}

/*
 * The snapshot is not yet shared; after a failure, only release it. With `is_midway`, the last
 * entries may be those of a write that is still going on.
 */
int idemp_replay(Call *call, Link *link, Changes *changes, bool is_midway, Snapshot *snapshot,
                 Doubt *doubt);

#endif
