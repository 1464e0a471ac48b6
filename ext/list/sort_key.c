#include "list/sort_key.h"

#include "reading/numeral.h"
#include "sort/bits.h"
#include "sort/bytes.h"

/* Bytes end with 0. To make room, 0 and 1 are encoded 1 1 and 1 2. */
enum { END_OF_BYTES = 0, ESCAPE = 1 };

static unsigned char *encode_word(unsigned char *out, int64_t word) {
  return store_be(out, 8, (uint64_t)word ^ (uint64_t)INT64_MIN);
}

static unsigned char *encode_floor(unsigned char *out, int64_t floor, bool has_fraction) {
  uint64_t inverter = floor < 0 ? UINT64_MAX : 0;
  if (((uint64_t)floor ^ inverter) >> ORDINARY_BITS) {
    *out = floor < 0 ? TAG_LOW_INTEGER : TAG_HIGH_INTEGER;
    return encode_word(out + 1, floor);
  }
  uint64_t magnitude = (2 * (uint64_t)floor + has_fraction) ^ inverter;
  unsigned length = (bit_width(magnitude >> TAG_BITS) + 7) / 8;
  uint64_t tag = TAG_ZERO | length << TAG_BITS;
  return store_be(out, 1 + length, (tag << 8 * length | magnitude) ^ inverter);
}

static unsigned char *encode_real(unsigned char *out, double real) {
  if (real >= -0x1p63 && real < 0x1p63)
    out = encode_floor(out, (int64_t)real - (real < 0), true);
  else
    *out++ = real < 0 ? TAG_LOW_REAL : TAG_HIGH_REAL;
  return encode_word(out, key_of_real(real));
}

static unsigned char *encode_byte(unsigned char *out, unsigned char byte) {
  if (byte <= ESCAPE) {
    *out++ = ESCAPE;
    byte++;
  }
  *out = byte;
  return out + 1;
}

/* SQLite's NOCASE folds ASCII only, and past a NUL it compares nothing but the length. */
static unsigned char *encode_bytes(unsigned char *out, Value value, bool folds) {
  *out++ = value.type == SQLITE_TEXT ? TAG_TEXT : TAG_BLOB;
  bool is_past_nul = false;
  for (size_t i = 0; i < value.size; i++) {
    unsigned char byte = value.bytes[i];
    if (folds) {
      is_past_nul |= byte == '\0';
      byte = (unsigned char)(is_past_nul ? 0 : byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte);
    }
    out = encode_byte(out, byte);
  }
  *out++ = END_OF_BYTES;
  return out;
}

/*
 * A run of digits loses its leading zeros, and gains its length in front: a 9 for every nine
 * digits, and then the remainder. It still begins with a digit, as it must beside other bytes.
 */
static unsigned char *encode_uint_text(unsigned char *out, Value text) {
  *out++ = TAG_UINT_TEXT;
  for (size_t at = 0; at < text.size;) {
    if (!is_digit_byte(text.bytes[at])) {
      out = encode_byte(out, text.bytes[at++]);
      continue;
    }
    Value digits = idemp_take_digits(text, &at);
    memset(out, '9', digits.size / 9);
    out += digits.size / 9;
    *out++ = (unsigned char)('0' + digits.size % 9);
    memcpy(out, digits.bytes, digits.size);
    out += digits.size;
  }
  *out++ = END_OF_BYTES;
  return out;
}

int idemp_encode(Buffer *out, Value value, Collation collation) {
  unsigned char *at =
      buffer_room(out, has_bytes(value) ? 2 * (size_t)value.size + 2 : LONGEST_NUMBER);
  if (!at)
    return SQLITE_NOMEM;
  value = as_whole(value);
  if (value.type != SQLITE_TEXT)
    collation = COLLATE_BINARY;

  if (value.type == SQLITE_INTEGER)
    at = encode_floor(at, value.integer, false);
  else if (value.type == SQLITE_FLOAT)
    at = encode_real(at, value.real);
  else if (value.type == SQLITE_NULL)
    *at++ = TAG_NULL;
  else if (collation == COLLATE_UINT)
    at = encode_uint_text(at, value);
  else
    at = encode_bytes(at, collation == COLLATE_RTRIM ? trimmed(value) : value,
                      collation == COLLATE_NOCASE);
  buffer_end_at(out, at);
  return SQLITE_OK;
}

static bool has_leading_zero(Value text) {
  for (size_t i = 0; i + 1 < text.size; i++)
    if (text.bytes[i] == '0' && is_digit_byte(text.bytes[i + 1]) &&
        (i == 0 || !is_digit_byte(text.bytes[i - 1])))
      return true;
  return false;
}

bool idemp_sort_key_loses_text(Value text, Collation collation) {
  if (collation == COLLATE_BINARY || text.encoding != SQLITE_UTF8)
    return collation != COLLATE_BINARY;
  if (collation == COLLATE_RTRIM)
    return trimmed(text).size != text.size;
  if (collation == COLLATE_UINT)
    return has_leading_zero(text);
  for (size_t i = 0; i < text.size; i++)
    if (text.bytes[i] == '\0' || (text.bytes[i] >= 'A' && text.bytes[i] <= 'Z'))
      return true;
  return false;
}

void idemp_encode_null_last(unsigned char *sort_key) {
  *sort_key = TAG_LAST_NULL;
}

/* With no room, only steps past them. */
static bool decode_bytes(SortKeyReader *reader, Value *value, unsigned char **room) {
  const unsigned char *end =
      memchr(reader->at, END_OF_BYTES ^ reader->inverter, (size_t)(reader->end - reader->at));
  if (!end)
    return false;
  value->bytes = *room ? *room : reader->at;
  for (const unsigned char *at = reader->at; *room && at < end; at++) {
    unsigned char byte = *at ^ reader->inverter;
    *(*room)++ = byte == ESCAPE ? (unsigned char)((*++at ^ reader->inverter) - 1) : byte;
    value->size++;
  }
  reader->at = end + 1;
  return true;
}

/* Takes the length off each run of digits, in place, and returns the size that is left. */
static uint32_t remove_run_lengths(unsigned char *text, uint32_t size) {
  uint32_t kept = 0;
  for (uint32_t at = 0; at < size;) {
    if (is_digit_byte(text[at]) && text[at] != '0') {
      while (at < size && text[at++] == '9') {
      }
      while (at < size && is_digit_byte(text[at]))
        text[kept++] = text[at++];
    } else {
      text[kept++] = text[at++];
    }
  }
  return kept;
}

static bool decode_uint_text(SortKeyReader *reader, Value *value, unsigned char **room) {
  unsigned char *text = *room;
  *value = (Value){.type = SQLITE_TEXT};
  bool is_sound = decode_bytes(reader, value, room);
  value->size = remove_run_lengths(text, value->size);
  return is_sound;
}

static bool decode_word(SortKeyReader *reader, size_t width, uint64_t *word) {
  if ((size_t)(reader->end - reader->at) < width)
    return false;
  for (size_t i = 0; i < width; i++)
    *word = *word << 8 | (*reader->at++ ^ reader->inverter);
  return true;
}

static bool decode_number(SortKeyReader *reader, unsigned tag, Value *value) {
  bool is_real = tag == TAG_LOW_REAL || tag == TAG_HIGH_REAL;
  if (tag > TAG_LOW_INTEGER && tag < TAG_HIGH_INTEGER) {
    uint64_t inverter = tag < TAG_ZERO ? UINT64_MAX : 0;
    /* The tag's low bits, with the sign spread above them. */
    uint64_t doubled = inverter << TAG_BITS | (tag & ((1U << TAG_BITS) - 1));
    if (!decode_word(reader, (tag ^ inverter) >> TAG_BITS & 7, &doubled))
      return false;
    is_real = doubled & 1;
    *value = integer_value((int64_t)doubled / 2);
    if (!is_real)
      return true;
  }
  uint64_t word = 0;
  if (!decode_word(reader, 8, &word))
    return false;
  int64_t key = (int64_t)(word ^ (uint64_t)INT64_MIN);
  *value = is_real ? real_value(real_of_key(key)) : integer_value(key);
  return true;
}

bool idemp_decode(SortKeyReader *reader, Value *value, unsigned char **room) {
  if (reader->at == reader->end)
    return false;
  unsigned tag = *reader->at++ ^ reader->inverter;
  if (tag >= TAG_LOW_REAL && tag <= TAG_HIGH_REAL)
    return decode_number(reader, tag, value);
  if (tag == TAG_UINT_TEXT)
    return decode_uint_text(reader, value, room);
  *value = (Value){.type = tag == TAG_TEXT   ? SQLITE_TEXT
                           : tag == TAG_BLOB ? SQLITE_BLOB
                                             : SQLITE_NULL};
  return has_bytes(*value) ? decode_bytes(reader, value, room)
                           : tag == TAG_NULL || tag == TAG_LAST_NULL;
}

bool idemp_skip_any_sort_key(SortKeyReader *reader) {
  return idemp_decode(reader, &(Value){0}, &(unsigned char *){NULL});
}
