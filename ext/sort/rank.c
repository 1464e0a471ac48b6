#include "sort/rank.h"

#include "sort/bits.h"
#include "sort/counting.h"
#include "sort/reals.h"
#include "sort/tuning.h"

#include <assert.h>
#include <string.h>

enum {
  /* As many buckets as the cache can keep a line open for. */
  RANK_BUCKET_BITS = 9,
  CACHE_COUNTERS = CACHE_BYTES / sizeof(uint32_t),
  /* With more codes than this for each row, sorting beats counting. */
  DENSE_CODES_A_ROW = 4,
  /* The rows of a class are far apart, so their keys are fetched this far ahead. */
  KEYS_AHEAD = 48,
  COPIED_KEYS = 128,
};

/* Turns keys into codes in 0..span that rise in the wanted direction. */
typedef struct {
  RankKey key;    /* is KEY_REAL only if it has a scale */
  double scale;   /* see idemp_decimal_scale */
  uint64_t first; /* the key whose code is 0 */
  uint64_t span;
} Coder;

static Coder coder_for(const Sorter *sorter, RankKey key, size_t n) {
  int64_t min = 0;
  int64_t max = 1;
  if (key.type == KEY_INT32 && n > 0) {
    int32_t narrow_min;
    int32_t narrow_max;
    sorter->scans->min_max32(key.data, n, &narrow_min, &narrow_max);
    min = narrow_min;
    max = narrow_max;
  } else if (key.type != KEY_BIT && n > 0) {
    sorter->scans->min_max64(key.data, n, &min, &max);
  }
  double scale = key.type == KEY_REAL ? idemp_decimal_scale(key.data, n, min, max) : 0;
  if (scale > 0) {
    min = scaled_real(real_of_key(min), scale);
    max = scaled_real(real_of_key(max), scale);
  } else if (key.type == KEY_REAL) {
    key.type = KEY_INT64;
  }
  return (Coder){key, scale, (uint64_t)(key.descending ? max : min), (uint64_t)max - (uint64_t)min};
}

static inline size_t key_bytes(RankKey key) {
  return key.type == KEY_INT32 ? sizeof(int32_t) : sizeof(int64_t);
}

static inline const char *address_of_key(RankKey key, size_t row) {
  return (const char *)key.data + (key.type == KEY_BIT ? row / 64 : row) * key_bytes(key);
}

static inline bool row_bit(const uint64_t *bits, size_t row) {
  return bits[row / 64] >> row % 64 & 1;
}

static inline uint64_t code_of(Coder coder, size_t row) {
  uint64_t key;
  if (coder.key.type == KEY_INT32)
    key = (uint64_t)((const int32_t *)coder.key.data)[row];
  else if (coder.key.type == KEY_INT64)
    key = (uint64_t)((const int64_t *)coder.key.data)[row];
  else if (coder.key.type == KEY_REAL)
    key = (uint64_t)scaled_real(real_of_key(((const int64_t *)coder.key.data)[row]), coder.scale);
  else
    key = row_bit(coder.key.data, row);
  return coder.key.descending ? coder.first - key : key - coder.first;
}

/* As in 4.3, a dense range needs no sorting: counts and their prefix sums give each row's rank. */
static void order_by_counting(Sorter *sorter, Coder coder, int64_t *order, size_t n) {
  size_t codes = (size_t)coder.span + 1;
  uint32_t *next_place = (uint32_t *)((Scratch *)sorter->scratch)->buffer;
  memset(next_place, 0, codes * sizeof(uint32_t));
  for (size_t row = 0; row < n; row++)
    next_place[code_of(coder, row)]++;
  counts_to_places(next_place, codes);
  for (size_t row = 0; row < n;) {
    size_t end = smaller(row + POLL_STEPS, n);
    if (watch_stops(sorter->watch, end - row))
      return;
    for (; row < end; row++)
      order[next_place[code_of(coder, row)]++] = (int64_t)row + 1;
  }

  for (size_t code = 0, start = 0; code < codes; start = next_place[code++])
    if (next_place[code] > start)
      order[start] = -order[start];
}

/* Which bits of a code one pass sorts by, and how many bits below them hold the row. */
typedef struct {
  unsigned shift;
  uint64_t mask;
  unsigned row_bits;
} Slice;

void idemp_sort_words(Sorter *sorter, int64_t *words, size_t n, unsigned row_bits) {
  idemp_sorter_sort64(sorter, words, n, false);
  int64_t row_mask = (INT64_C(1) << row_bits) - 1;
  int64_t previous_code = -1;
  for (size_t i = 0; i < n; i++) {
    int64_t code = words[i] >> row_bits;
    int64_t element = (words[i] & row_mask) + 1;
    words[i] = code == previous_code ? element : -element;
    previous_code = code;
  }
}

static void split_class(Sorter *sorter, Coder coder, Slice slice, int64_t *words, size_t n) {
  for (size_t i = 0; i < n; i++) {
    if (i + KEYS_AHEAD < n)
      PREFETCH(address_of_key(coder.key, row_of(words[i + KEYS_AHEAD])));
    size_t row = row_of(words[i]);
    words[i] = (int64_t)((code_of(coder, row) >> slice.shift & slice.mask) << slice.row_bits | row);
  }
  idemp_sort_words(sorter, words, n, slice.row_bits);
}

static void split_classes(Sorter *sorter, Coder coder, Slice slice, int64_t *order, size_t n) {
  for (size_t start = 0, end; start < n; start = end) {
    end = class_end(order, start, n);
    if (watch_stops(sorter->watch, end - start))
      return;
    if (end - start > 1)
      split_class(sorter, coder, slice, order + start, end - start);
  }
}

/* A code too long to share a word with its row goes in two passes. The second finds few ties. */
static void order_by_sorting(Sorter *sorter, Coder coder, int64_t *order, size_t n) {
  unsigned row_bits = bit_width(n);
  unsigned word_bits = bit_width(coder.span) + row_bits;
  unsigned low_bits = word_bits > 63 ? word_bits - 63 : 0;
  split_classes(sorter, coder, (Slice){low_bits, UINT64_MAX, row_bits}, order, n);
  if (low_bits > 0)
    split_classes(sorter, coder, (Slice){0, (UINT64_C(1) << low_bits) - 1, row_bits}, order, n);
}

/* As idemp_sort_words, for words whose rows ascend and whose codes are below `codes`. */
static void count_words(Sorter *sorter, int64_t *words, size_t n, size_t codes, unsigned row_bits) {
  assert(codes + n <= CACHE_COUNTERS);
  uint32_t *next_place = (uint32_t *)((Scratch *)sorter->scratch)->buffer;
  uint32_t *rows = next_place + codes;
  memset(next_place, 0, codes * sizeof(uint32_t));
  for (size_t i = 0; i < n; i++)
    next_place[words[i] >> row_bits]++;

  /* The top bit of a place says that no row has taken it, so the row that does begins a class. */
  const uint32_t first = UINT32_C(1) << 31;
  for (uint32_t code = 0, sum = 0; code < codes; code++) {
    uint32_t count = next_place[code];
    next_place[code] = sum | first;
    sum += count;
  }
  int64_t row_mask = (INT64_C(1) << row_bits) - 1;
  for (size_t i = 0; i < n; i++) {
    int64_t word = words[i];
    uint32_t place = next_place[word >> row_bits];
    next_place[word >> row_bits] = (place & ~first) + 1;
    rows[place & ~first] = (uint32_t)(word & row_mask) | (place & first);
  }
  for (size_t i = 0; i < n; i++) {
    int64_t element = (int64_t)(rows[i] & ~first) + 1;
    words[i] = rows[i] & first ? -element : element;
  }
}

/*
 * For a dense range too wide to count at once. The rows are dealt into buckets by the high bits of
 * their codes, and each bucket is then counted within the cache.
 */
static void order_by_buckets(Sorter *sorter, Coder coder, int64_t *order, size_t n) {
  unsigned row_bits = bit_width(n);
  assert(coder.span >= CACHE_COUNTERS);
  unsigned shift = bit_width(coder.span) - RANK_BUCKET_BITS;
  size_t codes = (size_t)1 << shift;
  uint32_t next_place[1 << RANK_BUCKET_BITS] = {0};
  size_t buckets = (size_t)(coder.span >> shift) + 1;
  for (size_t row = 0; row < n; row++)
    next_place[code_of(coder, row) >> shift]++;
  counts_to_places(next_place, buckets);
  for (size_t row = 0; row < n;) {
    size_t end = smaller(row + POLL_STEPS, n);
    if (watch_stops(sorter->watch, end - row))
      return;
    for (; row < end; row++) {
      uint64_t code = code_of(coder, row);
      size_t place = next_place[code >> shift]++;
      PREFETCH(order + smaller(place + LINE_BYTES / sizeof *order, n));
      order[place] = (int64_t)((code & (codes - 1)) << row_bits | row);
    }
  }
  for (size_t bucket = 0, start = 0; bucket < buckets; start = next_place[bucket++]) {
    size_t size = next_place[bucket] - start;
    if (watch_stops(sorter->watch, size))
      return;
    if (codes <= DENSE_CODES_A_ROW * size && codes + size <= CACHE_COUNTERS)
      count_words(sorter, order + start, size, codes, row_bits);
    else
      idemp_sort_words(sorter, order + start, size, row_bits);
  }
}

/* On other keys it gives up early. */
static bool is_monotone(Coder coder, size_t n) {
  bool rises = false;
  bool falls = false;
  for (size_t row = 1; row < n && !(rises && falls); row++) {
    rises |= code_of(coder, row - 1) < code_of(coder, row);
    falls |= code_of(coder, row - 1) > code_of(coder, row);
  }
  return !(rises && falls);
}

void idemp_order_by(Sorter *sorter, RankKey key, int64_t *order, size_t n) {
  Coder coder = coder_for(sorter, key, n);
  if (n > INSERTION_MAX_KEYS && coder.span < smaller(n, CACHE_COUNTERS)) {
    order_by_counting(sorter, coder, order, n);
  } else if (n >= CACHE_COUNTERS && coder.span / DENSE_CODES_A_ROW < n && !is_monotone(coder, n)) {
    order_by_buckets(sorter, coder, order, n);
  } else {
    order_as_tied(order, n);
    order_by_sorting(sorter, coder, order, n);
  }
}

/* From the end, since a word may be wider than its key. They overlap, so keys are copied first. */
static void keys_to_words(Coder coder, RankKey is_null, int64_t *words, size_t n,
                          unsigned row_bits) {
  union {
    int32_t narrow[COPIED_KEYS];
    int64_t wide[COPIED_KEYS];
  } copy;
  const RankKey keys = coder.key;
  coder.key.data = &copy;
  uint64_t null_code = is_null.descending ? 0 : coder.span + 2;
  for (size_t end = n, start; end > 0; end = start) {
    start = end - smaller(end, COPIED_KEYS);
    memcpy(&copy, address_of_key(keys, start), (end - start) * key_bytes(keys));
    for (size_t row = start; row < end; row++)
      words[row] = (int64_t)((code_of(coder, row - start) + 1) << row_bits | row);
    for (size_t row = start; is_null.data && row < end; row++)
      if (row_bit(is_null.data, row))
        words[row] = (int64_t)(null_code << row_bits | row);
  }
}

bool idemp_order_in_place(Sorter *sorter, RankKey key, RankKey is_null, int64_t *order, size_t n) {
  assert(key.data == order && key.type != KEY_BIT && is_null.type == KEY_BIT);
  Coder coder = coder_for(sorter, key, n);
  unsigned row_bits = bit_width(n);
  if (coder.span >= (UINT64_MAX >> 1 >> row_bits) - 1)
    return false;
  keys_to_words(coder, is_null, order, n, row_bits);
  idemp_sort_words(sorter, order, n, row_bits);
  return true;
}

void idemp_then_by(Sorter *sorter, RankKey key, int64_t *order, size_t n) {
  order_by_sorting(sorter, coder_for(sorter, key, n), order, n);
}

static void rank_rows(RankKey key, size_t n, int64_t *order, int32_t *ranks, void *scratch) {
  Sorter sorter = idemp_sorter(scratch);
  idemp_order_by(&sorter, key, order, n);
  for (size_t place = 0; ranks && place < n; place++)
    ranks[row_of(order[place])] = (int32_t)place + 1;
}

void idemp_rank32(const int32_t *keys, size_t n, int64_t *order, int32_t *ranks, void *scratch) {
  rank_rows((RankKey){keys, KEY_INT32, false}, n, order, ranks, scratch);
}

void idemp_rank64(const int64_t *keys, size_t n, int64_t *order, int32_t *ranks, void *scratch) {
  rank_rows((RankKey){keys, KEY_INT64, false}, n, order, ranks, scratch);
}
