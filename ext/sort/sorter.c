/* The tuned sort's entry points, and its two instances. */
#include "sort/sorter.h"

#include "sort/bits.h"
#include "sort/bytes.h"
#include "sort/counting.h"
#include "sort/tuning.h"

#include <assert.h>
#include <string.h>

size_t idemp_scratch_size(size_t n) {
  if (n <= INSERTION_MAX_KEYS)
    return 0;
  size_t key_bytes = n < CACHE_BYTES / BUFFER_BYTES_A_KEY ? n * BUFFER_BYTES_A_KEY : CACHE_BYTES;
  return sizeof(Scratch) + key_bytes + NEIGHBOURS_SPARE_BYTES;
}

Sorter idemp_sorter(void *scratch) {
  return (Sorter){.scratch = scratch, .scans = idemp_fastest_scans()};
}

/* By lines, because for one memcpy of this size GCC emits a slow-starting instruction. */
static inline void copy_block(void *to, const void *from) {
  for (size_t line = 0; line < BLOCK_BYTES; line += LINE_BYTES)
    memcpy((char *)to + line, (const char *)from + line, LINE_BYTES);
}

#define Key int32_t
#define Offset uint32_t
#define SIZED(name) name##32
#include "sort/sort.inc"

#define Key int64_t
#define Offset uint64_t
#define SIZED(name) name##64
#include "sort/sort.inc"
