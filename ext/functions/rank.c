/* idemp_rank: the stable order of the rows, and every kind of rank. */
#include "functions/rank.h"

#include "functions/functions.h"

typedef struct {
  Result result;
  Column values;
} Ranked;

/* The rest of the columns are the kinds of rank, in their order. */
enum { RANK_ID, RANK_VALUE, FIRST_RANK, RANK_COLUMNS = FIRST_RANK + PARTITION_SIZE };

/* The rank is stable, so once rows ascend by id, ties will too. */
static int put_in_id_order(Call *call, Rows *rows) {
  if (idemp_ids_ascend(&rows->ids))
    return SQLITE_OK;
  int64_t *order = NULL;
  int rc = idemp_column_order(call, &rows->ids.stored, direction_of(false), &order);
  if (rc == SQLITE_OK)
    rc = idemp_rows_rearrange(call, rows, order, rows->ids.count);
  sqlite3_free(order);
  return rc;
}

/* Distinct values cannot be counted in constant memory. */
Top idemp_top_for_ranks(Top top, ColumnSet kinds) {
  if (top.unit == ONE_ID && has_column(kinds, DENSE_RANK))
    return (Top){0};
  for (RankKind kind = 0; kind < RANK_KINDS; kind++) {
    top.counts_rows |= has_column(kinds, (int)kind) && needs_size(kind);
    top.counts_ties |= has_column(kinds, (int)kind) && needs_through(kind);
  }
  top.counts_earlier_ties = has_column(kinds, ROW_NUMBER);
  return top;
}

int idemp_order_result(Call *call, Rows *rows, KeptKeys kept, ColumnSet kinds, Result *result) {
  result->count = rows->terms[0].keys.count;
  result->omissions = take_omissions(rows);
  int rc = idemp_rows_order(call, rows, kept, &result->order, &result->sections);
  return rc == SQLITE_OK && columns_from(kinds & ~(1U << PARTITION_SIZE), RANK)
             ? idemp_runs_of(result->order, result->count, &result->ties)
             : rc;
}

static int compute_rank(Call *call, const Demand *demand, Result *result) {
  Ranked *ranked = (Ranked *)result;
  Rows *rows = NULL;
  ColumnSet kinds = columns_from(demand->columns, FIRST_RANK);
  Demand of_source = *demand;
  of_source.top = idemp_top_for_ranks(demand->top, kinds);
  of_source.top.reads_values = has_column(demand->columns, RANK_VALUE);
  int rc = idemp_source_read(call, &of_source, FOR_RANKING, &rows);
  if (rc == SQLITE_OK)
    rc = put_in_id_order(call, rows);
  if (rc == SQLITE_OK) {
    rc = idemp_order_result(
        call, rows, of_source.top.reads_values ? KEEPS_FIRST_TERM : KEEPS_NO_KEYS, kinds, result);
    ranked->values = take_column(&rows->terms[0]);
    result->ids = rows->ids;
    rows->ids = (Ids){0};
  }
  idemp_rows_free(rows);
  return rc;
}

static Value rank_cell(const Result *result, int column, size_t place) {
  if (column == RANK_ID)
    return integer_value(id_at_place(result, place));
  if (column == RANK_VALUE)
    return value_in_order(&((const Ranked *)result)->values, result->order, place);
  RankKind kind = (RankKind)(column - FIRST_RANK);
  return rank_value(kind, rank_counts_at(result, kind, place));
}

static void release_ranked(Result *result) {
  idemp_column_free(&((Ranked *)result)->values);
}

static const ResultColumn rank_columns[RANK_COLUMNS] = {
    {"id", .kind = COLUMN_ID, .top_unit = ONE_ID},
    {"value", .kind = COLUMN_VALUE},
    {"row_number", COLUMN_PLACE, .top_unit = FIRST_ROWS},
    {"rank", COLUMN_RISING, .top_unit = FIRST_RANKS},
    {"dense_rank", COLUMN_RISING, .top_unit = FIRST_CLASSES},
    {"max_rank", COLUMN_RISING, .top_unit = FIRST_ROWS},
    {"avg_rank", .kind = COLUMN_REAL},
    {"percent_rank", .kind = COLUMN_REAL},
    {"cume_dist", .kind = COLUMN_REAL},
};

ResultColumn idemp_rank_column(RankKind kind) {
  return rank_columns[FIRST_RANK + kind];
}

const TableFunction idemp_rank_function = {
    .name = "idemp_rank",
    .usage = "idemp_rank(list [, order]) or idemp_rank(table, order [, id_column])",
    .columns = rank_columns,
    .column_count = RANK_COLUMNS,
    .arguments = {"idemp_source", "idemp_order", "idemp_id_column"},
    .last_hidden_column = "idemp_size",
    .reads_tables = true,
    .result_size = sizeof(Ranked),
    .compute = compute_rank,
    .cell = rank_cell,
    .release = release_ranked,
};
