/*
 * A plan takes the arguments, bounds on one column, and an ORDER BY of one column. SQLite tests the
 * bounds again, so they only have to let every wanted row through. LIMIT and OFFSET are never
 * taken: SQLite offers them even where that gives wrong rows, as under UNION ALL.
 */
#include "cursor/plan.h"

#include "list/value.h"

#include <string.h>

/* What each of xFilter's values is. The arguments are '0', '1' and '2'. */
enum {
  ROLE_ARGUMENT = '0',
  ROLE_EQUAL = '=',
  ROLE_IS = '~',
  ROLE_ABOVE = '>',
  ROLE_AT_LEAST = '[',
  ROLE_BELOW = '<',
  ROLE_AT_MOST = ']',
  MAX_BOUNDS = 4,
};

/* The idxStr. A column is a letter from 'a', which makes NO_COLUMN a backquote. */
typedef struct {
  char last_column;
  char key_column;
  char order_column;
  char direction;
  char roles[MAX_ARGUMENTS + MAX_BOUNDS + 1];
} PlanText;

/*
 * The source is unknown here. SQLite copies a list from a subquery for every xFilter, so even a
 * lookup is priced near a full run: that keeps the function in the outer loop of a join. Two cost
 * more than a full run, so an OR is never split, which would lose an argument that is NULL.
 */
#define FULL_COST 1e6
#define RANGE_COST 8e5
#define LOOKUP_COST 6e5
/* Refusing a plan that lacks its source would also refuse the halves of an OR that has one. */
#define NO_SOURCE_COST 1e50
/* Only an id is sure to give few rows. "rank = 1" gives one a partition, and needs an index to
 * join. */
enum { MANY_ROWS = 1000000, FEW_ROWS = 10 };

/* How far a bound is likely to narrow the rows, least first. */
typedef enum { NO_BOUND, A_RANGE, ONE_RANK, ONE_VALUE, ONE_PLACE, ONE_ID } Merit;

static char letter_of(int column) {
  return (char)('a' + column);
}

static void take_value(sqlite3_index_info *info, int constraint, PlanText *text, int role) {
  size_t taken = strlen(text->roles);
  text->roles[taken] = (char)role;
  info->aConstraintUsage[constraint].argvIndex = (int)taken + 1;
}

static int take_argument(sqlite3_index_info *info, int column, int argument, PlanText *text) {
  int rc = SQLITE_OK;
  for (int i = 0; i < info->nConstraint; i++) {
    const struct sqlite3_index_constraint *constraint = &info->aConstraint[i];
    if (constraint->iColumn != column || constraint->op != SQLITE_INDEX_CONSTRAINT_EQ)
      continue;
    if (constraint->usable) {
      take_value(info, i, text, ROLE_ARGUMENT + argument);
      info->aConstraintUsage[i].omit = 1;
      return SQLITE_OK;
    }
    rc = SQLITE_CONSTRAINT;
  }
  return rc;
}

/* Looking up each member of an IN would bring rows in the order of the members, not sorted. */
static bool is_in_operator(sqlite3_index_info *info, int constraint) {
#if SQLITE_VERSION_NUMBER >= 3038000
  return sqlite3_libversion_number() >= 3038000 && sqlite3_vtab_in(info, constraint, -1);
#else
  (void)info, (void)constraint;
  return false;
#endif
}

/* The role that a constraint can play as a bound, or 0. */
static int role_of_bound(const TableFunction *function, sqlite3_index_info *info, int i) {
  const struct sqlite3_index_constraint *constraint = &info->aConstraint[i];
  int column = constraint->iColumn;
  if (!constraint->usable || column < 0 || column >= function->column_count)
    return 0;
  ColumnKind kind = function->columns[column].kind;
  if (constraint->op == SQLITE_INDEX_CONSTRAINT_EQ)
    return kind == COLUMN_REAL || (kind == COLUMN_VALUE && is_in_operator(info, i)) ? 0
                                                                                    : ROLE_EQUAL;
  if (constraint->op == SQLITE_INDEX_CONSTRAINT_IS)
    return kind == COLUMN_REAL ? 0 : ROLE_IS;
  if (!never_falls(kind))
    return 0;
  switch (constraint->op) {
  case SQLITE_INDEX_CONSTRAINT_GT:
    return ROLE_ABOVE;
  case SQLITE_INDEX_CONSTRAINT_GE:
    return ROLE_AT_LEAST;
  case SQLITE_INDEX_CONSTRAINT_LT:
    return ROLE_BELOW;
  case SQLITE_INDEX_CONSTRAINT_LE:
    return ROLE_AT_MOST;
  default:
    return 0;
  }
}

static Merit merit_of_bound(const TableFunction *function, sqlite3_index_info *info, int i) {
  static const Merit of_equality[] = {[COLUMN_PLACE] = ONE_PLACE,
                                      [COLUMN_RISING] = ONE_RANK,
                                      [COLUMN_ID] = ONE_ID,
                                      [COLUMN_VALUE] = ONE_VALUE};
  int role = role_of_bound(function, info, i);
  if (role == ROLE_EQUAL || role == ROLE_IS)
    return of_equality[function->columns[info->aConstraint[i].iColumn].kind];
  return role ? A_RANGE : NO_BOUND;
}

/* Of two columns with equal merit, the earlier wins: `value` before `count`. */
static void take_bounds(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  int column = NO_COLUMN;
  Merit best = NO_BOUND;
  for (int i = 0; i < info->nConstraint; i++) {
    Merit merit = merit_of_bound(function, info, i);
    int candidate = info->aConstraint[i].iColumn;
    if (merit > best || (merit == best && merit != NO_BOUND && candidate < column)) {
      best = merit;
      column = candidate;
    }
  }
  text->key_column = letter_of(column);
  for (int i = 0, taken = 0; i < info->nConstraint && taken < MAX_BOUNDS; i++) {
    int role = role_of_bound(function, info, i);
    if (role && info->aConstraint[i].iColumn == column) {
      take_value(info, i, text, role);
      taken++;
    }
  }
  info->estimatedCost = best == NO_BOUND ? FULL_COST : best == A_RANGE ? RANGE_COST : LOOKUP_COST;
  info->estimatedRows = best == ONE_ID ? FEW_ROWS : MANY_ROWS;
}

static void take_order_by(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  int column = info->nOrderBy == 1 ? info->aOrderBy[0].iColumn : NO_COLUMN;
  info->orderByConsumed = column >= 0 && column < function->column_count &&
                          function->columns[column].kind != COLUMN_REAL;
  text->order_column = letter_of(info->orderByConsumed ? column : NO_COLUMN);
  text->direction = info->orderByConsumed && info->aOrderBy[0].desc ? '-' : '+';
}

int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info) {
  PlanText text = {0};
  for (int argument = 0; argument < MAX_ARGUMENTS; argument++)
    if (take_argument(info, function->column_count + argument, argument, &text) != SQLITE_OK)
      return SQLITE_CONSTRAINT;
  take_bounds(function, info, &text);
  take_order_by(function, info, &text);
  if (text.roles[0] != ROLE_ARGUMENT + SOURCE_ARGUMENT)
    info->estimatedCost = NO_SOURCE_COST;
  uint64_t used = info->colUsed & ((UINT64_C(1) << function->column_count) - 1);
  text.last_column = letter_of((int)bit_width(used) - 1);

  info->idxStr = sqlite3_malloc(sizeof text);
  if (!info->idxStr)
    return SQLITE_NOMEM;
  memcpy(info->idxStr, &text, sizeof text);
  info->needToFreeIdxStr = 1;
  return SQLITE_OK;
}

static void narrow(Bounds *bounds, int role, sqlite3_value *value) {
  int type = sqlite3_value_numeric_type(value);
  if (role == ROLE_IS && type == SQLITE_NULL) {
    bounds->only_nulls = true;
    return;
  }
  bool sets_low = role != ROLE_BELOW && role != ROLE_AT_MOST;
  bool sets_high = role != ROLE_ABOVE && role != ROLE_AT_LEAST;
  if (type != SQLITE_INTEGER && type != SQLITE_FLOAT) {
    /* Nothing passes a test against NULL, and every number is below any other text or BLOB. */
    if (type == SQLITE_NULL || sets_low) {
      bounds->low = INT64_MAX;
      bounds->high = INT64_MIN;
    }
    return;
  }
  /* A REAL is cut toward zero, which keeps every integer that passes either test. */
  int64_t bound = sqlite3_value_int64(value);
  if (sets_low && sets_high && read_value(value, &bound) != READ_INTEGER) {
    bounds->low = INT64_MAX; /* SQLite 3.31 does not test a row value's IN again */
    bounds->high = INT64_MIN;
    return;
  }
  if (type == SQLITE_INTEGER && bound > INT64_MIN && bound < INT64_MAX)
    bound += (role == ROLE_ABOVE) - (role == ROLE_BELOW);
  if (sets_low && bound > bounds->low)
    bounds->low = bound;
  if (sets_high && bound < bounds->high)
    bounds->high = bound;
}

Plan idemp_plan_read(const char *text, sqlite3_value **values) {
  const PlanText *letters = (const PlanText *)text;
  Plan plan = {
      .last_column = letters->last_column - 'a',
      .bounds = {letters->key_column - 'a', INT64_MIN, INT64_MAX, false},
      .order_column = letters->order_column - 'a',
      .descending = letters->direction == '-',
  };
  for (const char *role = letters->roles; *role; role++, values++) {
    if (is_digit(*role))
      plan.arguments[*role - ROLE_ARGUMENT] = *values;
    else
      narrow(&plan.bounds, *role, *values);
  }
  return plan;
}
