#include "list/runs.h"

#include "sort/rank.h"

#include <assert.h>

int idemp_runs_of(const int64_t *order, size_t n, Runs **runs) {
  assert(n == 0 || begins_class(order[0]));
  size_t block_count = (n + 63) / 64;
  Runs *blocks = *runs = allocate_array(block_count, sizeof(Runs));
  if (!blocks)
    return SQLITE_NOMEM;

  for (size_t block = 0; block < block_count; block++) {
    size_t first = block * 64;
    uint64_t starts = 0;
    for (size_t i = 0; i < smaller(64, n - first); i++)
      starts |= (uint64_t)begins_class(order[first + i]) << i;
    blocks[block] = (Runs){
        .starts = starts,
        .runs_before = block ? (uint32_t)run_number(blocks, first - 1) : 0,
        .last_start = block ? (uint32_t)run_start(blocks, first - 1) : 0,
        .next_start = (uint32_t)n,
    };
  }
  for (size_t block = block_count; block-- > 1;)
    blocks[block - 1].next_start =
        (uint32_t)(blocks[block].starts & 1 ? block * 64 : run_end(blocks, block * 64));
  return SQLITE_OK;
}
