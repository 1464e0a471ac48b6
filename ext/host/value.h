/* A SQL value that can be made, copied and returned freely, as an sqlite3_value cannot. */
#ifndef IDEMP_HOST_VALUE_H
#define IDEMP_HOST_VALUE_H

#include "host/call.h"

/* It borrows its bytes. Two words with no padding, so that it travels in registers. */
typedef struct {
  uint16_t type;     /* SQLITE_INTEGER, SQLITE_FLOAT, SQLITE_TEXT, SQLITE_BLOB or SQLITE_NULL */
  uint16_t encoding; /* of text: SQLITE_UTF8, SQLITE_UTF16LE or SQLITE_UTF16BE */
  uint32_t size;
  union {
    int64_t integer;
    double real;
    const unsigned char *bytes; /* never NULL */
  };
} Value;

static inline Value null_value(void) {
  return (Value){.type = SQLITE_NULL};
}

static inline Value integer_value(int64_t integer) {
  return (Value){SQLITE_INTEGER, .integer = integer};
}

static inline Value count_value(size_t count) {
  return integer_value((int64_t)count);
}

static inline Value real_value(double real) {
  return (Value){SQLITE_FLOAT, .real = real};
}

static inline Value bytes_value(int type, int encoding, const void *bytes, size_t size) {
  return (Value){(uint16_t)type, (uint16_t)encoding, (uint32_t)size, .bytes = bytes};
}

static inline Value text_value(const char *text, size_t size) {
  return bytes_value(SQLITE_TEXT, SQLITE_UTF8, text, size);
}

static inline bool is_number(Value value) {
  return value.type == SQLITE_INTEGER || value.type == SQLITE_FLOAT;
}

static inline bool has_bytes(Value value) {
  return value.type == SQLITE_TEXT || value.type == SQLITE_BLOB;
}

/* As poll_interrupt, for a loop whose work goes by the size of each value. *steps begins at 0. */
static inline int poll_after_value(Call *call, size_t *steps, Value value) {
  *steps += 1 + value.size / BYTES_A_STEP;
  if (*steps < POLL_STEPS)
    return SQLITE_OK;
  *steps = 0;
  return idemp_check_interrupt(call);
}

/* For fetching text untouched, in the database's own encoding. Only this one needs the Call. */
enum { DATABASE_ENCODING = 0 };

int idemp_fetch_bytes(Call *call, sqlite3_value *from, int type, int encoding, Value *value);

/* For a caller that has asked for its type. */
static inline int fetch_as(Call *call, sqlite3_value *from, int type, int encoding, Value *value) {
  if (type == SQLITE_INTEGER)
    *value = integer_value(sqlite3_value_int64(from));
  else if (type == SQLITE_FLOAT)
    *value = real_value(sqlite3_value_double(from));
  else if (type == SQLITE_NULL)
    *value = null_value();
  else
    return idemp_fetch_bytes(call, from, type, encoding, value);
  return SQLITE_OK;
}

static inline int fetch_value(Call *call, sqlite3_value *from, int encoding, Value *value) {
  return fetch_as(call, from, sqlite3_value_type(from), encoding, value);
}

/* Fetches the first columns of a row, with text untouched. */
int idemp_fetch_row(Call *call, sqlite3_stmt *row, int count, Value *values);

void idemp_result_bytes(sqlite3_context *context, Value value);

static inline void result_value(sqlite3_context *context, Value value) {
  if (value.type == SQLITE_INTEGER)
    sqlite3_result_int64(context, value.integer);
  else if (value.type == SQLITE_FLOAT)
    sqlite3_result_double(context, value.real);
  else if (value.type != SQLITE_NULL)
    idemp_result_bytes(context, value);
}

/* Binds a copy. */
int idemp_bind_value(sqlite3_stmt *statement, int parameter, Value value);

/*
 * The same, for a value that came from a database in `encoding`. Text may be UTF-8 that SQLite made
 * of UTF-16, and its own way back replaces what is not a character.
 */
int idemp_bind_key(sqlite3_stmt *statement, int parameter, Value value, int encoding);

int idemp_database_encoding(Call *call, int *encoding);

/* Has SQLite take a value in, to convert it as SQLite would. Each echo ends the one before. */
int idemp_echo(Call *call, Value value, sqlite3_value **echoed);

/* The same, with numeric affinity applied. */
int idemp_echo_as_number(Call *call, Value value, sqlite3_value **echoed);

/* Brings text into `encoding`, by an echo if it is in another. */
static inline int convert_text(Call *call, Value *value, int encoding) {
  if (value->type != SQLITE_TEXT || value->encoding == encoding)
    return SQLITE_OK;
  sqlite3_value *echoed = NULL;
  int rc = idemp_echo(call, *value, &echoed);
  return rc == SQLITE_OK ? fetch_value(call, echoed, encoding, value) : rc;
}

#endif
