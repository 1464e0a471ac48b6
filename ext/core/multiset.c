/* The sorted multiset, written (3.10, 3.23) or only iterated (3.11, 3.18). */
#include "core/steps.h"

/* 3.10 and 3.23 are one algorithm, because it never reads an idle element's value. */
void idemp_expand(int32_t *pi_inv_or_gamma, int32_t n) {
  int32_t *d = pi_inv_or_gamma;
  for (int32_t i = 1; i <= n; i++)
    AT(d, i) = AT(d, i) < 0 ? -AT(d, i) : AT(d, i - 1);
}

/* 3.11. */
void idemp_visit_multiset(const int32_t *pi_inv_or_gamma, int32_t n,
                          void (*visit)(int32_t value, void *context), void *context) {
  int32_t value = 0;
  for (int32_t i = 1; i <= n; i++) {
    if (AT(pi_inv_or_gamma, i) < 0)
      value = -AT(pi_inv_or_gamma, i);
    visit(value, context);
  }
}

/* 3.18. */
void idemp_visit_iota(const int32_t *pi_inv, int32_t n,
                      void (*visit)(int32_t position, int32_t value, void *context),
                      void *context) {
  int32_t value = 0;
  for (int32_t i = 1; i <= n; i++) {
    int32_t position = abs(AT(pi_inv, i));
    if (AT(pi_inv, i) < 0)
      value = position;
    visit(position, value, context);
  }
}
