#include "list/compare.h"

const char *idemp_collation_name(Collation collation) {
  static const char *const names[COLLATIONS] = {"BINARY", "NOCASE", "RTRIM", "UINT"};
  return names[collation];
}

static int compare_bytes(void *data, int a_size, const void *a, int b_size, const void *b) {
  (void)data;
  int size = a_size < b_size ? a_size : b_size;
  int order = size > 0 ? memcmp(a, b, (size_t)size) : 0;
  return order ? order : a_size - b_size;
}

static int collate_naturally(void *data, int a_size, const void *a, int b_size, const void *b) {
  (void)data;
  return idemp_compare_values(text_value(a, (size_t)a_size), text_value(b, (size_t)b_size),
                              COLLATE_UINT);
}

/* VALUE_COLLATION is there once for each encoding, so that SQLite converts no text for it. */
int idemp_register_collations(sqlite3 *db, bool removing) {
  int rc = sqlite3_create_collation(db, UINT_COLLATION, SQLITE_UTF8, NULL,
                                    removing ? NULL : collate_naturally);
  for (int encoding = SQLITE_UTF8; encoding <= SQLITE_UTF16BE && (rc == SQLITE_OK || removing);
       encoding++)
    rc = sqlite3_create_collation(db, VALUE_COLLATION, encoding, NULL,
                                  removing ? NULL : compare_bytes);
  return rc;
}

bool idemp_collation_named(const char *name, Collation *collation) {
  if (sqlite3_stricmp(name, VALUE_COLLATION) == 0)
    name = idemp_collation_name(COLLATE_BINARY);
  for (Collation each = 0; each <= COLLATE_RTRIM; each++) {
    if (sqlite3_stricmp(name, idemp_collation_name(each)) == 0) {
      *collation = each;
      return true;
    }
  }
  return false;
}

int idemp_convert_for(Call *call, Value *value, Collation collation) {
  int encoding = SQLITE_UTF8;
  int rc = value->type == SQLITE_TEXT && collation == COLLATE_BINARY
               ? idemp_database_encoding(call, &encoding)
               : SQLITE_OK;
  return rc == SQLITE_OK ? convert_text(call, value, encoding) : rc;
}

static int storage_class(Value value) {
  return value.type == SQLITE_NULL ? 0 : is_number(value) ? 1 : value.type;
}

/* By the nearest REALs first, and then by what that rounding lost. */
static int compare_numbers(Value a, Value b) {
  double left = a.type == SQLITE_FLOAT ? a.real : (double)a.integer;
  double right = b.type == SQLITE_FLOAT ? b.real : (double)b.integer;
  if (left != right)
    return left < right ? -1 : 1;
  return (a.type == SQLITE_FLOAT ? 0 : excess_over_real(a.integer)) -
         (b.type == SQLITE_FLOAT ? 0 : excess_over_real(b.integer));
}

Value idemp_take_digits(Value text, size_t *at) {
  while (*at < text.size && text.bytes[*at] == '0')
    ++*at;
  size_t start = *at;
  while (*at < text.size && is_digit_byte(text.bytes[*at]))
    ++*at;
  return bytes_value(SQLITE_TEXT, SQLITE_UTF8, text.bytes + start, *at - start);
}

static int compare_naturally(Value a, Value b) {
  size_t i = 0;
  size_t j = 0;
  int order = 0;
  while (order == 0 && i < a.size && j < b.size) {
    if (is_digit_byte(a.bytes[i]) && is_digit_byte(b.bytes[j])) {
      Value left = idemp_take_digits(a, &i);
      Value right = idemp_take_digits(b, &j);
      order = left.size == right.size ? memcmp(left.bytes, right.bytes, left.size)
                                      : (left.size > right.size) - (left.size < right.size);
    } else {
      order = a.bytes[i++] - b.bytes[j++];
    }
  }
  return order ? order : (i < a.size) - (j < b.size);
}

int idemp_compare_values(Value a, Value b, Collation collation) {
  if (storage_class(a) != storage_class(b) || a.type == SQLITE_NULL)
    return storage_class(a) - storage_class(b);
  if (is_number(a))
    return compare_numbers(a, b);
  if (a.type == SQLITE_TEXT && collation == COLLATE_UINT)
    return compare_naturally(a, b);
  if (a.type == SQLITE_TEXT && collation == COLLATE_RTRIM) {
    a = trimmed(a);
    b = trimmed(b);
  }
  uint32_t size = a.size < b.size ? a.size : b.size;
  int order = a.type == SQLITE_TEXT && collation == COLLATE_NOCASE
                  ? sqlite3_strnicmp((const char *)a.bytes, (const char *)b.bytes, (int)size)
                  : memcmp(a.bytes, b.bytes, size);
  return order ? order : (a.size > b.size) - (a.size < b.size);
}
