/*
 * REALs in JSON, so that each reads back the same. SQLite's conversion from text is the rule for
 * reading, but it can be off in the last place, and near 1e-300 some REALs are out of its reach.
 * Those are printed with EXACT_DIGITS, and a number of that many digits is rounded exactly.
 */
#ifndef IDEMP_LIST_DECIMAL_H
#define IDEMP_LIST_DECIMAL_H

#include "host/value.h"

enum { EXACT_DIGITS = 30, PRINTED_REAL_BYTES = EXACT_DIGITS + 16 };

/*
 * Writes the shortest spelling that will do, and a NUL. In any locale it has a point or an
 * exponent.
 */
int idemp_print_real(Call *call, double real, char text[PRINTED_REAL_BYTES]);

/* Reads a JSON number if it is of the form d.ddde-x with EXACT_DIGITS. */
bool idemp_read_exact_real(const char *text, size_t length, double *real);

#endif
