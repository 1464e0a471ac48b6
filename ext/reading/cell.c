#include "reading/cell.h"

#include <assert.h>

/* Words that make a number a quantity, whatever stands in the other cells. */
static const char scales[] = " k m mm mn b bn t tn thousand million billion trillion lakh crore "
                             "kb mb gb tb pb kib mib gib tib ";
static const char units[] =
    " byte bytes bps kbps mbps gbps mg g kg oz lb lbs ton tons tonnes cm km in ft yd mi mile miles "
    "ml cl l gal ns us \xc2\xb5s ms s sec secs second seconds min mins minute minutes h hr hrs "
    "hour hours d day days week weeks month months yr yrs year years hz khz mhz ghz w kw mw gw wh "
    "kwh mwh gwh mph km/h m/s \xc2\xb0"
    "c \xc2\xb0"
    "f usd eur gbp jpy chf cad aud cny inr ";

/* `words` has a space around each, in lower case. */
static bool is_unit_among(Value unit, const char *words) {
  assert(unit.size <= LONGEST_UNIT);
  char wanted[LONGEST_UNIT + 3] = " ";
  for (size_t i = 0; i < unit.size; i++) {
    char c = (char)unit.bytes[i];
    wanted[1 + i] = (char)(is_letter(c) ? c | 0x20 : c);
  }
  wanted[1 + unit.size] = ' ';
  return strstr(words, wanted);
}

static CellCategory category_of_quantity(Cell *cell) {
  const Figure *figure = &cell->figure;
  cell->is_scaled = is_unit_among(figure->unit, scales);
  bool is_known = cell->is_scaled || is_unit_among(figure->unit, units);
  if (figure->is_unit_spaced)
    return is_known ? FIGURE_CELL : LABELLED_CELL;
  if (is_known && figure->symbol.size > 0)
    return FIGURE_CELL;
  /* One letter is mostly part of a name, such as seat 12D, and so is a leading zero. */
  const char *digits = (const char *)figure->digits.bytes;
  bool is_name = (figure->unit.size == 1 && !strchr("KkMBmsh", figure->unit.bytes[0])) ||
                 (digits[0] == '0' && is_digit(digits[1]));
  return is_known && !is_name ? SUFFIXED_CELL : WORD_CELL;
}

/* '5 Jan' and '9 AM' are not quantities. */
static CellCategory category_of_text(Cell *cell) {
  const Figure *figure = &cell->figure;
  bool is_figure = idemp_figure_parse(cell->written, &cell->figure);
  if (is_figure && figure->unit.size == 0)
    return !figure->is_plain ? FIGURE_CELL : figure->is_long ? LONG_CELL : NUMBER_CELL;
  Date date;
  if (idemp_date_parse(cell->written, &date)) {
    cell->date = date;
    return date.is_padded ? ISO_CELL : DATE_CELL;
  }
  if (is_figure)
    return category_of_quantity(cell);
  /* A numeral too long for a figure is a number all the same, but in no notation of figures. */
  if (cell->written.size > LONGEST_DIGITS &&
      idemp_parse_number((const char *)cell->written.bytes, cell->written.size, &(int64_t){0}) <=
          REAL_NUMERAL) {
    cell->figure = (Figure){.is_plain = true};
    return NUMBER_CELL;
  }
  return is_blank(cell->written) ? BLANK_CELL : WORD_CELL;
}

void idemp_cell_parse(Value written, Cell *cell) {
  cell->written = written;
  cell->is_scaled = false;
  if (written.type == SQLITE_TEXT) {
    cell->category = category_of_text(cell);
  } else if (is_number(written)) {
    cell->category = NUMBER_CELL;
    cell->figure = (Figure){.marks = 1U << DECIMAL_POINT | 1U << DECIMAL_COMMA};
  } else {
    cell->category = written.type == SQLITE_BLOB ? BLOB_CELL : BLANK_CELL;
  }
}

/* A letter of any script: in UTF-8, no space, sign or currency begins with these bytes. */
static bool begins_word(char c) {
  unsigned char byte = (unsigned char)c;
  return is_letter(c) || (byte >= 0xc3 && byte != 0xe0 && byte != 0xe2 && byte != 0xef);
}

/* What follows the first digits rules out most telephone numbers, hashes and addresses. */
static bool is_word_after_digits(const char *start, const char *end) {
  const char *at = skip_digits_to(start, end);
  if (end - at < 5)
    return false;
  if (*at == '-' || *at == '/')
    return is_digit(at[1]) && (at - start == 3 || at - start > 4);
  if (is_letter(*at))
    return end - at > LONGEST_UNIT + 2 && (*at | 0x20) != 'e' &&
           !memchr(at, ' ', (size_t)(end - at)) && !memchr(at, ':', (size_t)(end - at));
  const char *word = at + 1;
  const char *gap = *at == ' ' && is_letter(word[1]) && is_letter(word[2])
                        ? memchr(word, ' ', (size_t)(end - word - 1))
                        : NULL;
  return gap && is_letter(gap[1]) && is_letter(end[-1]) &&
         !idemp_begins_as_date(text_value(word, 3));
}

bool idemp_is_word(Value text) {
  const char *at = (const char *)text.bytes;
  if (text.size > 0 && begins_word(at[0]) &&
      (text.size < 3 || (at[1] != '$' && at[2] != '$' && !idemp_begins_as_date(text))))
    return true;
  if (text.size > 0 && is_digit(at[0]) && is_word_after_digits(at, at + text.size))
    return true;
  Cell cell;
  idemp_cell_parse(text, &cell);
  return cell.category == WORD_CELL;
}

Value idemp_cell_read(const Cell *cell, Notation notation, char room[ISO_DATE_BYTES]) {
  assert(notation != PLAIN_NOTATION && notation != NO_NOTATION);
  if (cell->category == BLANK_CELL)
    return null_value();
  if (is_date_notation(notation)) {
    assert(cell->category == DATE_CELL || cell->category == ISO_CELL);
    return idemp_date_print(&cell->date, notation == DAY_FIRST_DATES ? DAY_FIRST : MONTH_FIRST,
                            room);
  }
  assert(cell->category < DATE_CELL);
  if (is_number(cell->written))
    return as_whole(cell->written);
  return idemp_figure_number(&cell->figure,
                             notation == POINT_FIGURES ? DECIMAL_POINT : DECIMAL_COMMA);
}
