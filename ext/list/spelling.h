/*
 * A value's spelling: bytes that memcmp orders as SQLite orders the values. Equal values, such as
 * 1 and 1.0, are spelled alike. No spelling begins another, so several may be joined into one key.
 */
#ifndef IDEMP_LIST_SPELLING_H
#define IDEMP_LIST_SPELLING_H

#include "host/buffer.h"
#include "list/compare.h"

/* Appends to `out`. Text must be in the encoding that its collation compares. */
int idemp_spell(Buffer *out, Value value, Collation collation);

/* Reads spellings one after another. */
typedef struct {
  const unsigned char *at;
  const unsigned char *end;
  unsigned char inverter; /* 0xff if the next has had every bit inverted, so as to descend */
} SpellingReader;

/* Respells a NULL, so that it comes after any other value. */
void idemp_spell_null_last(unsigned char *spelling);

/*
 * False if it is malformed. A whole number comes back as an INTEGER. The bytes of text or a BLOB
 * are put at *room, which moves on by less than the spelling's size; if it is NULL, they are
 * skipped.
 */
bool idemp_unspell(SpellingReader *reader, Value *value, unsigned char **room);

#endif
