/* Any text as a figure, a date and a time key. The readers are called directly, for speed. */
#include "fuzz/fuzz.h"
#include "list/times.h"
#include "reading/cell.h"
#include "reading/decimal.h"

#include <string.h>

static bool is_identical(Value a, Value b) {
  return a.type == b.type && a.size == b.size &&
         (has_bytes(a) ? memcmp(a.bytes, b.bytes, a.size) == 0 : a.integer == b.integer);
}

/* It agrees with the reader of plain numbers, and the mark matters only where it says so. */
static void check_figure(Value text) {
  Figure figure;
  bool is_figure = idemp_figure_parse(text, &figure);
  Value plain = idemp_read_exactly(text);
  CHECK(is_number(plain) == (is_figure && figure.is_plain && !figure.is_long));
  Value numbers[2] = {null_value(), null_value()};
  for (DecimalMark mark = DECIMAL_POINT; is_figure && mark <= DECIMAL_COMMA; mark++)
    if (figure.marks & 1U << mark)
      numbers[mark] = idemp_figure_number(&figure, mark);
  CHECK(!is_number(plain) || is_identical(plain, numbers[DECIMAL_POINT]));
  CHECK(!is_figure || figure.marks != 3 || figure.is_ambiguous ||
        is_identical(numbers[0], numbers[1]));
}

/* What it prints is a padded date, which prints the same. */
static void check_date(Value text) {
  Date date;
  if (!idemp_date_parse(text, &date))
    return;
  for (DateOrder order = DAY_FIRST; order <= MONTH_FIRST; order++) {
    if (!(date.orders & 1U << order))
      continue;
    char first[ISO_DATE_BYTES];
    char second[ISO_DATE_BYTES];
    Value iso = idemp_date_print(&date, order, first);
    Date again;
    CHECK(idemp_date_parse(iso, &again) && again.is_padded && again.orders == 3);
    CHECK(is_identical(iso, idemp_date_print(&again, DAY_FIRST, second)));
  }
}

static void check_cell(Value text) {
  check_figure(text);
  check_date(text);
  Cell cell;
  idemp_cell_parse(text, &cell);
  bool is_word = idemp_is_word(text);
  CHECK(cell.category == WORD_CELL ? is_word : !is_word || cell.category != NUMBER_CELL);
  TimeShape shape;
  int64_t key = 0;
  if (idemp_time_shape_of(text, &shape))
    CHECK(idemp_key_of_time(&shape, text, &key) &&
          is_identical(text, idemp_time_of_key(&shape, key)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  check_cell(text_value((const char *)data, size));
  return 0;
}
