/* Rearranging in place by a permutation and by its inverse: 2.5 and 2.6. */
#include "core/steps.h"

/* 2.5. Setting p(j) = j records that position j is done. */
void idemp_gather_watched(int32_t *list, int32_t *satellite, int32_t *p, int32_t n, Watch *watch) {
  for (int32_t i = 1; i <= n; i++) {
    int32_t j = i;
    for (int32_t from = abs(AT(p, j)); from != i; from = abs(AT(p, j))) {
      if (watch_stops(watch, 1))
        return;
      exchange(list, j, from);
      exchange(satellite, j, from);
      AT(p, j) = j;
      j = from;
    }
    AT(p, j) = j;
  }
}

/* 2.6. Each exchange sends the element at i to its final position. */
void idemp_scatter_watched(int32_t *list, int32_t *satellite, int32_t *p, int32_t n, Watch *watch) {
  for (int32_t i = 1; i <= n; i++) {
    for (int32_t to = abs(AT(p, i)); to != i; to = abs(AT(p, i))) {
      if (watch_stops(watch, 1))
        return;
      exchange(list, i, to);
      exchange(satellite, i, to);
      exchange(p, i, to);
    }
    AT(p, i) = i;
  }
}

void idemp_gather(int32_t *list, int32_t *p, int32_t n) {
  idemp_gather_watched(list, NULL, p, n, NULL);
}

void idemp_scatter(int32_t *list, int32_t *p, int32_t n) {
  idemp_scatter_watched(list, NULL, p, n, NULL);
}
