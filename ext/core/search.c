/*
 * Between iota and pi in place, by searching the array once or more for each class: 3.13 and 3.19.
 *
 * A class has two names: a, the position of its fixed element, and c, its first rank. As printed,
 * both algorithms mistake a name that they wrote for one still to be rewritten. Here the fixed
 * element holds -c throughout, and the idle ones are renamed in an order that cannot collide.
 */
#include "core/steps.h"

typedef enum { A_TO_C, C_TO_A } Renaming;

/* Replaces every element in first..last by `name`. */
static void replace_range(int32_t *d, int32_t n, int32_t first, int32_t last, int32_t name) {
  for (int32_t j = 1; j <= n; j++)
    if (AT(d, j) >= first && AT(d, j) <= last)
      AT(d, j) = name;
}

/* Renames the class fixed at a, if there is one and its name moves in the given direction. */
static void rename_class(int32_t *d, int32_t n, int32_t a, Renaming renaming, bool falling) {
  if (AT(d, a) > 0)
    return;
  int32_t from = renaming == A_TO_C ? a : -AT(d, a);
  int32_t to = renaming == A_TO_C ? -AT(d, a) : a;
  if ((to < from) == falling)
    replace_range(d, n, from, from, to);
}

/* Since a and c rise together, a new name is always one that an earlier step has freed. */
static void rename_classes(int32_t *d, int32_t n, Renaming renaming) {
  for (int32_t a = 1; a <= n; a++)
    rename_class(d, n, a, renaming, true);
  for (int32_t a = n; a >= 1; a--)
    rename_class(d, n, a, renaming, false);
}

/* 3.13. */
void idemp_pi_to_iota_by_search(int32_t *pi, int32_t n) {
  int32_t last_rank = n;
  for (int32_t a = n; a >= 1; a--) {
    if (AT(pi, a) < 0) {
      replace_range(pi, n, -AT(pi, a), last_rank, -AT(pi, a));
      last_rank = -AT(pi, a) - 1;
    }
  }
  rename_classes(pi, n, C_TO_A);
  for (int32_t a = 1; a <= n; a++)
    if (AT(pi, a) < 0)
      AT(pi, a) = a;
}

/* 3.19. */
void idemp_iota_to_pi_by_search(int32_t *iota, int32_t n) {
  int32_t rank = 1;
  for (int32_t a = 1; a <= n; a++) {
    if (AT(iota, a) != a)
      continue;
    AT(iota, a) = -rank++;
    for (int32_t j = 1; j <= n; j++)
      rank += AT(iota, j) == a;
  }
  rename_classes(iota, n, A_TO_C);
  for (int32_t a = 1; a <= n; a++) {
    if (AT(iota, a) > 0)
      continue;
    rank = -AT(iota, a);
    for (int32_t j = 1; j <= n; j++)
      if (AT(iota, j) == -AT(iota, a))
        AT(iota, j) = ++rank;
  }
}
