/* Integers as bytes, at any alignment, on any processor. */
#ifndef IDEMP_SORT_BYTES_H
#define IDEMP_SORT_BYTES_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t load_le(const unsigned char *bytes, size_t width) {
  uint64_t word = 0;
  for (size_t i = 0; i < width; i++)
    word |= (uint64_t)bytes[i] << 8 * i;
  return word;
}

/* Written out, which compilers turn into one load. */
static inline uint64_t load_le64(const unsigned char *b) {
  return (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
         (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
}

static inline void store_le(unsigned char *bytes, size_t width, uint64_t word) {
  for (size_t i = 0; i < width; i++)
    bytes[i] = (unsigned char)(word >> 8 * i);
}

static inline void store_le64(unsigned char *b, uint64_t word) {
  const unsigned char bytes[] = {(unsigned char)word,         (unsigned char)(word >> 8),
                                 (unsigned char)(word >> 16), (unsigned char)(word >> 24),
                                 (unsigned char)(word >> 32), (unsigned char)(word >> 40),
                                 (unsigned char)(word >> 48), (unsigned char)(word >> 56)};
  memcpy(b, bytes, sizeof bytes);
}

static inline uint64_t load_be(const unsigned char *bytes, size_t width) {
  uint64_t word = 0;
  for (size_t i = 0; i < width; i++)
    word = word << 8 | bytes[i];
  return word;
}

static inline uint64_t load_be64(const unsigned char *b) {
  return (uint64_t)b[7] | (uint64_t)b[6] << 8 | (uint64_t)b[5] << 16 | (uint64_t)b[4] << 24 |
         (uint64_t)b[3] << 32 | (uint64_t)b[2] << 40 | (uint64_t)b[1] << 48 | (uint64_t)b[0] << 56;
}

/* Returns the end of what it wrote. */
static inline unsigned char *store_be(unsigned char *bytes, size_t width, uint64_t word) {
  while (width-- > 0)
    *bytes++ = (unsigned char)(word >> 8 * width);
  return bytes;
}

/* A varint has 7 bits a byte, lowest first, and the top bit set in all but its last. */
enum { VARINT_MAX_BYTES = 9 };

/* Takes up to 63 bits. */
static inline unsigned char *store_varint(unsigned char *bytes, uint64_t word) {
  for (; word >= 0x80; word >>= 7)
    *bytes++ = (unsigned char)(word | 0x80);
  *bytes++ = (unsigned char)word;
  return bytes;
}

/* Returns the end of the varint, or NULL if it is too long or does not end before `end`. */
static inline const unsigned char *load_varint(const unsigned char *bytes, const unsigned char *end,
                                               uint64_t *word) {
  /* Most have two bytes at most. */
  if (end - bytes >= 2 && (bytes[0] & bytes[1]) < 0x80) {
    *word = bytes[0] < 0x80 ? bytes[0] : (bytes[0] & 0x7fU) | (uint64_t)bytes[1] << 7;
    return bytes + 1 + (bytes[0] >> 7);
  }
  *word = 0;
  for (unsigned shift = 0; bytes < end && shift < 7 * VARINT_MAX_BYTES; shift += 7) {
    *word |= (uint64_t)(*bytes & 0x7f) << shift;
    if (*bytes++ < 0x80)
      return bytes;
  }
  return NULL;
}

/* How many of the first `size` bytes are the same in both. */
static inline size_t common_prefix(const unsigned char *a, const unsigned char *b, size_t size) {
  size_t same = 0;
  while (same + 8 <= size && load_le64(a + same) == load_le64(b + same))
    same += 8;
  while (same < size && a[same] == b[same])
    same++;
  return same;
}

static inline uint64_t rotate_left(uint64_t word, unsigned bits) {
  return word << bits | word >> (64 - bits);
}

/* A step of a checksum. It is one-to-one in either argument. */
static inline uint64_t mix_word(uint64_t sum, uint64_t word) {
  return rotate_left((sum ^ word) * UINT64_C(0x9e3779b97f4a7c15), 31);
}

#endif
