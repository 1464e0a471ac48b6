/*
 * The steps from iota to the multiset with an explicit characteristic function (3.20): the bit set
 * phi marks the fixed elements, so nothing is negated and every element stays in 1..n.
 */
#include "core/steps.h"

/* 3.21. */
void idemp_iota_to_pi_explicit(int32_t *iota, int32_t n, uint32_t *phi) {
  clear_bits(phi, n);
  for (int32_t i = 1; i <= n; i++) {
    if (AT(iota, i) == i) {
      put_bit(phi, i, true);
      AT(iota, i) = 1;
    }
  }
  for (int32_t i = 1; i <= n; i++)
    if (!bit_at(phi, i))
      AT(iota, AT(iota, i))++;

  int32_t sum = 0;
  for (int32_t i = 1; i <= n; i++) {
    if (bit_at(phi, i)) {
      sum += AT(iota, i);
      AT(iota, i) = sum;
    }
  }
  for (int32_t i = n; i >= 1; i--) {
    int32_t fixed = AT(iota, i);
    if (!bit_at(phi, i))
      AT(iota, i) = AT(iota, fixed)--;
  }
}

/* 3.22. Position i holds the element in transit, with its bit and its satellite. */
void idemp_pi_to_gamma_explicit(int32_t *pi, int32_t *satellite, int32_t n, uint32_t *phi) {
  for (int32_t i = 1; i <= n; i++) {
    if (bit_at(phi, i))
      continue;
    int32_t from = i;
    do {
      int32_t to = AT(pi, i);
      bool fixed = bit_at(phi, i);
      AT(pi, i) = AT(pi, to);
      put_bit(phi, i, bit_at(phi, to));
      AT(pi, to) = fixed ? from : to;
      put_bit(phi, to, fixed);
      exchange(satellite, i, to);
      from = to;
    } while (from != i);
  }
}

/* 3.9 and 3.23. */
void idemp_expand_explicit(int32_t *gamma, int32_t n, const uint32_t *phi) {
  for (int32_t i = 2; i <= n; i++)
    if (!bit_at(phi, i))
      AT(gamma, i) = AT(gamma, i - 1);
}
