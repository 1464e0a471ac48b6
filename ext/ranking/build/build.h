/* Builds a ranking's trees from its table. */
#ifndef IDEMP_RANKING_BUILD_BUILD_H
#define IDEMP_RANKING_BUILD_BUILD_H

#include "ranking/build/validate.h"
#include "ranking/schema/table.h"
#include "ranking/store/snapshot.h"

/* What a batch of records may take: a third of what a heap limit leaves, and 256 MiB at most. */
uint64_t idemp_batch_limit(void);

/*
 * Sets the snapshot's trees, whose nodes it saves under new ids. `validator` may be NULL. Any nodes
 * with ids below *first_id are no part of them.
 */
int idemp_build(Call *call, const RankedTable *table, Validator *validator, NodeStore *store,
                Snapshot *snapshot, int64_t *first_id);

#endif
