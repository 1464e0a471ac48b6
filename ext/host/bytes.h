/* Strings of bytes, as memcmp orders them, and buffers that hold one. */
#ifndef IDEMP_HOST_BYTES_H
#define IDEMP_HOST_BYTES_H

#include "host/buffer.h"
#include "sort/bits.h"
#include "sort/strings.h"

static inline String string_of(const Buffer *buffer) {
  return (String){buffer->bytes, buffer->size};
}

static inline bool begins_with(String string, String prefix) {
  return string.size >= prefix.size &&
         common_prefix(string.bytes, prefix.bytes, prefix.size) == prefix.size;
}

static inline size_t shared_bytes(String a, String b) {
  return common_prefix(a.bytes, b.bytes, smaller(a.size, b.size));
}

/* Negative, zero or positive. */
static inline int compare_strings(String a, String b) {
  size_t same = shared_bytes(a, b);
  return same < a.size && same < b.size ? a.bytes[same] - b.bytes[same]
                                        : (a.size > same) - (b.size > same);
}

static inline int buffer_set(Buffer *buffer, String string) {
  buffer->size = 0;
  return buffer_append(buffer, string.bytes, string.size);
}

#endif
