#include "list/times.h"

#include "reading/numeral.h"

/* Tight radices keep the seconds of a century in a narrow key, and days dense. */
enum { MONTH_RADIX = 13, DAY_RADIX = 32, HOUR_RADIX = 24, SIXTY = 60, HUNDRED = 100 };

/* With more, the year 9999 would not fit in 63 bits. */
enum { MOST_FRACTION_DIGITS = 7 };

enum { MONTH_AT = 5, DAY_AT = 8, DATE_BYTES = 10, FRACTION_AFTER_HOUR = 9 };

/* Whether the text has a 9 of the pattern wherever it has a digit, from `at` on. */
static bool has_digits(Value text, size_t at, const char *pattern) {
  for (; *pattern; pattern++, at++)
    if (at >= text.size || is_digit((char)text.bytes[at]) != (*pattern == '9'))
      return false;
  return true;
}

bool idemp_time_shape_of(Value value, TimeShape *shape) {
  if (value.type != SQLITE_TEXT || value.size > LONGEST_TIME)
    return false;
  *shape = (TimeShape){(uint8_t)value.size, .has_date = has_digits(value, 0, "9999-99-99")};
  size_t end = shape->has_date ? DATE_BYTES : 0;
  shape->time_at = (uint8_t)(end + shape->has_date);
  if (has_digits(value, end, shape->has_date ? " 99:99" : "99:99")) {
    shape->time_parts = has_digits(value, shape->time_at, "99:99:99") ? 3 : 2;
    end = shape->time_at + 3U * shape->time_parts - 1;
  }
  if (shape->time_parts == 3 && has_digits(value, end, ".9"))
    for (end++; shape->fraction_digits < MOST_FRACTION_DIGITS && has_digits(value, end, "9"); end++)
      shape->fraction_digits++;
  for (size_t at = 0; at < value.size; at++)
    if (at >= end || !is_digit((char)value.bytes[at]))
      shape->fixed[shape->fixed_count++] = (uint8_t)at;
  memcpy(shape->texts[0], value.bytes, value.size);
  memcpy(shape->texts[1], value.bytes, value.size);
  return end > 0 && idemp_key_of_time(shape, value, &(int64_t){0});
}

typedef struct {
  uint64_t key;
  bool is_valid;
} TimeKey;

static inline void push_pair(TimeKey *time, const unsigned char *at, unsigned radix) {
  unsigned tens = at[0] - (unsigned)'0';
  unsigned ones = at[1] - (unsigned)'0';
  unsigned pair = tens * 10 + ones;
  time->is_valid &= (tens < 10) & (ones < 10) & (pair < radix);
  time->key = time->key * radix + pair;
}

bool idemp_key_of_time(const TimeShape *shape, Value value, int64_t *key) {
  if (value.type != SQLITE_TEXT || value.encoding != SQLITE_UTF8 || value.size != shape->size)
    return false;
  const unsigned char *at = value.bytes;
  TimeKey time = {0, true};
  for (int i = 0; i < shape->fixed_count; i++)
    time.is_valid &= at[shape->fixed[i]] == shape->texts[0][shape->fixed[i]];
  if (shape->has_date) {
    push_pair(&time, at, HUNDRED);
    push_pair(&time, at + 2, HUNDRED);
    push_pair(&time, at + MONTH_AT, MONTH_RADIX);
    push_pair(&time, at + DAY_AT, DAY_RADIX);
  }
  if (shape->time_parts > 0) {
    at += shape->time_at;
    push_pair(&time, at, HOUR_RADIX);
    push_pair(&time, at + 3, SIXTY);
  }
  if (shape->time_parts == 3)
    push_pair(&time, at + 6, SIXTY);
  for (int i = 0; i < shape->fraction_digits; i++) {
    unsigned digit = at[FRACTION_AFTER_HOUR + i] - (unsigned)'0';
    time.is_valid &= digit < 10;
    time.key = time.key * 10 + digit;
  }
  *key = (int64_t)(time.key & INT64_MAX);
  return time.is_valid;
}

static inline uint64_t pop_pair(uint64_t key, unsigned char *at, unsigned radix) {
  unsigned pair = (unsigned)(key % radix);
  at[0] = (unsigned char)('0' + pair / 10);
  at[1] = (unsigned char)('0' + pair % 10);
  return key / radix;
}

Value idemp_time_of_key(TimeShape *shape, int64_t key) {
  unsigned char *text = shape->texts[shape->last_printed ^= 1];
  unsigned char *time = text + shape->time_at;
  uint64_t rest = (uint64_t)key;
  for (int i = shape->fraction_digits; i-- > 0; rest /= 10)
    time[FRACTION_AFTER_HOUR + i] = (unsigned char)('0' + rest % 10);
  if (shape->time_parts == 3)
    rest = pop_pair(rest, time + 6, SIXTY);
  if (shape->time_parts > 0)
    rest = pop_pair(pop_pair(rest, time + 3, SIXTY), time, HOUR_RADIX);
  if (shape->has_date) {
    rest = pop_pair(pop_pair(rest, text + DAY_AT, DAY_RADIX), text + MONTH_AT, MONTH_RADIX);
    pop_pair(pop_pair(rest, text + 2, HUNDRED), text, HUNDRED);
  }
  return text_value((const char *)text, shape->size);
}
