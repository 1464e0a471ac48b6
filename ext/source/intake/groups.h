/*
 * Numbers the groups of PARTITION BY, from 0 in order of first appearance.
 *
 * The sort keys of each row's values go in a hash table with a random seed. A lone short value is
 * first looked for among the recent ones, as it stands, which saves encoding and hashing it.
 */
#ifndef IDEMP_SOURCE_INTAKE_GROUPS_H
#define IDEMP_SOURCE_INTAKE_GROUPS_H

#include "list/sort_key.h"
#include "sort/bits.h"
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

static inline uint64_t load_two(const unsigned char *high, const unsigned char *low) {
  uint32_t halves[2];
  memcpy(&halves[0], high, sizeof *halves);
  memcpy(&halves[1], low, sizeof *halves);
  return (uint64_t)halves[0] << 32 | halves[1];
}

/* Overlapping reads cover 4 to 16 bytes, with no branch on a size that changes from row to row. */
static inline RecentValue recent_value_of(Value value) {
  RecentValue recent = {.type = value.type, .size = (uint16_t)value.size};
  const unsigned char *bytes = value.bytes;
  if (is_number(value)) {
    recent.words[0] = (uint64_t)value.integer;
  } else if (value.size >= sizeof(uint32_t)) {
    const unsigned char *last = bytes + value.size - sizeof(uint32_t);
    size_t inward = value.size >= 8 ? sizeof(uint32_t) : 0;
    recent.words[0] = load_two(bytes, last);
    recent.words[1] = load_two(last - inward, bytes + inward);
  } else if (value.size > 0) {
    recent.words[0] =
        (uint64_t)bytes[0] << 16 | (uint64_t)bytes[value.size / 2] << 8 | bytes[value.size - 1];
  }
  return recent;
}

static inline bool is_same_value(const RecentValue *a, const RecentValue *b) {
  return a->words[0] == b->words[0] && a->words[1] == b->words[1] && a->type == b->type &&
         a->size == b->size;
}

static inline bool may_be_recent(const Value *values, int count) {
  return count == 1 && values->size <= sizeof(RecentValue){0}.words;
}

/* A value that is evicted from its slot moves to the other of the pair. */
static inline size_t recent_slot(const Groups *groups, const RecentValue *value) {
  /* The two products do not wait for each other. */
  uint64_t hash = value->words[0] * UINT64_C(0x9e3779b97f4a7c15) +
                  value->words[1] * UINT64_C(0xc2b2ae3d27d4eb4f);
  return (size_t)(hash >> groups->recent_shift);
}

/* For what is not among the recent values. */
int idemp_look_up_group(Call *call, Groups *groups, const Value *values,
                        const Collation *collations, int count, uint32_t *group);

static ALWAYS_INLINED int group_of(Call *call, Groups *groups, const Value *values,
                                   const Collation *collations, int count, uint32_t *group) {
  if (groups->recent && may_be_recent(values, count)) {
    RecentValue wanted = recent_value_of(*values);
    size_t slot = recent_slot(groups, &wanted);
    if (is_same_value(&groups->recent[slot], &wanted) ||
        is_same_value(&groups->recent[slot ^= 1], &wanted)) {
      *group = groups->recent[slot].group;
      return SQLITE_OK;
    }
  }
  return idemp_look_up_group(call, groups, values, collations, count, group);
}

void idemp_groups_free(Groups *groups);

#endif
