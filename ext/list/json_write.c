/* Measures first, so that a list past the length limit is refused before anything is allocated. */
#include "list/json.h"

#include <string.h>

static uint64_t magnitude_of(int64_t key) {
  return key < 0 ? 0 - (uint64_t)key : (uint64_t)key;
}

static size_t printed_length(const Keys *keys, size_t row) {
  if (is_null_at(keys, row))
    return strlen("null");
  int64_t key = key_at(keys, row);
  size_t length = key < 0 ? 2 : 1;
  for (uint64_t power = 10; power <= magnitude_of(key); power *= 10)
    length++;
  return length;
}

/* Prints one element so that it ends at `end`, and returns its start. */
static char *print_backwards(const Keys *keys, size_t row, char *end) {
  if (is_null_at(keys, row))
    return memcpy(end - 4, (char[]){'n', 'u', 'l', 'l'}, 4);
  int64_t key = key_at(keys, row);
  uint64_t digits = magnitude_of(key);
  do {
    *--end = (char)('0' + digits % 10);
    digits /= 10;
  } while (digits > 0);
  if (key < 0)
    *--end = '-';
  return end;
}

int idemp_json_write(Call *call, const Keys *keys, char **text, size_t *length) {
  uint64_t total = keys->count ? keys->count + 1 : 2; /* brackets and commas */
  for (size_t row = 0; row < keys->count; row++)
    total += printed_length(keys, row);
  int rc = idemp_check_length(call, total);
  if (rc != SQLITE_OK)
    return rc;
  *text = sqlite3_malloc64(total);
  if (!*text)
    return SQLITE_NOMEM;
  *length = (size_t)total;

  char *at = *text + total;
  *--at = ']';
  for (size_t row = keys->count; row-- > 0 && rc == SQLITE_OK;) {
    at = print_backwards(keys, row, at);
    *--at = ',';
    rc = poll_interrupt(call, row);
  }
  **text = '[';
  return rc;
}
