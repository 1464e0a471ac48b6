/*
 * The aggregates. Each collects its group's values in one key buffer, and sorts it at the end. A
 * small group costs one small allocation, and no scratch.
 */
#include "functions/functions.h"
#include "host/quote.h"
#include "list/list.h"
#include "list/value.h"
#include "source/order.h"

/* SQLite's aggregate context, which starts zeroed. */
typedef struct {
  Call call;
  List list;
  int64_t rows;
  Direction direction;
  double fraction;
  bool failed;
} Gathered;

/* What an aggregate does with a row, and with a whole group. */
typedef struct {
  int (*finish)(Gathered *group, sqlite3_context *context);
  int (*second_argument)(Gathered *group, sqlite3_value *value);
  bool makes_list;  /* the others skip NULLs */
  bool keeps_order; /* the others are finished sorted */
} Aggregate;

static int refuse_argument(Gathered *group, Reading reading, const char *subject,
                           sqlite3_value *value) {
  return idemp_refuse_value(&group->call, reading, idemp_quote_value(value).text,
                            (Whereabouts){subject, "row", group->rows, false});
}

static int gather_id(Gathered *group, sqlite3_value *value) {
  int64_t id = 0;
  Reading reading = read_value(value, &id);
  group->list.has_ids = true;
  return reading == READ_INTEGER ? append_id(&group->call, &group->list.ids, id)
                                 : refuse_argument(group, reading, "the id argument", value);
}

static int gather_order(Gathered *group, sqlite3_value *value) {
  const char *text;
  Order order;
  int rc = idemp_text_argument(&group->call, value, "the order", &text);
  if (rc == SQLITE_OK)
    rc = idemp_order_parse(&group->call, text, NULL, &order);
  if (rc != SQLITE_OK)
    return rc;
  Direction direction = order.directions[0];
  if (group->rows > 1 && (direction.descending != group->direction.descending ||
                          direction.nulls != group->direction.nulls))
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the order changes to %s at row %lld; use one for the whole group",
                      idemp_quote_value(value).text, (long long)group->rows);
  group->direction = direction;
  return SQLITE_OK;
}

static int gather_fraction(Gathered *group, sqlite3_value *value) {
  int type = sqlite3_value_numeric_type(value);
  double fraction = sqlite3_value_double(value);
  if ((type != SQLITE_INTEGER && type != SQLITE_FLOAT) || fraction < 0 || fraction > 1)
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the fraction %s is not a number in 0..1; write 0.95 for p95",
                      idemp_quote_value(value).text);
  if (group->rows > 1 && fraction != group->fraction)
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the fraction changes from %!.15g to %s at row %lld; use one for the whole "
                      "group",
                      group->fraction, idemp_quote_value(value).text, (long long)group->rows);
  group->fraction = fraction;
  return SQLITE_OK;
}

static int gather_row(Gathered *group, const Aggregate *aggregate, int argc, sqlite3_value **argv) {
  Keys *values = &group->list.values;
  group->rows++;
  int rc = argc == 2 ? aggregate->second_argument(group, argv[1]) : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  int64_t key = 0;
  Reading reading = read_value(argv[0], &key);
  if (reading == READ_INTEGER)
    rc = append_key(&group->call, values, key);
  else if (reading != READ_NULL)
    rc = refuse_argument(group, reading, "the value argument", argv[0]);
  else if (aggregate->makes_list && group->direction.nulls != NULLS_IGNORED)
    rc = idemp_keys_append_null(&group->call, values);

  /* A list takes at least a byte an element, so one that is too long can be refused early. */
  if (rc == SQLITE_OK && group->rows % 4096 == 0 && aggregate->makes_list)
    rc = idemp_check_length(&group->call, values->count);
  return rc;
}

static void aggregate_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Gathered *group = sqlite3_aggregate_context(context, sizeof *group);
  if (!group) {
    sqlite3_result_error_nomem(context);
    return;
  }
  if (group->rows == 0)
    group->call = begin_call(context);
  int rc = gather_row(group, function_of(context)->detail, argc, argv);
  group->failed = rc != SQLITE_OK;
  end_call(context, &group->call, rc);
}

static void aggregate_final(sqlite3_context *context) {
  Gathered empty = {.call = begin_call(context)};
  Gathered *group = sqlite3_aggregate_context(context, 0);
  if (!group)
    group = &empty;
  /* SQLite also calls this to clean up after an error or an interrupt, which must not take long. */
  if (!group->failed) {
    const Aggregate *aggregate = function_of(context)->detail;
    int rc = group->rows < POLL_STEPS ? SQLITE_OK : idemp_check_interrupt(&group->call);
    if (rc == SQLITE_OK && !aggregate->keeps_order)
      rc = idemp_keys_sort(&group->call, &group->list.values, group->direction);
    if (rc == SQLITE_OK)
      rc = aggregate->finish(group, context);
    end_call(context, &group->call, rc);
  }
  idemp_list_free(&group->list);
}

static int finish_collect(Gathered *group, sqlite3_context *context) {
  return idemp_list_result(&group->call, context, &group->list, PACKED_LIST);
}

static int finish_sorted(Gathered *group, sqlite3_context *context) {
  return idemp_list_result(&group->call, context, &group->list, JSON_LIST);
}

static int finish_count_distinct(Gathered *group, sqlite3_context *context) {
  const Keys values = group->list.values;
  int64_t distinct = 0;
  for (size_t place = 0; place < values.count; place++)
    distinct += starts_run(&values, place);
  sqlite3_result_int64(context, distinct);
  return SQLITE_OK;
}

/* Both percentiles use the arithmetic of SQLite's percentile extension, so as to equal it. */
static double percentile_place(const Gathered *group) {
  return group->fraction * (double)(group->list.values.count - 1);
}

static int finish_percentile_disc(Gathered *group, sqlite3_context *context) {
  if (group->list.values.count > 0)
    sqlite3_result_int64(context, key_at(&group->list.values, (size_t)percentile_place(group)));
  return SQLITE_OK;
}

static int finish_percentile_cont(Gathered *group, sqlite3_context *context) {
  const Keys *values = &group->list.values;
  if (values->count == 0)
    return SQLITE_OK;
  double place = percentile_place(group);
  size_t below = (size_t)place;
  double low = (double)key_at(values, below);
  double high = (double)key_at(values, below + 1 < values->count ? below + 1 : below);
  /* A statement for each step, so that it is rounded alike on every processor. */
  double gap = high - low;
  double rise = gap * (place - (double)below);
  sqlite3_result_double(context, low + rise);
  return SQLITE_OK;
}

static int finish_median(Gathered *group, sqlite3_context *context) {
  group->fraction = 0.5;
  return finish_percentile_cont(group, context);
}

/* clang-format off */
#define AGGREGATE(name, argument_count, ...) \
  {name, argument_count, .step = aggregate_step, .final = aggregate_final, \
   .detail = &(const Aggregate){.finish = __VA_ARGS__}}
/* clang-format on */

const SqlFunction idemp_aggregate_functions[] = {
    AGGREGATE("idemp_collect", 1, finish_collect, .makes_list = true, .keeps_order = true),
    AGGREGATE("idemp_collect", 2, finish_collect, gather_id, .makes_list = true,
              .keeps_order = true),
    AGGREGATE("idemp_sorted", 1, finish_sorted, .makes_list = true),
    AGGREGATE("idemp_sorted", 2, finish_sorted, gather_order, .makes_list = true),
    AGGREGATE("idemp_count_distinct", 1, finish_count_distinct),
    AGGREGATE("idemp_median", 1, finish_median),
    AGGREGATE("idemp_percentile_cont", 2, finish_percentile_cont, gather_fraction),
    AGGREGATE("idemp_percentile_disc", 2, finish_percentile_disc, gather_fraction),
    {0},
};
