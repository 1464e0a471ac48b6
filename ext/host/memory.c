/* Strict C11 hides madvise. */
#if defined(__linux__) && !defined(_DEFAULT_SOURCE)
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#endif

#include "host/memory.h"

#include <stdint.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

/*
 * Faulting a large array in a page at a time can cost more than sorting it, so ask for huge pages.
 * That is only a hint, and is not for a buffer that grows: it would make realloc copy.
 */
void *idemp_allocate_filled_array(size_t count, size_t size) {
  char *array = allocate_array(count, size);
#ifdef MADV_HUGEPAGE
  const size_t huge_page = (size_t)2 << 20;
  size_t skipped = (size_t)(0 - (uintptr_t)array) % huge_page;
  if (array && count * size >= 4 * huge_page)
    madvise(array + skipped, (count * size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  return array;
}
