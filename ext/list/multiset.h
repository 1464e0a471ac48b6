/* A counted B+ tree that finds an item's place, and the item at a place, in O(log n). */
#ifndef IDEMP_LIST_MULTISET_H
#define IDEMP_LIST_MULTISET_H

#include "host/call.h"

/* Ordered by weight, then key, then excess. */
typedef struct {
  int64_t key;
  int32_t excess;
  int32_t weight;
} Item;

/* All zeros is an empty one. */
typedef struct {
  struct MultisetNode *root;
  size_t count;
} Multiset;

int idemp_multiset_add(Multiset *set, Item item);

/* Removes one such item. False if there is none. */
bool idemp_multiset_remove(Multiset *set, Item item);

size_t idemp_multiset_count_below(const Multiset *set, Item item);

/* Places count from 0. */
Item idemp_multiset_at(const Multiset *set, size_t place);

void idemp_multiset_free(Multiset *set);

#endif
