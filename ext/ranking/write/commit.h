/* Stores a snapshot, or one that is built anew, and empties the log. */
#ifndef IDEMP_RANKING_WRITE_COMMIT_H
#define IDEMP_RANKING_WRITE_COMMIT_H

#include "ranking/build/validate.h"
#include "ranking/write/follower.h"

/* Whether storing it leaves every stored node as it is. It may be NULL. */
bool idemp_stores_only_deltas(const Snapshot *snapshot);

/*
 * `snapshot` is up to date, is not shared and follows the follower's header; or else it is NULL,
 * and the trees are built from the table, through `validator` if there is one.
 *
 * All that can be worked out is, before anything is overwritten. *is_torn is set if it then fails,
 * and the transaction must not commit.
 */
int idemp_store(Call *call, Follower *follower, Snapshot *snapshot, Validator *validator,
                bool *is_torn);

#endif
