/*
 * A plan takes the arguments, bounds on one column, and an ORDER BY of one column. SQLite tests the
 * bounds again, so they only have to let every wanted row through. LIMIT and OFFSET are never
 * taken: SQLite offers them even where that gives wrong rows, as under UNION ALL.
 */
#include "cursor/plan.h"

#include "list/reading.h"

#include <string.h>

/* The role of each of xFilter's values is a Test or one of these. The arguments are '0' to '2'. */
enum { ROLE_ARGUMENT = '0', ROLE_VALUE_BOUND = 'v', MAX_BOUNDS = 4 };

/* Whether values may differ from one xFilter to the next. */
enum {
  LITERAL = 'l',
  MAY_MOVE = 'm',
  LIKELY_TO_MOVE = 'j' /* an equality, as in a join or an IN */
};

/* The idxStr. A column is a letter from 'a', which makes NO_COLUMN a backquote. */
typedef struct {
  char last_column;
  char key_column;
  char collation;
  char steadiness; /* of the bounds */
  char argument_steadiness;
  char order_column;
  char direction;
  char roles[MAX_ARGUMENTS + 2 * MAX_BOUNDS + 1];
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
/*
 * Only an id is sure to give few rows. "rank = 1" gives one a partition, and needs an index to
 * join.
 */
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
      if (!idemp_is_literal(info, i))
        text->argument_steadiness = MAY_MOVE;
      return SQLITE_OK;
    }
    rc = SQLITE_CONSTRAINT;
  }
  return rc;
}

/* What a constraint can serve as. An IN on values would bring rows in its members' order. */
static Test test_of_bound(const TableFunction *function, sqlite3_index_info *info, int i) {
  int column = info->aConstraint[i].iColumn;
  if (column < 0 || column >= function->column_count)
    return NO_TEST;
  Test test = idemp_test_of(&info->aConstraint[i]);
  ColumnKind kind = function->columns[column].kind;
  if (test == NO_TEST || kind == COLUMN_REAL || (!never_falls(kind) && !is_equality(test)))
    return NO_TEST;
  bool is_lookup = kind != COLUMN_VALUE ||
                   (!idemp_is_in_operator(info, i) &&
                    idemp_collation_named(sqlite3_vtab_collation(info, i), &(Collation){0}));
  return is_lookup ? test : NO_TEST;
}

static Merit merit_of_bound(const TableFunction *function, sqlite3_index_info *info, int i) {
  static const Merit of_equality[] = {[COLUMN_PLACE] = ONE_PLACE,
                                      [COLUMN_RISING] = ONE_RANK,
                                      [COLUMN_ID] = ONE_ID,
                                      [COLUMN_VALUE] = ONE_VALUE};
  Test test = test_of_bound(function, info, i);
  if (is_equality(test))
    return of_equality[function->columns[info->aConstraint[i].iColumn].kind];
  return test ? A_RANGE : NO_BOUND;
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
  text->steadiness = LITERAL;
  Collation collation = COLLATE_BINARY;
  /* Tests of values may differ in their collation, so only one is taken. */
  for (int i = 0, room = best == ONE_VALUE ? 1 : MAX_BOUNDS; i < info->nConstraint && room > 0;
       i++) {
    Test test = test_of_bound(function, info, i);
    if (test && info->aConstraint[i].iColumn == column) {
      take_value(info, i, text, (int)test);
      idemp_collation_named(sqlite3_vtab_collation(info, i), &collation);
      if (!idemp_is_literal(info, i))
        text->steadiness = best == A_RANGE ? MAY_MOVE : LIKELY_TO_MOVE;
      room--;
    }
  }
  text->collation = letter_of((int)collation);
  info->estimatedCost = best == NO_BOUND ? FULL_COST : best == A_RANGE ? RANGE_COST : LOOKUP_COST;
  info->idxNum = best == ONE_ID ? LOOKS_UP_ID : 0;
  info->estimatedRows = best == ONE_ID ? FEW_ROWS : MANY_ROWS;
}

/* A range of values is left to SQLite, and only looked at for a year. */
static void watch_value_bounds(const TableFunction *function, sqlite3_index_info *info,
                               PlanText *text) {
  int column = value_column_of(function);
  if (column == NO_COLUMN)
    return;
  for (int i = 0, room = MAX_BOUNDS; i < info->nConstraint && room > 0; i++) {
    Test test = idemp_test_of(&info->aConstraint[i]);
    if (test && !is_equality(test) && info->aConstraint[i].iColumn == column) {
      take_value(info, i, text, ROLE_VALUE_BOUND);
      info->idxNum = 0;
      room--;
    }
  }
}

static void take_order_by(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  int column = info->nOrderBy == 1 ? info->aOrderBy[0].iColumn : NO_COLUMN;
  info->orderByConsumed = column >= 0 && column < function->column_count &&
                          function->columns[column].kind != COLUMN_REAL;
  text->order_column = letter_of(info->orderByConsumed ? column : NO_COLUMN);
  text->direction = info->orderByConsumed && info->aOrderBy[0].desc ? '-' : '+';
}

int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info) {
  PlanText text = {.argument_steadiness = LITERAL};
  for (int argument = 0; argument < MAX_ARGUMENTS; argument++)
    if (take_argument(info, function->column_count + argument, argument, &text) != SQLITE_OK)
      return SQLITE_CONSTRAINT;
  take_bounds(function, info, &text);
  watch_value_bounds(function, info, &text);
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

static Top top_of(const TableFunction *function, const Plan *plan, char steadiness) {
  Value high = plan->bounds.high.value;
  if (!is_number(high) || steadiness == LIKELY_TO_MOVE)
    return (Top){0};
  double count = high.type == SQLITE_FLOAT ? high.real : (double)high.integer;
  if (count > IDEMP_MAX_ROWS)
    return (Top){0};
  return (Top){function->columns[plan->key_column].top_unit, count < 1 ? 1 : (size_t)count,
               steadiness == LITERAL};
}

int idemp_plan_read(Call *call, const TableFunction *function, const char *text,
                    sqlite3_value **values, Plan *plan) {
  const PlanText *letters = (const PlanText *)text;
  *plan = (Plan){
      .has_literal_arguments = letters->argument_steadiness == LITERAL,
      .identity = text,
      .last_column = letters->last_column - 'a',
      .key_column = letters->key_column - 'a',
      .bounds.collation = (Collation)(letters->collation - 'a'),
      .order_column = letters->order_column - 'a',
      .descending = letters->direction == '-',
  };
  for (const char *role = letters->roles; *role; role++, values++) {
    if (is_digit(*role)) {
      plan->arguments[*role - ROLE_ARGUMENT] = *values;
      continue;
    }
    Value bound;
    sqlite3_value_numeric_type(*values);
    int rc = fetch_value(call, *values, SQLITE_UTF8, &bound);
    if (rc != SQLITE_OK)
      return rc;
    if (*role != ROLE_VALUE_BOUND)
      idemp_narrow(&plan->bounds, (Test)*role, bound);
    else if (bound.type == SQLITE_INTEGER && bound.integer >= 1000 && bound.integer <= 9999)
      plan->year = (int)bound.integer;
  }
  plan->top = top_of(function, plan, letters->steadiness);
  return SQLITE_OK;
}
