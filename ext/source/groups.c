#include "source/groups.h"

#include "sort/bits.h"
#include "source/siphash.h"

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
} SpellingTrailer;

static int double_slots(Groups *groups) {
  size_t slot_count = groups->slots ? 2 * groups->slot_count : FIRST_SLOT_COUNT;
  sqlite3_free(groups->recent);
  groups->recent_count = smaller(RECENT_VALUES_A_SLOT * slot_count, MAX_RECENT_VALUES);
  groups->recent = allocate_zeroed(groups->recent_count * sizeof(RecentValue));
  GroupSlot *slots = groups->recent ? allocate_zeroed(slot_count * sizeof(GroupSlot)) : NULL;
  if (!slots)
    return SQLITE_NOMEM;
  if (!groups->slots)
    sqlite3_randomness(sizeof groups->seed, groups->seed);
  for (size_t old = 0; groups->slots && old < groups->slot_count; old++) {
    if (!groups->slots[old].spelling_end)
      continue;
    size_t i = groups->slots[old].hash;
    while (slots[i & (slot_count - 1)].spelling_end)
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

static SpellingTrailer trailer_of(const Groups *groups, const GroupSlot *slot) {
  SpellingTrailer trailer;
  memcpy(&trailer, groups->spellings.bytes + slot->spelling_end, sizeof trailer);
  return trailer;
}

/* The slot that has the spelling, or else the empty one that it would take. */
static inline GroupSlot *slot_for(const Groups *groups, String spelling, uint32_t hash) {
  for (size_t i = hash;; i++) {
    GroupSlot *slot = &groups->slots[i & (groups->slot_count - 1)];
    const unsigned char *end = groups->spellings.bytes + slot->spelling_end;
    if (!slot->spelling_end ||
        (slot->hash == hash && trailer_of(groups, slot).length == spelling.size &&
         memcmp(end - spelling.size, spelling.bytes, spelling.size) == 0))
      return slot;
  }
}

static uint32_t hash_of(const Groups *groups, String spelling) {
  return (uint32_t)siphash(groups->seed, spelling.bytes, spelling.size);
}

/* Looks up the spelling that runs from `start` to the end, and keeps it only if it is new. */
static int find_or_add_group(Groups *groups, size_t start, uint32_t *group) {
  String spelling = {groups->spellings.bytes + start, groups->spellings.size - start};
  uint32_t hash = hash_of(groups, spelling);
  GroupSlot *slot = slot_for(groups, spelling, hash);
  if (slot->spelling_end) {
    groups->spellings.size = start;
    *group = trailer_of(groups, slot).group;
    return SQLITE_OK;
  }

  SpellingTrailer trailer = {(uint32_t)spelling.size, groups->count};
  if (buffer_append(&groups->spellings, &trailer, sizeof trailer) != SQLITE_OK)
    return SQLITE_NOMEM;
  *group = groups->count++;
  *slot = (GroupSlot){hash, (uint32_t)(start + spelling.size)};
  return SQLITE_OK;
}

int idemp_groups_add(Groups *groups, String spelling) {
  size_t start = groups->spellings.size;
  int rc = make_room(groups);
  if (rc == SQLITE_OK)
    rc = buffer_append(&groups->spellings, spelling.bytes, spelling.size);
  return rc == SQLITE_OK ? find_or_add_group(groups, start, &(uint32_t){0}) : rc;
}

bool idemp_groups_hold(const Groups *groups, String spelling) {
  return slot_for(groups, spelling, hash_of(groups, spelling))->spelling_end != 0;
}

static int look_up_spelling(Call *call, Groups *groups, const Value *values,
                            const Collation *collations, int count, uint32_t *group) {
  int rc = SQLITE_OK;
  size_t start = groups->spellings.size;
  for (int i = 0; i < count && rc == SQLITE_OK; i++) {
    Value value = values[i];
    if (collations[i] != COLLATE_BINARY)
      rc = convert_text(call, &value, SQLITE_UTF8);
    if (rc == SQLITE_OK)
      rc = idemp_encode(&groups->spellings, value, collations[i]);
  }
  return rc == SQLITE_OK ? find_or_add_group(groups, start, group) : rc;
}

/* Bytes are read from both ends, which covers them all with no loop. */
static RecentValue recent_value_of(Value value) {
  RecentValue recent = {.type = value.type, .size = (uint16_t)value.size};
  const unsigned char *bytes = value.bytes;
  if (is_number(value)) {
    recent.words[0] = (uint64_t)value.integer;
  } else if (value.size >= sizeof(uint64_t)) {
    memcpy(&recent.words[0], bytes, sizeof(uint64_t));
    memcpy(&recent.words[1], bytes + value.size - sizeof(uint64_t), sizeof(uint64_t));
  } else if (value.size >= sizeof(uint32_t)) {
    uint32_t ends[2];
    memcpy(&ends[0], bytes, sizeof *ends);
    memcpy(&ends[1], bytes + value.size - sizeof *ends, sizeof *ends);
    recent.words[0] = (uint64_t)ends[0] << 32 | ends[1];
  } else if (value.size > 0) {
    recent.words[0] =
        (uint64_t)bytes[0] << 16 | (uint64_t)bytes[value.size / 2] << 8 | bytes[value.size - 1];
  }
  return recent;
}

int idemp_group_of(Call *call, Groups *groups, const Value *values, const Collation *collations,
                   int count, uint32_t *group) {
  if (make_room(groups) != SQLITE_OK)
    return SQLITE_NOMEM;
  if (count > 1 || values->size > sizeof groups->recent->words)
    return look_up_spelling(call, groups, values, collations, count, group);

  const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  RecentValue wanted = recent_value_of(*values);
  uint64_t hash =
      ((wanted.words[0] * golden_ratio >> 32) + wanted.words[0] + wanted.words[1]) * golden_ratio;
  RecentValue *recent = &groups->recent[(hash >> 32) * groups->recent_count >> 32];
  if (recent->words[0] != wanted.words[0] || recent->words[1] != wanted.words[1] ||
      recent->type != wanted.type || recent->size != wanted.size) {
    int rc = look_up_spelling(call, groups, values, collations, 1, &wanted.group);
    if (rc != SQLITE_OK)
      return rc;
    *recent = wanted;
  }
  *group = recent->group;
  return SQLITE_OK;
}

void idemp_groups_free(Groups *groups) {
  sqlite3_free(groups->recent);
  sqlite3_free(groups->slots);
  buffer_free(&groups->spellings);
}
