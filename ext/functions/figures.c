/* idemp_number and idemp_date: one cell, read as people write it. */
#include "functions/functions.h"
#include "host/quote.h"
#include "reading/date.h"
#include "reading/figure.h"

/* Which of two spellings an argument is, in any letter case. */
static int read_choice(Call *call, sqlite3_value *argument, const char *role,
                       const char *const spellings[2], unsigned *choice) {
  Value given;
  int rc = fetch_value(call, argument, SQLITE_UTF8, &given);
  if (rc != SQLITE_OK)
    return rc;
  for (*choice = 0; *choice < 2 && given.type == SQLITE_TEXT; ++*choice)
    if (given.size == strlen(spellings[*choice]) &&
        sqlite3_stricmp((const char *)given.bytes, spellings[*choice]) == 0)
      return SQLITE_OK;
  return idemp_fail(call, SQLITE_ERROR, "the %s is %s; expected '%s' or '%s'", role,
                    idemp_quote_value(given).text, spellings[0], spellings[1]);
}

static void call_number(sqlite3_context *context, int argc, sqlite3_value **argv) {
  static const char *const marks[] = {[DECIMAL_POINT] = ".", [DECIMAL_COMMA] = ","};
  Call call = begin_call(context);
  unsigned mark = DECIMAL_POINT;
  Value value = null_value();
  int rc = argc > 1 ? read_choice(&call, argv[1], "decimal mark", marks, &mark) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = fetch_value(&call, argv[0], SQLITE_UTF8, &value);
  Figure figure;
  if (is_number(value))
    result_value(context, value);
  else if (rc == SQLITE_OK && value.type == SQLITE_TEXT && idemp_figure_parse(value, &figure) &&
           figure.unit.size == 0 && figure.marks & 1U << mark)
    result_value(context, idemp_figure_number(&figure, (DecimalMark)mark));
  end_call(context, &call, rc);
}

/* `orders` has a bit for each that the caller allows. */
static int result_date(Call *call, sqlite3_context *context, Value text, unsigned orders) {
  Date date;
  if (!idemp_date_parse(text, &date) || !(orders &= date.orders))
    return SQLITE_OK;
  if (date.is_ambiguous && orders == date.orders)
    return idemp_fail(
        call, SQLITE_ERROR,
        "%s could have the day or the month first; for a value x with the day first, "
        "write idemp_date(x, 'DMY'); with the month first, write idemp_date(x, 'MDY')",
        idemp_quote_value(text).text);
  char room[ISO_DATE_BYTES];
  result_value(context,
               idemp_date_print(&date, orders & 1U << DAY_FIRST ? DAY_FIRST : MONTH_FIRST, room));
  return SQLITE_OK;
}

static void call_date(sqlite3_context *context, int argc, sqlite3_value **argv) {
  static const char *const orders[] = {[DAY_FIRST] = "DMY", [MONTH_FIRST] = "MDY"};
  Call call = begin_call(context);
  unsigned order = DAY_FIRST;
  Value value = null_value();
  int rc = argc > 1 ? read_choice(&call, argv[1], "order", orders, &order) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = fetch_value(&call, argv[0], SQLITE_UTF8, &value);
  if (rc == SQLITE_OK && value.type == SQLITE_TEXT)
    rc = result_date(&call, context, value, argc > 1 ? 1U << order : ~0U);
  end_call(context, &call, rc);
}

const SqlFunction idemp_figure_functions[] = {
    {"idemp_number", 1, .scalar = call_number},
    {"idemp_number", 2, .scalar = call_number},
    {"idemp_date", 1, .scalar = call_date},
    {"idemp_date", 2, .scalar = call_date},
    {0},
};
