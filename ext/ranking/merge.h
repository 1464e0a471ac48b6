/* Sorted runs of records, each kept as a tree of its own until they are merged. */
#ifndef IDEMP_RANKING_MERGE_H
#define IDEMP_RANKING_MERGE_H

#include "ranking/record.h"
#include "tree/builder.h"

/* Stores the run that `builder` holds, and appends its root's id to `roots`. */
int idemp_run_finish(TreeBuilder *builder, Buffer *roots);

/* Hands over the records of all runs in order, and removes each node once it is done with it. */
int idemp_runs_merge(NodeStore *store, const Buffer *roots, RecordSink *sink, void *context);

#endif
