/*
 * REALs in JSON. SQLite's conversions to and from text can be off in the last place, and differ
 * between versions. An index may hold what a function made of a list, so these round exactly.
 */
#ifndef IDEMP_READING_DECIMAL_H
#define IDEMP_READING_DECIMAL_H

#include "host/value.h"

enum { PRINTED_REAL_BYTES = 48 };

/*
 * Writes the fewest digits from 15 to 17 that read back the same, and a NUL. In any locale it has a
 * point or an exponent.
 */
void idemp_print_real(double real, char text[PRINTED_REAL_BYTES]);

/* The same, with as many digits as this SQLite needs in order to read it back. */
int idemp_print_literal(Call *call, double real, char text[PRINTED_REAL_BYTES]);

/* The text spells a number that is not 0. */
double idemp_nearest_real(const char *at, const char *end);

/* As idemp_read_text, for UTF-8, but a REAL is the nearest one. */
Value idemp_read_exactly(Value text);

#endif
