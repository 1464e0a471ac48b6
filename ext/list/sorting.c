#include "list/sorting.h"

#include "list/sort_key.h"
#include "sort/prefixes.h"

/* Less text than this is found in the cache, where prefix keys would only cost memory. */
enum { PREFIXES_MIN_BYTES = 8 << 20 };

/* For fewer rows, an order's own memory costs little, and lets dense keys be counted. */
#ifndef IDEMP_IN_PLACE_MIN_ROWS
#define IDEMP_IN_PLACE_MIN_ROWS 131072
#endif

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

static int sort_keys(Call *call, Keys *keys, Direction direction) {
  CallSorter sorting;
  if (begin_sorting(&sorting, call, keys->count) != SQLITE_OK)
    return SQLITE_NOMEM;
  if (keys->wide)
    idemp_sorter_sort64(&sorting.sorter, keys->data, keys->count, direction.descending);
  else
    idemp_sorter_sort32(&sorting.sorter, keys->data, keys->count, direction.descending);
  return end_sorting(&sorting);
}

static int sort_cells(Call *call, Column *column, Direction direction) {
  int64_t *order = NULL;
  int rc = idemp_column_order(call, column, direction, &order);
  if (rc == SQLITE_OK)
    rc = idemp_column_rearrange(call, column, order, column->keys.count);
  sqlite3_free(order);
  return rc;
}

int idemp_column_sort(Call *call, Column *column, Direction direction) {
  Keys *keys = &column->keys;
  size_t null_count = direction.nulls == NULLS_IGNORED ? 0 : keys->null_count;
  idemp_keys_drop_nulls(keys);
  int rc = column->form == CELL_KEYS ? sort_cells(call, column, direction)
                                     : sort_keys(call, keys, direction);
  if (rc != SQLITE_OK)
    return rc;
  return idemp_keys_add_nulls(call, keys, null_count, direction.nulls == NULLS_LAST);
}

static bool mostly_ties(const int64_t *order, size_t n) {
  size_t classes = 0;
  for (size_t place = 0; place < n; place++)
    classes += begins_class(order[place]);
  return classes < n / 4;
}

static int then_by_cells(Sorter *sorter, const Column *column, bool descending, bool breaks_ties,
                         int64_t *order) {
  size_t n = column->keys.count;
  Strings cells = {column->cells.bytes + column->keys.base, column->keys.data, descending};
  bool is_settled = false;
  if (breaks_ties && column->cells.size >= PREFIXES_MIN_BYTES && mostly_ties(order, n)) {
    int64_t *prefixes = idemp_allocate_filled_array(n, sizeof *prefixes);
    if (!prefixes)
      return SQLITE_NOMEM;
    is_settled =
        idemp_prefix_keys(sorter, cells, column->cells.bytes + column->cells.size, n, prefixes);
    if (!watch_stops(sorter->watch, 0))
      idemp_then_by(sorter, (RankKey){prefixes, KEY_INT64, descending}, order, n);
    sqlite3_free(prefixes);
  }
  if (!is_settled)
    idemp_then_by_strings(sorter, cells, order, n);
  return SQLITE_OK;
}

static RankKey rank_key_of(const Column *column, bool descending) {
  RankKey key = {column->keys.data, KEY_INT32, descending};
  if (column->keys.wide)
    key.type = column->form == REAL_KEYS ? KEY_REAL : KEY_INT64;
  return key;
}

static RankKey null_key_of(const Keys *keys, Direction direction) {
  return (RankKey){keys->nulls, KEY_BIT, direction.nulls == NULLS_FIRST};
}

static int order_by_keys(Call *call, const Column *column, Direction direction, int64_t **order) {
  const Keys *keys = &column->keys;
  size_t n = keys->count;
  bool breaks_ties = *order != NULL;
  bool is_first_key = !breaks_ties;
  if (is_first_key)
    *order = idemp_allocate_filled_array(n, sizeof(int64_t));
  CallSorter sorting;
  if (!*order || begin_sorting(&sorting, call, n) != SQLITE_OK)
    return SQLITE_NOMEM;

  /* NULLs all read as the same key, so once they are set apart they stay tied. */
  if (keys->null_count > 0) {
    (is_first_key ? idemp_order_by : idemp_then_by)(&sorting.sorter, null_key_of(keys, direction),
                                                    *order, n);
    is_first_key = false;
  }
  int rc = SQLITE_OK;
  if (column->cells.size > 0) {
    if (is_first_key)
      order_as_tied(*order, n);
    rc = then_by_cells(&sorting.sorter, column, direction.descending, breaks_ties, *order);
  } else {
    (is_first_key ? idemp_order_by : idemp_then_by)(
        &sorting.sorter, rank_key_of(column, direction.descending), *order, n);
  }
  int interrupted = end_sorting(&sorting);
  return rc == SQLITE_OK ? interrupted : rc;
}

static int encode_column(Call *call, const Column *column, Column *encoded) {
  Buffer sort_key = {0};
  size_t steps = 0;
  int rc = SQLITE_OK;
  for (size_t row = 0; row < column->keys.count && rc == SQLITE_OK; row++) {
    Value value = value_at(column, row);
    sort_key.size = 0;
    rc = idemp_encode(&sort_key, value, column->collation);
    if (value.type != SQLITE_NULL)
      value = bytes_value(SQLITE_BLOB, 0, sort_key.bytes, sort_key.size);
    if (rc == SQLITE_OK)
      rc = append_value(call, encoded, value);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  buffer_free(&sort_key);
  return rc;
}

/*
 * Cells of text and BLOBs are in BINARY order as they stand. Any others are ordered by their
 * sort keys.
 */
int idemp_column_order(Call *call, const Column *column, Direction direction, int64_t **order) {
  if (column->form != CELL_KEYS ||
      (column->collation == COLLATE_BINARY && !column->has_numeric_cells))
    return order_by_keys(call, column, direction, order);
  Column encoded = {0};
  int rc = encode_column(call, column, &encoded);
  if (rc == SQLITE_OK)
    rc = order_by_keys(call, &encoded, direction, order);
  idemp_column_free(&encoded);
  return rc;
}

/* Leaves *order NULL if the keys do not allow it. */
static int order_in_place(Call *call, Column *column, Direction direction, int64_t **order) {
  Keys *keys = &column->keys;
  void *data = sqlite3_realloc64(keys->data, (sqlite3_uint64)keys->count * sizeof(int64_t));
  if (!data)
    return SQLITE_NOMEM;
  keys->data = data;
  keys->capacity = keys->count;
  CallSorter sorting;
  if (begin_sorting(&sorting, call, keys->count) != SQLITE_OK)
    return SQLITE_NOMEM;
  if (idemp_order_in_place(&sorting.sorter, rank_key_of(column, direction.descending),
                           null_key_of(keys, direction), keys->data, keys->count)) {
    *order = keys->data;
    keys->data = NULL;
  }
  return end_sorting(&sorting);
}

int idemp_column_into_order(Call *call, Column *column, Direction direction, int64_t **order) {
  bool tries_in_place =
      !*order && column->form != CELL_KEYS && column->keys.count >= IDEMP_IN_PLACE_MIN_ROWS;
  int rc = tries_in_place ? order_in_place(call, column, direction, order) : SQLITE_OK;
  if (rc == SQLITE_OK && !(tries_in_place && *order))
    rc = idemp_column_order(call, column, direction, order);
  idemp_column_free(column);
  return rc;
}

int idemp_column_rearrange(Call *call, Column *column, const int64_t *order, size_t n) {
  Column old = take_column(column);
  n = smaller(n, old.keys.count);
  *column = column_like(&old);
  int rc = idemp_keys_reserve(call, &column->keys, n);
  for (size_t place = 0, steps = 0; place < n && rc == SQLITE_OK; place++) {
    Value value = value_in_order(&old, order, place);
    rc = append_value(call, column, value);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  idemp_column_free(&old);
  return rc;
}
