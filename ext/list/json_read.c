/*
 * SQLite's json_each would do this, but 3.31 may be built without it, it needs many bytes an
 * element, and it rounds a number that is written with a point or an exponent.
 */
#include "list/json.h"

#include "host/quote.h"
#include "list/value.h"

#include <string.h>

typedef struct {
  Call *call;
  Keys *keys;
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

static Reading read_json_string(const char *text, size_t length, int64_t *key) {
  if (!memchr(text, '\\', length))
    return idemp_read_text(text, length, key);
  char *plain = allocate_array(length, 1);
  if (!plain)
    return READ_NO_MEMORY;
  size_t size = 0;
  for (const char *at = text; at < text + length;) {
    char c = *at++;
    plain[size++] = (char)(c == '\\' ? unescape(&at) : c);
  }
  Reading reading = idemp_read_text(plain, size, key);
  sqlite3_free(plain);
  return reading;
}

static int read_json_element(JsonReader *reader) {
  const char *text = reader->at;
  size_t length = (size_t)(end_of_number(text) - text);
  int64_t key = 0;
  Reading reading = READ_NULL;
  if (length > 0) {
    reading = idemp_read_text(text, length, &key);
    reader->at += length;
  } else if (*text == '"') {
    text = ++reader->at;
    while (reader->at < reader->end && *reader->at != '"')
      reader->at += *reader->at == '\\' && reader->at + 1 < reader->end ? 2 : 1;
    if (reader->at == reader->end)
      return refuse_json(reader, "a closing quote");
    length = (size_t)(reader->at++ - text);
    reading = read_json_string(text, length, &key);
  } else if (strncmp(text, "null", 4) == 0) {
    reader->at += 4;
  } else {
    return refuse_json(reader, "an integer or null");
  }

  if (reading > READ_NULL)
    return idemp_refuse_value(
        reader->call, reading, idemp_quote(text, length).text,
        (Whereabouts){"the list", "position", (int64_t)reader->keys->count + 1, false});
  return append_key_or_null(reader->call, reader->keys, key, reading == READ_NULL);
}

int idemp_json_read(Call *call, const char *text, size_t length, Keys *keys) {
  JsonReader reader = {call, keys, text, text, text + length};
  skip_json_spaces(&reader);
  reader.at++;
  skip_json_spaces(&reader);
  for (bool first = true; *reader.at != ']'; first = false) {
    if (!first && *reader.at != ',')
      return refuse_json(&reader, "',' or ']'");
    reader.at += !first;
    skip_json_spaces(&reader);
    int rc = read_json_element(&reader);
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, keys->count);
    if (rc != SQLITE_OK)
      return rc;
    skip_json_spaces(&reader);
  }
  reader.at++;
  skip_json_spaces(&reader);
  return reader.at == reader.end ? SQLITE_OK : refuse_json(&reader, "nothing after the list");
}
