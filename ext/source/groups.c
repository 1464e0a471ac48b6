#include "source/groups.h"

#include "list/value.h"
#include "source/siphash.h"

#include <string.h>

enum { FIRST_SLOT_COUNT = 64 };

typedef struct {
  uint32_t length;
  uint32_t group;
} SpellingTrailer;

/* Claims `size` more bytes of the spellings, which SQLite keeps under 2 GiB. NULL if it cannot. */
static unsigned char *claim(Groups *groups, size_t size) {
  uint64_t needed = (uint64_t)groups->used + size;
  if (needed > groups->capacity) {
    uint64_t capacity = needed + needed / 4 + 256;
    unsigned char *spellings = sqlite3_realloc64(groups->spellings, capacity);
    if (!spellings)
      return NULL;
    groups->spellings = spellings;
    groups->capacity = (size_t)capacity;
  }
  groups->used += size;
  return groups->spellings + groups->used - size;
}

/* A whole REAL is spelled as the INTEGER that it equals. */
static int spell_number(Groups *groups, sqlite3_value *value) {
  unsigned char *out = claim(groups, 1 + sizeof(int64_t));
  if (!out)
    return SQLITE_NOMEM;
  int64_t integer = 0;
  Reading reading = read_value(value, &integer);
  out[0] = reading == READ_INTEGER ? SQLITE_INTEGER : (unsigned char)sqlite3_value_type(value);
  if (out[0] == SQLITE_FLOAT)
    memcpy(out + 1, &(double){sqlite3_value_double(value)}, sizeof(double));
  else
    memcpy(out + 1, &integer, sizeof integer);
  return SQLITE_OK;
}

/* SQLite's NOCASE folds ASCII only, and past a NUL it compares nothing but the length. */
static void fold_case(unsigned char *text, size_t size) {
  size_t i = 0;
  for (; i < size && text[i] != '\0'; i++)
    if (text[i] >= 'A' && text[i] <= 'Z')
      text[i] += 'a' - 'A';
  memset(text + i, 0, size - i);
}

static int spell_bytes(Groups *groups, sqlite3_value *value, int type, Collation collation) {
  bool is_utf16 = collation == COLLATE_BINARY_UTF16;
  const unsigned char *bytes = type == SQLITE_BLOB ? sqlite3_value_blob(value)
                               : is_utf16          ? sqlite3_value_text16(value)
                                                   : sqlite3_value_text(value);
  uint32_t size = (uint32_t)(is_utf16 ? sqlite3_value_bytes16(value) : sqlite3_value_bytes(value));
  if (!bytes && (size > 0 || type == SQLITE_TEXT))
    return SQLITE_NOMEM;
  while (collation == COLLATE_RTRIM && size > 0 && bytes[size - 1] == ' ')
    size--;

  unsigned char *out = claim(groups, 1 + sizeof size + size);
  if (!out)
    return SQLITE_NOMEM;
  out[0] = (unsigned char)type;
  memcpy(out + 1, &size, sizeof size);
  if (size > 0)
    memcpy(out + 1 + sizeof size, bytes, size);
  if (collation == COLLATE_NOCASE)
    fold_case(out + 1 + sizeof size, size);
  return SQLITE_OK;
}

static int spell(Groups *groups, sqlite3_value *value, Collation collation) {
  int type = sqlite3_value_type(value);
  if (type != SQLITE_TEXT && type != SQLITE_BLOB)
    return spell_number(groups, value);
  return spell_bytes(groups, value, type, type == SQLITE_TEXT ? collation : COLLATE_BINARY);
}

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
  const unsigned char *spelling = groups->spellings + start;
  uint32_t length = (uint32_t)(groups->used - start);
  uint32_t hash = (uint32_t)siphash(groups->seed, spelling, length);
  SpellingTrailer trailer;
  size_t i = hash & (groups->slot_count - 1);
  for (; groups->slots[i].spelling_end; i = (i + 1) & (groups->slot_count - 1)) {
    if (groups->slots[i].hash != hash)
      continue;
    const unsigned char *end = groups->spellings + groups->slots[i].spelling_end;
    memcpy(&trailer, end, sizeof trailer);
    if (trailer.length == length && memcmp(end - length, spelling, length) == 0) {
      groups->used = start;
      *group = trailer.group;
      return SQLITE_OK;
    }
  }

  unsigned char *end = claim(groups, sizeof trailer);
  if (!end)
    return SQLITE_NOMEM;
  *group = groups->count++;
  memcpy(end, &(SpellingTrailer){length, *group}, sizeof trailer);
  groups->slots[i] = (GroupSlot){hash, (uint32_t)(start + length)};
  return SQLITE_OK;
}

int idemp_group_of(Groups *groups, sqlite3_value **values, const Collation *collations, int count,
                   uint32_t *group) {
  int rc = groups->count < groups->slot_count / 2 ? SQLITE_OK : double_slots(groups);
  size_t start = groups->used;
  for (int i = 0; i < count && rc == SQLITE_OK; i++)
    rc = spell(groups, values[i], collations[i]);
  return rc == SQLITE_OK ? find_or_add_group(groups, start, group) : rc;
}

void idemp_groups_free(Groups *groups) {
  sqlite3_free(groups->slots);
  sqlite3_free(groups->spellings);
}
