/* The one rule by which every source and function reads a value as a plain number. */
#ifndef IDEMP_READING_NUMERAL_H
#define IDEMP_READING_NUMERAL_H

#include "host/value.h"

static inline bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline const char *skip_digits_to(const char *at, const char *end) {
  while (at < end && is_digit(*at))
    at++;
  return at;
}

static inline bool is_blank(Value text) {
  while (text.size > 0 && is_space((char)text.bytes[text.size - 1]))
    text.size--;
  return text.size == 0;
}

typedef enum {
  WHOLE_NUMERAL, /* a whole number of 64 bits, however it is written */
  REAL_NUMERAL,
  BLANK_NUMERAL,
  LONG_NUMERAL, /* plain digits past 64 bits: as REALs, two such ids could tie */
  NO_NUMERAL,
} NumeralKind;

/* Reads a whole number exactly, never by way of a double. */
NumeralKind idemp_parse_number(const char *text, size_t length, int64_t *integer);

/* The power of ten in an exponent such as "e-7", or 0 if none begins here. It cannot overflow. */
int64_t idemp_parse_exponent(const char *at, const char *end);

/* A REAL that is whole reads as the INTEGER that it equals. */
static inline Value number_of_real(double real) {
  bool is_whole = real >= -0x1p63 && real < 0x1p63 && (double)(int64_t)real == real;
  return is_whole ? integer_value((int64_t)real) : real_value(real);
}

static inline Value as_whole(Value value) {
  return value.type == SQLITE_FLOAT ? number_of_real(value.real) : value;
}

/*
 * Turns text that spells a number into that number, and blank text into NULL. Any other is left
 * as text, in UTF-8. `origin`, unless NULL, is where the text was fetched from, which saves an
 * echo.
 */
int idemp_read_text(Call *call, Value *value, sqlite3_value *origin);

/* Afterwards, a value that has_bytes is no number. */
static inline int read_number(Call *call, Value *value, sqlite3_value *origin) {
  *value = as_whole(*value);
  return value->type == SQLITE_TEXT ? idemp_read_text(call, value, origin) : SQLITE_OK;
}

static inline int fetch_number(Call *call, sqlite3_value *from, Value *value) {
  int rc = fetch_value(call, from, SQLITE_UTF8, value);
  return rc == SQLITE_OK ? read_number(call, value, from) : rc;
}

/*
 * What comparing with a numeric column does to a value: text becomes a number if SQLite thinks it
 * one.
 */
int idemp_apply_numeric_affinity(Call *call, Value *cell);

#endif
