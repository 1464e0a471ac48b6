/*
 * A class skips the prefix that all its strings share. Their next few bytes become an integer key
 * for the tuned sort, and only the rows that still tie go round again.
 */
#include "sort/strings.h"

#include "sort/bits.h"

#include <assert.h>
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
  /* After this many rounds in a row that split off under an eighth of a class, a pivot splits it.
   */
  STALLED_ROUNDS = 3,
  /* Room for the size of a string on either side of the pivot. */
  PIVOT_KEY_BITS = 32,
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

/* Of the strings below the pivot, those that part from it sooner come first; above it, last. */
static uint64_t key_beside_pivot(const StringSort *sort, String rest, String pivot) {
  const uint64_t last = (UINT64_C(1) << PIVOT_KEY_BITS) - 1;
  size_t shared = common_prefix(rest.bytes, pivot.bytes, smaller(rest.size, pivot.size));
  bool is_above =
      shared < rest.size && (shared == pivot.size || rest.bytes[shared] > pivot.bytes[shared]);
  uint64_t key = is_above ? last - shared : shared;
  return sort->strings.descending ? last - key : key;
}

static void sort_by_next_bytes(const StringSort *sort, StringClass *class) {
  for (size_t i = 0; i < class->n; i++) {
    uint64_t key = key_of_string(sort, rest_of(&sort->strings, *class, i));
    class->order[i] = (int64_t)(key << sort->row_bits | row_of(class->order[i]));
  }
  idemp_sort_words(sort->sorter, class->order, class->n, sort->row_bits);
  class->depth += sort->key_bytes;
}

/*
 * For strings that part one by one along a long prefix. The rows that still tie share all that was
 * read of them, and skip it next, so the time stays linear whichever the pivot is.
 */
static void sort_by_pivot(const StringSort *sort, StringClass class) {
  assert(sort->row_bits + PIVOT_KEY_BITS < 64);
  String pivot = rest_of(&sort->strings, class, (size_t)(mix_word(class.depth, class.n) % class.n));
  for (size_t i = 0; i < class.n; i++) {
    String rest = rest_of(&sort->strings, class, i);
    if (watch_stops(sort->sorter->watch, 1 + smaller(rest.size, pivot.size) / BYTES_A_STEP))
      return;
    uint64_t key = key_beside_pivot(sort, rest, pivot);
    class.order[i] = (int64_t)(key << sort->row_bits | row_of(class.order[i]));
  }
  idemp_sort_words(sort->sorter, class.order, class.n, sort->row_bits);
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
  for (int stalled = 0; class.n > 1 && skip_shared_prefix(sort, &class);) {
    size_t n = class.n;
    bool takes_pivot = stalled == STALLED_ROUNDS;
    if (takes_pivot)
      sort_by_pivot(sort, class);
    else
      sort_by_next_bytes(sort, &class);
    class = split_all_but_largest(sort, class);
    stalled = !takes_pivot && class.n > n - n / 8 ? stalled + 1 : 0;
  }
}

void idemp_then_by_strings(Sorter *sorter, Strings strings, int64_t *order, size_t n) {
  StringSort sort = {sorter, strings, bit_width(n), (63 - LENGTH_BITS - bit_width(n)) / 8};
  split_by_strings(&sort, split_all_but_largest(&sort, (StringClass){order, n, 0}));
}
