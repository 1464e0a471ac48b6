/* The nodes that were last read. One is known by its checksum too, so none is ever out of date. */
#ifndef IDEMP_RANKING_STORE_CACHE_H
#define IDEMP_RANKING_STORE_CACHE_H

#include "tree/node.h"

/* The branches of 50 million short rows. A leaf is kept only for a neighbouring search. */
enum { CACHED_BRANCHES = 1021, CACHED_LEAVES = 31, LARGEST_CACHED_NODE = 8192 };

/* All zeros is empty. */
typedef struct {
  Node **slots;
} NodeCache;

static inline Node **cache_slot(const NodeCache *cache, int64_t id, bool is_leaf) {
  return &cache->slots[is_leaf ? (uint64_t)id % CACHED_LEAVES
                               : CACHED_LEAVES + (uint64_t)id % CACHED_BRANCHES];
}

/* The caller releases it. NULL if it is not there. */
static inline Node *find_cached(const NodeCache *cache, const NodeRef *ref) {
  for (int is_leaf = 0; cache->slots && is_leaf <= 1; is_leaf++) {
    Node *node = *cache_slot(cache, ref->id, is_leaf);
    if (node && node->ref.id == ref->id && node->ref.checksum == ref->checksum)
      return retain_node(node);
  }
  return NULL;
}

static inline void clear_cache(NodeCache *cache) {
  for (size_t i = 0; cache->slots && i < CACHED_LEAVES + CACHED_BRANCHES; i++)
    idemp_node_release(cache->slots[i]);
  sqlite3_free(cache->slots);
  cache->slots = NULL;
}

/* It gives way when half of a heap limit is used. */
static inline int cache_node(NodeCache *cache, Node *node) {
  sqlite3_int64 limit = sqlite3_soft_heap_limit64(-1);
  if (limit > 0 && sqlite3_memory_used() > limit / 2) {
    clear_cache(cache);
    return SQLITE_OK;
  }
  if (!cache->slots &&
      !(cache->slots = allocate_zeroed((CACHED_LEAVES + CACHED_BRANCHES) * sizeof(Node *))))
    return SQLITE_NOMEM;
  if (node->size <= LARGEST_CACHED_NODE) {
    Node **slot = cache_slot(cache, node->ref.id, node->level == 0);
    idemp_node_release(*slot);
    *slot = retain_node(node);
  }
  return SQLITE_OK;
}

#endif
