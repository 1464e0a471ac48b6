/* A percentile's second argument: one fraction, or a JSON list of them. */
#ifndef IDEMP_FUNCTIONS_FRACTIONS_H
#define IDEMP_FUNCTIONS_FRACTIONS_H

#include "functions/aggregate.h"
#include "host/buffer.h"

typedef struct {
  size_t count;
  Value written; /* its bytes follow `each` */
  double each[];
} FractionList;

/* All zeros has read nothing. */
typedef struct {
  double only;
  FractionList *list; /* from sqlite3_malloc; NULL if there is only one */
} Fractions;

/* Reads the argument of a group's first row, and requires the same of each later one. */
int idemp_fractions_read(Group *group, Fractions *fractions, sqlite3_value *argument);

bool idemp_fractions_list_is(const FractionList *list, sqlite3_value *argument);

/* A quick test for a later row. If it fails, the argument may still mean the same. */
static inline bool repeats_fractions(const Fractions *fractions, sqlite3_value *argument) {
  if (fractions->list)
    return idemp_fractions_list_is(fractions->list, argument);
  return sqlite3_value_type(argument) == SQLITE_FLOAT &&
         sqlite3_value_double(argument) == fractions->only;
}

#endif
