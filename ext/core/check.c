/* Whether an array has one of the paper's forms. These are safe on any input. */
#include "core/steps.h"

/* The earlier of two faults, where 0 is none. */
static int32_t first_fault(int32_t a, int32_t b) {
  return a != 0 && (b == 0 || a < b) ? a : b;
}

/* The first negative element that is below -n or does not rise in magnitude. */
static int32_t check_fixed_elements(const int32_t *list, int32_t n) {
  int32_t previous = 0;
  for (int32_t i = 1; i <= n; i++) {
    if (AT(list, i) >= 0)
      continue;
    if (AT(list, i) >= previous || AT(list, i) < -n)
      return i;
    previous = AT(list, i);
  }
  return 0;
}

/* What pi_inv and gamma share: they begin with a fixed element, and the fixed elements rise. */
static int32_t check_class_starts(const int32_t *list, int32_t n) {
  return n > 0 && AT(list, 1) >= 0 ? 1 : check_fixed_elements(list, n);
}

int32_t idemp_check_map(const int32_t *list, int32_t n) {
  for (int32_t i = 1; i <= n; i++)
    if (AT(list, i) < 1 || AT(list, i) > n)
      return i;
  return 0;
}

int32_t idemp_check_iota(const int32_t *list, int32_t n) {
  int32_t fault = idemp_check_map(list, n);
  for (int32_t i = 1; i <= n && fault == 0; i++)
    if (AT(list, AT(list, i)) != AT(list, i))
      fault = i;
  return fault;
}

int32_t idemp_check_permutation(const int32_t *list, int32_t n, uint32_t *bits) {
  clear_bits(bits, n);
  for (int32_t i = 1; i <= n; i++) {
    int32_t element = AT(list, i);
    if (element == 0 || element < -n || element > n || bit_at(bits, abs(element)))
      return i;
    put_bit(bits, abs(element), true);
  }
  return 0;
}

int32_t idemp_check_pi(const int32_t *list, int32_t n, uint32_t *bits) {
  int32_t idle_one = 0;
  for (int32_t i = n; i >= 1; i--)
    if (AT(list, i) == 1)
      idle_one = i;
  return first_fault(idemp_check_permutation(list, n, bits),
                     first_fault(idle_one, check_fixed_elements(list, n)));
}

int32_t idemp_check_pi_inv(const int32_t *list, int32_t n, uint32_t *bits) {
  return first_fault(idemp_check_permutation(list, n, bits), check_class_starts(list, n));
}

int32_t idemp_check_gamma(const int32_t *list, int32_t n) {
  int32_t misplaced = 0;
  for (int32_t i = n; i >= 1; i--)
    if (AT(list, i) >= 0 && AT(list, i) != i)
      misplaced = i;
  return first_fault(misplaced, check_class_starts(list, n));
}
