/* The scans that run anywhere, and the choice among all of them. */
#include "sort/scans.h"

#include "sort/bits.h"

#define TARGET

#define Key int32_t
#define Offset uint32_t
#define SCAN(name) name##32_portable
#include "sort/scans.inc"

#define Key int64_t
#define Offset uint64_t
#define SCAN(name) name##64_portable
#include "sort/scans.inc"

#undef TARGET

const Scans *idemp_portable_scans(void) {
  static const Scans scans = {
      .name = "portable",
      .min_max32 = min_max32_portable,
      .min_max64 = min_max64_portable,
      .is_sorted32 = is_sorted32_portable,
      .is_sorted64 = is_sorted64_portable,
      .split32 = split32_portable,
      .split64 = split64_portable,
      .classify32 = classify32_portable,
      .classify64 = classify64_portable,
      .take_pending32 = take_each_pending32_portable,
      .take_pending64 = take_each_pending64_portable,
      .count_keys32 = count_keys32_portable,
      .count_keys64 = count_keys64_portable,
      .expand32 = expand32_portable,
      .expand64 = expand64_portable,
  };
  return &scans;
}

const Scans *idemp_fastest_scans(void) {
  const Scans *scans = idemp_avx512_scans();
  if (!scans)
    scans = idemp_avx2_scans();
  return scans ? scans : idemp_portable_scans();
}
