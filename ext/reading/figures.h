/* What a text that is no number looks like, for refusing a column that text order garbles. */
#ifndef IDEMP_READING_FIGURES_H
#define IDEMP_READING_FIGURES_H

#include "host/value.h"

typedef enum {
  A_WORD,
  AN_ISO_DATE, /* year first, or a time, and padded with zeros: text order is right */
  /* Text order would misplace the rest. */
  A_LOCAL_DATE, /* 31/01/2001, Jan 1 2000, 9:05 */
  AN_AMOUNT,    /* 1,234 or $5 or 12% or (4) */
  LONG_DIGITS,
} Figure;

/* The text is UTF-8. */
Figure idemp_figure_of(Value text);

/* The length of the sign, separator, currency or bracket that an amount may have here, or 0. */
size_t idemp_ornament_length(const unsigned char *at, const unsigned char *end);

#endif
