#include "bench/peers.h"

#include <algorithm>
#include <cstdint>

void peer_std_sort(void *keys, size_t n, size_t width) {
  if (width == sizeof(int32_t))
    std::sort(static_cast<int32_t *>(keys), static_cast<int32_t *>(keys) + n);
  else
    std::sort(static_cast<int64_t *>(keys), static_cast<int64_t *>(keys) + n);
}

#ifdef HAVE_VQSORT
#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>

#include <cstdio>

void peer_describe_vqsort(void) {
#ifdef HWY_MAJOR
  printf("\nvqsort is from Highway %d.%d.%d", HWY_MAJOR, HWY_MINOR, HWY_PATCH);
#else
  printf("\nvqsort is from an older Highway");
#endif
  printf(", with %s.\n", hwy::TargetName(hwy::SupportedTargets() & -hwy::SupportedTargets()));
}

void peer_vqsort(void *keys, size_t n, size_t width) {
  static const hwy::Sorter sorter;
  if (width == sizeof(int32_t))
    sorter(static_cast<int32_t *>(keys), n, hwy::SortAscending());
  else
    sorter(static_cast<int64_t *>(keys), n, hwy::SortAscending());
}
#endif
