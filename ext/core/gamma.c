/* Associative permuting: 3.22. */
#include "core/steps.h"

/*
 * Every cycle is entered at an idle element. That reaches all that must move: fixed elements rise
 * with their positions, so a cycle of them alone has length one.
 */
void idemp_pi_to_gamma_watched(int32_t *pi, int32_t n, Watch *watch) {
  for (int32_t i = 1; i <= n; i++) {
    while (AT(pi, i) > 0 && AT(pi, i) != i) {
      if (watch_stops(watch, 1))
        return;
      int32_t j = AT(pi, i);
      exchange(pi, i, j);

      /* Writing to i closes the cycle. The printed loop lacks this test, and may never end. */
      while (j != i && AT(pi, i) < 0) {
        int32_t k = -AT(pi, i);
        AT(pi, i) = AT(pi, k);
        AT(pi, k) = -j;
        j = k;
      }
    }
  }
}

void idemp_pi_to_gamma(int32_t *pi, int32_t n) {
  idemp_pi_to_gamma_watched(pi, n, NULL);
}
