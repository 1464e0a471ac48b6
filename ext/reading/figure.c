#include "reading/figure.h"

#include "reading/decimal.h"
#include "reading/numeral.h"

#include <assert.h>
#include <float.h>

enum {
  /* So many digits, and their power of ten, are exact as REALs. */
  EXACT_DIGITS = 15,
};

typedef struct {
  const char *at;
  const char *end;
  Figure *figure;
  int signs;
  int open_brackets;
  bool has_spaces; /* since the last sign, symbol or digit */
  bool is_malformed;
} FigureParser;

/* ---- Characters. Each function gives the length in bytes, or 0 if there is no such thing. ---- */

static size_t length_among(const char *at, const char *end, const char *const *choices) {
  for (; *choices; choices++) {
    size_t length = strlen(*choices);
    if (length <= (size_t)(end - at) && memcmp(at, *choices, length) == 0)
      return length;
  }
  return 0;
}

static bool is_ascii(char c) {
  return (unsigned char)c < 0x80;
}

static size_t wide_space_length(const char *at, const char *end) {
  /* No-break, thin, and narrow no-break. */
  static const char *const spaces[] = {"\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\xaf", NULL};
  return is_ascii(*at) ? 0 : length_among(at, end, spaces);
}

static size_t minus_length(const char *at, const char *end) {
  /* The minus sign, and the en dash. */
  static const char *const minuses[] = {"\xe2\x88\x92", "\xe2\x80\x93", NULL};
  return is_ascii(*at) ? *at == '-' : length_among(at, end, minuses);
}

static size_t symbol_length(const char *at, const char *end) {
  static const char *const dollars[] = {"US$", "R$",  "A$",  "C$",  "S$",  "AU$",
                                        "CA$", "HK$", "MX$", "NT$", "NZ$", NULL};
  /* Cent, pound, yen, baht, and the full-width yen. */
  static const char *const signs[] = {"\xc2\xa2",     "\xc2\xa3",     "\xc2\xa5",
                                      "\xe0\xb8\xbf", "\xef\xbf\xa5", NULL};
  if (is_letter(*at))
    return memchr(at, '$', end - at < 3 ? (size_t)(end - at) : 3) ? length_among(at, end, dollars)
                                                                  : 0;
  if (is_ascii(*at))
    return *at == '$' || *at == '%';
  /* Unicode's block of currency signs, from U+20A0. */
  if (end - at >= 3 && memcmp(at, "\xe2\x82", 2) == 0 && (unsigned char)at[2] >= 0xa0)
    return 3;
  return length_among(at, end, signs);
}

/* What may stand between groups of digits. */
static size_t separator_length(const char *at, const char *end) {
  if (is_ascii(*at))
    return *at == ',' || *at == '.' || *at == ' ' || *at == '\'' || *at == '_';
  bool is_apostrophe = end - at >= 3 && memcmp(at, "\xe2\x80\x99", 3) == 0;
  return is_apostrophe ? 3 : wide_space_length(at, end);
}

/* ---- The digits ---- */

/* Groups of three after the first, or as in India, of two until the last: '12,34,567'. */
static bool is_whole_part(const char *at, const char *end) {
  const char *separator = skip_digits_to(at, end);
  ptrdiff_t first = separator - at;
  if (separator == end)
    return true;
  if (first == 0 || first > 3 || *at == '0')
    return false;
  size_t length = separator_length(separator, end);
  bool is_by_threes = true;
  bool is_by_twos = *separator == ',' && first < 3;
  for (at = separator; at < end;) {
    if (*at != *separator || separator_length(at, end) != length)
      return false;
    const char *group = at + length;
    at = skip_digits_to(group, end);
    is_by_threes &= at - group == 3;
    is_by_twos &= at - group == (at == end ? 3 : 2);
  }
  return is_by_threes || is_by_twos;
}

/* `last` is the last separator. */
static bool fits_mark(const char *at, const char *last, const char *end, char mark) {
  if (*last == mark)
    end = last;
  const char *first = skip_digits_to(at, end);
  return (first == end || *first != mark) && is_whole_part(at, end);
}

static const char *skip_exponent(const char *at, const char *end) {
  if (end - at < 2 || (*at | 0x20) != 'e')
    return at;
  const char *digits = at + 1 + (at[1] == '-' || at[1] == '+');
  const char *after = skip_digits_to(digits, end);
  return after > digits ? after : at;
}

static bool take_digits(FigureParser *parser) {
  Figure *figure = parser->figure;
  const char *start = parser->at;
  const char *end = parser->end;
  const char *last = NULL;
  int separators = 0;
  const char *at = skip_digits_to(start, end);
  while (at < end) {
    size_t length = separator_length(at, end);
    const char *after = skip_digits_to(at + length, end);
    bool is_mark = *at == '.' || *at == ',';
    if (length == 0 || (after == at + length && (!is_mark || at == start)))
      break;
    parser->is_malformed |= *at == '_';
    separators++;
    last = at;
    at = after;
  }
  parser->at = skip_exponent(at, end);
  if (at == start || parser->at - start > LONGEST_DIGITS)
    return false;
  figure->digits = text_value(start, (size_t)(parser->at - start));
  bool fits_point = !last || fits_mark(start, last, at, '.');
  bool fits_comma = !last || fits_mark(start, last, at, ',');
  figure->marks = (unsigned)fits_point << DECIMAL_POINT | (unsigned)fits_comma << DECIMAL_COMMA;
  figure->is_ambiguous = last && fits_point && fits_comma && (*last == '.' || *last == ',');
  figure->is_plain &= !last || (separators == 1 && *last == '.');
  return figure->marks != 0;
}

/* ---- What stands around them ---- */

static size_t take_sign(FigureParser *parser, bool is_before) {
  char c = *parser->at;
  if (c == ')') {
    parser->is_malformed |= --parser->open_brackets < 0;
    return 1;
  }
  size_t length = c == '+' || (c == '(' && is_before) ? 1 : minus_length(parser->at, parser->end);
  if (length == 0)
    return 0;
  parser->open_brackets += c == '(';
  parser->is_malformed |= ++parser->signs > 1 || (c == '+' && !is_before);
  parser->figure->is_negative = c != '+';
  return length;
}

static size_t take_symbol(FigureParser *parser, bool is_before) {
  Figure *figure = parser->figure;
  size_t length = symbol_length(parser->at, parser->end);
  if (length == 0)
    return 0;
  parser->is_malformed |= figure->symbol.size > 0;
  figure->symbol = text_value(parser->at, length);
  figure->favours_point =
      is_before && (*parser->at == '$' || (length == 2 && parser->at[1] == '\xa3'));
  return length;
}

static void take_affixes(FigureParser *parser, bool is_before) {
  parser->has_spaces = false;
  while (parser->at < parser->end && !is_digit(*parser->at)) {
    char c = *parser->at;
    size_t length = is_space(c) ? 1 : wide_space_length(parser->at, parser->end);
    bool is_gap = length > 0;
    if (!is_gap && !(length = take_sign(parser, is_before)) &&
        !(length = take_symbol(parser, is_before)))
      return;
    bool is_plain_sign = is_before && (c == '-' || c == '+');
    parser->figure->is_plain &= is_plain_sign || (is_space(c) && !(is_before && parser->signs));
    parser->has_spaces = is_gap;
    parser->at += length;
  }
}

/* One word, as in 'kg', 'km/h' or 'm2'. */
static void take_unit(FigureParser *parser) {
  const char *start = parser->at;
  const char *at = start;
  while (at < parser->end && at - start < LONGEST_UNIT && !wide_space_length(at, parser->end) &&
         (is_letter(*at) || !is_ascii(*at) ||
          (at > start && (*at == '/' || *at == '.' || *at == '2' || *at == '3'))))
    at++;
  parser->figure->unit = text_value(start, (size_t)(at - start));
  parser->figure->is_unit_spaced = parser->has_spaces;
  parser->figure->is_plain = false;
  parser->at = at;
}

/* Without its separators, as SQL spells a number. */
static Value plain_numeral(const Figure *figure, char mark, char room[LONGEST_DIGITS + 1]) {
  size_t size = 0;
  if (figure->is_negative)
    room[size++] = '-';
  for (size_t i = 0; i < figure->digits.size; i++) {
    char c = (char)figure->digits.bytes[i];
    if (c == mark || is_digit(c) || is_letter(c) || c == '-')
      room[size++] = (char)(c == mark ? '.' : c);
  }
  return text_value(room, size);
}

static bool is_long(const Figure *figure) {
  char room[LONGEST_DIGITS + 1];
  Value plain = plain_numeral(figure, figure->marks & 1U << DECIMAL_POINT ? '.' : ',', room);
  return idemp_parse_number(room, plain.size, &(int64_t){0}) == LONG_NUMERAL;
}

bool idemp_figure_parse(Value text, Figure *figure) {
  assert(text.type == SQLITE_TEXT && text.encoding == SQLITE_UTF8);
  *figure = (Figure){.is_plain = true};
  const char *start = (const char *)text.bytes;
  FigureParser parser = {start, start + text.size, .figure = figure};
  take_affixes(&parser, true);
  if (!take_digits(&parser))
    return false;
  take_affixes(&parser, false);
  if (parser.at < parser.end) {
    take_unit(&parser);
    take_affixes(&parser, false);
  }
  if (parser.at < parser.end)
    return false;
  figure->is_long = figure->digits.size > EXACT_DIGITS && is_long(figure);
  if (parser.is_malformed || parser.open_brackets > 0) {
    figure->marks = 0;
    figure->is_plain = figure->is_ambiguous = false;
  }
  return true;
}

/* One division of two exact REALs rounds correctly, unless the processor keeps extra bits. */
static bool read_short_figure(const Figure *figure, char mark, Value *number) {
  if (FLT_EVAL_METHOD != 0 || figure->digits.size > EXACT_DIGITS)
    return false;
  int64_t digits = 0;
  int64_t scale = 0;
  for (size_t i = 0; i < figure->digits.size; i++) {
    char c = (char)figure->digits.bytes[i];
    if (is_digit(c)) {
      digits = digits * 10 + (c - '0');
      scale *= 10;
    } else if (c == mark) {
      scale = 1;
    } else if (is_letter(c)) {
      return false;
    }
  }
  digits = figure->is_negative ? -digits : digits;
  *number = scale > 1 ? number_of_real((double)digits / (double)scale) : integer_value(digits);
  return true;
}

Value idemp_figure_number(const Figure *figure, DecimalMark mark) {
  assert(figure->marks & 1U << mark);
  char character = mark == DECIMAL_POINT ? '.' : ',';
  Value number;
  if (read_short_figure(figure, character, &number))
    return number;
  char room[LONGEST_DIGITS + 1];
  Value plain = plain_numeral(figure, character, room);
  number = idemp_read_exactly(plain);
  return is_number(number) ? number : real_value(idemp_nearest_real(room, room + plain.size));
}
