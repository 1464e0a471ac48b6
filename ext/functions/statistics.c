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
static ALWAYS_INLINED Value interpolated(const Population *sorted, size_t below, double part) {
  double low = population_real_at(sorted, below);
  double high = population_real_at(sorted, below + (part > 0));
  if (low == high)
    return real_value(low);
  double gap = high - low;
  double between = isinf(gap) ? rounded_product(low, 1 - part) + rounded_product(high, part)
                              : low + rounded_product(gap, part);
  return isnan(between) ? null_value() : real_value(between);
}

static Value percentile_cont_of(const Population *sorted, double fraction) {
  double place = rounded_product(fraction, (double)(population_size(sorted) - 1));
  size_t below = (size_t)place;
  return interpolated(sorted, below, place - (double)below);
}

static ALWAYS_INLINED Value middle_of(const Population *sorted) {
  size_t last = population_size(sorted) - 1;
  return interpolated(sorted, last / 2, last % 2 ? 0.5 : 0);
}

static Value median_of(const Population *sorted, double fraction) {
  (void)fraction;
  return middle_of(sorted);
}

/* ---- Results ---- */

static const Statistic *statistic_of(sqlite3_context *context) {
  return function_of(context)->detail;
}

static void result_of_no_values(sqlite3_context *context) {
  if (statistic_of(context)->of == distinct_count_of)
    sqlite3_result_int(context, 0);
}

static NEVER_INLINED int result_for_each_fraction(sqlite3_context *context,
                                                  StatisticGroup *sorted) {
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

static ALWAYS_INLINED int result_statistic(sqlite3_context *context, StatisticGroup *sorted) {
  if (population_size(&sorted->population) == 0)
    result_of_no_values(context);
  else if (sorted->fractions.list)
    return result_for_each_fraction(context, sorted);
  else if (sorted->statistic->of == median_of) /* which a window asks for at each row */
    result_value(context, middle_of(&sorted->population));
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

static NEVER_INLINED int add_row(StatisticGroup *state, int argc, sqlite3_value **argv) {
  Group *group = &state->group;
  Value value;
  int rc = argc == 2 ? idemp_fractions_read(group, &state->fractions, argv[1]) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = read_row_value(state, argv[0], &value);
  if (rc != SQLITE_OK || value.type == SQLITE_NULL)
    return rc;
  if (!state->reader.holds_text || state->population.frame)
    return add_to_population(&group->call, &state->population, value);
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

/* False unless the argument is a stored number, and no text has made the reader wary. */
static ALWAYS_INLINED bool fetch_plain_number(const StatisticGroup *state, sqlite3_value *argument,
                                              Value *number) {
  int type = sqlite3_value_type(argument);
  if (UNLIKELY(state->reader.holds_text || state->reader.is_doubtful))
    return false;
  if (type == SQLITE_INTEGER)
    *number = integer_value(sqlite3_value_int64(argument));
  else if (type == SQLITE_FLOAT)
    *number = real_value(sqlite3_value_double(argument));
  return type == SQLITE_INTEGER || type == SQLITE_FLOAT;
}

static ALWAYS_INLINED int add_plain_number(StatisticGroup *state, Value number) {
  Column *column = &state->population.column;
  int64_t key = 0;
  if (!state->population.frame && is_plain(column, number, &key)) {
    put_key(&column->keys, key);
    return SQLITE_OK;
  }
  number = as_whole(number);
  note_plain_number(&state->group, &state->reader, number);
  return add_to_population(&state->group.call, &state->population, number);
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
  Value number;
  bool is_plain_row = fetch_plain_number(state, argv[0], &number) &&
                      (argc == 1 || repeats_fractions(&state->fractions, argv[1]));
  end_step(context, &state->group,
           is_plain_row ? add_plain_number(state, number) : add_row(state, argc, argv));
}

static NEVER_INLINED int begin_window(StatisticGroup *state) {
  int rc = settle_text(state, true);
  return rc == SQLITE_OK ? idemp_population_frame(&state->group.call, &state->population,
                                                  state->statistic->tracking)
                         : rc;
}

static inline int become_window(StatisticGroup *state) {
  return UNLIKELY(!state->population.frame) ? begin_window(state) : SQLITE_OK;
}

/* A FILTER that varies can take a row out of a group that no row entered. */
static void statistic_inverse(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  StatisticGroup *state = sqlite3_aggregate_context(context, 0);
  if (!state && !(state = begin_statistic_step(context)))
    return;
  Value value;
  int rc = become_window(state);
  if (rc == SQLITE_OK && fetch_plain_number(state, argv[0], &value))
    value = as_whole(value);
  else if (rc == SQLITE_OK)
    rc = read_row_value(state, argv[0], &value);
  if (rc == SQLITE_OK && value.type != SQLITE_NULL)
    rc = remove_from_frame(&state->group.call, state->population.frame, value);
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
    int rc = state->reader.holds_text ? settle_text(state, false) : SQLITE_OK;
    if (rc == SQLITE_OK && !state->population.only.type)
      rc = idemp_population_sort(call, &state->population);
    end_call(context, call, rc == SQLITE_OK ? result_statistic(context, state) : rc);
  }
  if (!state->population.only.type)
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
