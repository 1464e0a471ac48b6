/* What following a table keeps from one event to the next, and the steps that all of it shares. */
#ifndef IDEMP_RANKING_FOLLOWER_H
#define IDEMP_RANKING_FOLLOWER_H

#include "ranking/follow.h"
#include "ranking/notes.h"
#include "ranking/update.h"

/* What a statement has left to do. All zeros is nothing. */
typedef struct {
  int savepoint_depth; /* when it began */
  int unanswered;
  bool may_have_new_ids; /* a row whose rowid SQLite chooses has no key before it is written */
  int64_t last_old_id;
  bool may_have_other_id; /* a rowid in VALUES is worked out again for the row, and may be random */
  bool may_have_default_keys; /* REPLACE puts a default in the place of a NULL */
  bool may_have_lost_rows;    /* to a REPLACE that could not be foreseen */
  bool needs_rebuild;
} Debt;

/*
 * A write that is still going on cannot be told from one that was ignored. While the keys are few,
 * each read goes over them all. Past that, it goes back only to the latest unanswered writes, so
 * that a long upsert that reads the ranking stays linear.
 */
enum { FEW_KEYS = 32, LATEST_WRITES = 4 };

/* How much of a debt the reads have done, which the next need not repeat. */
typedef struct {
  size_t notes_size;
  NoteRange except[LATEST_WRITES]; /* of writes that may have happened since */
  int64_t last_id;
  bool has_rebuilt;
} Progress;

typedef struct Follower {
  Debt debt;
  Progress progress;
  Notes notes;
  size_t newly_at; /* where the notes begin that no event has yet brought up to date */
  Buffer key;
  Updater updater;
} Follower;

static inline bool has_debt(const Follower *follower) {
  return follower && (follower->debt.unanswered > 0 || follower->debt.may_have_lost_rows ||
                      follower->debt.needs_rebuild);
}

static inline void forget_progress(Follower *follower) {
  follower->progress = (Progress){.last_id = follower->debt.last_old_id};
}

static inline void forget_notes(Follower *follower) {
  notes_clear(&follower->notes);
  follower->newly_at = 0;
  forget_progress(follower);
}

/* Brings the rows with these keys up to date. */
int idemp_update_notes(Call *call, Ranking *ranking, NoteRange range);

/* Spells the key that a row begins with, into the follower's `key`. */
int idemp_spell_key_of_row(Call *call, Ranking *ranking, sqlite3_stmt *row);

/* Every rowid that SQLite goes on to choose is above this one. */
int idemp_find_last_old_id(Call *call, Ranking *ranking, int64_t *id);

#endif
