#include "sort/reals.h"

#include <stdbool.h>

/* Below this, a product is far nearer to its integer than to any other, however it is rounded. */
#define MAX_SCALED 0x1p40
#define MAX_SCALE 1e9

static bool is_in_range(double min, double max, double scale) {
  return scale <= MAX_SCALE && -min * scale < MAX_SCALED && max * scale < MAX_SCALED;
}

/* A real that is k / 10 is also 10k / 100, so a larger scale still suits the earlier keys. */
double idemp_decimal_scale(const int64_t *keys, size_t n, int64_t min, int64_t max) {
  size_t row = 0;
  for (int64_t power = 1; is_in_range(real_of_key(min), real_of_key(max), (double)power);
       power *= 10) {
    double scale = (double)power;
    for (; row < n; row++) {
      double real = real_of_key(keys[row]);
      double restored = (double)scaled_real(real, scale) / scale;
      if (restored != real)
        break;
    }
    if (row == n)
      return scale;
  }
  return 0;
}
