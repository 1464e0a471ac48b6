/* Small allocations that are all freed together. All zeros is an empty pool. */
#ifndef IDEMP_HOST_POOL_H
#define IDEMP_HOST_POOL_H

#include "host/memory.h"

typedef struct PoolBlock {
  struct PoolBlock *next;
  sqlite3_int64 memory[];
} PoolBlock;

typedef struct {
  PoolBlock *newest;
} Pool;

/* Zeroed, or NULL. */
static inline void *pool_array(Pool *pool, size_t count, size_t size) {
  PoolBlock *block = allocate_zeroed(sizeof *block + count * size);
  if (!block)
    return NULL;
  block->next = pool->newest;
  pool->newest = block;
  return block->memory;
}

static inline char *pool_copy(Pool *pool, const char *text) {
  char *copy = pool_array(pool, strlen(text) + 1, 1);
  return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

static inline void pool_free(Pool *pool) {
  while (pool->newest) {
    PoolBlock *block = pool->newest;
    pool->newest = block->next;
    sqlite3_free(block);
  }
}

#endif
