/*
 * The message for a column that is refused: the cause, and then offers. An offer follows the word
 * "write", runs to the next "; " or the end, and works when it is pasted.
 */
#ifndef IDEMP_READING_ADVICE_H
#define IDEMP_READING_ADVICE_H

#include "reading/kind.h"

/* The SQL that reads `operand` in one of the verdict's notations. From sqlite3_malloc. */
char *idemp_conversion_sql(const Verdict *verdict, int notation, const char *operand);

/* The SQL that makes a blank NULL, and leaves any other value. It takes the operand twice. */
#define UNLESS_BLANK "CASE WHEN trim(%s, char(32, 9, 10, 11, 12, 13)) <> '' THEN %s END"

/* As in "'n/a', which is not a number, beside numbers such as 70". */
void idemp_append_objection(sqlite3_str *text, const Verdict *verdict);

/* A caller's offer for none of the notations, but for the order that SQLite gives. */
enum { AS_COLLATED = -1 };

typedef struct {
  const char *subject; /* as in scores.points */
  const char *place;   /* of the culprit, as in "rowid 17" */
  const char *manner;  /* stands before each "write" for a notation, as "in idemp_rows, " does */
  bool can_collate;
  /* Gives an offer, from sqlite3_malloc, for one of the verdict's notations or AS_COLLATED. */
  char *(*offer)(void *context, int notation);
  void *context;
} Advice;

/* Fails with the verdict's objection. */
int idemp_refuse_column(Call *call, const Verdict *verdict, Advice advice);

/* The same for an aggregate's argument or a list, whose offers are expressions of a value x. */
int idemp_refuse_values(Call *call, const Verdict *verdict, const char *subject, const char *unit);

/* Fails for an element or argument that is no number: "the list holds 'n/a' at position 17". */
int idemp_refuse_number(Call *call, Value value, const char *subject, const char *unit,
                        int64_t number);

/* Fails for an id that is no integer. `place` is as in "row 3". */
int idemp_refuse_id(Call *call, Value value, const char *subject, const char *place);

#endif
