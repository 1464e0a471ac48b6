#include "host/buffer.h"

#include <stdint.h>

enum {
  FIRST_BUFFER_BYTES = 64,
  /* Doubling is fastest, but past here a buffer grows by an eighth, so that little is unused. */
  DOUBLING_MAX_BYTES = 1 << 20,
  /* The most that SQLite's allocator gives at a time. */
  LARGEST_BLOCK = 0x7ffffe00,
};

bool idemp_buffer_grow(Buffer *buffer, size_t more) {
  uint64_t needed = (uint64_t)buffer->size + more;
  uint64_t capacity =
      needed + (needed < DOUBLING_MAX_BYTES ? needed : needed / 8) + FIRST_BUFFER_BYTES;
  if (capacity > LARGEST_BLOCK && needed < LARGEST_BLOCK)
    capacity = LARGEST_BLOCK;
  unsigned char *bytes = sqlite3_realloc64(buffer->bytes, capacity);
  if (!bytes)
    return false;
  buffer->bytes = bytes;
  buffer->capacity = (size_t)capacity;
  return true;
}
