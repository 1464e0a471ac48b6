#include "ranking/build/copied_condition.h"

#include "reading/date.h"

bool idemp_is_compared(const Order *order, int column, bool as_converted) {
  for (const Symbol *each = first_symbol(order); each; each = each->next)
    if (each->kind == A_COLUMN && each->column == column &&
        (each->conversion != NULL) == as_converted)
      return true;
  return false;
}

static bool is_printed_date(Value text) {
  Date date;
  char room[ISO_DATE_BYTES];
  if (text.type != SQLITE_TEXT || !idemp_date_parse(text, &date) || !date.is_padded || !date.orders)
    return false;
  Value printed = idemp_date_print(&date, DAY_FIRST, room);
  return printed.size == text.size && memcmp(room, text.bytes, text.size) == 0;
}

/* Whether all else in a comparison is a literal that is spelled as the copy's values are. */
static bool meets_only_its_like(const Symbol *first, const Symbol *column, Copied copied) {
  for (const Symbol *each = first; each != first->last->next; each = each->next) {
    if (each == column || each->kind == A_KEYWORD)
      continue;
    if (each->kind == A_COLUMN ||
        !(copied == COPIED_AS_DATES ? is_printed_date(each->literal) : is_number(each->literal)))
      return false;
  }
  return true;
}

bool idemp_compares_alike(const Order *order, CopiedColumn column) {
  Copied copied = column.copied;
  if (copied == COPIED_AS_WRITTEN)
    return !idemp_is_compared(order, column.number, true);
  bool is_comparable =
      copied == COPIED_AS_NUMBERS || (copied == COPIED_AS_DATES && !column.has_blank);
  const Symbol *comparison = NULL;
  for (const Symbol *each = first_symbol(order); each; each = each->next) {
    comparison = each->last ? each : comparison;
    if (each->kind == A_COLUMN && each->column == column.number &&
        !(is_comparable && comparison && (each->conversion || !column.has_text) &&
          meets_only_its_like(comparison, each, copied)))
      return false;
    comparison = comparison && comparison->last == each ? NULL : comparison;
  }
  return true;
}
