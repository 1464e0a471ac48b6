/*
 * A class skips the prefix that all its strings share. Their next few bytes become an integer key
 * for the tuned sort, and only the rows that still tie go round again.
 */
#include "sort/strings.h"

#include "sort/bits.h"

#include <string.h>

enum {
  /* A key ends with how many of its bytes are real, which tells padding from NULs. */
  LENGTH_BITS = 3,
  /* Rows come at random, so a string is fetched this far ahead, and its offset twice as far. */
  STRINGS_AHEAD = 16,
  FIRST_PREFIX_WINDOW = 32,
  /*
   * A shorter prefix is not worth a pass over the strings, unless that is the first, in their own
   * order.
   */
  SHORTEST_PREFIX = 2,
};

typedef struct {
  Sorter *sorter;
  Strings strings;
  unsigned row_bits;
  unsigned key_bytes;
} StringSort;

/* Places in an order whose strings all begin with the same `depth` bytes. */
typedef struct {
  int64_t *order;
  size_t n;
  size_t depth;
} StringClass;

/* For a caller that has come to place i. */
ONLY_PREFETCHES static inline void prefetch_ahead(const Strings *strings, StringClass class,
                                                  size_t i) {
  if (i + 2 * (size_t)STRINGS_AHEAD < class.n)
    PREFETCH(strings->offsets + row_of(class.order[i + 2 * (size_t)STRINGS_AHEAD]));
  if (i + STRINGS_AHEAD < class.n) {
    const unsigned char *ahead =
        strings->heap + strings->offsets[row_of(class.order[i + STRINGS_AHEAD])];
    PREFETCH(ahead);
    PREFETCH(ahead + class.depth + sizeof(uint64_t));
  }
}

static inline String rest_of(const Strings *strings, StringClass class, size_t i) {
  prefetch_ahead(strings, class, i);
  String string = string_at(strings->heap + strings->offsets[row_of(class.order[i])]);
  return (String){string.bytes + class.depth, string.size - class.depth};
}

/* How many more bytes all share, up to `window`. */
static size_t shared_within(const StringSort *sort, StringClass class, size_t window,
                            bool *all_equal) {
  const Strings *strings = &sort->strings;
  String first = rest_of(strings, class, 0);
  size_t shared = smaller(window, first.size);
  *all_equal = true;
  for (size_t i = 1; i < class.n; i++) {
    String other = rest_of(strings, class, i);
    if (other.bytes != first.bytes)
      shared = common_prefix(first.bytes, other.bytes, smaller(shared, other.size));
    *all_equal &= other.size == first.size && shared == first.size;
    if ((shared < (class.depth > 0 ? SHORTEST_PREFIX : 1) && !*all_equal) ||
        watch_stops(sort->sorter->watch, 1 + shared / BYTES_A_STEP))
      return 0;
  }
  return shared;
}

/* False if nothing is left to split by. The window doubles, so an early stop wastes little. */
static bool skip_shared_prefix(const StringSort *sort, StringClass *class) {
  for (size_t window = FIRST_PREFIX_WINDOW;; window *= 2) {
    bool all_equal;
    size_t shared = shared_within(sort, *class, window, &all_equal);
    class->depth += shared;
    if (all_equal || watch_stops(sort->sorter->watch, class->n))
      return false;
    if (shared < window)
      return true;
  }
}

static uint64_t key_of_string(const StringSort *sort, String rest) {
  size_t length = smaller(rest.size, sort->key_bytes);
  uint64_t key =
      load_be(rest.bytes, length) << 8 * (sort->key_bytes - length) << LENGTH_BITS | length;
  return sort->strings.descending ? key ^ ((UINT64_C(1) << (8 * sort->key_bytes + LENGTH_BITS)) - 1)
                                  : key;
}

static void split_by_strings(const StringSort *sort, StringClass class);

/* Splits all classes in `outer` but the largest, which it returns. That bounds the stack. */
static StringClass split_all_but_largest(const StringSort *sort, StringClass outer) {
  StringClass largest = {0};
  for (size_t start = 0, end; start < outer.n && !watch_stops(sort->sorter->watch, 1);
       start = end) {
    end = class_end(outer.order, start, outer.n);
    StringClass class = {outer.order + start, end - start, 0};
    /* Small classes are over before their own prefetching begins. */
    for (size_t i = end - smaller(class.n, 2 * (size_t)STRINGS_AHEAD); i < end; i++)
      prefetch_ahead(&sort->strings, outer, i);
    if (class.n < 2 || rest_of(&sort->strings, class, 0).size < outer.depth)
      continue;
    class.depth = outer.depth;
    split_by_strings(sort, class.n > largest.n ? largest : class);
    if (class.n > largest.n)
      largest = class;
  }
  return largest;
}

static void split_by_strings(const StringSort *sort, StringClass class) {
  while (class.n > 1 && skip_shared_prefix(sort, &class)) {
    for (size_t i = 0; i < class.n; i++) {
      uint64_t key = key_of_string(sort, rest_of(&sort->strings, class, i));
      class.order[i] = (int64_t)(key << sort->row_bits | row_of(class.order[i]));
    }
    idemp_sort_words(sort->sorter, class.order, class.n, sort->row_bits);
    class.depth += sort->key_bytes;
    class = split_all_but_largest(sort, class);
  }
}

void idemp_then_by_strings(Sorter *sorter, Strings strings, int64_t *order, size_t n) {
  StringSort sort = {sorter, strings, bit_width(n), (63 - LENGTH_BITS - bit_width(n)) / 8};
  split_by_strings(&sort, split_all_but_largest(&sort, (StringClass){order, n, 0}));
}
