/* A counted B+ tree that finds an item's place, and the item at a place, in O(log n). */
#ifndef IDEMP_LIST_MULTISET_H
#define IDEMP_LIST_MULTISET_H

#include "list/column.h"

/* Ordered by weight, then key, then `rest`, or the text in that row if the set has texts. */
typedef struct {
  int64_t key;
  int32_t rest;
  int32_t weight;
} Item;

/* All zeros is an empty one. */
typedef struct {
  struct MultisetNode *root;
  size_t count;
  const Column *texts; /* may be NULL; a removed item's text must stay in it */

  /* The leaf that idemp_multiset_at last read, or NULL, and the place of its first item. */
  const struct MultisetNode *finger;
  size_t finger_start;
} Multiset;

int idemp_multiset_add(Multiset *set, Item item);

/* Removes one such item. False if there is none. */
bool idemp_multiset_remove(Multiset *set, Item item);

/* How many items equal this one. */
size_t idemp_multiset_count(const Multiset *set, Item item);

/* Places count from 0. One near the last that was asked for takes constant time. */
Item idemp_multiset_at(Multiset *set, size_t place);

void idemp_multiset_free(Multiset *set);

#endif
