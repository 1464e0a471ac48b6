#include "list/ids.h"

#include "list/sorting.h"

#include <assert.h>

int idemp_ids_store(Call *call, Ids *ids) {
  assert(ids->stored.keys.count == 0);
  int rc = SQLITE_OK;
  for (size_t row = 0; row < ids->count && rc == SQLITE_OK; row++)
    rc = append_key(call, &ids->stored.keys, ids->first + (int64_t)row);
  return rc;
}

bool idemp_ids_ascend(const Ids *ids) {
  for (size_t row = 1; row < ids->stored.keys.count; row++)
    if (id_at(ids, row) < id_at(ids, row - 1))
      return false;
  return true;
}

int idemp_ids_rearrange(Call *call, Ids *ids, const int64_t *order, size_t n) {
  int rc = ids->stored.keys.count ? SQLITE_OK : idemp_ids_store(call, ids);
  if (rc == SQLITE_OK)
    rc = idemp_column_rearrange(call, &ids->stored, order, n);
  ids->count = ids->stored.keys.count;
  if (rc != SQLITE_OK || ids->count == 0)
    return rc;
  ids->first = id_at(ids, 0);
  for (size_t row = 1; row < ids->count; row++)
    if (!continues_ids(ids, row, id_at(ids, row)))
      return SQLITE_OK;
  idemp_column_free(&ids->stored);
  return SQLITE_OK;
}
