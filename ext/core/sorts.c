/* The paper's sorts: section 4, and the variant in its abstract. */
#include "core/steps.h"

/* 4.1. */
void idemp_sort_unstable(int32_t *f, int32_t n) {
  idemp_f_to_iota(f, n);
  idemp_iota_to_pi(f, n);
  idemp_pi_to_gamma(f, n);
  idemp_expand(f, n);
}

static void sort_iota_explicit(int32_t *iota, int32_t *satellite, int32_t n, uint32_t *phi) {
  idemp_iota_to_pi_explicit(iota, n, phi);
  idemp_pi_to_gamma_explicit(iota, satellite, n, phi);
  idemp_expand_explicit(iota, n, phi);
}

void idemp_sort_explicit(int32_t *f, int32_t n, uint32_t *bits) {
  idemp_f_to_iota(f, n);
  sort_iota_explicit(f, NULL, n, bits);
}

/* 4.2. The printed steps negate elements, against its promise; sigma's array holds phi instead. */
void idemp_sort_stable(int32_t *f, int32_t *satellite, int32_t n, int32_t *spare) {
  idemp_stable_sigma(f, n, spare);
  idemp_gather_watched(f, satellite, spare, n, NULL);
  sort_iota_explicit(f, satellite, n, (uint32_t *)spare);
}

/* 4.3. */
void idemp_sort_preserving(int32_t *f, int32_t *satellite, int32_t n, int32_t *spare) {
  idemp_stable_sigma(f, n, spare);
  idemp_gather_watched(f, satellite, spare, n, NULL);
  idemp_pi_from_iota(f, n, spare);
  idemp_scatter_watched(f, satellite, spare, n, NULL);
}
