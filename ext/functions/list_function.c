/* The scalar functions that take any list: idemp_json and idemp_dense. Also idemp_version. */
#include "functions/list_function.h"

#include "list/sorting.h"

void idemp_call_list_function(sqlite3_context *context, int argc, sqlite3_value **argv) {
  for (int i = 0; i < argc; i++)
    if (sqlite3_value_type(argv[i]) == SQLITE_NULL)
      return;
  ListCall call = {.call = begin_call(context), .context = context};
  ListKind second_kind;
  int rc = idemp_list_read(&call.call, argv[0], &call.lists[0], &call.kind);
  if (rc == SQLITE_OK && argc == 2)
    rc = idemp_list_read(&call.call, argv[1], &call.lists[1], &second_kind);
  if (rc == SQLITE_OK) {
    const ListFunction *function = function_of(context)->detail;
    rc = function->apply(&call, function);
  }
  idemp_list_free(&call.lists[0]);
  idemp_list_free(&call.lists[1]);
  end_call(context, &call.call, rc);
}

static int apply_json(ListCall *call, const ListFunction *self) {
  (void)self;
  call->kind = JSON_LIST;
  return return_first_list(call);
}

/* As with dense_rank(), NULLs come first and tie. */
static int apply_dense(ListCall *call, const ListFunction *self) {
  (void)self;
  Column *values = &call->lists[0].values;
  size_t n = values->keys.count;
  int64_t *order = NULL;
  int rc = idemp_column_order(&call->call, values, direction_of(false), &order);
  idemp_column_free(values);
  int32_t *ranks = rc == SQLITE_OK ? allocate_array(n, sizeof *ranks) : NULL;
  if (ranks) {
    int32_t rank = 0;
    for (size_t place = 0; place < n; place++) {
      rank += begins_class(order[place]);
      ranks[row_of(order[place])] = rank;
    }
    values->keys = keys_from_array(ranks, n);
  } else if (rc == SQLITE_OK) {
    rc = SQLITE_NOMEM;
  }
  sqlite3_free(order);
  return rc == SQLITE_OK ? return_first_list(call) : rc;
}

static void call_version(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc, (void)argv;
  sqlite3_result_text(context, IDEMP_VERSION, -1, SQLITE_STATIC);
}

const SqlFunction idemp_list_functions[] = {
    {"idemp_json", 1, idemp_call_list_function, .detail = &(const ListFunction){apply_json}},
    {"idemp_dense", 1, idemp_call_list_function, .detail = &(const ListFunction){apply_dense}},
    {"idemp_version", 0, .scalar = call_version, .varies = true},
    {0},
};
