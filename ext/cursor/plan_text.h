/* A plan as the idxStr that best_index.c writes and plan.c reads. */
#ifndef IDEMP_CURSOR_PLAN_TEXT_H
#define IDEMP_CURSOR_PLAN_TEXT_H

#include "source/source.h"

enum { MAX_LOOKUPS = 3 };

/* The role of each of xFilter's values: a Test on the range, or one of these. */
enum {
  ROLE_ARGUMENT = '0', /* to '2' */
  ROLE_LOOKUP = 'k',
  ROLE_VALUE_BOUND = 'v',
  MAX_BOUNDS = 4
};

/* Whether values may differ from one xFilter to the next. */
enum {
  LITERAL = 'l',
  MAY_VARY = 'm',
  LIKELY_TO_VARY = 'j' /* an equality, as in a join or an IN */
};

/* Numbers are written in base 64, with the characters from '0' as digits. */
typedef struct {
  char digits[3]; /* of the column + 1 */
} ColumnText;

typedef struct {
  ColumnText column;
  char test;
  char collation;
  char may_be_in;
} LookupText;

/* The idxStr. It is all '0' until something is taken, and a flag is '0' or '1'. */
typedef struct {
  char columns[11];
  LookupText lookups[MAX_LOOKUPS];
  ColumnText range_column;
  char variability; /* of the range, or of an id */
  char argument_variability;
  char is_crowded; /* there were more constraints than can be omitted */
  ColumnText order_column;
  char descending;
  char roles[MAX_ARGUMENTS + MAX_LOOKUPS + 2 * MAX_BOUNDS + 1];
} PlanText;

static inline char digit_of(uint64_t number) {
  return (char)('0' + number % 64);
}

static inline void write_digits(char *digits, size_t count, uint64_t number) {
  for (size_t i = 0; i < count; i++, number /= 64)
    digits[i] = digit_of(number);
}

static inline uint64_t read_digits(const char *digits, size_t count) {
  uint64_t number = 0;
  while (count-- > 0)
    number = number * 64 + (uint64_t)(digits[count] - '0');
  return number;
}

static inline ColumnText text_of_column(int column) {
  ColumnText text;
  write_digits(text.digits, sizeof text.digits, (uint64_t)column + 1);
  return text;
}

static inline int column_of_text(ColumnText text) {
  return (int)read_digits(text.digits, sizeof text.digits) - 1;
}

#endif
