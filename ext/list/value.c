#include "list/value.h"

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

static Reading to_integer(Decimal decimal, bool negative, int64_t *key) {
  if (decimal.digits == 0 && !decimal.overflowed) {
    *key = 0;
    return READ_INTEGER;
  }
  if (decimal.exponent < 0)
    return READ_FRACTION;
  for (; decimal.exponent > 0 && !decimal.overflowed; decimal.exponent--)
    append_digit(&decimal, 0);
  if (decimal.overflowed || decimal.digits > (uint64_t)INT64_MAX + negative)
    return READ_TOO_LARGE;
  *key = negative ? -(int64_t)(decimal.digits - 1) - 1 : (int64_t)decimal.digits;
  return READ_INTEGER;
}

/* Whether the text is digits with separators between them, as in 1,234 or 1.234,5. */
static bool is_separated(const char *text, const char *end) {
  if (text == end || !is_digit(*text) || !is_digit(end[-1]))
    return false;
  for (; text < end; text++)
    if (!is_digit(*text) && (*text == '\0' || !strchr(",.' _", *text)))
      return false;
  return true;
}

Reading idemp_read_text(const char *text, size_t length, int64_t *key) {
  const char *end = text + length;
  while (text < end && is_space(*text))
    text++;
  while (text < end && is_space(end[-1]))
    end--;
  if (text == end)
    return READ_NULL;

  bool negative = skip_sign(&text, end);
  const char *at = text;
  Decimal decimal = {0};
  if (read_significand(&at, end, &decimal) && read_exponent(&at, end, &decimal) && at == end)
    return to_integer(decimal, negative, key);
  return is_separated(text, end) ? READ_SEPARATED : READ_NOT_A_NUMBER;
}

Reading idemp_read_non_integer(sqlite3_value *value, int64_t *key) {
  switch (sqlite3_value_type(value)) {
  case SQLITE_NULL:
    return READ_NULL;
  case SQLITE_FLOAT: {
    double real = sqlite3_value_double(value);
    if (!(real >= -0x1p63 && real < 0x1p63))
      return READ_TOO_LARGE;
    *key = (int64_t)real;
    return (double)*key == real ? READ_INTEGER : READ_FRACTION;
  }
  case SQLITE_TEXT: {
    const char *text = (const char *)sqlite3_value_text(value);
    return text ? idemp_read_text(text, (size_t)sqlite3_value_bytes(value), key) : READ_NO_MEMORY;
  }
  default:
    return READ_NOT_A_NUMBER;
  }
}

int idemp_refuse_value(Call *call, Reading reading, const char *quoted, Whereabouts where) {
  static const char *const reasons[] = {
      [READ_NULL] = "but an id cannot be NULL; filter the row out",
      [READ_NOT_A_NUMBER] = "which is not an integer; clean it with NULLIF",
      [READ_FRACTION] = "which is not an integer; scale it or round it",
      [READ_SEPARATED] = ("which is not an integer: it has a decimal comma or a thousands "
                          "separator; rewrite it with replace()"),
      [READ_TOO_LARGE] = "which is not an integer of 64 bits; scale it down",
  };
  if (reading == READ_NO_MEMORY)
    return SQLITE_NOMEM;
  return idemp_fail(call, SQLITE_ERROR, "%s holds %s at %s %lld, %s%s", where.subject, quoted,
                    where.unit, (long long)where.number, reasons[reading],
                    where.is_table ? " in a view or in idemp_collect" : "");
}
