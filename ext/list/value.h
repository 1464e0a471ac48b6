/* The one rule by which every source and function reads a value as a key. */
#ifndef IDEMP_LIST_VALUE_H
#define IDEMP_LIST_VALUE_H

#include "host/call.h"

typedef enum {
  READ_INTEGER,
  READ_NULL,
  /* The rest are refusals. */
  READ_NOT_A_NUMBER,
  READ_FRACTION,
  READ_SEPARATED, /* digits with a decimal comma or a thousands separator */
  READ_TOO_LARGE,
  READ_NO_MEMORY,
} Reading;

static inline bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/* Reads a decimal number exactly, never by way of a double. Blank text is NULL. */
Reading idemp_read_text(const char *text, size_t length, int64_t *key);

Reading idemp_read_non_integer(sqlite3_value *value, int64_t *key);

static inline Reading read_value(sqlite3_value *value, int64_t *key) {
  if (sqlite3_value_type(value) != SQLITE_INTEGER)
    return idemp_read_non_integer(value, key);
  *key = sqlite3_value_int64(value);
  return READ_INTEGER;
}

/* Where a value was found, as in "scores.points holds 'n/a' at rowid 17". */
typedef struct {
  const char *subject;
  const char *unit;
  int64_t number;
  bool is_table; /* then there is no expression to correct, so the advice says where to write one */
} Whereabouts;

/* Fails with what was found, where, and what to do. READ_NULL stands for a NULL id. */
int idemp_refuse_value(Call *call, Reading reading, const char *quoted, Whereabouts where);

#endif
