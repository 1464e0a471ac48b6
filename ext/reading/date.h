/* A date, a time or both, as people write them: '31/01/2001', 'Jan 1 2000', '9:05 PM', or ISO. */
#ifndef IDEMP_READING_DATE_H
#define IDEMP_READING_DATE_H

#include "host/value.h"

typedef enum { DAY_FIRST, MONTH_FIRST } DateOrder;

typedef struct {
  int year;
  int month; /* with the day, as DAY_FIRST would have them */
  int day;
  int hour;
  int minute;
  int second;
  int nanosecond;
  int offset;        /* in minutes east of UTC */
  unsigned orders;   /* a bit for each DateOrder in which it exists */
  bool needs_order;  /* all digits, with the year last */
  bool is_ambiguous; /* it exists in both, as different days */
  bool has_date;
  bool has_time;
  bool has_offset;
  bool is_padded; /* year first, and padded with zeros, so that text order is right */
  bool is_vague;  /* it has no order: a two-digit year, a part missing, or hours past 23 */
} Date;

/* For '2001-01-31 09:05:00.123456789'. */
enum { ISO_DATE_BYTES = 29 };

/* The text is UTF-8. False if it does not even look like a date or a time. */
bool idemp_date_parse(Value text, Date *date);

/* Whether the text begins as the name of a month or a weekday does. */
bool idemp_begins_as_date(Value text);

/* ISO text in UTC, which lies in `room`. The order must be one of the date's. */
Value idemp_date_print(const Date *date, DateOrder order, char room[ISO_DATE_BYTES]);

#endif
