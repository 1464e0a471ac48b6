/*
 * Tests a row against a query's equalities, where a number meets a column that may hold text.
 *
 * Such a number may equal '7' and '07' alike, so the scan gives more rows than were asked for.
 * SQLite tests them again, but not always as it should: it loses the affinity of an IN's subquery,
 * and 3.31 skips the test for a row value's IN.
 */
#ifndef IDEMP_RANKING_READ_EQUALITY_H
#define IDEMP_RANKING_READ_EQUALITY_H

#include "list/compare.h"

/* Text is in the encoding that the collation compares. */
typedef struct Equality {
  int column;
  Collation collation;
  bool is_member; /* of an IN */
  Value value;
  Value printed; /* a REAL as SQLite would make it text, or else type 0 */
  const struct Equality *next;
} Equality;

typedef enum { UNEQUAL, EQUAL, EQUAL_BY_AFFINITY } Match;

int idemp_match_equality(Call *call, const Equality *equality, Value cell, Match *match);

#endif
