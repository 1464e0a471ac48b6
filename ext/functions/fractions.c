#include "functions/fractions.h"

#include "host/quote.h"
#include "list/json.h"
#include "list/sql_list.h"

static int refuse_fraction(Call *call, Quoted fraction) {
  return idemp_fail(call, SQLITE_ERROR,
                    "the fraction %s is not a number in 0..1; write 0.95 for p95", fraction.text);
}

static int refuse_change(Group *group, const Fractions *fractions, sqlite3_value *argument) {
  Value before = fractions->list ? fractions->list->written : real_value(fractions->only);
  return idemp_fail(&group->call, SQLITE_ERROR,
                    "the fraction changes from %s to %s at row %lld; use one for the whole group",
                    idemp_quote_value(before).text, idemp_quote_argument(argument).text,
                    (long long)group->rows);
}

static int keep_fraction_list(Call *call, const Column *numbers, Value written,
                              Fractions *fractions) {
  size_t count = numbers->keys.count;
  FractionList *list = fractions->list =
      sqlite3_malloc64(sizeof *list + (uint64_t)count * sizeof(double) + written.size);
  if (!list)
    return SQLITE_NOMEM;
  list->count = count;
  list->written = text_value(memcpy(list->each + count, written.bytes, written.size), written.size);
  for (size_t i = 0; i < count; i++) {
    Value number = value_at(numbers, i);
    list->each[i] = number.type == SQLITE_FLOAT ? number.real : (double)number.integer;
    if (number.type == SQLITE_NULL || list->each[i] < 0 || list->each[i] > 1)
      return refuse_fraction(call, idemp_quote_value(as_whole(number)));
  }
  return SQLITE_OK;
}

static int read_fraction_list(Call *call, Fractions *fractions, sqlite3_value *argument) {
  Value written;
  Column numbers = {0};
  int rc = fetch_value(call, argument, SQLITE_UTF8, &written);
  if (rc == SQLITE_OK)
    rc = idemp_json_read(call, (const char *)written.bytes, written.size, &numbers);
  if (rc == SQLITE_OK)
    rc = keep_fraction_list(call, &numbers, written, fractions);
  idemp_column_free(&numbers);
  return rc;
}

bool idemp_fractions_list_is(const FractionList *list, sqlite3_value *argument) {
  const unsigned char *text =
      sqlite3_value_type(argument) == SQLITE_TEXT ? sqlite3_value_text(argument) : NULL;
  return text && (uint32_t)sqlite3_value_bytes(argument) == list->written.size &&
         memcmp(text, list->written.bytes, list->written.size) == 0;
}

int idemp_fractions_read(Group *group, Fractions *fractions, sqlite3_value *argument) {
  ListKind kind;
  int rc = idemp_list_kind(argument, &kind);
  if (rc != SQLITE_OK || repeats_fractions(fractions, argument))
    return rc;
  if (kind == JSON_LIST)
    return group->rows > 1 ? refuse_change(group, fractions, argument)
                           : read_fraction_list(&group->call, fractions, argument);

  int type = sqlite3_value_numeric_type(argument);
  double fraction = sqlite3_value_double(argument);
  if ((type != SQLITE_INTEGER && type != SQLITE_FLOAT) || fraction < 0 || fraction > 1)
    return refuse_fraction(&group->call, idemp_quote_argument(argument));
  if (group->rows > 1 && (fractions->list || fraction != fractions->only))
    return refuse_change(group, fractions, argument);
  fractions->only = fraction;
  return SQLITE_OK;
}
