/* Names are English, and the calendar is the Gregorian, whatever the locale and the time zone. */
#include "reading/date.h"

#include "reading/numeral.h"

#include <assert.h>

enum { MONTHS = 12, NAMES = MONTHS + 7, MINUTES_A_DAY = 24 * 60, LAST_YEAR = 9999 };

static const char date_names[NAMES][10] = {
    "january",   "february",  "march",   "april",    "may",      "june",   "july",
    "august",    "september", "october", "november", "december", "monday", "tuesday",
    "wednesday", "thursday",  "friday",  "saturday", "sunday"};

typedef struct {
  const char *at;
  const char *end;
  Date *date;
  bool lacks_year; /* which may yet follow the time, as in 'Mar 6 09:05:00 2024' */
} DateParser;

/* ---- Tokens ---- */

static char next_character(const DateParser *parser) {
  return (char)(parser->at < parser->end ? *parser->at : '\0');
}

static bool take_character(DateParser *parser, char c) {
  bool is_there = next_character(parser) == c;
  parser->at += is_there;
  return is_there;
}

/* Newer systems put a narrow no-break space before AM and PM. */
static bool take_spaces(DateParser *parser) {
  const char *start = parser->at;
  for (;;) {
    ptrdiff_t left = parser->end - parser->at;
    if (is_space(next_character(parser)))
      parser->at++;
    else if (left >= 2 && memcmp(parser->at, "\xc2\xa0", 2) == 0)
      parser->at += 2;
    else if (left >= 3 && memcmp(parser->at, "\xe2\x80\xaf", 3) == 0)
      parser->at += 3;
    else
      return parser->at > start;
  }
}

/* Gives how many digits it took, which is at most 9. */
static int take_integer(DateParser *parser, int *integer) {
  int count = 0;
  for (*integer = 0; count < 9 && is_digit(next_character(parser)); count++)
    *integer = *integer * 10 + (*parser->at++ - '0');
  return count;
}

static int letters_ahead(const DateParser *parser) {
  int count = 0;
  while (count < 10 && count < parser->end - parser->at && is_letter(parser->at[count]))
    count++;
  return count;
}

/* In any letter case. */
static bool take_word(DateParser *parser, const char *word) {
  int length = (int)strlen(word);
  bool is_there = (next_character(parser) | 0x20) == *word && length <= parser->end - parser->at &&
                  sqlite3_strnicmp(parser->at, word, length) == 0;
  parser->at += is_there ? length : 0;
  return is_there;
}

/* A perfect hash of the names' first three letters, in any case, into 32 slots. */
#define NAME_SLOT(a, b, c) ((((a)&31U) << 10 | ((b)&31U) << 5 | ((c)&31U)) * 2641115U >> 27)

/* By its first three letters. NAMES if there is none. */
static int find_date_name(const char *at) {
  static const uint8_t names[32] = {
      [NAME_SLOT('j', 'a', 'n')] = 0,  [NAME_SLOT('f', 'e', 'b')] = 1,
      [NAME_SLOT('m', 'a', 'r')] = 2,  [NAME_SLOT('a', 'p', 'r')] = 3,
      [NAME_SLOT('m', 'a', 'y')] = 4,  [NAME_SLOT('j', 'u', 'n')] = 5,
      [NAME_SLOT('j', 'u', 'l')] = 6,  [NAME_SLOT('a', 'u', 'g')] = 7,
      [NAME_SLOT('s', 'e', 'p')] = 8,  [NAME_SLOT('o', 'c', 't')] = 9,
      [NAME_SLOT('n', 'o', 'v')] = 10, [NAME_SLOT('d', 'e', 'c')] = 11,
      [NAME_SLOT('m', 'o', 'n')] = 12, [NAME_SLOT('t', 'u', 'e')] = 13,
      [NAME_SLOT('w', 'e', 'd')] = 14, [NAME_SLOT('t', 'h', 'u')] = 15,
      [NAME_SLOT('f', 'r', 'i')] = 16, [NAME_SLOT('s', 'a', 't')] = 17,
      [NAME_SLOT('s', 'u', 'n')] = 18,
  };
  int name = names[NAME_SLOT((unsigned char)at[0], (unsigned char)at[1], (unsigned char)at[2])];
  const char *known = date_names[name];
  unsigned differences = (unsigned)((at[0] | 0x20) ^ known[0]) |
                         (unsigned)((at[1] | 0x20) ^ known[1]) |
                         (unsigned)((at[2] | 0x20) ^ known[2]);
  return differences ? NAMES : name;
}

bool idemp_begins_as_date(Value text) {
  return text.size >= 3 && find_date_name((const char *)text.bytes) < NAMES;
}

/* A whole name, or three or more of its first letters. NAMES if there is none. */
static int take_date_name(DateParser *parser) {
  int length = letters_ahead(parser);
  int name = length >= 3 ? find_date_name(parser->at) : NAMES;
  if (name == NAMES || sqlite3_strnicmp(parser->at, date_names[name], length) != 0)
    return NAMES;
  parser->at += length;
  return name;
}

/* Between a month's name and a number. */
static bool take_gap(DateParser *parser) {
  bool has_mark =
      take_character(parser, '-') || take_character(parser, '/') || take_character(parser, '.');
  has_mark |= take_character(parser, ',');
  return take_spaces(parser) || has_mark;
}

static void take_ordinal(DateParser *parser) {
  static const char *const suffixes[] = {"st", "nd", "rd", "th"};
  for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes; i++)
    if (take_word(parser, suffixes[i]))
      return;
}

/* ---- The date ---- */

/* The year after a day and a month's name. */
static void take_year(DateParser *parser) {
  DateParser ahead = *parser;
  take_gap(&ahead);
  int count = take_integer(&ahead, &parser->date->year);
  parser->lacks_year = count != 4 && (count != 2 || next_character(&ahead) == ':');
  parser->date->is_vague = count == 2 && !parser->lacks_year;
  if (!parser->lacks_year)
    parser->at = ahead.at;
}

/* 'Jan 1st, 2000', after the name. */
static bool take_month_first(DateParser *parser) {
  Date *date = parser->date;
  int count = take_gap(parser) ? take_integer(parser, &date->day) : 0;
  date->is_vague = count == 4;
  if (count == 1 || count == 2) {
    take_ordinal(parser);
    take_year(parser);
  }
  return count == 1 || count == 2 || count == 4;
}

/* '1st of January 2000' or '2000-Jan-01', after the first number. */
static bool take_named_month(DateParser *parser, int first, int count) {
  Date *date = parser->date;
  take_ordinal(parser);
  bool has_gap = take_gap(parser);
  if (take_word(parser, "of"))
    take_spaces(parser);
  date->month = take_date_name(parser) + 1;
  if (date->month > MONTHS)
    return false;
  if (count < 4) {
    date->day = first;
    take_year(parser);
    return has_gap || !parser->lacks_year;
  }
  date->year = first;
  take_gap(parser);
  count = take_integer(parser, &date->day);
  date->is_vague = count == 0;
  return count <= 2;
}

/* '2001-01-31' or '31/1/2001', after the first number. */
static bool take_numeric_date(DateParser *parser, int first, int first_count) {
  Date *date = parser->date;
  char separator = next_character(parser);
  if (separator != '-' && separator != '/' && separator != '.' && separator != ' ')
    return false;
  parser->at++;
  bool is_spaced = separator == '.' && take_character(parser, ' ');
  int month_count = take_integer(parser, &date->month);
  if (month_count == 4 && (separator == '/' || separator == '-')) /* '1/2001' */
    return date->is_vague = first >= 1 && first <= MONTHS;
  if (month_count < 1 || month_count > 2 || !take_character(parser, separator) ||
      (is_spaced && !take_character(parser, ' ')))
    return false;
  int last = 0;
  int last_count = take_integer(parser, &last);
  bool is_year_first = first_count == 4;
  date->year = is_year_first ? first : last;
  date->day = is_year_first ? last : first;
  date->needs_order = !is_year_first;
  date->is_padded = is_year_first && month_count == 2 && last_count == 2;
  if (is_year_first)
    return last_count == 1 || last_count == 2;
  date->is_vague = last_count == 2;
  return last_count == 4 || (last_count == 2 && first > 0 && date->month > 0);
}

static bool take_date(DateParser *parser) {
  Date *date = parser->date;
  int first = 0;
  int count = take_integer(parser, &first);
  if (count == 0) {
    date->month = take_date_name(parser) + 1;
    return date->month <= MONTHS && take_month_first(parser);
  }
  if (count == 3 || count > 4)
    return false;
  const char *after_first = parser->at;
  if (take_numeric_date(parser, first, count))
    return true;
  parser->at = after_first;
  *date = (Date){0};
  return take_named_month(parser, first, count);
}

/* ---- The time ---- */

/* '1:23.45' is minutes and seconds, and so no time of day. */
static bool take_seconds(DateParser *parser) {
  Date *date = parser->date;
  bool has_seconds = take_character(parser, ':');
  if (has_seconds && take_integer(parser, &date->second) != 2)
    return false;
  if (!take_character(parser, '.') && !take_character(parser, ','))
    return true;
  int count = take_integer(parser, &date->nanosecond);
  for (int scaled = count; scaled < 9; scaled++)
    date->nanosecond *= 10;
  date->is_vague |= !has_seconds;
  return count > 0;
}

static bool take_half_of_day(DateParser *parser) {
  Date *date = parser->date;
  DateParser ahead = *parser;
  take_spaces(&ahead);
  bool is_morning = take_word(&ahead, "am") || take_word(&ahead, "a.m.");
  if (!is_morning && !take_word(&ahead, "pm") && !take_word(&ahead, "p.m."))
    return false;
  parser->at = ahead.at;
  date->is_padded = false;
  date->is_vague |= date->hour > 12;
  date->hour = date->hour % 12 + (is_morning ? 0 : 12);
  return true;
}

/* '+02', '+0200' or '+02:00'. */
static bool take_offset(DateParser *parser) {
  Date *date = parser->date;
  bool is_west = take_character(parser, '-');
  if (!is_west && !take_character(parser, '+'))
    return true;
  int hours = 0;
  int minutes = 0;
  int count = take_integer(parser, &hours);
  if (count == 4) {
    minutes = hours % 100;
    hours /= 100;
  } else if (count == 0 || count > 2 ||
             (take_character(parser, ':') && take_integer(parser, &minutes) != 2)) {
    return false;
  }
  /* Without a date, '9:00-10:00' is more likely a span. */
  date->is_vague |= hours > 23 || minutes > 59 || !date->has_date;
  date->has_offset = date->has_date;
  date->offset = (is_west ? -1 : 1) * (hours * 60 + minutes);
  return true;
}

/* What a name such as CST stands for depends on where it was written. */
static bool take_zone(DateParser *parser) {
  take_spaces(parser);
  int length = letters_ahead(parser);
  if (take_word(parser, "z") || take_word(parser, "utc") || take_word(parser, "gmt")) {
    parser->date->has_offset = true;
  } else if ((length == 3 || length == 4) && parser->at[length - 1] == 'T') {
    parser->date->is_vague = true;
    parser->at += length;
  }
  return take_offset(parser);
}

static bool take_time(DateParser *parser) {
  Date *date = parser->date;
  int count = take_integer(parser, &date->hour);
  date->is_padded &= count == 2;
  bool has_minutes = take_character(parser, ':');
  if (count == 0 || count > 3 || (has_minutes && take_integer(parser, &date->minute) != 2))
    return false;
  if (has_minutes && !take_seconds(parser))
    return false;
  date->has_time = true;
  date->is_vague |= date->hour > 23;
  bool is_on_dial = date->hour <= 12;
  bool has_half = take_half_of_day(parser);
  return (has_minutes || (has_half && is_on_dial)) && take_zone(parser);
}

/* ---- The whole ---- */

static int days_in_month(int year, int month) {
  static const int days[MONTHS] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return days[month - 1] + (month == 2 && is_leap);
}

static bool day_exists(int year, int month, int day) {
  return month >= 1 && month <= MONTHS && day >= 1 && day <= days_in_month(year, month);
}

/* From its own midnight to the time in UTC. */
static int minutes_in_utc(const Date *date) {
  return date->hour * 60 + date->minute - date->offset;
}

static bool leaves_calendar(const Date *date, int month, int day) {
  return (date->year == 0 && month == 1 && day == 1 && minutes_in_utc(date) < 0) ||
         (date->year == LAST_YEAR && month == MONTHS && day == 31 &&
          minutes_in_utc(date) >= MINUTES_A_DAY);
}

static bool exists_as(const Date *date, int month, int day) {
  return !date->is_vague && date->minute < 60 && date->second < 60 &&
         (!date->has_date ||
          (day_exists(date->year, month, day) && !leaves_calendar(date, month, day)));
}

static void find_orders(Date *date) {
  bool as_written = exists_as(date, date->month, date->day);
  bool as_swapped = date->needs_order ? exists_as(date, date->day, date->month) : as_written;
  date->orders = (unsigned)as_written << DAY_FIRST | (unsigned)as_swapped << MONTH_FIRST;
  date->is_ambiguous = date->needs_order && as_written && as_swapped && date->day != date->month;
}

static bool take_date_and_time(DateParser *parser) {
  Date *date = parser->date;
  if (!take_date(parser))
    return false;
  date->has_date = true;
  if (parser->at == parser->end)
    return true;
  if (!take_character(parser, 'T') && !take_character(parser, 't')) {
    bool has_gap = take_character(parser, ',') || take_character(parser, ':');
    has_gap |= take_spaces(parser);
    if (!has_gap || parser->at == parser->end)
      return has_gap;
    if (take_word(parser, "at"))
      take_spaces(parser);
  }
  if (!take_time(parser))
    return false;
  take_spaces(parser);
  if (parser->lacks_year && parser->at < parser->end)
    parser->lacks_year = take_integer(parser, &date->year) != 4;
  return true;
}

static bool take_weekday(DateParser *parser) {
  DateParser ahead = *parser;
  int name = take_date_name(&ahead);
  bool is_there = name >= MONTHS && name < NAMES && take_gap(&ahead);
  if (is_there)
    parser->at = ahead.at;
  return is_there;
}

bool idemp_date_parse(Value text, Date *date) {
  assert(text.type == SQLITE_TEXT && text.encoding == SQLITE_UTF8);
  *date = (Date){0};
  const char *start = (const char *)text.bytes;
  DateParser parser = {start, start + text.size, .date = date};
  take_spaces(&parser);
  bool has_weekday = take_weekday(&parser);
  DateParser before = parser;
  if (take_date_and_time(&parser)) {
    date->is_padded &= !has_weekday;
  } else {
    parser = before;
    *date = (Date){.is_padded = true, .is_vague = has_weekday};
    if (!take_time(&parser))
      return false;
  }
  take_spaces(&parser);
  date->is_vague |= parser.lacks_year;
  find_orders(date);
  return parser.at == parser.end;
}

/* ---- Printing ---- */

static void step_a_day(Date *date, int step) {
  date->day += step;
  if (date->day >= 1 && date->day <= days_in_month(date->year, date->month))
    return;
  int months = date->year * MONTHS + date->month - 1 + step;
  date->year = months / MONTHS;
  date->month = months % MONTHS + 1;
  date->day = step > 0 ? 1 : days_in_month(date->year, date->month);
}

static char *print_pair(char *at, int pair) {
  at[0] = (char)('0' + pair / 10);
  at[1] = (char)('0' + pair % 10);
  return at + 2;
}

static char *print_field(char *at, char separator, int pair) {
  *at = separator;
  return print_pair(at + 1, pair);
}

/* In as few groups of three digits as it needs, so that equal times print alike. */
static char *print_fraction(char *at, int nanosecond) {
  if (nanosecond > 0)
    *at++ = '.';
  for (; nanosecond > 0; nanosecond = nanosecond % 1000000 * 1000) {
    *at = (char)('0' + nanosecond / 100000000);
    at = print_pair(at + 1, nanosecond / 1000000 % 100);
  }
  return at;
}

Value idemp_date_print(const Date *date, DateOrder order, char room[ISO_DATE_BYTES]) {
  assert(date->orders & 1U << order);
  Date utc = *date;
  if (date->needs_order && order == MONTH_FIRST) {
    utc.month = date->day;
    utc.day = date->month;
  }
  int minutes = minutes_in_utc(date);
  int days = minutes < 0 ? -1 : minutes >= MINUTES_A_DAY;
  minutes -= days * MINUTES_A_DAY;
  char *at = room;
  if (date->has_date) {
    step_a_day(&utc, days);
    at = print_pair(print_pair(at, utc.year / 100), utc.year % 100);
    at = print_field(print_field(at, '-', utc.month), '-', utc.day);
  }
  if (date->has_time) {
    at = date->has_date ? print_field(at, ' ', minutes / 60) : print_pair(at, minutes / 60);
    at = print_field(print_field(at, ':', minutes % 60), ':', date->second);
    at = print_fraction(at, date->nanosecond);
  }
  return text_value(room, (size_t)(at - room));
}
