#include "host/quote.h"

#include <string.h>

enum { QUOTED_TEXT_BYTES = 100, QUOTED_BLOB_BYTES = 16 };

/* The length of the printable UTF-8 character at `text`, or 0 if there is none. */
static size_t printable_length(const unsigned char *text, size_t available) {
  static const uint32_t smallest[] = {0, 0x20, 0x80, 0x800, 0x10000};
  size_t length = text[0] < 0x80 ? 1 : text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
  if (length > available || (text[0] & 0xc0) == 0x80)
    return 0;
  uint32_t point = length == 1 ? text[0] : text[0] & (0xffU >> length);
  for (size_t i = 1; i < length; i++) {
    if ((text[i] & 0xc0) != 0x80)
      return 0;
    point = point << 6 | (text[i] & 0x3fU);
  }
  bool surrogate = point >= 0xd800 && point <= 0xdfff;
  return point < smallest[length] || point > 0x10ffff || surrogate ? 0 : length;
}

Quoted idemp_quote(const char *text, size_t length) {
  Quoted quoted = {"'"};
  size_t done = 0;
  while (done < length && done < QUOTED_TEXT_BYTES) {
    size_t size = printable_length((const unsigned char *)text + done, length - done);
    memcpy(quoted.text + 1 + done, size ? text + done : "?", size ? size : 1);
    done += size ? size : 1;
  }
  sqlite3_snprintf(5, quoted.text + 1 + done, done < length ? "...'" : "'");
  return quoted;
}

Quoted idemp_quote_name(const char *name) {
  return idemp_quote(name, strlen(name));
}

/* Fifteen digits, as SQLite prints a REAL, unless they would hide that it is not whole. */
static Quoted quote_real(double real) {
  Quoted quoted;
  sqlite3_snprintf(sizeof quoted.text, quoted.text, "%!.15g", real);
  if (real > -0x1p53 && real < 0x1p53 && real != (double)(int64_t)real &&
      sqlite3_strglob("*.0", quoted.text) == 0)
    sqlite3_snprintf(sizeof quoted.text, quoted.text, "%!.17g", real);
  return quoted;
}

static Quoted quote_blob(const unsigned char *bytes, size_t size) {
  Quoted quoted = {"the BLOB x'"};
  char *end = quoted.text + strlen(quoted.text);
  for (size_t i = 0; i < size && i < QUOTED_BLOB_BYTES; i++, end += 2)
    sqlite3_snprintf(3, end, "%02X", bytes[i]);
  sqlite3_snprintf(5, end, size > QUOTED_BLOB_BYTES ? "...'" : "'");
  return quoted;
}

Quoted idemp_quote_value(Value value) {
  Quoted quoted = {"NULL"};
  if (value.type == SQLITE_INTEGER)
    sqlite3_snprintf(sizeof quoted.text, quoted.text, "%lld", (long long)value.integer);
  else if (value.type == SQLITE_FLOAT)
    quoted = quote_real(value.real);
  else if (value.type == SQLITE_TEXT)
    quoted = idemp_quote((const char *)value.bytes, value.size);
  else if (value.type == SQLITE_BLOB)
    quoted = quote_blob(value.bytes, value.size);
  return quoted;
}

Quoted idemp_quote_argument(sqlite3_value *argument) {
  Value value;
  bool has_memory = fetch_value(NULL, argument, SQLITE_UTF8, &value) == SQLITE_OK;
  return idemp_quote_value(has_memory ? value : text_value("", 0));
}
