/* Assertions that survive NDEBUG. The first failure ends the test program. */
#ifndef IDEMP_TESTS_CHECK_H
#define IDEMP_TESTS_CHECK_H

#include <stdio.h>
#include <stdlib.h>

#define FAIL(...)                                                                                  \
  (fprintf(stderr, "%s:%d: ", __FILE__, __LINE__), fprintf(stderr, __VA_ARGS__),                   \
   fputc('\n', stderr), abort())

#define CHECK(condition) ((condition) ? (void)0 : FAIL("not true: %s", #condition))

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Exactly the size asked for, so that a sanitizer sees any overrun. */
static inline void *must_allocate(size_t count, size_t size) {
  void *memory = malloc(count * size > 0 ? count * size : 1);
  CHECK(memory);
  return memory;
}

#endif
