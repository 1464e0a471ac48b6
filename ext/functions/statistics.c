/*
 * The statistics, as aggregates and over windows. SQLite does not say which it wants, so a group's
 * numbers go into a column, to be sorted once; only when a window shows itself do they move to a
 * frame.
 */
#include "functions/aggregate.h"
#include "functions/frame.h"
#include "functions/functions.h"
#include "host/quote.h"
#include "list/sorting.h"

#include <math.h>

/* It holds no NULLs. */
typedef struct {
  Group group;
  Column column;
  bool is_window;
  Frame frame;
  double fraction;
} Population;

typedef struct {
  Value (*of)(const Population *sorted); /* never asked of an empty one, unless it counts */
  Upkeep upkeep;
} Statistic;

static size_t size_of(const Population *population) {
  return population->is_window ? population->frame.numbers.count : population->column.keys.count;
}

static Value number_at(const Population *sorted, size_t place) {
  return sorted->is_window ? idemp_frame_at(&sorted->frame, place)
                           : value_at(&sorted->column, place);
}

static double real_at(const Population *sorted, size_t place) {
  Value number = number_at(sorted, place);
  return number.type == SQLITE_FLOAT ? number.real : (double)number.integer;
}

static Value distinct_count_of(const Population *sorted) {
  if (sorted->is_window)
    return count_value(sorted->frame.distinct_count);
  const Column column = sorted->column;
  size_t distinct = 0;
  for (size_t place = 0; place < column.keys.count; place++)
    distinct += starts_class(&column, place);
  return count_value(distinct);
}

static Value mode_of(const Population *sorted) {
  if (sorted->is_window)
    return idemp_frame_mode(&sorted->frame);
  size_t longest = 0;
  size_t mode_place = 0;
  for (size_t place = 0, length = 0; place < size_of(sorted); place++) {
    length = starts_class(&sorted->column, place) ? 1 : length + 1;
    if (length > longest) {
      longest = length;
      mode_place = place;
    }
  }
  return number_at(sorted, mode_place);
}

/* Rounded by itself: whatever its flags, no compiler can fuse it with the sum that it goes into. */
static double rounded_product(double a, double b) {
  volatile double product = a * b;
  return product;
}

/* Both percentiles use the arithmetic of SQLite's percentile extension, so as to equal it. */
static Value percentile_disc_of(const Population *sorted) {
  return number_at(sorted, (size_t)(sorted->fraction * (double)(size_of(sorted) - 1)));
}

static Value interpolate(const Population *sorted, double fraction) {
  double place = rounded_product(fraction, (double)(size_of(sorted) - 1));
  size_t below = (size_t)place;
  double part = place - (double)below;
  double low = real_at(sorted, below);
  double high = part > 0 ? real_at(sorted, below + 1) : low;
  if (low == high)
    return real_value(low);
  double gap = high - low;
  return real_value(isinf(gap) ? rounded_product(low, 1 - part) + rounded_product(high, part)
                               : low + rounded_product(gap, part));
}

static Value percentile_cont_of(const Population *sorted) {
  return interpolate(sorted, sorted->fraction);
}

static Value median_of(const Population *sorted) {
  return interpolate(sorted, 0.5);
}

static const Statistic *statistic_of(sqlite3_context *context) {
  return function_of(context)->detail;
}

static void result_statistic(sqlite3_context *context, const Population *sorted) {
  const Statistic *statistic = statistic_of(context);
  if (size_of(sorted) > 0 || statistic->of == distinct_count_of)
    result_value(context, statistic->of(sorted));
}

static bool has_fraction(const Population *population, sqlite3_value *argument) {
  return sqlite3_value_type(argument) == SQLITE_FLOAT &&
         sqlite3_value_double(argument) == population->fraction;
}

static int gather_fraction(Population *population, sqlite3_value *argument) {
  Group *group = &population->group;
  int type = sqlite3_value_numeric_type(argument);
  double fraction = sqlite3_value_double(argument);
  if ((type != SQLITE_INTEGER && type != SQLITE_FLOAT) || fraction < 0 || fraction > 1)
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the fraction %s is not a number in 0..1; write 0.95 for p95",
                      idemp_quote_argument(argument).text);
  if (group->rows > 1 && fraction != population->fraction)
    return idemp_fail(&group->call, SQLITE_ERROR,
                      "the fraction changes from %!.15g to %s at row %lld; use one for the whole "
                      "group",
                      population->fraction, idemp_quote_argument(argument).text,
                      (long long)group->rows);
  population->fraction = fraction;
  return SQLITE_OK;
}

static void take_any_row(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Population *population = begin_step(context, sizeof *population);
  if (!population)
    return;
  Group *group = &population->group;
  Value number;
  int rc = argc == 2 ? gather_fraction(population, argv[1]) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = read_argument(group, argv[0], &number);
  if (rc == SQLITE_OK && number.type != SQLITE_NULL)
    rc = population->is_window ? idemp_frame_add(&group->call, &population->frame, number)
                               : append_value(&group->call, &population->column, number);
  end_step(context, group, rc);
}

/* A window's column is empty, and so has no room. */
static void statistic_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Population *population = sqlite3_aggregate_context(context, 0);
  int64_t key = 0;
  if (population && fetch_plain_key(&population->column, argv[0], &key) &&
      (argc == 1 || has_fraction(population, argv[1]))) {
    population->group.rows++;
    put_key(&population->column.keys, key);
  } else {
    take_any_row(context, argc, argv);
  }
}

/* Numbers that come in order find their leaf in the cache. */
static int become_window(sqlite3_context *context, Population *population) {
  Call *call = &population->group.call;
  if (population->is_window)
    return SQLITE_OK;
  population->is_window = true;
  population->frame.upkeep = statistic_of(context)->upkeep;
  int rc = idemp_column_sort(call, &population->column, direction_of(false));
  for (size_t place = 0; place < population->column.keys.count && rc == SQLITE_OK; place++) {
    rc = idemp_frame_add(call, &population->frame, as_whole(value_at(&population->column, place)));
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, place);
  }
  idemp_column_free(&population->column);
  return rc;
}

static void statistic_inverse(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  Population empty = {0};
  Population *population = group_or(context, &empty.group);
  Value number;
  int rc = become_window(context, population);
  if (rc == SQLITE_OK)
    rc = read_argument(&population->group, argv[0], &number);
  if (rc == SQLITE_OK && number.type != SQLITE_NULL)
    rc = idemp_frame_remove(&population->group.call, &population->frame, number);
  end_step(context, &population->group, rc);
}

static void statistic_value(sqlite3_context *context) {
  Population empty = {0};
  Population *population = group_or(context, &empty.group);
  int rc = become_window(context, population);
  if (rc == SQLITE_OK)
    result_statistic(context, population);
  end_step(context, &population->group, rc);
}

static void statistic_final(sqlite3_context *context) {
  Population empty = {0};
  Population *population = group_or(context, &empty.group);
  if (should_finish(context, &population->group)) {
    int rc = idemp_column_sort(&population->group.call, &population->column, direction_of(false));
    if (rc == SQLITE_OK)
      result_statistic(context, population);
    end_call(context, &population->group.call, rc);
  }
  idemp_column_free(&population->column);
  idemp_frame_free(&population->frame);
}

/* clang-format off */
#define STATISTIC(name, argument_count, of, upkeep) \
  {name, argument_count, .step = statistic_step, .final = statistic_final, .value = statistic_value, \
   .inverse = statistic_inverse, .detail = &(const Statistic){of, upkeep}}
/* clang-format on */

const SqlFunction idemp_statistic_functions[] = {
    STATISTIC("idemp_count_distinct", 1, distinct_count_of, KEEPS_DISTINCT),
    STATISTIC("idemp_mode", 1, mode_of, KEEPS_MODE),
    STATISTIC("idemp_median", 1, median_of, KEEPS_ORDER),
    STATISTIC("idemp_percentile_cont", 2, percentile_cont_of, KEEPS_ORDER),
    STATISTIC("idemp_percentile_disc", 2, percentile_disc_of, KEEPS_ORDER),
    {0},
};
