/*
 * Records gathered in memory, to be handed on in the order of either tree.
 *
 * While every record fits in 8 bytes, as a score and an id mostly do, each is its own integer key.
 * Those are sorted in place, and never fetched at random.
 */
#ifndef IDEMP_RANKING_BUILD_BATCH_H
#define IDEMP_RANKING_BUILD_BATCH_H

#include "list/column.h"
#include "ranking/store/record.h"

/* Set `layout`, and zero the rest. */
typedef struct {
  const Layout *layout;
  Column records; /* of integers, or else of BLOBs */
} Batch;

/* The record is BY_RANK. */
int idemp_batch_add(Call *call, Batch *batch, String record);

/* What it takes once it is being sorted. */
uint64_t idemp_batch_bytes(const Batch *batch);

/*
 * Hands each record to the first sink in ranking order, then to the second in key order, and is
 * empty.
 */
int idemp_batch_drain(Call *call, Batch *batch, RecordSink *const sinks[TREES], void *context);

#endif
