/*
 * libc rounds exactly but its point follows the locale, so no point is given to it or taken from
 * it.
 */
#include "list/decimal.h"

#include "list/reading.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

/* The number d.ddd times ten to the exponent. */
typedef struct {
  bool negative;
  char digits[EXACT_DIGITS + 1];
  int count;
  long exponent;
} Scientific;

/* The text ends in an exponent, and has at most EXACT_DIGITS before that. */
static Scientific scientific_of(const char *text) {
  Scientific number = {.negative = *text == '-'};
  for (; *text != 'e'; text++)
    if (is_digit(*text))
      number.digits[number.count++] = *text;
  number.exponent = strtol(text + 1, NULL, 10);
  return number;
}

static double nearest_real(const Scientific *number) {
  char text[PRINTED_REAL_BYTES + 16];
  snprintf(text, sizeof text, "%s%se%ld", number->negative ? "-" : "", number->digits,
           number->exponent - number->count + 1);
  return strtod(text, NULL);
}

static void print_scientific(Scientific number, char *text) {
  bool is_exact = number.count == EXACT_DIGITS;
  while (!is_exact && number.count > 1 && number.digits[number.count - 1] == '0')
    number.digits[--number.count] = '\0';
  const char *sign = number.negative ? "-" : "";
  int whole = (int)number.exponent + 1;
  if (is_exact || whole < -4 || whole >= number.count)
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%s%c%s%se%ld", sign, number.digits[0],
                     number.count > 1 ? "." : "", number.digits + 1, number.exponent);
  else if (whole <= 0)
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%s0.%.*s%s", sign, -whole, "0000", number.digits);
  else
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%s%.*s.%s", sign, whole, number.digits,
                     number.digits + whole);
}

int idemp_print_real(Call *call, double real, char text[PRINTED_REAL_BYTES]) {
  Value number = number_of_real(real);
  if (number.type == SQLITE_INTEGER)
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, "%lld.0", (long long)number.integer);
  else if (real > DBL_MAX || real < -DBL_MAX)
    sqlite3_snprintf(PRINTED_REAL_BYTES, text, real < 0 ? "-9e999" : "9e999");
  if (number.type == SQLITE_INTEGER || real > DBL_MAX || real < -DBL_MAX)
    return SQLITE_OK;

  static const int digit_counts[] = {15, 16, 17, 19, EXACT_DIGITS};
  for (const int *count = digit_counts;; count++) {
    char printed[PRINTED_REAL_BYTES + 16];
    snprintf(printed, sizeof printed, "%.*e", *count - 1, real);
    Scientific rounded = scientific_of(printed);
    print_scientific(rounded, text);
    if (*count == EXACT_DIGITS)
      return SQLITE_OK;
    if (nearest_real(&rounded) != real)
      continue;
    Value read = text_value(text, strlen(text));
    int rc = idemp_read_text(call, &read, NULL);
    if (rc != SQLITE_OK || (read.type == SQLITE_FLOAT && read.real == real))
      return rc;
  }
}

bool idemp_read_exact_real(const char *text, size_t length, double *real) {
  size_t exponent_at = (*text == '-') + (size_t)EXACT_DIGITS + 1;
  if (length <= exponent_at || length > exponent_at + strlen("e-324") || text[exponent_at] != 'e' ||
      text[exponent_at - EXACT_DIGITS] != '.' ||
      idemp_parse_number(text, length, &(int64_t){0}) != SPELLS_REAL)
    return false;
  Scientific number = scientific_of(text);
  *real = nearest_real(&number);
  return true;
}
