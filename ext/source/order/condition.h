/*
 * The condition after WHERE. Its grammar is a part of SQLite's, with the same precedence:
 *
 *   condition: condition OR condition | condition AND condition | NOT condition | test
 *   test: test (= | <> | IS [NOT]) range | test [NOT] IN (condition, ...) | test ISNULL
 *       | test [NOT] BETWEEN range AND range | test [NOT] LIKE range [ESCAPE range] | range
 *   range: range (< | <= | > | >=) operand | operand
 *   operand: (name | literal | (condition)) [COLLATE collation]
 *
 * So it is kept as its symbols, in their sequence, and SQLite reads it alike when filter.c has
 * written those out again. None of the user's text is among what is written.
 */
#ifndef IDEMP_SOURCE_ORDER_CONDITION_H
#define IDEMP_SOURCE_ORDER_CONDITION_H

#include "source/order/parser.h"

enum {
  /* Half may need a parameter, as may a group's key, and the oldest SQLite has 999. */
  CONDITION_MAX_SYMBOLS = 1800,
  /* Of parentheses and NOT. Before 3.46, SQLite's parser has room for little more. */
  CONDITION_MAX_DEPTH = 20,
};

/* What a column is compared with, where it matters how its text is read. */
typedef enum {
  MEETS_NEITHER,
  MEETS_TEXT, /* that may be a figure or a date */
  MEETS_COLUMN,
  MEETS_NUMBER
} Meeting;

typedef struct Symbol {
  struct Symbol *next;
  enum { A_KEYWORD, A_COLUMN, A_LITERAL } kind;
  const char *text; /* a keyword or operator of our own, or else an operand as it was written */
  int parameter;    /* an operand's, from 2 */
  int column;
  Meeting meeting;
  const Conversion *conversion; /* see conversion.h */
  Value literal;
  const struct Symbol *last; /* of the comparison that begins here, if any of its columns meets */
} Symbol;

typedef struct Condition {
  const char *text; /* as it was written, for messages */
  Symbol *first;
  int next_parameter;
  bool has_like;
} Condition;

/* Sets the order's condition, in the order's pool. */
int idemp_condition_parse(Parser *parser);

#endif
