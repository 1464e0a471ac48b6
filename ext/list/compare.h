/* SQLite's order of values: NULL, numbers, text by a collation, then BLOBs. */
#ifndef IDEMP_LIST_COMPARE_H
#define IDEMP_LIST_COMPARE_H

#include "host/value.h"
#include "sort/reals.h"

/*
 * BINARY compares text in the database's encoding, and the others in UTF-8. UINT is that of
 * SQLite's `uint` extension: BINARY, but for runs of digits, which compare as numbers.
 */
typedef enum { COLLATE_BINARY, COLLATE_NOCASE, COLLATE_RTRIM, COLLATE_UINT, COLLATIONS } Collation;

const char *idemp_collation_name(Collation collation);

/*
 * The collation of a function's `value`: BINARY, by another name. Under BINARY itself SQLite takes
 * `value = '07'` to mean that value is 7, and puts 7 in its place in the rest of the WHERE clause.
 */
#define VALUE_COLLATION "idemp_binary"

/* UINT, in the extension's own SQL. */
#define UINT_COLLATION "idemp_uint"

static inline const char *sql_collation_name(Collation collation) {
  return collation == COLLATE_UINT ? UINT_COLLATION : idemp_collation_name(collation);
}

/* Registers both. */
int idemp_register_collations(sqlite3 *db, bool removing);

/* One of SQLite's built-in collations, in any letter case. A connection's UINT may be anything. */
bool idemp_collation_named(const char *name, Collation *collation);

/* Brings text into the encoding in which `collation` compares it. */
int idemp_convert_for(Call *call, Value *value, Collation collation);

static inline Value trimmed(Value text) {
  while (text.size > 0 && text.bytes[text.size - 1] == ' ')
    text.size--;
  return text;
}

static inline bool is_digit_byte(unsigned char byte) {
  return byte >= '0' && byte <= '9';
}

/* The run of digits at *at, less its leading zeros. Moves *at past it. */
Value idemp_take_digits(Value text, size_t *at);

int idemp_compare_values(Value a, Value b, Collation collation);

/* Negative, zero or positive. Texts must be in one encoding. */
static inline int compare_values(Value a, Value b, Collation collation) {
  if (a.type == SQLITE_INTEGER && b.type == SQLITE_INTEGER)
    return (a.integer > b.integer) - (a.integer < b.integer);
  return idemp_compare_values(a, b, collation);
}

/* What rounding an integer to a REAL loses: at most 1,024 either way. */
static inline int32_t excess_over_real(int64_t integer) {
  double real = (double)integer;
  return (int32_t)(real < 0x1p63 ? integer - (int64_t)real : integer - INT64_MAX - 1);
}

#endif
