/* Memory, all of it from SQLite's allocator, so that the host's limits apply. */
#ifndef IDEMP_HOST_MEMORY_H
#define IDEMP_HOST_MEMORY_H

#include "host/api.h"

#include <string.h>

/* Never NULL for a count of 0, so NULL always means out of memory. */
static inline void *allocate_array(size_t count, size_t size) {
  return sqlite3_malloc64(count ? (sqlite3_uint64)count * size : 1);
}

static inline void *allocate_zeroed(size_t size) {
  void *memory = sqlite3_malloc64(size);
  return memory ? memset(memory, 0, size) : NULL;
}

/* Replaces *copy, which may be NULL, by a copy of `text`. */
static inline int copy_text(char **copy, const char *text) {
  sqlite3_free(*copy);
  *copy = sqlite3_mprintf("%s", text);
  return *copy ? SQLITE_OK : SQLITE_NOMEM;
}

/* As allocate_array, for one that will be written whole and never resized. */
void *idemp_allocate_filled_array(size_t count, size_t size);

#endif
