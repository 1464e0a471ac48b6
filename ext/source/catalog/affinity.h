/* A column's affinity, as in "Datatypes In SQLite". */
#ifndef IDEMP_SOURCE_CATALOG_AFFINITY_H
#define IDEMP_SOURCE_CATALOG_AFFINITY_H

#include "host/api.h"

#include <stddef.h>

/* From AFFINITY_NUMERIC on, a column stores a numeral as its number. */
typedef enum {
  AFFINITY_BLOB,
  AFFINITY_TEXT,
  AFFINITY_NUMERIC,
  AFFINITY_INTEGER,
  AFFINITY_REAL
} Affinity;

static inline const char *affinity_name(Affinity affinity) {
  static const char *const names[] = {"BLOB", "TEXT", "NUMERIC", "INTEGER", "REAL"};
  return names[affinity];
}

/* Of a declared type. */
static inline Affinity affinity_of(const char *type) {
  static const struct {
    const char *pattern;
    Affinity affinity;
  } rules[] = {{"%INT%", AFFINITY_INTEGER}, {"%CHAR%", AFFINITY_TEXT}, {"%CLOB%", AFFINITY_TEXT},
               {"%TEXT%", AFFINITY_TEXT},   {"%BLOB%", AFFINITY_BLOB}, {"", AFFINITY_BLOB},
               {"%REAL%", AFFINITY_REAL},   {"%FLOA%", AFFINITY_REAL}, {"%DOUB%", AFFINITY_REAL}};
  for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
    if (sqlite3_strlike(rules[i].pattern, type, 0) == 0)
      return rules[i].affinity;
  return AFFINITY_NUMERIC;
}

#endif
