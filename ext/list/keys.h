/*
 * The key buffer: a growing array of 64-bit integers and NULLs. All zeros is an empty one.
 *
 * It stays narrow, at 4 bytes a key, while every key is within 2^31 of the first.
 */
#ifndef IDEMP_LIST_KEYS_H
#define IDEMP_LIST_KEYS_H

#include "host/call.h"

/* SQLite allocates under 2 GiB at a time, and a row takes up to 8 bytes in any one block. */
#ifndef IDEMP_MAX_ROWS
#define IDEMP_MAX_ROWS 250000000
#endif

int idemp_refuse_more_rows(Call *call);

typedef struct {
  void *data;      /* int64_t keys if wide, else int32_t differences from base */
  uint64_t *nulls; /* a bit for each row, once there is a NULL; its key reads as base */
  size_t count;
  size_t capacity;
  size_t null_count;
  int64_t base;
  bool wide;
} Keys;

static inline size_t key_size(const Keys *keys) {
  return keys->wide ? sizeof(int64_t) : sizeof(int32_t);
}

static inline int64_t key_at(const Keys *keys, size_t row) {
  return keys->wide ? ((const int64_t *)keys->data)[row]
                    : keys->base + ((const int32_t *)keys->data)[row];
}

static inline bool is_null_at(const Keys *keys, size_t row) {
  return keys->nulls && keys->nulls[row / 64] >> row % 64 & 1;
}

/* Whether a row of a sorted buffer differs from the one before. It has no branch to mispredict. */
static inline bool starts_run(const Keys *keys, size_t row) {
  return row == 0 || (key_at(keys, row) != key_at(keys, row - 1)) +
                         (is_null_at(keys, row) != is_null_at(keys, row - 1));
}

static inline bool has_room_for(const Keys *keys, int64_t key) {
  return keys->count < keys->capacity && keys->count > keys->null_count &&
         (keys->wide || (uint64_t)key - (uint64_t)(keys->base + INT32_MIN) <= UINT32_MAX);
}

/* Grows or widens the buffer so that `key` can be the next. */
int idemp_keys_make_room(Call *call, Keys *keys, int64_t key);

/* There must be room for it. */
static inline void put_key(Keys *keys, int64_t key) {
  if (keys->wide)
    ((int64_t *)keys->data)[keys->count++] = key;
  else /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): an empty buffer has no room */
    ((int32_t *)keys->data)[keys->count++] = (int32_t)(key - keys->base);
}

static inline int append_key(Call *call, Keys *keys, int64_t key) {
  int rc = has_room_for(keys, key) ? SQLITE_OK : idemp_keys_make_room(call, keys, key);
  if (rc == SQLITE_OK)
    put_key(keys, key);
  return rc;
}

int idemp_keys_append_null(Call *call, Keys *keys);

/* Takes over an array from sqlite3_malloc. */
static inline Keys keys_from_array(int32_t *array, size_t count) {
  return (Keys){.data = array, .count = count, .capacity = count};
}

/* Allocates for `count` rows in all, when that is known beforehand. */
int idemp_keys_reserve(Call *call, Keys *keys, size_t count);

/* Makes the keys int64_t, if they are not. */
int idemp_keys_widen(Keys *keys);

/* Closes the gaps that NULLs leave. */
void idemp_keys_drop_nulls(Keys *keys);

/* Puts NULLs before or after the keys, in a buffer that has none. */
int idemp_keys_add_nulls(Call *call, Keys *keys, size_t count, bool last);

void idemp_keys_free(Keys *keys);

#endif
