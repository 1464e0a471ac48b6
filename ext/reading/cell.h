/* What one cell of an ordering column spells, and its value in each notation. */
#ifndef IDEMP_READING_CELL_H
#define IDEMP_READING_CELL_H

#include "reading/date.h"
#include "reading/figure.h"
#include "reading/numeral.h"

/* How a whole column is read. */
typedef enum {
  PLAIN_NOTATION, /* plain numbers, or text as it stands */
  POINT_FIGURES,
  COMMA_FIGURES,
  DAY_FIRST_DATES,
  MONTH_FIRST_DATES,
  NO_NOTATION, /* it will be refused */
} Notation;

static inline bool is_date_notation(Notation notation) {
  return notation == DAY_FIRST_DATES || notation == MONTH_FIRST_DATES;
}

typedef enum {
  NUMBER_CELL,   /* 7, or '2.5' */
  FIGURE_CELL,   /* '1,234', '$5', '$5K', '9 kg' */
  LONG_CELL,     /* plain digits past 64 bits */
  SUFFIXED_CELL, /* '5K' or '9kg', which may be a name */
  LABELLED_CELL, /* '9 Elm', whose word may be a unit */
  DATE_CELL,     /* '31/01/2001', '9:05' */
  ISO_CELL,      /* '2001-01-31', '09:05': text order is right */
  WORD_CELL,
  BLOB_CELL,
  CELL_CATEGORIES,
  BLANK_CELL = CELL_CATEGORIES, /* or NULL */
} CellCategory;

typedef struct {
  CellCategory category;
  Value written;
  bool is_scaled; /* its unit multiplies it, as 'million' or 'kB' does */
  union {
    Figure figure; /* for the categories before DATE_CELL */
    Date date;
  };
} Cell;

/* Text must be UTF-8, and the cell borrows it. */
void idemp_cell_parse(Value written, Cell *cell);

/* Whether UTF-8 text is a WORD_CELL, which for most words is seen at a glance. */
bool idemp_is_word(Value text);

/* In a notation of figures or dates, which must fit it. A date's text lies in `room`. */
Value idemp_cell_read(const Cell *cell, Notation notation, char room[ISO_DATE_BYTES]);

#endif
