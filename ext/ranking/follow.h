/*
 * Keeps a ranking current.
 *
 * The event before a write notes the keys that it may touch: the row's own, and those of any rows
 * that REPLACE would delete, for which no trigger fires. The event after it brings those rows up to
 * date, as they then stand. But that event may never come: the write is ignored, or another trigger
 * ends it early. So keys stay noted while any write is unanswered, until the statement ends. If
 * BEGIN came while RETURNING held that statement open, SQLite reports no end before the commit.
 */
#ifndef IDEMP_RANKING_FOLLOW_H
#define IDEMP_RANKING_FOLLOW_H

#include "ranking/lookups.h"

/* `policy` is sqlite3_vtab_on_conflict's. */
int idemp_follow_event(Call *call, Ranking *ranking, const Event *event, int policy);

/* Whether a statement that writes the table has yet to be seen through. */
bool idemp_is_following(const Ranking *ranking);

/* For a read before then: by RETURNING, by a trigger, or by another statement. */
int idemp_follow_so_far(Call *call, const Ranking *ranking);

/* For when the savepoint of this number is released; -1 is the transaction. */
int idemp_follow_to_end(Call *call, Ranking *ranking, int savepoint);

/* For when it is rolled back, or the transaction is over. */
void idemp_follow_abandon(Ranking *ranking, int savepoint);

void idemp_follower_free(struct Follower *follower);

#endif
