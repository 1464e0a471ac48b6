/* idemp_each: a list as it stands. */
#include "functions/functions.h"
#include "list/sql_list.h"

typedef struct {
  Result result;
  List list;
} Listed;

enum { EACH_POS, EACH_VALUE, EACH_ID, EACH_COLUMNS };

static int compute_each(Call *call, const Demand *demand, Result *result) {
  if (sqlite3_value_type(demand->arguments[SOURCE_ARGUMENT]) == SQLITE_NULL)
    return SQLITE_OK;
  List *list = &((Listed *)result)->list;
  ListKind kind;
  int rc = idemp_list_read(call, demand->arguments[SOURCE_ARGUMENT], list, &kind);
  result->count = list->values.keys.count;
  return rc;
}

static Value each_cell(const Result *result, int column, size_t place) {
  const List *list = &((const Listed *)result)->list;
  if (column == EACH_VALUE)
    return value_at(&list->values, place);
  return column == EACH_POS ? count_value(place + 1) : integer_value(id_at(&list->ids, place));
}

static void release_listed(Result *result) {
  idemp_list_free(&((Listed *)result)->list);
}

const TableFunction idemp_each_function = {
    .name = "idemp_each",
    .usage = "idemp_each(list)",
    .columns = (const ResultColumn[]){{"pos", .kind = COLUMN_PLACE},
                                      {"value", .kind = COLUMN_VALUE},
                                      {"id", .kind = COLUMN_ID}},
    .column_count = EACH_COLUMNS,
    .arguments = {"idemp_source"},
    .result_size = sizeof(Listed),
    .compute = compute_each,
    .cell = each_cell,
    .release = release_listed,
};
