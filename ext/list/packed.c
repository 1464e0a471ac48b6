#include "list/packed.h"

#include "list/packed_columns.h"
#include "list/packed_integers.h"
#include "list/reading.h"

static const unsigned char packed_magic[4] = {'I', 'D', 'M', 'P'};

/* Each step is one-to-one, so damage within one 8-byte word always changes the result. */
uint64_t idemp_packed_checksum(const unsigned char *bytes, size_t size) {
  uint64_t sum = size;
  for (size_t at = 0; at < size; at += 8) {
    uint64_t word = size - at >= 8 ? load_le64(bytes + at) : load_le(bytes + at, size - at);
    sum = mix_word(sum, word);
  }
  return sum;
}

int idemp_packed_refuse(Call *call, const char *damage) {
  return idemp_fail(
      call, SQLITE_ERROR,
      "the packed list is damaged: %s; make it again with idemp_collect or idemp_rows", damage);
}

/* An array in SQLite's binary JSON: a header whose size field accounts for all that follows. */
static bool is_jsonb_array(const unsigned char *bytes, size_t size) {
  enum { JSONB_ARRAY = 11, FIRST_LONG_SIZE = 12 };
  if (size == 0 || (bytes[0] & 15) != JSONB_ARRAY)
    return false;
  unsigned code = bytes[0] >> 4;
  size_t width = code < FIRST_LONG_SIZE ? 0 : (size_t)1 << (code - FIRST_LONG_SIZE);
  return size > width && (width ? load_be(bytes + 1, width) : code) == size - 1 - width;
}

int idemp_packed_check_start(Call *call, Value blob) {
  if (is_jsonb_array(blob.bytes, blob.size))
    return idemp_fail(call, SQLITE_ERROR,
                      "this BLOB is JSONB, not a packed list; pass it through json()");
  if (blob.size <= PACKED_VERSION_AT || memcmp(blob.bytes, packed_magic, sizeof packed_magic) != 0)
    return idemp_fail(call, SQLITE_ERROR,
                      "this BLOB of %lld bytes is not a packed list; make one with idemp_collect",
                      (long long)blob.size);
  int version = blob.bytes[PACKED_VERSION_AT];
  if (version != INTEGER_FORMAT && version != COLUMN_FORMAT)
    return idemp_fail(
        call, SQLITE_ERROR,
        "the packed list has format version %d, and this idemperm reads versions up to %d; "
        "load a newer idemperm",
        version, COLUMN_FORMAT);
  return blob.size < PACKED_HEADER_BYTES ? idemp_packed_refuse(call, "it ends within its header")
                                         : SQLITE_OK;
}

int idemp_packed_check_end(Call *call, Value blob, uint64_t size) {
  if (size != blob.size) {
    char damage[80];
    sqlite3_snprintf(sizeof damage, damage, "it has %lld bytes where its header calls for %lld",
                     (long long)blob.size, (long long)size);
    return idemp_packed_refuse(call, damage);
  }
  size_t covered = blob.size - PACKED_CHECKSUM_BYTES;
  if (load_le64(blob.bytes + covered) != idemp_packed_checksum(blob.bytes, covered))
    return idemp_packed_refuse(call, "its checksum does not match");
  return SQLITE_OK;
}

int idemp_packed_begin(Call *call, int version, uint64_t size, Buffer *out) {
  int rc = idemp_check_length(call, size);
  if (rc != SQLITE_OK)
    return rc;
  *out = (Buffer){sqlite3_malloc64(size), (size_t)size, (size_t)size};
  if (!out->bytes)
    return SQLITE_NOMEM;
  memcpy(out->bytes, packed_magic, sizeof packed_magic);
  out->bytes[PACKED_VERSION_AT] = (unsigned char)version;
  return SQLITE_OK;
}

void idemp_packed_seal(Buffer *out) {
  size_t covered = out->size - PACKED_CHECKSUM_BYTES;
  store_le(out->bytes + covered, PACKED_CHECKSUM_BYTES, idemp_packed_checksum(out->bytes, covered));
}

static int read_decimal_list(Call *call, const PackedColumns *packed, List *list) {
  list->has_ids = packed->column_count == 2;
  PackedColumn values = idemp_packed_column(packed, NULL);
  PackedColumn ids = list->has_ids ? idemp_packed_column(packed, &values) : values;
  int rc = idemp_keys_reserve(call, &list->values.keys, packed->row_count);
  for (size_t row = 0; row < packed->row_count && rc == SQLITE_OK; row++) {
    Value value = idemp_unpack_next(&values);
    Value id = list->has_ids ? idemp_unpack_next(&ids) : integer_value(0);
    if (has_bytes(value) || id.type != SQLITE_INTEGER)
      return idemp_packed_refuse(call, "it holds a value of the wrong type");
    rc = append_value(call, &list->values, as_whole(value));
    if (rc == SQLITE_OK && list->has_ids)
      rc = append_id(call, &list->ids, id.integer);
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, row);
  }
  return rc;
}

int idemp_packed_read(Call *call, Value blob, List *list) {
  if (blob.size > PACKED_VERSION_AT && blob.bytes[PACKED_VERSION_AT] == INTEGER_FORMAT)
    return idemp_integer_list_read(call, blob, list);
  PackedColumns packed;
  int rc = idemp_columns_open(call, blob, &packed);
  if (rc == SQLITE_OK && packed.contents == HOLDS_ROWS)
    return idemp_fail(
        call, SQLITE_ERROR,
        "this BLOB is rows from idemp_rows, not a packed list; make one with idemp_collect");
  return rc == SQLITE_OK ? read_decimal_list(call, &packed, list) : rc;
}

int idemp_packed_write(Call *call, const List *list, Buffer *out) {
  if (list->values.form == INTEGER_KEYS)
    return idemp_integer_list_write(call, list, out);
  Column ids = {0};
  int rc = SQLITE_OK;
  for (size_t row = 0; list->has_ids && row < list->ids.count && rc == SQLITE_OK; row++)
    rc = append_key(call, &ids.keys, id_at(&list->ids, row));
  NamedColumn columns[] = {{text_value("", 0), list->values}, {text_value("", 0), ids}};
  if (rc == SQLITE_OK)
    rc = idemp_columns_write(call, HOLDS_LIST, columns, 1 + list->has_ids, out);
  idemp_column_free(&ids);
  return rc;
}
