/* Little-endian integers of 1 to 8 bytes, at any alignment, on any processor. */
#ifndef IDEMP_LIST_BYTES_H
#define IDEMP_LIST_BYTES_H

#include <stddef.h>
#include <stdint.h>

static inline uint64_t load_le(const unsigned char *bytes, size_t width) {
  uint64_t word = 0;
  for (size_t i = 0; i < width; i++)
    word |= (uint64_t)bytes[i] << 8 * i;
  return word;
}

/* Spelled out, which compilers turn into one load. */
static inline uint64_t load_le64(const unsigned char *b) {
  return (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
         (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
}

static inline void store_le(unsigned char *bytes, size_t width, uint64_t word) {
  for (size_t i = 0; i < width; i++)
    bytes[i] = (unsigned char)(word >> 8 * i);
}

static inline uint64_t rotate_left(uint64_t word, unsigned bits) {
  return word << bits | word >> (64 - bits);
}

#endif
