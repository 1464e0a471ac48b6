#include "list/packed_integers.h"

enum {
  /* Offsets of the header's fields. */
  FLAGS_AT = 5,
  VALUE_WIDTH_AT = 6,
  ID_WIDTH_AT = 7,
  COUNT_AT = 8,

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
  uint64_t size;
} PackedLayout;

static PackedLayout lay_out(PackedHeader header) {
  uint64_t count = header.count;
  PackedLayout at = {.values = PACKED_HEADER_BYTES};
  at.nulls = at.values + BASE_BYTES + count * header.value_width;
  at.ids = at.nulls + (header.flags & FLAG_NULLS ? null_bytes(count) : 0);
  at.size = at.ids + PACKED_CHECKSUM_BYTES +
            (header.flags & FLAG_IDS ? BASE_BYTES + count * header.id_width : 0);
  return at;
}

static int read_packed_header(Call *call, Value blob, PackedHeader *header) {
  int rc = idemp_packed_check_start(call, blob);
  if (rc != SQLITE_OK)
    return rc;
  *header = (PackedHeader){(size_t)load_le(blob.bytes + COUNT_AT, 4), blob.bytes[FLAGS_AT],
                           blob.bytes[VALUE_WIDTH_AT], blob.bytes[ID_WIDTH_AT]};
  if (header->flags > (FLAG_NULLS | FLAG_IDS) || header->value_width < 1 ||
      header->value_width > 8 || header->id_width > (header->flags & FLAG_IDS ? 8U : 0U))
    return idemp_packed_refuse(call, "its header has an unknown flag or width");
  return idemp_packed_check_end(call, blob, lay_out(*header).size);
}

int idemp_integer_list_read(Call *call, Value blob, List *list) {
  Keys *values = &list->values.keys;
  PackedHeader header = {0};
  int rc = read_packed_header(call, blob, &header);
  if (rc == SQLITE_OK)
    rc = idemp_keys_reserve(call, values, header.count);

  PackedLayout at = lay_out(header);
  list->has_ids = header.flags & FLAG_IDS;
  for (size_t row = 0; row < header.count && rc == SQLITE_OK; row++) {
    if (header.flags & FLAG_NULLS && unpack_null(blob.bytes + at.nulls, row))
      rc = idemp_keys_append_null(call, values);
    else
      rc =
          append_key(call, values, unpack_integer(blob.bytes + at.values, header.value_width, row));
    if (rc == SQLITE_OK && list->has_ids)
      rc = append_id(call, &list->ids, unpack_integer(blob.bytes + at.ids, header.id_width, row));
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, row);
  }
  return rc;
}

size_t idemp_measure_width(const Keys *keys, int64_t *base) {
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

void idemp_pack_integers(unsigned char *section, const Keys *keys, int64_t base, size_t width) {
  store_le(section, BASE_BYTES, (uint64_t)base);
  for (size_t row = 0; row < keys->count; row++)
    store_le(section + BASE_BYTES + row * width, 8,
             is_null_at(keys, row) ? 0 : (uint64_t)key_at(keys, row) - (uint64_t)base);
}

int idemp_integer_list_write(Call *call, const List *list, Buffer *out) {
  const Keys *values = &list->values.keys;
  const Keys *ids = &list->ids.stored.keys;
  int64_t value_base = 0;
  int64_t id_base = list->ids.first;
  PackedHeader header = {
      .count = values->count,
      .flags = (values->null_count ? FLAG_NULLS : 0U) | (list->has_ids ? FLAG_IDS : 0U),
      .value_width = idemp_measure_width(values, &value_base),
      .id_width = ids->count ? idemp_measure_width(ids, &id_base) : 0,
  };
  PackedLayout at = lay_out(header);
  int rc = idemp_packed_begin(call, INTEGER_FORMAT, at.size, out);
  if (rc != SQLITE_OK)
    return rc;
  out->bytes[FLAGS_AT] = (unsigned char)header.flags;
  out->bytes[VALUE_WIDTH_AT] = (unsigned char)header.value_width;
  out->bytes[ID_WIDTH_AT] = (unsigned char)header.id_width;
  store_le(out->bytes + COUNT_AT, 4, header.count);
  idemp_pack_integers(out->bytes + at.values, values, value_base, header.value_width);
  pack_nulls(out->bytes + at.nulls, values);
  if (list->has_ids)
    idemp_pack_integers(out->bytes + at.ids, ids, id_base, header.id_width);
  idemp_packed_seal(out);
  return SQLITE_OK;
}
