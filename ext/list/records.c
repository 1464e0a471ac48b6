/*
 * Each value is a tag and then its bytes:
 *
 *   0            NULL
 *   1 to 8       an INTEGER of that many bytes, lowest first
 *   9            a REAL
 *   10           HELD_ELSEWHERE, and a byte
 *   11, 12       TEXT or a BLOB, after four bytes of size
 *   13 and up    TEXT of tag - 13 bytes
 */
#include "list/records.h"

#include "list/sorting.h"
#include "sort/bytes.h"

enum { NULL_TAG, REAL_TAG = 9, ELSEWHERE_TAG, TEXT_TAG, BLOB_TAG, SHORT_TEXT_TAG };

enum {
  OFFSET_BITS = 20,
  FIRST_BLOCK_BYTES = 1024,
  BLOCK_MAX_BYTES = 1 << OFFSET_BITS,
  /* A larger row has a block of its own, so that little is unused at the end of one. */
  SHARING_MAX_BYTES = BLOCK_MAX_BYTES / 32,
  /* A tag and a word. An INTEGER is written and read as a whole word, however short it is. */
  VALUE_ROOM = 9,
  CACHE_LINE_BYTES = 64,
};

static size_t count_blocks(const Records *records) {
  return records->blocks.size / sizeof(unsigned char *);
}

static unsigned char *record_block(const Records *records, size_t number) {
  unsigned char *block;
  memcpy(&block, records->blocks.bytes + number * sizeof block, sizeof block);
  return block;
}

static unsigned char *address_of_row(const Records *records, size_t row) {
  uint64_t address = (uint64_t)key_at(&records->addresses, row);
  return record_block(records, (size_t)(address >> OFFSET_BITS)) + address % BLOCK_MAX_BYTES;
}

static int add_block(Records *records, uint64_t size) {
  unsigned char *block = sqlite3_malloc64(size);
  int rc = block ? buffer_append(&records->blocks, &block, sizeof block) : SQLITE_NOMEM;
  if (rc != SQLITE_OK)
    sqlite3_free(block);
  return rc;
}

/* Gives the next row an address with this much room. */
static int make_record_room(Call *call, Records *records, uint64_t room) {
  int rc = SQLITE_OK;
  uint64_t address = (uint64_t)count_blocks(records) << OFFSET_BITS;
  if (room > SHARING_MAX_BYTES) {
    rc = add_block(records, room);
  } else if (room > records->capacity - records->used) {
    records->open_block = count_blocks(records);
    records->used = 0;
    records->capacity =
        smaller(2 * records->capacity + (size_t)room + FIRST_BLOCK_BYTES, BLOCK_MAX_BYTES);
    rc = add_block(records, records->capacity);
  } else {
    address = (uint64_t)records->open_block << OFFSET_BITS | records->used;
  }
  return rc == SQLITE_OK ? append_key(call, &records->addresses, (int64_t)address) : rc;
}

static unsigned char *write_field(unsigned char *at, Value value) {
  uint64_t word = (uint64_t)value.integer;
  switch (value.type) {
  case SQLITE_NULL:
    *at = NULL_TAG;
    return at + 1;
  case SQLITE_INTEGER:
  case SQLITE_FLOAT: {
    unsigned size =
        value.type == SQLITE_FLOAT ? 8 : bit_width(value.integer < 0 ? ~word : word) / 8 + 1;
    *at = (unsigned char)(value.type == SQLITE_FLOAT ? REAL_TAG : size);
    store_le64(at + 1, word);
    return at + 1 + size;
  }
  case HELD_ELSEWHERE:
    at[0] = ELSEWHERE_TAG;
    at[1] = (unsigned char)word;
    return at + 2;
  }
  if (value.type == SQLITE_TEXT && value.size <= UINT8_MAX - SHORT_TEXT_TAG) {
    *at++ = (unsigned char)(SHORT_TEXT_TAG + value.size);
  } else {
    *at++ = value.type == SQLITE_TEXT ? TEXT_TAG : BLOB_TAG;
    memcpy(at, &value.size, sizeof value.size);
    at += sizeof value.size;
  }
  memcpy(at, value.bytes, value.size);
  return at + value.size;
}

static const unsigned char *read_field(const unsigned char *at, uint16_t encoding, Value *value) {
  unsigned tag = *at++;
  if (tag >= TEXT_TAG) {
    uint32_t size = tag - SHORT_TEXT_TAG;
    if (tag < SHORT_TEXT_TAG) {
      memcpy(&size, at, sizeof size);
      at += sizeof size;
    }
    *value = bytes_value(tag == BLOB_TAG ? SQLITE_BLOB : SQLITE_TEXT, encoding, at, size);
    return at + size;
  }
  if (tag == NULL_TAG) {
    *value = null_value();
    return at;
  }
  if (tag == ELSEWHERE_TAG) {
    *value = (Value){HELD_ELSEWHERE, .integer = *at};
    return at + 1;
  }
  unsigned size = tag == REAL_TAG ? 8 : tag;
  uint64_t sign = UINT64_C(1) << (8 * size - 1);
  uint64_t word = ((load_le64(at) & (2 * sign - 1)) ^ sign) - sign;
  *value = (Value){tag == REAL_TAG ? SQLITE_FLOAT : SQLITE_INTEGER, .integer = (int64_t)word};
  return at + size;
}

int idemp_records_append(Call *call, Records *records, const Value *values) {
  uint64_t room = 0;
  for (int i = 0; i < records->width; i++) {
    room += (uint64_t)VALUE_ROOM + values[i].size;
    if (values[i].type == SQLITE_TEXT)
      records->encoding = values[i].encoding;
  }
  int rc = make_record_room(call, records, room);
  if (rc != SQLITE_OK)
    return rc;
  unsigned char *start = address_of_row(records, records->addresses.count - 1);
  unsigned char *end = start;
  for (int i = 0, width = records->width; i < width; i++)
    end = write_field(end, values[i]);
  if (room <= SHARING_MAX_BYTES)
    records->used += (size_t)(end - start);
  return SQLITE_OK;
}

void idemp_records_read(const Records *records, const int64_t *order, size_t place, Value *values) {
  const Keys *addresses = &records->addresses;
  if (place + 2 * (size_t)PREFETCH_PLACES < addresses->count) {
    size_t later = row_of(order[place + 2 * (size_t)PREFETCH_PLACES]);
    const unsigned char *soon = address_of_row(records, row_of(order[place + PREFETCH_PLACES]));
    PREFETCH((const char *)addresses->data + later * key_size(addresses));
    PREFETCH(soon);
    PREFETCH(soon + CACHE_LINE_BYTES / 2);
  }
  const unsigned char *at = address_of_row(records, row_of(order[place]));
  for (int i = 0, width = records->width; i < width; i++)
    at = read_field(at, records->encoding, &values[i]);
}

int idemp_records_rearrange(Call *call, Records *records, const int64_t *order, size_t n) {
  if (records->addresses.count == 0)
    return SQLITE_OK;
  Records old = *records;
  *records = (Records){.width = old.width};
  Value *values = allocate_array((size_t)old.width, sizeof *values);
  int rc = values ? SQLITE_OK : SQLITE_NOMEM;
  for (size_t place = 0, steps = 0; place < n && rc == SQLITE_OK; place++) {
    idemp_records_read(&old, order, place, values);
    rc = idemp_records_append(call, records, values);
    for (int i = 0; i < old.width && rc == SQLITE_OK; i++)
      rc = poll_after_value(call, &steps, values[i]);
  }
  sqlite3_free(values);
  idemp_records_free(&old);
  return rc;
}

void idemp_records_free(Records *records) {
  for (size_t i = 0; i < count_blocks(records); i++)
    sqlite3_free(record_block(records, i));
  buffer_free(&records->blocks);
  idemp_keys_free(&records->addresses);
}
