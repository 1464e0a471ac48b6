/* SipHash-1-3, after Aumasson and Bernstein: without the seed, nobody can force collisions. */
#ifndef IDEMP_SOURCE_INTAKE_SIPHASH_H
#define IDEMP_SOURCE_INTAKE_SIPHASH_H

#include "sort/bytes.h"

static inline void sip_round(uint64_t v[4]) {
  v[0] += v[1];
  v[2] += v[3];
  v[1] = rotate_left(v[1], 13) ^ v[0];
  v[3] = rotate_left(v[3], 16) ^ v[2];
  v[0] = rotate_left(v[0], 32) + v[3];
  v[2] += v[1];
  v[1] = rotate_left(v[1], 17) ^ v[2];
  v[3] = rotate_left(v[3], 21) ^ v[0];
  v[2] = rotate_left(v[2], 32);
}

static inline void sip_absorb(uint64_t v[4], uint64_t word) {
  v[3] ^= word;
  sip_round(v);
  v[0] ^= word;
}

static inline uint64_t siphash(const uint64_t seed[2], const unsigned char *bytes, size_t size) {
  uint64_t v[4] = {seed[0] ^ UINT64_C(0x736f6d6570736575), seed[1] ^ UINT64_C(0x646f72616e646f6d),
                   seed[0] ^ UINT64_C(0x6c7967656e657261), seed[1] ^ UINT64_C(0x7465646279746573)};
  size_t at = 0;
  for (; at + 8 <= size; at += 8)
    sip_absorb(v, load_le64(bytes + at));
  sip_absorb(v, load_le(bytes + at, size - at) | (uint64_t)size << 56);
  v[2] ^= 0xff;
  for (int round = 0; round < 3; round++)
    sip_round(v);
  return v[0] ^ v[1] ^ v[2] ^ v[3];
}

#endif
