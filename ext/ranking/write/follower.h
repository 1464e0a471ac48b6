/* Keeps a snapshot of a ranking as its table now stands. It only reads; follower.c says how. */
#ifndef IDEMP_RANKING_WRITE_FOLLOWER_H
#define IDEMP_RANKING_WRITE_FOLLOWER_H

#include "ranking/store/header.h"
#include "ranking/write/replay.h"

/* Who is asking. */
typedef enum {
  NEW_SCAN,
  REPEATED_SCAN,  /* the next turn of a join or a subquery */
  BETWEEN_WRITES, /* a command or a commit, when no write to the table can be under way */
} Moment;

/* Tells whether any table of a database may have changed. */
typedef struct {
  unsigned version;
  int total_changes;
  bool is_written; /* by an open transaction, whose rollbacks no counter shows */
} DataStamp;

/* The last few entries in a snapshot, kept because a rollback takes them from the log. */
typedef struct {
  LogMark before; /* the entry before them; its row is 0 if none are kept */
  Changes changes;
} LogTail;

/* Zero it, and set the first three members. */
typedef struct {
  const Definition *definition;
  Shadow *shadow;
  Log log;
  Link link;

  Snapshot *snapshot;       /* NULL if it has to be computed */
  const char *why_computed; /* NULL if the log tells all, even if it is long */
  bool follows_log;         /* otherwise the snapshot holds only for `checked` */
  DataStamp checked;
  Doubt doubt;
  bool has_warned;

  Header header;
  bool has_header; /* for this layout */
  LogMark applied; /* the last entry in the snapshot */
  int64_t settled; /* and the last whose write was over by then */
  int64_t applied_before;
  bool has_rolled_back; /* since the last store: only then is the tail worth keeping */
  LogTail tail;
} Follower;

/* Brings the snapshot up to date by the log, or else leaves none. */
int idemp_follow(Call *call, Follower *follower, Moment moment);

/* The same, and computes one from the table if need be. */
int idemp_follow_or_compute(Call *call, Follower *follower, Moment moment);

/* Only brings the link up to date. A new one drops the snapshot. */
int idemp_follow_schema(Call *call, Follower *follower);

/* Takes a snapshot that has just been stored, under the follower's header. */
void idemp_follow_from(Follower *follower, Snapshot *snapshot);

void idemp_follower_forget(Follower *follower);
void idemp_follower_close(Follower *follower);

#endif
