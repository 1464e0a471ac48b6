#include "list/keys.h"

#include <string.h>

enum {
  /* Small enough that a million tiny groups cost little each. */
  FIRST_CAPACITY = 16,
  /* Doubling is fastest, but past here a buffer grows by an eighth, so that little is unused. */
  DOUBLING_MAX_KEYS = 1 << 18,
};

static size_t null_words(size_t capacity) {
  return capacity / 64 + 1;
}

/* Makes the bit set, which need not exist yet, cover `capacity` rows. */
static int resize_nulls(Keys *keys, size_t capacity) {
  size_t kept = keys->nulls ? null_words(keys->capacity) : 0;
  uint64_t *nulls = sqlite3_realloc64(keys->nulls, null_words(capacity) * sizeof(uint64_t));
  if (!nulls)
    return SQLITE_NOMEM;
  memset(nulls + kept, 0, (null_words(capacity) - kept) * sizeof(uint64_t));
  keys->nulls = nulls;
  return SQLITE_OK;
}

int idemp_refuse_more_rows(Call *call) {
  return idemp_fail(call, SQLITE_TOOBIG,
                    "the source is past the limit of %d rows; split it, or use ORDER BY",
                    IDEMP_MAX_ROWS);
}

int idemp_keys_reserve(Call *call, Keys *keys, size_t count) {
  if (count <= keys->capacity)
    return SQLITE_OK;
  if (count > IDEMP_MAX_ROWS)
    return idemp_refuse_more_rows(call);
  void *data = sqlite3_realloc64(keys->data, (sqlite3_uint64)count * key_size(keys));
  if (!data)
    return SQLITE_NOMEM;
  keys->data = data;
  if (keys->nulls && resize_nulls(keys, count) != SQLITE_OK)
    return SQLITE_NOMEM;
  keys->capacity = count;
  return SQLITE_OK;
}

static int grow_if_full(Call *call, Keys *keys) {
  size_t count = keys->count;
  if (count < keys->capacity)
    return SQLITE_OK;
  size_t growth = count < DOUBLING_MAX_KEYS ? count : count / 8;
  size_t capacity = count + (growth < FIRST_CAPACITY ? FIRST_CAPACITY : growth);
  if (capacity > IDEMP_MAX_ROWS && count < IDEMP_MAX_ROWS)
    capacity = IDEMP_MAX_ROWS;
  return idemp_keys_reserve(call, keys, capacity);
}

/* In place, from the end. The two widths overlap, so they are accessed as bytes. */
int idemp_keys_widen(Keys *keys) {
  if (keys->wide || keys->capacity == 0)
    return SQLITE_OK;
  char *data = sqlite3_realloc64(keys->data, (sqlite3_uint64)keys->capacity * sizeof(int64_t));
  if (!data)
    return SQLITE_NOMEM;
  for (size_t row = keys->count; row-- > 0;) {
    int32_t difference;
    memcpy(&difference, data + row * sizeof difference, sizeof difference);
    int64_t key = keys->base + difference;
    memcpy(data + row * sizeof key, &key, sizeof key);
  }
  keys->data = data;
  keys->wide = true;
  return SQLITE_OK;
}

int idemp_keys_make_room(Call *call, Keys *keys, int64_t key) {
  int rc = grow_if_full(call, keys);
  if (rc != SQLITE_OK)
    return rc;
  if (keys->count > keys->null_count)
    return has_room_for(keys, key) ? SQLITE_OK : idemp_keys_widen(keys);

  /* The first key is the base, moved inward if need be so that base + difference never wraps. */
  const int64_t lowest = INT64_MIN - INT32_MIN;
  const int64_t highest = INT64_MAX - INT32_MAX;
  keys->base = key < lowest ? lowest : key > highest ? highest : key;
  return SQLITE_OK;
}

static void put_null(Keys *keys, size_t row) {
  if (keys->wide)
    ((int64_t *)keys->data)[row] = keys->base;
  else
    ((int32_t *)keys->data)[row] = 0;
  keys->nulls[row / 64] |= UINT64_C(1) << row % 64;
  keys->null_count++;
}

int idemp_keys_append_null(Call *call, Keys *keys) {
  int rc = grow_if_full(call, keys);
  if (rc == SQLITE_OK && !keys->nulls)
    rc = resize_nulls(keys, keys->capacity);
  if (rc == SQLITE_OK)
    put_null(keys, keys->count++);
  return rc;
}

void idemp_keys_drop_nulls(Keys *keys) {
  if (!keys->nulls)
    return;
  size_t kept = 0;
  for (size_t row = 0; row < keys->count; row++) {
    if (keys->wide)
      ((int64_t *)keys->data)[kept] = ((int64_t *)keys->data)[row];
    else
      ((int32_t *)keys->data)[kept] = ((int32_t *)keys->data)[row];
    kept += !is_null_at(keys, row);
  }
  sqlite3_free(keys->nulls);
  keys->nulls = NULL;
  keys->null_count = 0;
  keys->count = kept;
}

int idemp_keys_add_nulls(Call *call, Keys *keys, size_t count, bool last) {
  if (count == 0)
    return SQLITE_OK;
  int rc = idemp_keys_reserve(call, keys, keys->count + count);
  if (rc == SQLITE_OK)
    rc = resize_nulls(keys, keys->capacity);
  if (rc != SQLITE_OK)
    return rc;
  if (!last)
    memmove((char *)keys->data + count * key_size(keys), keys->data, keys->count * key_size(keys));
  for (size_t i = 0; i < count; i++)
    put_null(keys, last ? keys->count + i : i);
  keys->count += count;
  return SQLITE_OK;
}

void idemp_keys_free(Keys *keys) {
  sqlite3_free(keys->data);
  sqlite3_free(keys->nulls);
  *keys = (Keys){0};
}
