/* The id of each row. Consecutive ids, as rowids and positions mostly are, take no memory. */
#ifndef IDEMP_LIST_IDS_H
#define IDEMP_LIST_IDS_H

#include "list/column.h"
#include "sort/bits.h"

typedef struct {
  Column stored; /* empty while the ids are first, first + 1, ... */
  int64_t first;
  size_t count;
} Ids;

static inline int64_t id_at(const Ids *ids, size_t row) {
  return ids->stored.keys.count ? key_at(&ids->stored.keys, row) : ids->first + (int64_t)row;
}

static inline bool continues_ids(const Ids *ids, size_t row, int64_t id) {
  return id > ids->first && (uint64_t)id - (uint64_t)ids->first == row;
}

/* Writes out the consecutive ids so far, for the first id that breaks their run. */
int idemp_ids_store(Call *call, Ids *ids);

static inline int append_id(Call *call, Ids *ids, int64_t id) {
  int rc = SQLITE_OK;
  if (UNLIKELY(ids->count == 0)) {
    ids->first = id;
  } else if (ids->stored.keys.count || !continues_ids(ids, ids->count, id)) {
    rc = ids->stored.keys.count ? SQLITE_OK : idemp_ids_store(call, ids);
    if (rc == SQLITE_OK)
      rc = append_key(call, &ids->stored.keys, id);
  }
  ids->count++;
  return rc;
}

static inline void drop_last_id(Ids *ids) {
  ids->count -= ids->count > 0;
  drop_last_value(&ids->stored);
}

bool idemp_ids_ascend(const Ids *ids);

/* As idemp_column_rearrange. */
int idemp_ids_rearrange(Call *call, Ids *ids, const int64_t *order, size_t n);

#endif
