/*
 * Numbers the groups of PARTITION BY, from 0 in order of first appearance.
 *
 * The sort keys of each row's values go in a hash table with a random seed. A lone short value is
 * first looked for among the recent ones, as it stands, which saves encoding and hashing it.
 */
#ifndef IDEMP_SOURCE_INTAKE_GROUPS_H
#define IDEMP_SOURCE_INTAKE_GROUPS_H

#include "list/sort_key.h"
#include "sort/strings.h"

typedef struct {
  uint32_t hash;
  uint32_t key_end; /* 0 in an empty slot */
} GroupSlot;

typedef struct {
  uint64_t words[2];
  uint16_t type; /* 0 in an empty one */
  uint16_t size;
  uint32_t group;
} RecentValue;

/* All zeros is an empty table. */
typedef struct {
  uint64_t seed[2];
  GroupSlot *slots;
  size_t slot_count; /* a power of two */
  RecentValue *recent;
  unsigned recent_shift; /* which takes a hash to one of those */
  uint32_t count;
  Buffer sort_keys; /* each followed by its length and its group's number */
} Groups;

int idemp_group_of(Call *call, Groups *groups, const Value *values, const Collation *collations,
                   int count, uint32_t *group);

/* These use it as a set of sort keys. */
int idemp_groups_add(Groups *groups, String key);
bool idemp_groups_hold(const Groups *groups, String key);

void idemp_groups_free(Groups *groups);

#endif
