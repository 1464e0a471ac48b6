/* Inversion in place: section 3.1. Both reverse one cycle at a time, and tag what is done. */
#include "core/steps.h"

/* The tag is the sign, which the scan removes as it passes. */
void idemp_invert_watched(int32_t *p, int32_t n, Watch *watch) {
  for (int32_t i = 1; i <= n; i++) {
    int32_t from = i;
    for (int32_t to = AT(p, i); AT(p, i) > 0;) {
      if (watch_stops(watch, 1))
        return;
      int32_t next = AT(p, to);
      AT(p, to) = -from;
      from = to;
      to = next;
    }
    AT(p, i) = -AT(p, i);
  }
}

/* The signs are taken, so the tag is a bit. By 3.5 this inverts pi_inv as well as pi. */
void idemp_invert_signed_watched(int32_t *p, int32_t n, uint32_t *bits, Watch *watch) {
  clear_bits(bits, n);
  for (int32_t i = 1; i <= n; i++) {
    int32_t from = i;
    for (int32_t element = AT(p, i); !bit_at(bits, i);) {
      if (watch_stops(watch, 1))
        return;
      int32_t to = abs(element);
      int32_t next = AT(p, to);
      AT(p, to) = element < 0 ? -from : from;
      put_bit(bits, to, true);
      from = to;
      element = next;
    }
  }
}

void idemp_invert(int32_t *p, int32_t n) {
  idemp_invert_watched(p, n, NULL);
}

void idemp_invert_signed(int32_t *p, int32_t n, uint32_t *bits) {
  idemp_invert_signed_watched(p, n, bits, NULL);
}
