/* The thresholds of the tuned sort, and the scratch memory that follows from them. */
#ifndef IDEMP_SORT_TUNING_H
#define IDEMP_SORT_TUNING_H

#include <stdint.h>

enum {
  /* Up to here, insertion beats setting up any table. */
  INSERTION_MAX_KEYS = 24,

  /* What a pass may touch at random and still find in a level-2 cache. */
  CACHE_BYTES = 512 * 1024,

  LINE_BYTES = 64,

  /* Keys in flight in the dense sort: enough to overlap cache misses, few enough for level 1. */
  QUEUE_KEYS = 1024,

  /* Keys whose slots are found before any is written, so that no read waits for a write. */
  EXCHANGE_KEYS = 8,

  /* Counters expanded at a time. They are copied to the queue, so no more than it holds. */
  EXPAND_SLOTS = QUEUE_KEYS,

  /* A partition takes at least this many bits off the span, so it nests at most eight deep. */
  PARTITION_MIN_BITS = 8,

  /* Past this many, the buckets' buffers would not fit in CACHE_BYTES. */
  PARTITION_MAX_BITS = 10,
  PARTITION_MAX_BUCKETS = 1 << PARTITION_MAX_BITS,

  /* A partition moves keys in blocks of this size, so that memory is read and written in runs. */
  BLOCK_BYTES = CACHE_BYTES / PARTITION_MAX_BUCKETS,

  /* Keys whose buckets are computed at a time, by vector instructions. */
  CLASSIFIED_KEYS = 128,

  /* From this size on, an array's range is estimated from a sample, which saves reading it. */
  SAMPLING_MIN_KEYS = 1 << 18,
  SAMPLE_KEYS = 256,

  /* A partition aims at buckets of this size, which leaves cache for a copy of one. */
  BUCKET_BYTES = CACHE_BYTES / 2,

  /* Where splits are fast, they take the place of a partition, down to buckets of this size. */
  PIVOT_BUCKET_BYTES = CACHE_BYTES / 4,
  PIVOT_SAMPLE_KEYS = 15,

  /* Enough for the most keys, with pivots from a sample. It keeps the worst case linear. */
  PIVOT_MAX_LEVELS = 24,

  /* How far ahead a split asks for its keys. The processor does not foresee its two ends. */
  PREFETCH_BYTES = 2048,

  /* The sparse sort orders n keys by log2(n) + this many bits, so that few are left tied. */
  SPARSE_EXTRA_BITS = 4,

  /* It does so in two digits, whose tables must fit in level 1 together. */
  DIGIT_MAX_BITS = 11,

  /* Where vectors sort neighbours, one digit will do, with at least this many keys to a value. */
  KEYS_A_DIGIT = 2,

  /* They take whole blocks, so they pad the last. */
  NEIGHBOURS_SPARE_BYTES = 576,
};

/* For the widest key, and its share of one digit's table. */
enum { BUFFER_BYTES_A_KEY = sizeof(int64_t) + sizeof(uint32_t) / KEYS_A_DIGIT };

/* One step uses the scratch at a time, and keeps nothing in it while it calls another. */
typedef struct {
  union {
    int32_t queue32[QUEUE_KEYS];
    int64_t queue64[QUEUE_KEYS];
    uint32_t digit_places[2][1 << DIGIT_MAX_BITS];
    struct {
      uint32_t buffer_end[PARTITION_MAX_BUCKETS]; /* where in `buffer` a bucket's next key goes */
      uint32_t next_block[PARTITION_MAX_BUCKETS]; /* the first not yet known to be the bucket's */
      uint32_t end_block[PARTITION_MAX_BUCKETS];
      uint32_t homes[CLASSIFIED_KEYS]; /* the bucket of each */
      int64_t carried[2][BLOCK_BYTES / sizeof(int64_t)];
    } partition;
  };
  int64_t buffer[]; /* BUFFER_BYTES_A_KEY up to CACHE_BYTES, and NEIGHBOURS_SPARE_BYTES */
} Scratch;

#endif
