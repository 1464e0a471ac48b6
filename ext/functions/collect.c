/* The aggregates that make a list: idemp_collect and idemp_sorted. */
#include "functions/aggregate.h"
#include "functions/functions.h"
#include "host/quote.h"
#include "list/sql_list.h"
#include "source/order.h"

typedef struct {
  Group group;
  List list;
  Direction direction;
} Collection;

static int gather_id(Collection *collection, sqlite3_value *argument) {
  Call *call = &collection->group.call;
  collection->list.has_ids = true;
  Value id;
  int rc = fetch_number(call, argument, &id);
  if (rc != SQLITE_OK || id.type == SQLITE_INTEGER)
    return rc == SQLITE_OK ? append_id(call, &collection->list.ids, id.integer) : rc;
  char place[32];
  sqlite3_snprintf(sizeof place, place, "row %lld", (long long)collection->group.rows);
  return idemp_refuse_id(call, id, "the id argument", place);
}

static int gather_order(Collection *collection, sqlite3_value *argument) {
  Group *group = &collection->group;
  const char *text;
  Order order;
  int rc = idemp_text_argument(&group->call, argument, "the order", &text);
  if (rc == SQLITE_OK)
    rc = idemp_order_parse(&group->call, text, NULL, &order);
  if (rc != SQLITE_OK)
    return rc;
  Direction direction = order.terms[0].direction;
  if (group->rows > 1 && (direction.descending != collection->direction.descending ||
                          direction.nulls != collection->direction.nulls))
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the order changes to %s at row %lld; use one for the whole group",
                      idemp_quote_argument(argument).text, (long long)group->rows);
  collection->direction = direction;
  return SQLITE_OK;
}

static void collect_row(sqlite3_context *context, int argc, sqlite3_value **argv,
                        int (*second_argument)(Collection *, sqlite3_value *)) {
  Collection *collection = begin_step(context, sizeof *collection);
  if (!collection)
    return;
  Group *group = &collection->group;
  Value number;
  int rc = argc == 2 ? second_argument(collection, argv[1]) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = read_argument(group, argv[0], &number);
  if (rc == SQLITE_OK &&
      (number.type != SQLITE_NULL || collection->direction.nulls != NULLS_IGNORED))
    rc = append_value(&group->call, &collection->list.values, number);
  if (rc == SQLITE_OK)
    rc = check_length_so_far(group, collection->list.values.keys.count);
  end_step(context, group, rc);
}

static void collect_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  collect_row(context, argc, argv, gather_id);
}

static void sorted_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  collect_row(context, argc, argv, gather_order);
}

static void finish_collection(sqlite3_context *context, bool sorts) {
  Collection empty = {0};
  Collection *collection = group_or(context, &empty.group);
  Call *call = &collection->group.call;
  if (should_finish(context, &collection->group)) {
    int rc = sorts ? idemp_column_sort(call, &collection->list.values, collection->direction)
                   : SQLITE_OK;
    if (rc == SQLITE_OK)
      rc = idemp_list_result(call, context, &collection->list, sorts ? JSON_LIST : PACKED_LIST);
    end_call(context, call, rc);
  }
  idemp_list_free(&collection->list);
}

static void collect_final(sqlite3_context *context) {
  finish_collection(context, false);
}

static void sorted_final(sqlite3_context *context) {
  finish_collection(context, true);
}

const SqlFunction idemp_collect_functions[] = {
    {"idemp_collect", 1, .step = collect_step, .final = collect_final},
    {"idemp_collect", 2, .step = collect_step, .final = collect_final},
    {"idemp_sorted", 1, .step = sorted_step, .final = sorted_final},
    {"idemp_sorted", 2, .step = sorted_step, .final = sorted_final},
    {0},
};
