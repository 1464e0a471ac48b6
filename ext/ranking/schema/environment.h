/*
 * What else decides which records a WHERE or a GROUP BY gives: the types of the inputs, what LIKE
 * means on this connection, how this SQLite adds up REALs, and the index that orders a group's
 * rows. It is a part of the fingerprint, so records that were stored under another are not used.
 */
#ifndef IDEMP_RANKING_SCHEMA_ENVIRONMENT_H
#define IDEMP_RANKING_SCHEMA_ENVIRONMENT_H

#include "ranking/schema/table.h"

/* Sets layout->environment to a hash of as much of that as matters; to 0 with neither clause. */
int idemp_find_environment(Call *call, const RankedTable *table, Layout *layout);

#endif
