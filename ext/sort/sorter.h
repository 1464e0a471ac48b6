/* The tuned sort, as the rest of the extension sees it: it can be told to stop. */
#ifndef IDEMP_SORT_SORTER_H
#define IDEMP_SORT_SORTER_H

#include "idemperm.h"
#include "sort/scans.h"

#include <stdbool.h>

typedef struct {
  void *scratch; /* idemp_scratch_size(n) bytes */
  const Scans *scans;
  bool (*should_stop)(void *context); /* may be NULL; asked about once a million keys */
  void *context;
  size_t unpolled_keys;
  bool stopped; /* once set, the output is unfinished and must be dropped */
} Sorter;

/* A sorter that never stops, on the fastest scans that this processor has. */
Sorter idemp_sorter(void *scratch);

/* Notes that n keys are about to be worked on, and says whether to give up instead. */
bool idemp_sorter_stops(Sorter *sorter, size_t n);

void idemp_sorter_sort32(Sorter *sorter, int32_t *keys, size_t n, bool descending);
void idemp_sorter_sort64(Sorter *sorter, int64_t *keys, size_t n, bool descending);

#endif
