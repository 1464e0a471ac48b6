/* The aggregates that make a list: idemp_collect and idemp_sorted. */
#include "functions/functions.h"
#include "functions/group_reader.h"
#include "host/quote.h"
#include "list/sql_list.h"
#include "source/order/order.h"

typedef struct {
  Group group;
  List list;
  Term order;
  char order_text[48]; /* as it was last parsed, if it fits */
  GroupReader reader;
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

static bool is_same_order(Term a, Term b) {
  return a.is_collated == b.is_collated && a.collation == b.collation &&
         a.direction.descending == b.direction.descending && a.direction.nulls == b.direction.nulls;
}

static int gather_order(Collection *collection, sqlite3_value *argument) {
  Group *group = &collection->group;
  const char *text;
  Term order;
  int rc = idemp_text_argument(&group->call, argument, "the order", &text);
  if (rc != SQLITE_OK || (text && *text && strcmp(text, collection->order_text) == 0))
    return rc;
  rc = idemp_term_parse(&group->call, text, &order);
  if (rc != SQLITE_OK)
    return rc;
  if (group->rows > 1 && !is_same_order(order, collection->order))
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the order changes to %s at row %lld; use one for the whole group",
                      idemp_quote_argument(argument).text, (long long)group->rows);
  if (text && strlen(text) < sizeof collection->order_text)
    memcpy(collection->order_text, text, strlen(text) + 1);
  collection->order = order;
  collection->list.values.collation = order.collation;
  collection->list.values.keeps_types |= order.is_collated;
  return SQLITE_OK;
}

/* With COLLATE, values are taken as they stand. */
static int read_collated(Collection *collection, sqlite3_value *argument, Value *value) {
  Group *group = &collection->group;
  int rc = fetch_value(&group->call, argument, DATABASE_ENCODING, value);
  if (rc == SQLITE_OK && value->type == SQLITE_BLOB)
    return idemp_refuse_number(&group->call, *value, VALUE_ARGUMENT, "row", group->rows);
  return rc == SQLITE_OK ? idemp_convert_for(&group->call, value, collection->order.collation) : rc;
}

static inline void end_collection_step(sqlite3_context *context, Collection *collection, int rc) {
  const Keys *keys = &collection->list.values.keys;
  bool omits_nulls = collection->order.direction.nulls == NULLS_IGNORED;
  if (rc == SQLITE_OK)
    rc =
        check_length_so_far(&collection->group, keys->count - (omits_nulls ? keys->null_count : 0));
  end_step(context, &collection->group, rc);
}

static void collect_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Collection *collection = begin_step(context, sizeof *collection);
  if (!collection)
    return;
  Value number;
  int rc = argc == 2 ? gather_id(collection, argv[1]) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = read_argument(&collection->group, argv[0], &number);
  if (rc == SQLITE_OK)
    rc = append_value(&collection->group.call, &collection->list.values, number);
  end_collection_step(context, collection, rc);
}

static void sorted_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Collection *collection = begin_step(context, sizeof *collection);
  if (!collection)
    return;
  Group *group = &collection->group;
  Column *values = &collection->list.values;
  int64_t key = 0;
  if (argc == 1 && !collection->reader.is_doubtful && fetch_plain_key(values, argv[0], &key)) {
    put_key(&values->keys, key);
    end_collection_step(context, collection, SQLITE_OK);
    return;
  }
  Value value;
  int rc = argc == 2 ? gather_order(collection, argv[1]) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = collection->order.is_collated ? read_collated(collection, argv[0], &value)
                                       : read_in_group(group, &collection->reader, argv[0], &value);
  if (rc == SQLITE_OK &&
      (value.type != SQLITE_NULL || collection->order.direction.nulls != NULLS_IGNORED))
    rc = collection->reader.holds_text ? idemp_group_hold(group, &collection->reader, values, value)
                                       : append_value(&group->call, values, value);
  end_collection_step(context, collection, rc);
}

static int sort_collection(Collection *collection) {
  Column *values = &collection->list.values;
  int rc = collection->reader.holds_text
               ? idemp_group_settle(&collection->group, &collection->reader, values, false)
               : SQLITE_OK;
  return rc == SQLITE_OK
             ? idemp_column_sort(&collection->group.call, values, collection->order.direction)
             : rc;
}

static void finish_collection(sqlite3_context *context, bool sorts) {
  Collection empty = {0};
  Collection *collection = group_or(context, &empty.group);
  Call *call = &collection->group.call;
  if (should_finish(context, &collection->group)) {
    int rc = sorts ? sort_collection(collection) : SQLITE_OK;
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
