/*
 * A growing column of values, held as integer keys so that it takes the one sort. It starts in the
 * cheapest form, and changes when a value does not fit. All zeros is an empty column of numbers.
 */
#ifndef IDEMP_LIST_COLUMN_H
#define IDEMP_LIST_COLUMN_H

#include "host/buffer.h"
#include "list/compare.h"
#include "list/keys.h"
#include "list/times.h"

/* A cell's offset must fit in a narrow key, and all of them in one block of SQLite's allocator. */
#ifndef IDEMP_MAX_CELL_BYTES
#define IDEMP_MAX_CELL_BYTES 2000000000
#endif

typedef enum {
  INTEGER_KEYS, /* the values themselves */
  REAL_KEYS,    /* see key_of_real */
  CELL_KEYS,    /* offsets of strings (see sort/strings.h), each a type and then the value */
  TIME_KEYS,    /* ISO text of one shape; see list/times.h */
} KeyForm;

typedef struct {
  Keys keys;
  KeyForm form;
  bool keeps_types; /* otherwise, beside REALs, an INTEGER becomes the REAL that equals it */
  bool packs_times; /* it may take the form TIME_KEYS */
  Collation collation;
  TimeShape *shape; /* of TIME_KEYS */

  Buffer cells;
  bool has_numeric_cells;
  uint16_t encoding; /* of all its text */
} Column;

static inline bool holds_numbers(const Column *column) {
  return column->form == INTEGER_KEYS || column->form == REAL_KEYS;
}

Value idemp_cell_at(const Column *column, size_t row);

/* Of the values of TIME_KEYS, only the last two stay valid. */
static inline Value value_at(const Column *column, size_t row) {
  if (is_null_at(&column->keys, row))
    return null_value();
  if (column->form == INTEGER_KEYS)
    return integer_value(key_at(&column->keys, row));
  return column->form == REAL_KEYS ? real_value(real_of_key(key_at(&column->keys, row)))
                                   : idemp_cell_at(column, row);
}

/* Only a cell can hold -0.0 and have it tie with 0.0. */
static inline bool has_real_key(Value value) {
  return value.type == SQLITE_FLOAT && key_of_real(value.real) != key_of_real(-0.0);
}

/* For all but an INTEGER among INTEGER_KEYS. */
int idemp_column_append(Call *call, Column *column, Value value);

/* For a column of CELL_KEYS, and a value that it holds as it stands. */
int idemp_column_append_cell(Call *call, Column *column, Value value);

static inline int append_value(Call *call, Column *column, Value value) {
  if (value.type == SQLITE_INTEGER && column->form == INTEGER_KEYS)
    return append_key(call, &column->keys, value.integer);
  if (column->form == REAL_KEYS && has_real_key(value))
    return append_key(call, &column->keys, key_of_real(value.real));
  return idemp_column_append(call, column, value);
}

/* One more number among its like, which is most of what is ever read: put_key can take its key. */
static inline bool is_plain(const Column *column, Value value, int64_t *key) {
  if (value.type == SQLITE_INTEGER && column->form == INTEGER_KEYS)
    *key = value.integer;
  else if (column->form == REAL_KEYS && has_real_key(value))
    *key = key_of_real(value.real);
  else
    return false;
  return has_room_for(&column->keys, *key);
}

/* The same, for one more time of the column's shape. */
static inline bool is_plain_time(const Column *column, Value value, int64_t *key) {
  return column->form == TIME_KEYS && idemp_key_of_time(column->shape, value, key) &&
         has_room_for(&column->keys, *key);
}

/* As is_plain, for an argument. Text is left untouched. */
static inline bool fetch_plain_key(const Column *column, sqlite3_value *argument, int64_t *key) {
  int type = sqlite3_value_type(argument);
  if (type == SQLITE_INTEGER)
    return is_plain(column, integer_value(sqlite3_value_int64(argument)), key);
  return type == SQLITE_FLOAT && is_plain(column, real_value(sqlite3_value_double(argument)), key);
}

/* Undoes the last append, but for any change of form. An empty column stays empty. */
static inline void drop_last_value(Column *column) {
  Keys *keys = &column->keys;
  if (keys->count == 0)
    return;
  size_t row = --keys->count;
  if (is_null_at(keys, row)) {
    keys->nulls[row / 64] ^= UINT64_C(1) << row % 64;
    keys->null_count--;
  } else if (column->form == CELL_KEYS) {
    column->cells.size = (size_t)key_at(keys, row);
  }
}

/* An empty column that holds values as this one does. */
static inline Column column_like(const Column *column) {
  return (Column){.form = column->form == TIME_KEYS ? INTEGER_KEYS : column->form,
                  .keeps_types = column->keeps_types,
                  .packs_times = column->packs_times,
                  .collation = column->collation};
}

/* Takes a column out of its place, so that it outlives that. */
static inline Column take_column(Column *column) {
  Column taken = *column;
  *column = (Column){0};
  return taken;
}

void idemp_column_free(Column *column);

#endif
