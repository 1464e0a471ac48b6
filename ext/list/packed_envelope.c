#include "list/packed_envelope.h"

#include "sort/bytes.h"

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
