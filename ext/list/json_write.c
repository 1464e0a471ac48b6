#include "list/json.h"

#include "reading/decimal.h"

#include <assert.h>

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

/* Measures first, so that a list past the length limit is refused before anything is allocated. */
static int write_integers(Call *call, const Keys *keys, Buffer *out) {
  uint64_t total = keys->count ? keys->count + 1 : 2; /* brackets and commas */
  for (size_t row = 0; row < keys->count; row++)
    total += printed_length(keys, row);
  int rc = idemp_check_length(call, total);
  if (rc != SQLITE_OK)
    return rc;
  *out = (Buffer){sqlite3_malloc64(total), (size_t)total, (size_t)total};
  if (!out->bytes)
    return SQLITE_NOMEM;

  char *at = (char *)out->bytes + total;
  *--at = ']';
  for (size_t row = keys->count; row-- > 0 && rc == SQLITE_OK;) {
    at = print_backwards(keys, row, at);
    *--at = ',';
    rc = poll_interrupt(call, row);
  }
  out->bytes[0] = '[';
  return rc;
}

static int append_escape(Buffer *out, unsigned char byte) {
  static const char named[] = "\"\\\b\f\n\r\t";
  const char *found = memchr(named, byte, sizeof named - 1);
  char escape[8];
  if (found)
    sqlite3_snprintf(sizeof escape, escape, "\\%c", "\"\\bfnrt"[found - named]);
  else
    sqlite3_snprintf(sizeof escape, escape, "\\u%04x", byte);
  return buffer_append(out, escape, strlen(escape));
}

static int append_json_string(Call *call, Buffer *out, Value text) {
  int rc = convert_text(call, &text, SQLITE_UTF8);
  if (rc == SQLITE_OK)
    rc = buffer_append(out, "\"", 1);
  for (size_t start = 0, end = 0; start < text.size && rc == SQLITE_OK; start = ++end) {
    while (end < text.size && text.bytes[end] >= ' ' && text.bytes[end] != '"' &&
           text.bytes[end] != '\\')
      end++;
    rc = buffer_append(out, text.bytes + start, end - start);
    if (rc == SQLITE_OK && end < text.size)
      rc = append_escape(out, text.bytes[end]);
  }
  return rc == SQLITE_OK ? buffer_append(out, "\"", 1) : rc;
}

static int append_json_element(Call *call, Buffer *out, Value value) {
  assert(value.type != SQLITE_BLOB);
  if (value.type == SQLITE_TEXT)
    return append_json_string(call, out, value);
  char text[PRINTED_REAL_BYTES] = "null";
  if (value.type == SQLITE_INTEGER)
    sqlite3_snprintf(sizeof text, text, "%lld", (long long)value.integer);
  else if (value.type == SQLITE_FLOAT)
    idemp_print_real(value.real, text);
  return buffer_append(out, text, strlen(text));
}

static int write_elements(Call *call, const Column *values, Buffer *out) {
  int rc = buffer_append(out, "[", 1);
  for (size_t row = 0, steps = 0; row < values->keys.count && rc == SQLITE_OK; row++) {
    Value value = value_at(values, row);
    rc = buffer_append(out, ",", row > 0);
    if (rc == SQLITE_OK)
      rc = append_json_element(call, out, value);
    if (rc == SQLITE_OK)
      rc = idemp_check_length(call, out->size + 1);
    steps += PRINTED_REAL_BYTES / BYTES_A_STEP;
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  return rc == SQLITE_OK ? buffer_append(out, "]", 1) : rc;
}

int idemp_json_write(Call *call, const Column *values, Buffer *out) {
  return values->form == INTEGER_KEYS ? write_integers(call, &values->keys, out)
                                      : write_elements(call, values, out);
}
