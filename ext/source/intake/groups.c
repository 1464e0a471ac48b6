#include "source/intake/groups.h"

#include "source/intake/siphash.h"

#include <string.h>

enum {
  FIRST_SLOT_COUNT = 64,
  /* Values that collide evict each other, so they get ample room, within the cache. */
  RECENT_VALUES_A_SLOT = 4,
  MAX_RECENT_VALUES = 8192,
};

typedef struct {
  uint32_t length;
  uint32_t group;
} KeyTrailer;

static int double_slots(Groups *groups) {
  size_t slot_count = groups->slots ? 2 * groups->slot_count : FIRST_SLOT_COUNT;
  sqlite3_free(groups->recent);
  size_t recent_count = smaller(RECENT_VALUES_A_SLOT * slot_count, MAX_RECENT_VALUES);
  groups->recent_shift = 64 - bit_width(recent_count - 1);
  groups->recent = allocate_zeroed(recent_count * sizeof(RecentValue));
  GroupSlot *slots = groups->recent ? allocate_zeroed(slot_count * sizeof(GroupSlot)) : NULL;
  if (!slots)
    return SQLITE_NOMEM;
  if (!groups->slots)
    sqlite3_randomness(sizeof groups->seed, groups->seed);
  for (size_t old = 0; groups->slots && old < groups->slot_count; old++) {
    if (!groups->slots[old].key_end)
      continue;
    size_t i = groups->slots[old].hash;
    while (slots[i & (slot_count - 1)].key_end)
      i++;
    slots[i & (slot_count - 1)] = groups->slots[old];
  }
  sqlite3_free(groups->slots);
  groups->slots = slots;
  groups->slot_count = slot_count;
  return SQLITE_OK;
}

static int make_room(Groups *groups) {
  return groups->count < groups->slot_count / 2 ? SQLITE_OK : double_slots(groups);
}

static KeyTrailer trailer_of(const Groups *groups, const GroupSlot *slot) {
  KeyTrailer trailer;
  memcpy(&trailer, groups->sort_keys.bytes + slot->key_end, sizeof trailer);
  return trailer;
}

/* The slot that has the key, or else the empty one that it would take. */
static inline GroupSlot *slot_for(const Groups *groups, String key, uint32_t hash) {
  for (size_t i = hash;; i++) {
    GroupSlot *slot = &groups->slots[i & (groups->slot_count - 1)];
    const unsigned char *end = groups->sort_keys.bytes + slot->key_end;
    if (!slot->key_end || (slot->hash == hash && trailer_of(groups, slot).length == key.size &&
                           memcmp(end - key.size, key.bytes, key.size) == 0))
      return slot;
  }
}

static uint32_t hash_of(const Groups *groups, String key) {
  return (uint32_t)siphash(groups->seed, key.bytes, key.size);
}

/* Looks up the key that runs from `start` to the end, and keeps it only if it is new. */
static int find_or_add_group(Groups *groups, size_t start, uint32_t *group) {
  String key = {groups->sort_keys.bytes + start, groups->sort_keys.size - start};
  uint32_t hash = hash_of(groups, key);
  GroupSlot *slot = slot_for(groups, key, hash);
  if (slot->key_end) {
    groups->sort_keys.size = start;
    *group = trailer_of(groups, slot).group;
    return SQLITE_OK;
  }

  KeyTrailer trailer = {(uint32_t)key.size, groups->count};
  if (buffer_append(&groups->sort_keys, &trailer, sizeof trailer) != SQLITE_OK)
    return SQLITE_NOMEM;
  *group = groups->count++;
  *slot = (GroupSlot){hash, (uint32_t)(start + key.size)};
  return SQLITE_OK;
}

static int look_up_sort_key(Call *call, Groups *groups, const Value *values,
                            const Collation *collations, int count, uint32_t *group) {
  int rc = SQLITE_OK;
  size_t start = groups->sort_keys.size;
  for (int i = 0; i < count && rc == SQLITE_OK; i++) {
    Value value = values[i];
    if (collations[i] != COLLATE_BINARY)
      rc = convert_text(call, &value, SQLITE_UTF8);
    if (rc == SQLITE_OK)
      rc = idemp_encode(&groups->sort_keys, value, collations[i]);
  }
  return rc == SQLITE_OK ? find_or_add_group(groups, start, group) : rc;
}

int idemp_look_up_group(Call *call, Groups *groups, const Value *values,
                        const Collation *collations, int count, uint32_t *group) {
  int rc = make_room(groups);
  if (rc == SQLITE_OK)
    rc = look_up_sort_key(call, groups, values, collations, count, group);
  if (rc != SQLITE_OK || !may_be_recent(values, count))
    return rc;
  RecentValue value = recent_value_of(*values);
  size_t slot = recent_slot(groups, &value);
  value.group = *group;
  if (groups->recent[slot].type)
    groups->recent[slot ^ 1] = groups->recent[slot];
  groups->recent[slot] = value;
  return SQLITE_OK;
}

void idemp_groups_free(Groups *groups) {
  sqlite3_free(groups->recent);
  sqlite3_free(groups->slots);
  buffer_free(&groups->sort_keys);
}
