/*
 * libc rounds exactly but its point follows the locale, so no point is given to it or taken from
 * it.
 */
#include "reading/decimal.h"

#include "reading/numeral.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  MOST_PRINTED_DIGITS = 30,
  /* No number halfway between two REALs has more, so of further digits only "any but 0" matters. */
  DECISIVE_DIGITS = 768,
};

/* The number d.ddd times ten to the exponent. */
typedef struct {
  bool negative;
  char digits[MOST_PRINTED_DIGITS + 1];
  int count;
  long exponent;
} Scientific;

/* The text ends in an exponent, and has at most MOST_PRINTED_DIGITS before that. */
static Scientific scientific_of(const char *text) {
  Scientific number = {.negative = *text == '-'};
  for (; *text != 'e'; text++)
    if (is_digit(*text))
      number.digits[number.count++] = *text;
  number.exponent = strtol(text + 1, NULL, 10);
  return number;
}

static void print_scientific(Scientific number, char *text) {
  while (number.count > 1 && number.digits[number.count - 1] == '0')
    number.digits[--number.count] = '\0';
  const char *sign = number.negative ? "-" : "";
  int whole = (int)number.exponent + 1;
  if (whole < -4 || whole >= number.count)
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%s%c%s%se%ld", sign, number.digits[0],
                     number.count > 1 ? "." : "", number.digits + 1, number.exponent);
  else if (whole <= 0)
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%s0.%.*s%s", sign, -whole, "0000", number.digits);
  else
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%s%.*s.%s", sign, whole, number.digits,
                     number.digits + whole);
}

double idemp_nearest_real(const char *at, const char *end) {
  char plain[DECISIVE_DIGITS + 32];
  size_t count = 0;
  int64_t exponent = 0;
  bool is_negative = false;
  bool is_after_point = false;
  for (; at < end && *at != 'e' && *at != 'E'; at++) {
    is_negative |= *at == '-';
    is_after_point |= *at == '.';
    if (!is_digit(*at))
      continue;
    exponent -= is_after_point;
    if (count > DECISIVE_DIGITS) {
      plain[DECISIVE_DIGITS] = (char)(*at == '0' ? plain[DECISIVE_DIGITS] : '1');
      exponent++;
    } else if (count > 0 || *at != '0') {
      plain[count++] = *at;
    }
  }
  exponent += idemp_parse_exponent(at, end);
  sqlite3_snprintf((int)(sizeof plain - count), plain + count, "e%lld", (long long)exponent);
  double real = strtod(plain, NULL);
  return is_negative ? -real : real;
}

Value idemp_read_exactly(Value text) {
  const char *start = (const char *)text.bytes;
  int64_t integer = 0;
  switch (idemp_parse_number(start, text.size, &integer)) {
  case WHOLE_NUMERAL:
    return integer_value(integer);
  case REAL_NUMERAL:
    return number_of_real(idemp_nearest_real(start, start + text.size));
  case BLANK_NUMERAL:
    return null_value();
  default:
    return text;
  }
}

static void print_digits(double real, int count, char text[PRINTED_REAL_BYTES]) {
  char printed[PRINTED_REAL_BYTES + 16];
  Value number = number_of_real(real);
  if (number.type == SQLITE_INTEGER) {
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%lld.0", (long long)number.integer);
  } else if (real > DBL_MAX || real < -DBL_MAX) {
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, real < 0 ? "-9e999" : "9e999");
  } else {
    snprintf(printed, sizeof printed, "%.*e", count - 1, real);
    print_scientific(scientific_of(printed), text);
  }
}

static bool is_same_number(Value read, double real) {
  Value number = number_of_real(real);
  return read.type == number.type &&
         (read.type == SQLITE_FLOAT ? read.real == real : read.integer == number.integer);
}

void idemp_print_real(double real, char text[PRINTED_REAL_BYTES]) {
  for (int count = 15;; count++) {
    print_digits(real, count, text);
    if (count == 17 || is_same_number(idemp_read_exactly(text_value(text, strlen(text))), real))
      return;
  }
}

int idemp_print_literal(Call *call, double real, char text[PRINTED_REAL_BYTES]) {
  for (int count = 15;; count++) {
    print_digits(real, count, text);
    Value read = text_value(text, strlen(text));
    int rc = idemp_read_text(call, &read, NULL);
    if (rc != SQLITE_OK || count == MOST_PRINTED_DIGITS || is_same_number(read, real))
      return rc;
  }
}
