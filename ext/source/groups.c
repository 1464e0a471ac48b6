#include "source/groups.h"

#include "source/siphash.h"

#include <string.h>

enum { FIRST_SLOT_COUNT = 64 };

typedef struct {
  uint32_t length;
  uint32_t group;
} SpellingTrailer;

static int double_slots(Groups *groups) {
  size_t slot_count = groups->slots ? 2 * groups->slot_count : FIRST_SLOT_COUNT;
  GroupSlot *slots = allocate_zeroed(slot_count * sizeof(GroupSlot));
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

/* Looks up the spelling that runs from `start` to the end, and keeps it only if it is new. */
static int find_or_add_group(Groups *groups, size_t start, uint32_t *group) {
  const unsigned char *spelling = groups->spellings.bytes + start;
  uint32_t length = (uint32_t)(groups->spellings.size - start);
  uint32_t hash = (uint32_t)siphash(groups->seed, spelling, length);
  SpellingTrailer trailer;
  size_t i = hash & (groups->slot_count - 1);
  for (; groups->slots[i].spelling_end; i = (i + 1) & (groups->slot_count - 1)) {
    if (groups->slots[i].hash != hash)
      continue;
    const unsigned char *end = groups->spellings.bytes + groups->slots[i].spelling_end;
    memcpy(&trailer, end, sizeof trailer);
    if (trailer.length == length && memcmp(end - length, spelling, length) == 0) {
      groups->spellings.size = start;
      *group = trailer.group;
      return SQLITE_OK;
    }
  }

  if (buffer_append(&groups->spellings, &(SpellingTrailer){length, groups->count},
                    sizeof trailer) != SQLITE_OK)
    return SQLITE_NOMEM;
  *group = groups->count++;
  groups->slots[i] = (GroupSlot){hash, (uint32_t)(start + length)};
  return SQLITE_OK;
}

int idemp_group_of(Call *call, Groups *groups, const Value *values, const Collation *collations,
                   int count, uint32_t *group) {
  int rc = groups->count < groups->slot_count / 2 ? SQLITE_OK : double_slots(groups);
  size_t start = groups->spellings.size;
  for (int i = 0; i < count && rc == SQLITE_OK; i++) {
    Value value = values[i];
    if (collations[i] != COLLATE_BINARY)
      rc = convert_text(call, &value, SQLITE_UTF8);
    if (rc == SQLITE_OK)
      rc = idemp_spell(&groups->spellings, value, collations[i]);
  }
  return rc == SQLITE_OK ? find_or_add_group(groups, start, group) : rc;
}

void idemp_groups_free(Groups *groups) {
  sqlite3_free(groups->slots);
  buffer_free(&groups->spellings);
}
