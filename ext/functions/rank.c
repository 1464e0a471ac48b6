/*
 * idemp_rank: the stable order of the rows, and every kind of rank.
 *
 * Only the order is stored. Each rank follows from where a place's ties and its partition begin
 * and end, so a column that a query does not use costs nothing.
 */
#include "functions/functions.h"

typedef struct {
  Result result;
  int64_t *order;
  Runs *ties;
  Keys values;
  Ids ids;
} Ranked;

enum {
  RANK_ID,
  RANK_VALUE,
  RANK_ROW_NUMBER,
  RANK_RANK,
  RANK_DENSE_RANK,
  RANK_MAX_RANK,
  RANK_AVG_RANK,
  RANK_PERCENT_RANK,
  RANK_CUME_DIST,
  RANK_COLUMNS
};

/* Sorted order visits the rows at random, so their values are fetched this many places ahead. */
enum { PREFETCH_PLACES = 16 };

/* The rank is stable, so once rows ascend by id, ties will too. */
static int put_in_id_order(Call *call, Rows *rows) {
  if (idemp_ids_ascend(&rows->ids))
    return SQLITE_OK;
  int64_t *order = NULL;
  int rc = idemp_keys_order(call, &rows->ids.stored, direction_of(false), &order);
  if (rc == SQLITE_OK)
    rc = idemp_ids_rearrange(call, &rows->ids, order);
  if (rc == SQLITE_OK)
    rc = idemp_keys_rearrange(call, &rows->groups, order);
  for (int term = 0; term < rows->order.term_count && rc == SQLITE_OK; term++)
    rc = idemp_keys_rearrange(call, &rows->terms[term], order);
  sqlite3_free(order);
  return rc;
}

static int order_rows(Call *call, Rows *rows, Ranked *ranked) {
  int rc = put_in_id_order(call, rows);
  if (rc == SQLITE_OK && rows->order.partition_count > 0) {
    rc = idemp_keys_order(call, &rows->groups, direction_of(false), &ranked->order);
    if (rc == SQLITE_OK)
      rc = idemp_runs_of(ranked->order, ranked->result.count, &ranked->result.sections);
  }
  for (int term = 0; term < rows->order.term_count && rc == SQLITE_OK; term++)
    rc = idemp_keys_order(call, &rows->terms[term], rows->order.directions[term], &ranked->order);
  ranked->values = take_keys(&rows->terms[0]);
  ranked->ids = rows->ids;
  rows->ids = (Ids){0};
  return rc;
}

static int compute_rank(Call *call, sqlite3_value *const *arguments, int last_column,
                        Result *result) {
  Ranked *ranked = (Ranked *)result;
  Rows *rows = NULL;
  int rc = idemp_source_read(call, arguments, FOR_RANKING, &rows);
  if (rc == SQLITE_OK) {
    result->count = rows->terms[0].count;
    rc = order_rows(call, rows, ranked);
  }
  idemp_rows_free(rows);
  if (rc == SQLITE_OK && last_column >= RANK_RANK)
    rc = idemp_runs_of(ranked->order, result->count, &ranked->ties);
  return rc;
}

static size_t row_at(const Ranked *ranked, const Keys *to_prefetch, size_t place) {
  if (to_prefetch->count && place + PREFETCH_PLACES < ranked->result.count)
    PREFETCH((const char *)to_prefetch->data +
             row_of(ranked->order[place + PREFETCH_PLACES]) * key_size(to_prefetch));
  return row_of(ranked->order[place]);
}

/* The columns that are REAL. `first` is the partition's first place. */
static double real_rank(const Ranked *ranked, int column, size_t place, size_t first) {
  const Runs *partitions = ranked->result.sections;
  double size = (double)((partitions ? run_end(partitions, place) : ranked->result.count) - first);
  double before = (double)(run_start(ranked->ties, place) - first);
  double through = (double)(run_end(ranked->ties, place) - first);
  if (column == RANK_AVG_RANK)
    return (before + 1 + through) / 2;
  if (column == RANK_PERCENT_RANK)
    return size > 1 ? before / (size - 1) : 0;
  return through / size;
}

static Cell rank_cell(const Result *result, int column, size_t place) {
  const Ranked *ranked = (const Ranked *)result;
  if (column == RANK_ID)
    return integer_cell(id_at(&ranked->ids, row_at(ranked, &ranked->ids.stored, place)));
  if (column == RANK_VALUE)
    return key_cell(&ranked->values, row_at(ranked, &ranked->values, place));

  size_t first = result->sections ? run_start(result->sections, place) : 0;
  switch (column) {
  case RANK_ROW_NUMBER:
    return count_cell(place - first + 1);
  case RANK_RANK:
    return count_cell(run_start(ranked->ties, place) - first + 1);
  case RANK_DENSE_RANK:
    return count_cell(run_number(ranked->ties, place) - run_number(ranked->ties, first) + 1);
  case RANK_MAX_RANK:
    return count_cell(run_end(ranked->ties, place) - first);
  default:
    return real_cell(real_rank(ranked, column, place, first));
  }
}

static void release_ranked(Result *result) {
  Ranked *ranked = (Ranked *)result;
  sqlite3_free(result->sections);
  sqlite3_free(ranked->order);
  sqlite3_free(ranked->ties);
  idemp_keys_free(&ranked->values);
  idemp_keys_free(&ranked->ids.stored);
}

static const ResultColumn rank_columns[RANK_COLUMNS] = {
    {"id", COLUMN_ID},         {"value", COLUMN_VALUE},       {"row_number", COLUMN_PLACE},
    {"rank", COLUMN_RISING},   {"dense_rank", COLUMN_RISING}, {"max_rank", COLUMN_RISING},
    {"avg_rank", COLUMN_REAL}, {"percent_rank", COLUMN_REAL}, {"cume_dist", COLUMN_REAL},
};

const TableFunction idemp_rank_function = {
    .name = "idemp_rank",
    .usage = "idemp_rank(list [, order]) or idemp_rank(table, order [, id_column])",
    .columns = rank_columns,
    .column_count = RANK_COLUMNS,
    .arguments = {"idemp_source", "idemp_order", "idemp_id_column"},
    .reads_tables = true,
    .result_size = sizeof(Ranked),
    .compute = compute_rank,
    .cell = rank_cell,
    .release = release_ranked,
};
