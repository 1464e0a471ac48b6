#include "list/sorting.h"

/* A Sorter with scratch from SQLite, which stops when its call is interrupted. */
typedef struct {
  Sorter sorter;
  CallWatch watching;
} CallSorter;

static int begin_sorting(CallSorter *sorting, Call *call, size_t n) {
  size_t size = idemp_scratch_size(n);
  sorting->sorter = idemp_sorter(size ? sqlite3_malloc64(size) : NULL);
  sorting->sorter.watch = idemp_watch_call(&sorting->watching, call);
  return size && !sorting->sorter.scratch ? SQLITE_NOMEM : SQLITE_OK;
}

static int end_sorting(CallSorter *sorting) {
  sqlite3_free(sorting->sorter.scratch);
  return sorting->watching.rc;
}

int idemp_keys_sort(Call *call, Keys *keys, Direction direction) {
  size_t null_count = direction.nulls == NULLS_IGNORED ? 0 : keys->null_count;
  idemp_keys_drop_nulls(keys);

  CallSorter sorting;
  if (begin_sorting(&sorting, call, keys->count) != SQLITE_OK)
    return SQLITE_NOMEM;
  if (keys->wide)
    idemp_sorter_sort64(&sorting.sorter, keys->data, keys->count, direction.descending);
  else
    idemp_sorter_sort32(&sorting.sorter, keys->data, keys->count, direction.descending);
  int rc = end_sorting(&sorting);
  if (rc != SQLITE_OK)
    return rc;
  return idemp_keys_add_nulls(call, keys, null_count, direction.nulls == NULLS_LAST);
}

int idemp_keys_order(Call *call, const Keys *keys, Direction direction, int64_t **order) {
  size_t n = keys->count;
  bool is_first_key = !*order;
  if (is_first_key)
    *order = idemp_allocate_filled_array(n, sizeof(int64_t));
  CallSorter sorting;
  if (!*order || begin_sorting(&sorting, call, n) != SQLITE_OK)
    return SQLITE_NOMEM;

  /* NULLs all read as the same key, so once they are set apart they stay tied. */
  if (keys->null_count > 0) {
    RankKey is_null = {keys->nulls, KEY_BIT, direction.nulls == NULLS_FIRST};
    (is_first_key ? idemp_order_by : idemp_then_by)(&sorting.sorter, is_null, *order, n);
    is_first_key = false;
  }
  RankKey value = {keys->data, keys->wide ? KEY_INT64 : KEY_INT32, direction.descending};
  (is_first_key ? idemp_order_by : idemp_then_by)(&sorting.sorter, value, *order, n);
  return end_sorting(&sorting);
}

int idemp_keys_rearrange(Call *call, Keys *keys, const int64_t *order) {
  Keys moved = {0};
  int rc = idemp_keys_reserve(call, &moved, keys->count);
  for (size_t place = 0; place < keys->count && rc == SQLITE_OK; place++) {
    size_t row = row_of(order[place]);
    rc = append_key_or_null(call, &moved, key_at(keys, row), is_null_at(keys, row));
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, place);
  }
  idemp_keys_free(keys);
  *keys = moved;
  return rc;
}
