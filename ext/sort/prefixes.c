#include "sort/prefixes.h"

#include "sort/bits.h"

#include <assert.h>

/* A key ends with how many of its bytes are real, which tells padding from NULs. */
enum { PREFIX_BYTES = 7, PREFIX_LENGTH_BITS = 3 };

/* How many bytes all the strings begin with, and the size of the longest. */
static size_t measure_strings(Sorter *sorter, Strings strings, size_t n, size_t *longest) {
  String first = string_at(strings.heap + strings.offsets[0]);
  size_t shared = *longest = first.size;
  for (size_t row = 1; row < n && !watch_stops(sorter->watch, 1 + shared / BYTES_A_STEP); row++) {
    String string = string_at(strings.heap + strings.offsets[row]);
    shared = common_prefix(first.bytes, string.bytes, smaller(shared, string.size));
    *longest = string.size > *longest ? string.size : *longest;
  }
  return shared;
}

bool idemp_prefix_keys(Sorter *sorter, Strings strings, const unsigned char *heap_end, size_t n,
                       int64_t *keys) {
  assert(n > 0);
  size_t longest = 0;
  size_t shared = measure_strings(sorter, strings, n, &longest);
  size_t width = smaller(longest - shared, PREFIX_BYTES);
  for (size_t row = 0; row < n && !watch_stops(sorter->watch, 1); row++) {
    String string = string_at(strings.heap + strings.offsets[row]);
    const unsigned char *rest = string.bytes + shared;
    size_t length = smaller(string.size - shared, width);
    /* Two shifts, since one of 64 bits is undefined. */
    uint64_t bytes = heap_end - rest >= 8 ? load_be64(rest) >> 8 >> 8 * (PREFIX_BYTES - length)
                                          : load_be(rest, length);
    keys[row] = (int64_t)(bytes << 8 * (width - length) << PREFIX_LENGTH_BITS | length);
  }
  return longest - shared <= PREFIX_BYTES;
}
