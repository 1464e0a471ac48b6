/* From a map to an idempotent map: 2.4 and 2.7. */
#include "core/steps.h"

/* 2.4. Each exchange fixes one more element, so there are at most n. */
void idemp_f_to_iota_watched(int32_t *f, int32_t n, Watch *watch) {
  for (int32_t i = 1; i <= n; i++) {
    while (AT(f, AT(f, i)) != AT(f, i)) {
      if (watch_stops(watch, 1))
        return;
      exchange(f, i, AT(f, i));
    }
  }
}

void idemp_f_to_iota(int32_t *f, int32_t n) {
  idemp_f_to_iota_watched(f, n, NULL);
}

/* 2.7, in two passes. The printed single pass lets a repeat take a slot that a later key needs. */
void idemp_stable_sigma(const int32_t *f, int32_t n, int32_t *sigma) {
  for (int32_t i = 1; i <= n; i++)
    AT(sigma, i) = 0;
  /* Backwards, so that a key's first occurrence is the one left in its slot. */
  for (int32_t i = n; i >= 1; i--)
    AT(sigma, AT(f, i)) = i;

  int32_t gap = 1;
  for (int32_t i = 1; i <= n; i++) {
    if (AT(sigma, AT(f, i)) == i)
      continue;
    while (AT(sigma, gap) != 0)
      gap++;
    AT(sigma, gap) = i;
  }
}
