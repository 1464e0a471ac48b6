#include "reading/figures.h"

#include "reading/numeral.h"

/* Longer than any date or amount. Only a run of digits is looked at past it. */
enum { LONGEST_FIGURE = 63 };

static bool is_letter(char c) {
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

size_t idemp_ornament_length(const unsigned char *at, const unsigned char *end) {
  static const char *const ornaments[] = {
      "$",
      "%",
      "(",
      ")",
      ",",
      "'",
      "_",
      " ",
      "R$",
      "US$",
      "A$",
      "C$",
      "\xc2\xa0",     /* no-break space */
      "\xc2\xa2",     /* cent */
      "\xc2\xa3",     /* pound */
      "\xc2\xa5",     /* yen */
      "\xe2\x80\x89", /* thin space */
      "\xe2\x80\x93", /* en dash */
      "\xe2\x80\x99", /* apostrophe */
      "\xe2\x80\xaf", /* narrow no-break space */
      "\xe2\x88\x92", /* minus */
  };
  size_t left = (size_t)(end - at);
  /* Unicode's block of currency signs, from U+20A0. */
  if (left >= 3 && at[0] == 0xe2 && at[1] == 0x82 && at[2] >= 0xa0)
    return 3;
  for (size_t i = 0; i < sizeof ornaments / sizeof *ornaments; i++) {
    size_t length = strlen(ornaments[i]);
    if (length <= left && memcmp(at, ornaments[i], length) == 0)
      return length;
  }
  return 0;
}

/* Digits among ornaments. Between digits, only what separates thousands or decimals will do. */
static bool is_amount(const unsigned char *at, const unsigned char *end) {
  int groups = 0;
  size_t group = 0;
  size_t gap = 0;
  unsigned char separator = 0;
  bool is_grouped = true;
  while (at < end) {
    if (!is_digit((char)*at)) {
      gap++;
      separator = *at;
      size_t length = *at == '.' || *at == '-' || *at == '+' ? 1 : idemp_ornament_length(at, end);
      if (length == 0)
        return false;
      at += length;
      continue;
    }
    /* A group between two others has three digits, or two as in India. */
    is_grouped &= groups < 2 || group == 3 || (group == 2 && separator == ',');
    for (group = 0; at < end && is_digit((char)*at); at++)
      group++;
    bool is_decimal = separator == '.' || separator == ',';
    is_grouped &= groups == 0 || (gap == 1 && separator != '-' && (is_decimal || group == 3));
    groups++;
    gap = 0;
  }
  return groups > 0 && is_grouped;
}

static bool is_name_among(const char *word, size_t length, const char *names) {
  for (const char *name = names; *name; name += strcspn(name, " ") + 1)
    if (length >= 3 && length <= strcspn(name, " ") &&
        sqlite3_strnicmp(word, name, (int)length) == 0)
      return true;
  return false;
}

/* 'M' for a month, 'P' for AM or PM, ' ' for what else a date may hold, and otherwise 0. */
static char shape_of_word(const char *word, size_t length) {
  if (is_name_among(word, length,
                    "january february march april may june july august september "
                    "october november december "))
    return 'M';
  if (length == 2 && strchr("AaPp", word[0]) && (word[1] | 0x20) == 'm')
    return 'P';
  bool is_ordinal = length == 2 && strstr("st nd rd th", (char[]){word[0], word[1], '\0'});
  bool is_zone = length <= 4 && strchr("TZC", word[length - 1]) && word[0] < 'a';
  bool is_day =
      is_name_among(word, length, "monday tuesday wednesday thursday friday saturday sunday ");
  return is_ordinal || is_zone || is_day ? ' ' : '\0';
}

/* Steps past a run of digits, a word or a mark. Gives 0 if no date would hold it. */
static char shape_of_token(const char **at, const char *end) {
  const char *start = *at;
  char c = *(*at)++;
  if (!is_digit(c) && !is_letter(c))
    return (char)(strchr("-/.,:+ ", c) ? c : '\0');
  while (*at < end && (is_digit(c) ? is_digit(**at) : is_letter(**at)))
    ++*at;
  size_t length = (size_t)(*at - start);
  if (is_letter(c))
    return shape_of_word(start, length);
  return (char)('0' + (length < 9 ? length : 9));
}

/* A run of digits becomes its length: "Jan 1, 2000 9:05" is "M-1-4-1:2". False for other words. */
static bool shape_of_date(const char *at, const char *end, char *shape) {
  char *out = shape;
  while (at < end) {
    char c = shape_of_token(&at, end);
    if (c == '\0')
      return false;
    if (is_digit(c) || c == 'M' || c == 'P' || c == ':')
      *out++ = c;
    else if (out > shape && out[-1] != '-')
      *out++ = '-';
  }
  *out = '\0';
  return true;
}

static Figure figure_of_shape(const char *shape) {
  static const struct {
    const char *glob;
    Figure figure;
  } shapes[] = {
      {"*:2*P*", A_LOCAL_DATE},
      {"4-2-2-1:2*", A_LOCAL_DATE},
      {"4-2-2*", AN_ISO_DATE},
      {"2:2*", AN_ISO_DATE},
      {"[13]:2*", A_LOCAL_DATE},
      {"4-[12]-[12]*", A_LOCAL_DATE},
      {"[12]-[12]-4*", A_LOCAL_DATE},
      {"[12]-[12]-2", A_LOCAL_DATE},
      {"[12]-[12]-2-[12]:2*", A_LOCAL_DATE},
      {"M-[124]*", A_LOCAL_DATE},
      {"[124]-M*", A_LOCAL_DATE},
      {"[12]M[24]*", A_LOCAL_DATE},
      {"[12]-4", A_LOCAL_DATE},
  };
  for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
    if (sqlite3_strglob(shapes[i].glob, shape) == 0)
      return shapes[i].figure;
  return A_WORD;
}

/* The commonest figure by far, which is worth knowing at a glance. */
static bool is_plain_iso_date(const char *text, size_t size) {
  return size >= 10 && is_digit(text[0]) && text[4] == '-' && text[7] == '-' && is_digit(text[9]) &&
         (size == 10 || (size >= 16 && text[13] == ':' && (text[size - 1] | 0x20) != 'm'));
}

Figure idemp_figure_of(Value text) {
  const char *start = (const char *)text.bytes;
  const char *end = start + text.size;
  if (is_plain_iso_date(start, text.size))
    return AN_ISO_DATE;
  if (idemp_parse_number(start, text.size, &(int64_t){0}) == SPELLS_LONG_DIGITS)
    return LONG_DIGITS;
  while (start < end && is_space(*start))
    start++;
  while (start < end && is_space(end[-1]))
    end--;
  if (end - start > LONGEST_FIGURE)
    return A_WORD;
  if (is_amount((const unsigned char *)start, (const unsigned char *)end))
    return AN_AMOUNT;
  char shape[LONGEST_FIGURE + 1];
  return shape_of_date(start, end, shape) ? figure_of_shape(shape) : A_WORD;
}
