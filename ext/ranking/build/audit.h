/* Checks a snapshot, in itself and against the table. Damage gives SQLITE_CORRUPT_VTAB. */
#ifndef IDEMP_RANKING_BUILD_AUDIT_H
#define IDEMP_RANKING_BUILD_AUDIT_H

#include "ranking/schema/table.h"
#include "ranking/store/snapshot.h"

/* Whether it has the table's rows. */
int idemp_audit_rows(Call *call, const RankedTable *table, const Snapshot *snapshot, bool *matches);

/* Whether it has as many. */
int idemp_audit_count(Call *call, const RankedTable *table, const Snapshot *snapshot,
                      bool *matches);

/* Checks every stored node, every count, and that both trees have the same records. */
int idemp_audit_trees(Call *call, const Shadow *shadow, const Snapshot *snapshot);

#endif
