/* The tuned sort, as the rest of the extension sees it: it can be told to stop. */
#ifndef IDEMP_SORT_SORTER_H
#define IDEMP_SORT_SORTER_H

#include "core/watch.h"
#include "idemperm.h"
#include "sort/scans.h"

typedef struct {
  void *scratch; /* idemp_scratch_size(n) bytes */
  const Scans *scans;
  Watch *watch; /* may be NULL */
} Sorter;

/* A sorter that never stops, on the fastest scans that this processor has. */
Sorter idemp_sorter(void *scratch);

void idemp_sorter_sort32(Sorter *sorter, int32_t *keys, size_t n, bool descending);
void idemp_sorter_sort64(Sorter *sorter, int64_t *keys, size_t n, bool descending);

#endif
