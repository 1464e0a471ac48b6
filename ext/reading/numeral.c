#include "reading/numeral.h"

#include <string.h>

/* Beyond any text's length, so a capped exponent still decides the result correctly. */
#define EXPONENT_CAP INT64_C(100000000000)

/* A number as digits * 10^exponent, with the trailing zeros of `digits` moved to `exponent`. */
typedef struct {
  uint64_t digits;
  int64_t exponent;
  bool overflowed;
} Decimal;

static void append_digit(Decimal *decimal, unsigned digit) {
  decimal->overflowed |= decimal->digits > (UINT64_MAX - digit) / 10;
  decimal->digits = decimal->digits * 10 + digit;
}

static bool skip_sign(const char **at, const char *end) {
  return *at < end && (**at == '-' || **at == '+') && *(*at)++ == '-';
}

/* Reads digits with at most one point among them. False if there is no digit. */
static bool read_significand(const char **at, const char *end, Decimal *decimal) {
  bool after_point = false;
  bool any_digit = false;
  int64_t zeros = 0;
  for (; *at < end; ++*at) {
    char c = **at;
    if (c == '.' && !after_point) {
      after_point = true;
      continue;
    }
    if (!is_digit(c))
      break;
    any_digit = true;
    decimal->exponent -= after_point;
    if (c == '0') {
      zeros++;
      continue;
    }
    for (; zeros > 0; zeros--)
      append_digit(decimal, 0);
    append_digit(decimal, (unsigned)(c - '0'));
  }
  decimal->exponent += zeros;
  return any_digit;
}

/* Reads an exponent if one begins here. False if it has no digit. */
static bool read_exponent(const char **at, const char *end, Decimal *decimal) {
  if (*at == end || (**at != 'e' && **at != 'E'))
    return true;
  ++*at;
  bool negative = skip_sign(at, end);
  const char *first = *at;
  int64_t exponent = 0;
  for (; *at < end && is_digit(**at); ++*at)
    exponent = exponent < EXPONENT_CAP ? exponent * 10 + (**at - '0') : exponent;
  decimal->exponent += negative ? -exponent : exponent;
  return *at > first;
}

int64_t idemp_parse_exponent(const char *at, const char *end) {
  Decimal decimal = {0};
  read_exponent(&at, end, &decimal);
  return decimal.exponent;
}

static bool to_integer(Decimal decimal, bool negative, int64_t *integer) {
  *integer = 0;
  if (decimal.digits == 0 && !decimal.overflowed)
    return true;
  for (; decimal.exponent > 0 && !decimal.overflowed; decimal.exponent--)
    append_digit(&decimal, 0);
  if (decimal.exponent < 0 || decimal.overflowed || decimal.digits > (uint64_t)INT64_MAX + negative)
    return false;
  *integer = negative ? -(int64_t)(decimal.digits - 1) - 1 : (int64_t)decimal.digits;
  return true;
}

NumeralKind idemp_parse_number(const char *text, size_t length, int64_t *integer) {
  const char *end = text + length;
  while (text < end && is_space(*text))
    text++;
  while (text < end && is_space(end[-1]))
    end--;
  if (text == end)
    return BLANK_NUMERAL;

  bool negative = skip_sign(&text, end);
  const char *at = text;
  Decimal decimal = {0};
  if (!read_significand(&at, end, &decimal) || !read_exponent(&at, end, &decimal) || at != end)
    return NO_NUMERAL;
  if (to_integer(decimal, negative, integer))
    return WHOLE_NUMERAL;
  while (text < end && is_digit(*text))
    text++;
  return text == end ? LONG_NUMERAL : REAL_NUMERAL;
}

/* SQLite's own conversion is the rule, though it may be inexact, and varies by version. */
int idemp_read_text(Call *call, Value *value, sqlite3_value *origin) {
  int rc = convert_text(call, value, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  int64_t integer = 0;
  NumeralKind kind = idemp_parse_number((const char *)value->bytes, value->size, &integer);
  if (kind == REAL_NUMERAL && !origin) {
    rc = idemp_echo(call, *value, &origin);
    /* SQLite 3.53 would copy the text to end it with a NUL, and give 0.0 if it had no memory. */
    if (rc == SQLITE_OK && !sqlite3_value_text(origin))
      rc = SQLITE_NOMEM;
  }
  if (kind == REAL_NUMERAL && rc == SQLITE_OK)
    *value = number_of_real(sqlite3_value_double(origin));
  else if (kind == WHOLE_NUMERAL)
    *value = integer_value(integer);
  else if (kind == BLANK_NUMERAL)
    *value = null_value();
  return rc;
}

int idemp_apply_numeric_affinity(Call *call, Value *cell) {
  int rc = convert_text(call, cell, SQLITE_UTF8);
  if (rc != SQLITE_OK || cell->type != SQLITE_TEXT)
    return rc;
  const char *text = (const char *)cell->bytes;
  const char *nul = memchr(text, '\0', cell->size);
  if (idemp_parse_number(text, nul ? (size_t)(nul - text) : cell->size, &(int64_t){0}) ==
      NO_NUMERAL)
    return SQLITE_OK;
  sqlite3_value *echoed = NULL;
  rc = idemp_echo_as_number(call, *cell, &echoed);
  return rc == SQLITE_OK ? fetch_value(call, echoed, SQLITE_UTF8, cell) : rc;
}
