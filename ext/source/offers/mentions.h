/* The user's own SQL, for an offer, with a conversion around some mentions of columns. */
#ifndef IDEMP_SOURCE_OFFERS_MENTIONS_H
#define IDEMP_SOURCE_OFFERS_MENTIONS_H

#include "source/catalog/relation.h"
#include "source/order/terms.h"

/* Around each mention of one column. From sqlite3_malloc. */
char *idemp_convert_mentions(const char *sql, const char *column, const Conversion *conversion);

/*
 * Appends it so that SQLite reads numerals, figures and dates as an order would have: wherever a
 * column of those is compared by size, or is the argument of a total, or is in arithmetic.
 */
int idemp_append_converted(Call *call, sqlite3_str *out, const Relation *source, const char *sql);

#endif
