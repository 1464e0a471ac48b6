/* Sorted runs of records, each kept as a tree of its own until they are merged. */
#ifndef IDEMP_RANKING_BUILD_RUNS_H
#define IDEMP_RANKING_BUILD_RUNS_H

#include "tree/builder.h"

/*
 * `roots` holds a NodeRef for each run, and none is empty. Appends the records of all to the
 * builder, in order, and removes the runs' leaves from its store as it goes.
 */
int idemp_runs_merge(const Buffer *roots, TreeBuilder *builder);

#endif
