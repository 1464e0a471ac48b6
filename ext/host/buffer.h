/* A growing array of bytes. All zeros is an empty one. */
#ifndef IDEMP_HOST_BUFFER_H
#define IDEMP_HOST_BUFFER_H

#include "host/memory.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  unsigned char *bytes;
  size_t size;
  size_t capacity;
} Buffer;

bool idemp_buffer_grow(Buffer *buffer, size_t more);

/* Where up to `more` further bytes may be written, or NULL. Then call buffer_end_at. */
static inline unsigned char *buffer_room(Buffer *buffer, size_t more) {
  bool fits = more < buffer->capacity - buffer->size || idemp_buffer_grow(buffer, more);
  return fits ? buffer->bytes + buffer->size : NULL;
}

static inline void buffer_end_at(Buffer *buffer, const unsigned char *end) {
  buffer->size = (size_t)(end - buffer->bytes);
}

static inline int buffer_append(Buffer *buffer, const void *bytes, size_t size) {
  unsigned char *room = buffer_room(buffer, size);
  if (!room)
    return SQLITE_NOMEM;
  if (size > 0)
    memcpy(room, bytes, size);
  buffer->size += size;
  return SQLITE_OK;
}

static inline void buffer_free(Buffer *buffer) {
  sqlite3_free(buffer->bytes);
  *buffer = (Buffer){0};
}

#endif
