/* idemp_sort and idemp_counts: the values in order, one by one or as a multiset. */
#include "functions/functions.h"

typedef struct {
  Result result;
  Column values; /* sorted; but cells stay where they are, and the result has their order */
  Keys starts;   /* for idemp_counts: where each distinct value begins */
} Sorted;

enum { SORT_POS, SORT_VALUE, SORT_COLUMNS };

static int compute_sort(Call *call, const Demand *demand, Result *result) {
  Sorted *sorted = (Sorted *)result;
  Rows *rows = NULL;
  Demand of_source = *demand;
  of_source.top.reads_values = has_column(demand->columns, SORT_VALUE);
  int rc = idemp_source_read(call, &of_source, FOR_SORTING, &rows);
  if (rc == SQLITE_OK) {
    result->omissions = take_omissions(rows);
    sorted->values = take_column(&rows->terms[0]);
    Direction direction = rows->order.terms[0].direction;
    rc = sorted->values.form == CELL_KEYS
             ? idemp_column_order(call, &sorted->values, direction, &result->order)
             : idemp_column_sort(call, &sorted->values, direction);
  }
  idemp_rows_free(rows);
  result->count = sorted->values.keys.count;
  return rc;
}

static void release_sorted(Result *result) {
  idemp_column_free(&((Sorted *)result)->values);
  idemp_keys_free(&((Sorted *)result)->starts);
}

static inline Value sorted_value(const Result *result, size_t place) {
  const Column *values = &((const Sorted *)result)->values;
  return result->order ? value_in_order(values, result->order, place) : value_at(values, place);
}

static Value sort_cell(const Result *result, int column, size_t place) {
  return column == SORT_POS ? count_value(place + 1) : sorted_value(result, place);
}

const TableFunction idemp_sort_function = {
    .name = "idemp_sort",
    .usage = "idemp_sort(list [, order]) or idemp_sort(table, order)",
    .columns = (const ResultColumn[]){{"pos", COLUMN_PLACE, .top_unit = FIRST_ROWS},
                                      {"value", .kind = COLUMN_VALUE}},
    .column_count = SORT_COLUMNS,
    .arguments = {"idemp_source", "idemp_order"},
    .reads_tables = true,
    .result_size = sizeof(Sorted),
    .compute = compute_sort,
    .cell = sort_cell,
    .release = release_sorted,
};

static int compute_counts(Call *call, const Demand *demand, Result *result) {
  Sorted *sorted = (Sorted *)result;
  int rc = compute_sort(call, demand, result);
  for (size_t place = 0; place < result->count && rc == SQLITE_OK; place++)
    if (result->order ? begins_class(result->order[place])
                      : starts_run(&sorted->values.keys, place))
      rc = append_key(call, &sorted->starts, (int64_t)place);
  result->count = sorted->starts.count;
  return rc;
}

enum { COUNTS_VALUE, COUNTS_COUNT, COUNTS_COLUMNS };

static Value counts_cell(const Result *result, int column, size_t place) {
  const Sorted *sorted = (const Sorted *)result;
  size_t start = (size_t)key_at(&sorted->starts, place);
  if (column == COUNTS_VALUE)
    return sorted_value(result, start);
  bool is_last = place + 1 == result->count;
  return count_value(
      (is_last ? sorted->values.keys.count : (size_t)key_at(&sorted->starts, place + 1)) - start);
}

const TableFunction idemp_counts_function = {
    .name = "idemp_counts",
    .usage = "idemp_counts(list [, order]) or idemp_counts(table, order)",
    .columns =
        (const ResultColumn[]){{"value", .kind = COLUMN_VALUE}, {"count", .kind = COLUMN_INTEGER}},
    .column_count = COUNTS_COLUMNS,
    .arguments = {"idemp_source", "idemp_order"},
    .reads_tables = true,
    .result_size = sizeof(Sorted),
    .compute = compute_counts,
    .cell = counts_cell,
    .release = release_sorted,
};
