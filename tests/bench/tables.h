/* The made-up tables of the benchmark: t(v), t(v, g) with names, or t(v, g, price, n). */
#ifndef IDEMP_BENCH_TABLES_H
#define IDEMP_BENCH_TABLES_H

#include "support/inputs.h"

#include <stdbool.h>

typedef struct {
  size_t rows;
  enum { INTEGERS, PRICES, ISO_TIMES, WORDS, FIGURES, DAY_FIRST_DATES, LONG_PREFIXES } keys;
  Shape shape;  /* of integers */
  size_t names; /* how many distinct ones; 0 for no such column */
  bool has_four_columns;
  bool has_index; /* on v */
} Recipe;

/* Both work in a child, so that later children inherit none of their memory. */
void create_table(const char *path, Recipe recipe);
bool holds_text(const char *path, const char *table, const char *column);

#endif
