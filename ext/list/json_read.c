/*
 * SQLite's json_each would do this, but 3.31 may be built without it, it needs many bytes an
 * element, and it rounds a whole number that is written with a point or an exponent.
 */
#include "list/json.h"

#include "host/quote.h"
#include "reading/advice.h"
#include "reading/decimal.h"
#include "reading/numeral.h"

#include <string.h>

typedef struct {
  Call *call;
  Column *values;
  Buffer unescaped;
  size_t steps;
  const char *start;
  const char *at;
  const char *end; /* at a NUL, so every scan below stops without testing for it */
} JsonReader;

static int refuse_json(const JsonReader *reader, const char *expected) {
  enum { CONTEXT_BYTES = 20 };
  size_t left = (size_t)(reader->end - reader->at);
  Quoted found = idemp_quote(reader->at, left < CONTEXT_BYTES ? left : CONTEXT_BYTES);
  return idemp_fail(
      reader->call, SQLITE_ERROR, "malformed JSON list: found %s at byte %lld; expected %s",
      left ? found.text : "the end", (long long)(reader->at - reader->start) + 1, expected);
}

static void skip_json_spaces(JsonReader *reader) {
  while (is_space(*reader->at))
    reader->at++;
}

static const char *skip_digits(const char *at) {
  while (is_digit(*at))
    at++;
  return at;
}

/* The end of the longest JSON number that starts at `start`, which is `start` if there is none. */
static const char *end_of_number(const char *start) {
  const char *at = start + (*start == '-');
  if (!is_digit(*at))
    return start;
  at = *at == '0' ? at + 1 : skip_digits(at);
  if (at[0] == '.' && is_digit(at[1]))
    at = skip_digits(at + 1);
  if (*at == 'e' || *at == 'E') {
    const char *digits = at + 1 + (at[1] == '+' || at[1] == '-');
    if (is_digit(*digits))
      at = skip_digits(digits);
  }
  return at;
}

/* Decodes the escape after a backslash and steps past it. What no number holds becomes '?'. */
static char unescape(const char **at) {
  static const char letters[] = "tnfr";
  static const char spaces[] = "\t\n\f\r";
  static const char hex_digits[] = "0123456789abcdef";
  char letter = *(*at)++;
  const char *space = memchr(letters, letter, sizeof letters - 1);
  if (space)
    return spaces[space - letters];
  if (letter != 'u')
    return '?';
  ptrdiff_t point = 0;
  for (int i = 0; i < 4; i++, ++*at) {
    int lower_case = **at >= 'A' && **at <= 'F' ? **at - 'A' + 'a' : **at;
    const char *digit = memchr(hex_digits, lower_case, sizeof hex_digits - 1);
    if (!digit)
      return '?';
    point = point * 16 + (digit - hex_digits);
  }
  return (char)(point < 0x80 ? point : '?');
}

static int unescape_string(JsonReader *reader, Value *string) {
  const char *at = (const char *)string->bytes;
  const char *end = at + string->size;
  char *plain = (char *)buffer_room(&reader->unescaped, string->size);
  if (!plain)
    return SQLITE_NOMEM;
  *string = text_value(plain, 0);
  while (at < end) {
    char c = *at++;
    plain[string->size++] = (char)(c == '\\' ? unescape(&at) : c);
  }
  return SQLITE_OK;
}

/* Steps past an element, and gives its text without any quotes. */
static int take_json_element(JsonReader *reader, Value *element) {
  const char *text = reader->at;
  reader->at = end_of_number(text);
  *element = text_value(text, (size_t)(reader->at - text));
  if (*text == '"') {
    text = ++reader->at;
    while (reader->at < reader->end && *reader->at != '"')
      reader->at += *reader->at == '\\' && reader->at + 1 < reader->end ? 2 : 1;
    if (reader->at == reader->end)
      return refuse_json(reader, "a closing quote");
    *element = text_value(text, (size_t)(reader->at++ - text));
  } else if (element->size == 0) {
    if (strncmp(text, "null", 4) != 0)
      return refuse_json(reader, "a number or null");
    reader->at += 4;
    *element = null_value();
  }
  return SQLITE_OK;
}

static int read_json_element(JsonReader *reader) {
  bool is_string = *reader->at == '"';
  Value written;
  int rc = take_json_element(reader, &written);
  Value value = written;
  if (rc == SQLITE_OK && is_string && memchr(value.bytes, '\\', value.size))
    rc = unescape_string(reader, &value);
  if (rc != SQLITE_OK)
    return rc;
  if (value.type == SQLITE_TEXT)
    value = idemp_read_exactly(value);
  if (has_bytes(value))
    return idemp_refuse_number(reader->call, written, "the list", "position",
                               (int64_t)reader->values->keys.count + 1);
  rc = append_value(reader->call, reader->values, value);
  return rc == SQLITE_OK ? poll_after_value(reader->call, &reader->steps, written) : rc;
}

static int read_json_array(JsonReader *reader) {
  skip_json_spaces(reader);
  reader->at++;
  skip_json_spaces(reader);
  for (bool first = true; *reader->at != ']'; first = false) {
    if (!first && *reader->at != ',')
      return refuse_json(reader, "',' or ']'");
    reader->at += !first;
    skip_json_spaces(reader);
    int rc = read_json_element(reader);
    if (rc != SQLITE_OK)
      return rc;
    skip_json_spaces(reader);
  }
  reader->at++;
  skip_json_spaces(reader);
  return reader->at == reader->end ? SQLITE_OK : refuse_json(reader, "nothing after the list");
}

int idemp_json_read(Call *call, const char *text, size_t length, Column *values) {
  JsonReader reader = {call, values, .start = text, .at = text, .end = text + length};
  int rc = read_json_array(&reader);
  buffer_free(&reader.unescaped);
  return rc;
}
