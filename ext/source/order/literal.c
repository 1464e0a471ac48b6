#include "source/order/literal.h"

#include "reading/numeral.h"
#include "source/order/token.h"

#define DECIMAL_DIGITS "0123456789"
#define HEX_DIGITS DECIMAL_DIGITS "abcdefABCDEF"

static unsigned value_of_hex(char digit) {
  return (unsigned)(is_digit(digit) ? digit - '0' : (digit | 0x20) - 'a' + 10);
}

static int parse_quoted(Parser *parser, bool is_blob, Value *value) {
  const char *at = parser->at + is_blob;
  char *text = pool_array(&parser->order->pool, peek_token(at).size, 1);
  if (!text)
    return SQLITE_NOMEM;
  size_t length = idemp_unquote(at, text);
  if (length == 0)
    return idemp_refuse_syntax(parser, "a closing quote");
  size_t size = strlen(text);
  if (is_blob && (size % 2 != 0 || strspn(text, HEX_DIGITS) != size))
    return idemp_refuse_syntax(parser, "pairs of hexadecimal digits");
  for (size_t i = 0; is_blob && i < size / 2; i++)
    text[i] = (char)(value_of_hex(text[2 * i]) << 4 | value_of_hex(text[2 * i + 1]));
  *value = is_blob ? bytes_value(SQLITE_BLOB, 0, text, size / 2) : text_value(text, size);
  idemp_parser_advance(parser, length + is_blob);
  return SQLITE_OK;
}

static size_t decimal_length(const char *at) {
  size_t length = strspn(at, DECIMAL_DIGITS);
  if (at[length] == '.')
    length += 1 + strspn(at + length + 1, DECIMAL_DIGITS);
  if ((at[length] | 0x20) != 'e')
    return length;
  size_t exponent = length + 1 + (at[length + 1] == '-' || at[length + 1] == '+');
  return is_digit(at[exponent]) ? exponent + strspn(at + exponent, DECIMAL_DIGITS) : length;
}

/* SQLite's own conversion to a REAL is the rule, though it varies by version. */
static int read_decimal(Call *call, const char *at, size_t length, bool is_negative, Value *value) {
  char *text = sqlite3_mprintf("%s%.*s", is_negative ? "-" : "", (int)length, at);
  if (!text)
    return SQLITE_NOMEM;
  *value = integer_value(0);
  sqlite3_value *echoed = NULL;
  bool is_integer = strspn(at, DECIMAL_DIGITS) == length &&
                    idemp_parse_number(text, strlen(text), &value->integer) == WHOLE_NUMERAL;
  int rc = is_integer ? SQLITE_OK : idemp_echo(call, text_value(text, strlen(text)), &echoed);
  if (rc == SQLITE_OK && echoed && !sqlite3_value_text(echoed))
    rc = SQLITE_NOMEM;
  if (rc == SQLITE_OK && echoed)
    *value = real_value(sqlite3_value_double(echoed));
  sqlite3_free(text);
  return rc;
}

static Value read_hex(const char *digits, size_t length, bool is_negative) {
  uint64_t bits = 0;
  for (size_t i = 0; i < length; i++)
    bits = bits << 4 | value_of_hex(digits[i]);
  return integer_value((int64_t)(is_negative ? 0 - bits : bits));
}

int idemp_parse_literal(Parser *parser, Value *value) {
  enum { MAX_HEX_DIGITS = 16 };
  bool is_blob = (parser->at[0] | 0x20) == 'x' && parser->at[1] == '\'';
  if (is_blob || *parser->at == '\'')
    return parse_quoted(parser, is_blob, value);

  Parser ahead = *parser;
  bool is_negative = idemp_accept_symbol(&ahead, "-");
  if (!is_negative)
    idemp_accept_symbol(&ahead, "+");
  const char *at = ahead.at;
  if (!is_digit(at[at[0] == '.']))
    return SQLITE_OK;
  size_t digits = at[0] == '0' && (at[1] | 0x20) == 'x' ? strspn(at + 2, HEX_DIGITS) : 0;
  size_t length = digits ? 2 + digits : decimal_length(at);
  if (idemp_word_length(at + length) > 0 || digits > MAX_HEX_DIGITS)
    return idemp_refuse_syntax(&ahead, "a number, or a name in double quotes");
  idemp_parser_advance(&ahead, length);
  *parser = ahead;
  if (digits == 0)
    return read_decimal(parser->call, at, length, is_negative, value);
  *value = read_hex(at + 2, digits, is_negative);
  return SQLITE_OK;
}
