/* The median, the percentiles, the mode and the distinct count, as aggregates and over windows. */
#include "functions/fractions.h"
#include "functions/functions.h"
#include "functions/population.h"
#include "functions/window_reader.h"
#include "list/sql_list.h"

#include <math.h>

typedef struct {
  /* Never asked of an empty population, unless it counts. */
  Value (*of)(const Population *sorted, double fraction);
  Tracking tracking;
  bool takes_text;
} Statistic;

typedef struct {
  Group group;
  const Statistic *statistic;
  Population population;
  Fractions fractions;
  GroupReader reader;
  WindowReader *window_reader; /* once a frame has met text */
} StatisticGroup;

/* ---- Definitions ---- */

static Value distinct_count_of(const Population *sorted, double fraction) {
  (void)fraction;
  return count_value(idemp_population_count_distinct(sorted));
}

static Value mode_of(const Population *sorted, double fraction) {
  (void)fraction;
  return idemp_population_mode(sorted);
}

/* Both percentiles use the arithmetic of SQLite's percentile extension, so as to equal it. */
static Value percentile_disc_of(const Population *sorted, double fraction) {
  return population_at(sorted, (size_t)(fraction * (double)(population_size(sorted) - 1)));
}

/* Rounded by itself: whatever its flags, no compiler can fuse it with the sum that it goes into. */
static double rounded_product(double a, double b) {
  volatile double product = a * b;
  return product;
}

/* Between the two infinities it is NULL. */
static Value percentile_cont_of(const Population *sorted, double fraction) {
  double place = rounded_product(fraction, (double)(population_size(sorted) - 1));
  size_t below = (size_t)place;
  double part = place - (double)below;
  double low = population_real_at(sorted, below);
  double high = part > 0 ? population_real_at(sorted, below + 1) : low;
  if (low == high)
    return real_value(low);
  double gap = high - low;
  double between = isinf(gap) ? rounded_product(low, 1 - part) + rounded_product(high, part)
                              : low + rounded_product(gap, part);
  return isnan(between) ? null_value() : real_value(between);
}

static Value median_of(const Population *sorted, double fraction) {
  (void)fraction;
  return percentile_cont_of(sorted, 0.5);
}

/* ---- Results ---- */

static const Statistic *statistic_of(sqlite3_context *context) {
  return function_of(context)->detail;
}

static void result_of_no_values(sqlite3_context *context) {
  if (statistic_of(context)->of == distinct_count_of)
    sqlite3_result_int(context, 0);
}

static int result_for_each_fraction(sqlite3_context *context, StatisticGroup *sorted) {
  Call *call = &sorted->group.call;
  const FractionList *fractions = sorted->fractions.list;
  List list = {.values.keeps_types = true};
  int rc = SQLITE_OK;
  for (size_t i = 0; i < fractions->count && rc == SQLITE_OK; i++)
    rc = append_value(call, &list.values,
                      sorted->statistic->of(&sorted->population, fractions->each[i]));
  if (rc == SQLITE_OK)
    rc = idemp_list_result(call, context, &list, JSON_LIST);
  idemp_list_free(&list);
  return rc;
}

static int result_statistic(sqlite3_context *context, StatisticGroup *sorted) {
  if (population_size(&sorted->population) == 0)
    result_of_no_values(context);
  else if (sorted->fractions.list)
    return result_for_each_fraction(context, sorted);
  else
    result_value(context, sorted->statistic->of(&sorted->population, sorted->fractions.only));
  return SQLITE_OK;
}

/* ---- Reading ---- */

static int read_row_value(StatisticGroup *state, sqlite3_value *argument, Value *value) {
  Group *group = &state->group;
  if (!state->statistic->takes_text)
    return read_argument(group, argument, value);
  int rc = read_in_group(group, &state->reader, argument, value);
  if (rc != SQLITE_OK || !state->reader.holds_text || !state->population.frame)
    return rc;
  if (!state->window_reader)
    rc = idemp_window_reader_begin(group, &state->reader, &(Column){0}, &state->window_reader);
  return rc == SQLITE_OK ? idemp_window_read(group, state->window_reader, value) : rc;
}

static int add_row(StatisticGroup *state, int argc, sqlite3_value **argv) {
  Group *group = &state->group;
  Value value;
  int rc = argc == 2 ? idemp_fractions_read(group, &state->fractions, argv[1]) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = read_row_value(state, argv[0], &value);
  if (rc != SQLITE_OK || value.type == SQLITE_NULL)
    return rc;
  int64_t key = 0;
  if (!state->reader.holds_text && is_plain(&state->population.column, value, &key)) {
    put_key(&state->population.column.keys, key);
    return SQLITE_OK;
  }
  if (!state->reader.holds_text || state->population.frame)
    return idemp_population_add(&group->call, &state->population, value);
  Column *column;
  rc = idemp_population_column(&group->call, &state->population, &column);
  return rc == SQLITE_OK ? idemp_group_hold(group, &state->reader, column, value) : rc;
}

static int settle_text(StatisticGroup *state, bool is_window) {
  if (!state->reader.holds_text || state->population.frame)
    return SQLITE_OK;
  Column *held = &state->population.column;
  int rc = is_window ? idemp_window_reader_begin(&state->group, &state->reader, held,
                                                 &state->window_reader)
                     : idemp_group_settle(&state->group, &state->reader, held, false);
  idemp_keys_drop_nulls(&held->keys);
  return rc;
}

/* ---- Callbacks ---- */

static inline StatisticGroup *begin_statistic_step(sqlite3_context *context) {
  StatisticGroup *state = begin_step(context, sizeof *state);
  if (state && !state->statistic)
    state->statistic = statistic_of(context);
  return state;
}

static void statistic_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  StatisticGroup *state = begin_statistic_step(context);
  if (!state)
    return;
  Column *column = &state->population.column;
  int64_t key = 0;
  if (column->keys.count > 0 && !state->reader.is_doubtful &&
      fetch_plain_key(column, argv[0], &key) &&
      (argc == 1 || repeats_fractions(&state->fractions, argv[1])))
    put_key(&column->keys, key);
  else
    end_step(context, &state->group, add_row(state, argc, argv));
}

static int become_window(StatisticGroup *state) {
  if (state->population.frame)
    return SQLITE_OK;
  int rc = settle_text(state, true);
  return rc == SQLITE_OK ? idemp_population_frame(&state->group.call, &state->population,
                                                  state->statistic->tracking)
                         : rc;
}

/* A FILTER that varies can take a row out of a group that no row entered. */
static void statistic_inverse(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  StatisticGroup *state = sqlite3_aggregate_context(context, 0);
  if (!state && !(state = begin_statistic_step(context)))
    return;
  Value value;
  int rc = become_window(state);
  if (rc == SQLITE_OK)
    rc = read_row_value(state, argv[0], &value);
  if (rc == SQLITE_OK && value.type != SQLITE_NULL)
    rc = idemp_frame_remove(&state->group.call, state->population.frame, value);
  end_step(context, &state->group, rc);
}

static void statistic_value(sqlite3_context *context) {
  StatisticGroup *state = sqlite3_aggregate_context(context, 0);
  if (!state) {
    result_of_no_values(context);
    return;
  }
  int rc = become_window(state);
  end_step(context, &state->group, rc == SQLITE_OK ? result_statistic(context, state) : rc);
}

static void statistic_final(sqlite3_context *context) {
  StatisticGroup *state = sqlite3_aggregate_context(context, 0);
  if (!state) {
    result_of_no_values(context);
    return;
  }
  Call *call = &state->group.call;
  if (should_finish(context, &state->group)) {
    int rc = settle_text(state, false);
    if (rc == SQLITE_OK)
      rc = idemp_population_sort(call, &state->population);
    end_call(context, call, rc == SQLITE_OK ? result_statistic(context, state) : rc);
  }
  idemp_population_free(&state->population);
  if (state->window_reader)
    idemp_window_reader_free(state->window_reader);
  if (state->fractions.list)
    sqlite3_free(state->fractions.list);
}

/* clang-format off */
#define STATISTIC(name, argument_count, ...) \
  {name, argument_count, .step = statistic_step, .final = statistic_final, .value = statistic_value, \
   .inverse = statistic_inverse, .detail = &(const Statistic){__VA_ARGS__}}
/* clang-format on */

const SqlFunction idemp_statistic_functions[] = {
    STATISTIC("idemp_count_distinct", 1, distinct_count_of, TRACKS_DISTINCT, true),
    STATISTIC("idemp_mode", 1, mode_of, TRACKS_MODE, true),
    STATISTIC("idemp_median", 1, median_of, TRACKS_ORDER, false),
    STATISTIC("idemp_percentile_cont", 2, percentile_cont_of, TRACKS_ORDER, false),
    STATISTIC("idemp_percentile_disc", 2, percentile_disc_of, TRACKS_ORDER, true),
    {0},
};
