#include "list/packed.h"

#include "list/bytes.h"

#include <string.h>

static const unsigned char packed_magic[4] = {'I', 'D', 'M', 'P'};

enum {
  PACKED_VERSION = 1,

  /* Offsets of the header's fields. */
  VERSION_AT = 4,
  FLAGS_AT = 5,
  VALUE_WIDTH_AT = 6,
  ID_WIDTH_AT = 7,
  COUNT_AT = 8,
  HEADER_BYTES = 12,

  BASE_BYTES = 8,
  CHECKSUM_BYTES = 8,
  FLAG_NULLS = 1,
  FLAG_IDS = 2,
};

typedef struct {
  size_t count;
  unsigned flags;
  size_t value_width; /* 1 to 8 */
  size_t id_width;    /* 0 to 8; 0 for consecutive ids, or none */
} PackedHeader;

/* Where each section starts. An absent one is empty. */
typedef struct {
  uint64_t values;
  uint64_t nulls;
  uint64_t ids;
  uint64_t checksum;
  uint64_t size;
} PackedLayout;

static PackedLayout lay_out(PackedHeader header) {
  uint64_t count = header.count;
  PackedLayout at = {.values = HEADER_BYTES};
  at.nulls = at.values + BASE_BYTES + count * header.value_width;
  at.ids = at.nulls + (header.flags & FLAG_NULLS ? (count + 7) / 8 : 0);
  at.checksum = at.ids + (header.flags & FLAG_IDS ? BASE_BYTES + count * header.id_width : 0);
  at.size = at.checksum + CHECKSUM_BYTES;
  return at;
}

/* Each step is one-to-one, so damage within one 8-byte word always changes the result. */
uint64_t idemp_packed_checksum(const unsigned char *bytes, size_t size) {
  uint64_t sum = size;
  for (size_t at = 0; at < size; at += 8) {
    uint64_t word = size - at >= 8 ? load_le64(bytes + at) : load_le(bytes + at, size - at);
    sum = rotate_left((sum ^ word) * UINT64_C(0x9e3779b97f4a7c15), 31);
  }
  return sum;
}

static int refuse_damaged(Call *call, const char *damage) {
  return idemp_fail(call, SQLITE_ERROR,
                    "the packed list is damaged: %s; make it again with idemp_collect", damage);
}

/* An array in SQLite's binary JSON: a header whose size field accounts for all that follows. */
static bool is_jsonb_array(const unsigned char *bytes, size_t size) {
  enum { JSONB_ARRAY = 11, FIRST_LONG_SIZE = 12 };
  if (size == 0 || (bytes[0] & 15) != JSONB_ARRAY)
    return false;
  unsigned code = bytes[0] >> 4;
  size_t width = code < FIRST_LONG_SIZE ? 0 : (size_t)1 << (code - FIRST_LONG_SIZE);
  uint64_t payload = width ? 0 : code;
  for (size_t i = 1; i <= width && i < size; i++)
    payload = payload << 8 | bytes[i];
  return size > width && payload == size - 1 - width;
}

static int read_packed_header(Call *call, const unsigned char *bytes, size_t size,
                              PackedHeader *header) {
  if (is_jsonb_array(bytes, size))
    return idemp_fail(call, SQLITE_ERROR,
                      "this BLOB is JSONB, not a packed list; pass it through json()");
  if (size <= VERSION_AT || memcmp(bytes, packed_magic, sizeof packed_magic) != 0)
    return idemp_fail(call, SQLITE_ERROR,
                      "this BLOB of %lld bytes is not a packed list; make one with idemp_collect",
                      (long long)size);
  if (bytes[VERSION_AT] != PACKED_VERSION)
    return idemp_fail(call, SQLITE_ERROR,
                      "the packed list has format version %d, and this idemperm reads version %d; "
                      "load a newer idemperm",
                      bytes[VERSION_AT], PACKED_VERSION);
  if (size < HEADER_BYTES)
    return refuse_damaged(call, "it ends within its header");

  *header = (PackedHeader){(size_t)load_le(bytes + COUNT_AT, 4), bytes[FLAGS_AT],
                           bytes[VALUE_WIDTH_AT], bytes[ID_WIDTH_AT]};
  if (header->flags > (FLAG_NULLS | FLAG_IDS) || header->value_width < 1 ||
      header->value_width > 8 || header->id_width > (header->flags & FLAG_IDS ? 8U : 0U))
    return refuse_damaged(call, "its header has an unknown flag or width");

  PackedLayout at = lay_out(*header);
  if (at.size != size) {
    char damage[80];
    sqlite3_snprintf(sizeof damage, damage, "it has %lld bytes where its header calls for %lld",
                     (long long)size, (long long)at.size);
    return refuse_damaged(call, damage);
  }
  if (load_le64(bytes + at.checksum) != idemp_packed_checksum(bytes, (size_t)at.checksum))
    return refuse_damaged(call, "its checksum does not match");
  return SQLITE_OK;
}

/* A section's integer for a row. The checksum follows, so reading 8 bytes stays in bounds. */
static int64_t unpack(const unsigned char *section, size_t width, size_t row) {
  uint64_t offset = row;
  if (width > 0)
    offset = load_le64(section + BASE_BYTES + row * width) & UINT64_MAX >> (64 - 8 * width);
  return (int64_t)(load_le64(section) + offset);
}

int idemp_packed_read(Call *call, const unsigned char *bytes, size_t size, List *list) {
  PackedHeader header = {0};
  int rc = read_packed_header(call, bytes, size, &header);
  if (rc == SQLITE_OK)
    rc = idemp_keys_reserve(call, &list->values, header.count);

  PackedLayout at = lay_out(header);
  list->has_ids = header.flags & FLAG_IDS;
  for (size_t row = 0; row < header.count && rc == SQLITE_OK; row++) {
    bool is_null = header.flags & FLAG_NULLS && bytes[at.nulls + row / 8] >> row % 8 & 1;
    int64_t value = unpack(bytes + at.values, header.value_width, row);
    rc = append_key_or_null(call, &list->values, value, is_null);
    if (rc == SQLITE_OK && list->has_ids)
      rc = append_id(call, &list->ids, unpack(bytes + at.ids, header.id_width, row));
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, row);
  }
  return rc;
}

/* The fewest bytes, at least 1, that hold every key's offset from the smallest, which is *base. */
static size_t measure_width(const Keys *keys, int64_t *base) {
  int64_t min = INT64_MAX;
  int64_t max = INT64_MIN;
  for (size_t row = 0; row < keys->count; row++) {
    if (is_null_at(keys, row))
      continue;
    int64_t key = key_at(keys, row);
    min = key < min ? key : min;
    max = key > max ? key : max;
  }
  *base = min <= max ? min : 0;
  size_t width = 1;
  while (min < max && width < 8 && ((uint64_t)max - (uint64_t)min) >> 8 * width)
    width++;
  return width;
}

/* Writes 8 bytes for every offset, the excess to be overwritten by what follows it. */
static void pack(unsigned char *section, const Keys *keys, int64_t base, size_t width) {
  store_le(section, BASE_BYTES, (uint64_t)base);
  for (size_t row = 0; row < keys->count; row++)
    store_le(section + BASE_BYTES + row * width, 8,
             is_null_at(keys, row) ? 0 : (uint64_t)key_at(keys, row) - (uint64_t)base);
}

int idemp_packed_write(Call *call, const List *list, unsigned char **bytes, size_t *size) {
  const Keys *values = &list->values;
  int64_t value_base = 0;
  int64_t id_base = list->ids.first;
  PackedHeader header = {
      .count = values->count,
      .flags = (values->null_count ? FLAG_NULLS : 0U) | (list->has_ids ? FLAG_IDS : 0U),
      .value_width = measure_width(values, &value_base),
      .id_width = list->ids.stored.count ? measure_width(&list->ids.stored, &id_base) : 0,
  };
  PackedLayout at = lay_out(header);
  int rc = idemp_check_length(call, at.size);
  if (rc != SQLITE_OK)
    return rc;
  unsigned char *out = sqlite3_malloc64(at.size);
  if (!out)
    return SQLITE_NOMEM;

  memcpy(out, packed_magic, sizeof packed_magic);
  out[VERSION_AT] = PACKED_VERSION;
  out[FLAGS_AT] = (unsigned char)header.flags;
  out[VALUE_WIDTH_AT] = (unsigned char)header.value_width;
  out[ID_WIDTH_AT] = (unsigned char)header.id_width;
  store_le(out + COUNT_AT, 4, header.count);
  pack(out + at.values, values, value_base, header.value_width);
  for (size_t i = 0; i < at.ids - at.nulls; i++)
    out[at.nulls + i] = (unsigned char)(values->nulls[i / 8] >> i % 8 * 8);
  if (list->has_ids)
    pack(out + at.ids, &list->ids.stored, id_base, header.id_width);
  store_le(out + at.checksum, CHECKSUM_BYTES, idemp_packed_checksum(out, (size_t)at.checksum));
  *bytes = out;
  *size = (size_t)at.size;
  return SQLITE_OK;
}
