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
  /* One letter is mostly part of a name, such as seat 12D. */
  bool is_name = figure->unit.size == 1 && !strchr("KkMBmsh", figure->unit.bytes[0]);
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
