#include "list/ids.h"

int idemp_ids_store(Call *call, Ids *ids) {
  int rc = SQLITE_OK;
  for (size_t row = 0; row < ids->count && rc == SQLITE_OK; row++)
    rc = append_key(call, &ids->stored, ids->first + (int64_t)row);
  return rc;
}

bool idemp_ids_ascend(const Ids *ids) {
  for (size_t row = 1; row < ids->stored.count; row++)
    if (id_at(ids, row) < id_at(ids, row - 1))
      return false;
  return true;
}
