/*
 * A value's sort key: bytes that memcmp orders as SQLite orders the values. Equal values, such as
 * 1 and 1.0, are encoded alike. No sort key begins another, so several may be joined into one key.
 */
#ifndef IDEMP_LIST_SORT_KEY_H
#define IDEMP_LIST_SORT_KEY_H

#include "host/buffer.h"
#include "list/compare.h"

/*
 * The first byte. A number of ordinary size is twice its floor, plus one if it has a fraction:
 * three bits of that in the tag, and 0 to 7 more bytes, which the tag counts. A negative one is
 * encoded as its complement, inverted. A fraction is then settled by the whole REAL, in 8 more
 * bytes.
 */
enum {
  TAG_NULL = 0x01,
  TAG_LOW_REAL = 0x3e,
  TAG_LOW_INTEGER = 0x3f,
  TAG_ZERO = 0x80,
  TAG_HIGH_INTEGER = 0xc0,
  TAG_HIGH_REAL = 0xc1,
  TAG_UINT_TEXT = 0xcf,
  TAG_TEXT = 0xd0,
  TAG_BLOB = 0xd1,
  TAG_LAST_NULL = 0xfe,

  TAG_BITS = 3,
  ORDINARY_BITS = 58,
  LONGEST_NUMBER = 16,
};

/* Appends to `out`. Text must be in the encoding that its collation compares. */
int idemp_encode(Buffer *out, Value value, Collation collation);

/* Whether text decodes from its sort key as other text, such as 'A' as 'a' or '07' as '7'. */
bool idemp_sort_key_loses_text(Value text, Collation collation);

/* Reads sort keys one after another. */
typedef struct {
  const unsigned char *at;
  const unsigned char *end;
  unsigned char inverter; /* 0xff if the next has had every bit inverted, so as to descend */
} SortKeyReader;

/* Changes the sort key of a NULL, so that it comes after any other value. */
void idemp_encode_null_last(unsigned char *sort_key);

/*
 * False if it is malformed. A whole number comes back as an INTEGER. The bytes of text or a BLOB
 * are put at *room, which moves on by less than the sort key's size.
 */
bool idemp_decode(SortKeyReader *reader, Value *value, unsigned char **room);

bool idemp_skip_any_sort_key(SortKeyReader *reader);

/*
 * False if it is malformed. An ordinary integer, whose last bit says that it has no fraction, is
 * quick.
 */
static inline bool skip_sort_key(SortKeyReader *reader) {
  unsigned tag = reader->at < reader->end ? *reader->at ^ reader->inverter : 0;
  size_t length = (tag < TAG_ZERO ? ~tag : tag) >> TAG_BITS & 7;
  if (tag <= TAG_LOW_INTEGER || tag >= TAG_HIGH_INTEGER ||
      length >= (size_t)(reader->end - reader->at) || (reader->at[length] ^ reader->inverter) & 1)
    return idemp_skip_any_sort_key(reader);
  reader->at += 1 + length;
  return true;
}

#endif
