/* Nodes in memory: those of a ranking that was computed, or that are about to be overwritten. */
#ifndef IDEMP_RANKING_STORE_MEMORY_STORE_H
#define IDEMP_RANKING_STORE_MEMORY_STORE_H

#include "tree/node.h"

typedef struct {
  NodeStore nodes;
  int references;
  Buffer slots;
  bool is_sorted; /* by id */
} MemoryStore;

/* An empty one, or NULL. */
MemoryStore *idemp_memory_store_new(size_t node_bytes);

/* It may be NULL. */
void idemp_memory_store_release(MemoryStore *store);

#endif
