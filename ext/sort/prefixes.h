/*
 * An integer key for each string, from its first bytes past those that all the strings share.
 *
 * Strings that break ties are visited at random, and each costs two cache misses. These keys are
 * made in one pass in the strings' own order, and mostly settle the tie at the cost of one.
 */
#ifndef IDEMP_SORT_PREFIXES_H
#define IDEMP_SORT_PREFIXES_H

#include "sort/strings.h"

/*
 * Writes keys that never fall as the strings rise. Returns whether they are whole, and so tie only
 * where the strings do. `heap_end` is past the last string.
 */
bool idemp_prefix_keys(Sorter *sorter, Strings strings, const unsigned char *heap_end, size_t n,
                       int64_t *keys);

#endif
