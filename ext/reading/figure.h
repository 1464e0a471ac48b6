/* A number as people write it: '$1,200.50', '1 234', '(15.75)', '12%', or with a unit, '9 kg'. */
#ifndef IDEMP_READING_FIGURE_H
#define IDEMP_READING_FIGURE_H

#include "host/value.h"

typedef enum { DECIMAL_POINT, DECIMAL_COMMA } DecimalMark;

enum {
  LONGEST_UNIT = 15,
  /* The largest REAL, written out in groups, is shorter. */
  LONGEST_DIGITS = 500,
};

/* It borrows its text. A part that is absent has size 0. */
typedef struct {
  Value digits; /* with their separators, and any exponent */
  Value symbol; /* a currency, or % */
  Value unit;
  unsigned marks;    /* a bit for each DecimalMark that it can be read with; none for '5+' */
  bool is_ambiguous; /* both can, and give different numbers */
  bool is_negative;
  bool is_plain;       /* SQLite takes it for a number too */
  bool is_long;        /* a whole number past 64 bits, which a REAL only comes near */
  bool favours_point;  /* it leads with $ or a pound sign */
  bool is_unit_spaced; /* '9 kg', and not '9kg' */
} Figure;

/* The text is UTF-8. False if it is no figure. */
bool idemp_figure_parse(Value text, Figure *figure);

/* The nearest number, whatever the unit: an INTEGER if it is whole. The mark must be one of its. */
Value idemp_figure_number(const Figure *figure, DecimalMark mark);

#endif
