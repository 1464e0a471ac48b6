/* Between an idempotent map and its idempotent permutation, in linear time: 3.21 and 3.16. */
#include "core/steps.h"

/* Steps ii to iv of 3.21. Fixed elements start at -1, and idle ones name their fixed element. */
static void hand_out_ranks(int32_t *d, int32_t n) {
  for (int32_t i = 1; i <= n; i++)
    if (AT(d, i) > 0)
      AT(d, AT(d, i))--;

  int32_t sum = 0;
  for (int32_t i = 1; i <= n; i++) {
    if (AT(d, i) < 0) {
      sum += AT(d, i);
      AT(d, i) = sum;
    }
  }

  /* Each fixed element now holds the last rank of its class, and counts down to the first. */
  for (int32_t i = n; i >= 1; i--) {
    int32_t fixed = AT(d, i);
    if (fixed > 0)
      AT(d, i) = -AT(d, fixed)++;
  }
}

/* 3.21. Step i reads each element before it writes it, so pi may be iota itself. */
void idemp_pi_from_iota(const int32_t *iota, int32_t n, int32_t *pi) {
  for (int32_t i = 1; i <= n; i++)
    AT(pi, i) = AT(iota, i) == i ? -1 : AT(iota, i);
  hand_out_ranks(pi, n);
}

void idemp_iota_to_pi(int32_t *iota, int32_t n) {
  idemp_pi_from_iota(iota, n, iota);
}

/* 3.16, the algorithm of 3.14 and 3.15. */
void idemp_iota_from_pi_inv(const int32_t *pi_inv, int32_t n, int32_t *iota) {
  for (int32_t i = 1; i <= n; i++) {
    int32_t element = AT(pi_inv, i);
    AT(iota, abs(element)) = element < 0 ? -element : AT(iota, abs(AT(pi_inv, i - 1)));
  }
}
