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

#endif
