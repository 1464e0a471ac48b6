/* A user's value, made fit for an error message: short, printable, and valid UTF-8. */
#ifndef IDEMP_HOST_QUOTE_H
#define IDEMP_HOST_QUOTE_H

#include "host/value.h"

/* Returned by value, so that idemp_quote(...).text can be an argument of idemp_fail. */
typedef struct {
  char text[112];
} Quoted;

Quoted idemp_quote(const char *text, size_t length);
Quoted idemp_quote_name(const char *name);
/* Text must be UTF-8. */
Quoted idemp_quote_value(Value value);
Quoted idemp_quote_argument(sqlite3_value *argument);

#endif
