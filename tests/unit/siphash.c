/* The expected values are CPython 3.11's hash of the same bytes, under PYTHONHASHSEED=0. */
#include "source/intake/siphash.h"
#include "support/check.h"

int main(void) {
  const unsigned char *text = (const unsigned char *)"idempotent permutations";
  const uint64_t zero[2] = {0, 0};
  CHECK(siphash(zero, text, 1) == UINT64_C(0x23f2a1d2818174ef));
  CHECK(siphash(zero, text, 7) == UINT64_C(0x1f697b524780f7e9));
  CHECK(siphash(zero, text, 8) == UINT64_C(0xc64391e10e59865d));
  CHECK(siphash(zero, text, 9) == UINT64_C(0xe31b305273b0f028));
  CHECK(siphash(zero, text, 23) == UINT64_C(0x7d1bcf0e6833781e));
  CHECK(siphash((uint64_t[]){1, 0}, text, 8) != siphash(zero, text, 8));
  CHECK(siphash((uint64_t[]){0, 1}, text, 8) != siphash(zero, text, 8));
  return 0;
}
