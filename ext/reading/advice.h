/* What to say of a value that is no number: why, and an expression that makes it one. */
#ifndef IDEMP_READING_ADVICE_H
#define IDEMP_READING_ADVICE_H

#include "reading/figures.h"

/* As in "which is a date". The value is a BLOB, or UTF-8 text. */
const char *idemp_describe(Value value);

typedef struct {
  char *expression;   /* from sqlite3_malloc; it keeps a blank NULL. NULL if there is none. */
  const char *remark; /* to follow the expression, or to stand in its place */
} Remedy;

int idemp_remedy_for(Value value, const char *operand, Remedy *remedy);

/* Fails for an element or argument that is no number: "the list holds 'n/a' at position 17". */
int idemp_refuse_number(Call *call, Value value, const char *subject, const char *unit,
                        int64_t number);

/* Fails for an id that is no integer. `place` is as in "row 3". */
int idemp_refuse_id(Call *call, Value value, const char *subject, const char *place);

#endif
