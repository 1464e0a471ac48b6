/*
 * A plan takes the arguments, a range of one kind of rank, equalities to look up, and an ORDER BY
 * of one column. What it applies exactly, SQLite is told not to test again, so that a bound such as
 * random() is evaluated once. LIMIT and OFFSET are never taken: SQLite offers them even where that
 * gives wrong rows, as under UNION ALL.
 */
#include "cursor/best_index.h"

#include "cursor/bounds.h"
#include "cursor/plan_text.h"

#include <assert.h>
#include <string.h>

/* SQLite honours `omit` only for this many constraints, the first ones. */
enum { OMITTABLE = 16 };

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

/* How far a bound is likely to narrow the rows, least first. An upper bound also saves holding
 * them. */
typedef enum { NO_BOUND, A_RANGE, AN_UPPER_BOUND, ONE_RANK, ONE_PLACE } Selectivity;

static void take_value(sqlite3_index_info *info, int constraint, PlanText *text, int role) {
  size_t taken = strlen(text->roles);
  assert(taken + 1 < sizeof text->roles);
  text->roles[taken] = (char)role;
  info->aConstraintUsage[constraint].argvIndex = (int)taken + 1;
}

static bool is_argument(const TableFunction *function,
                        const struct sqlite3_index_constraint *constraint) {
  int argument = constraint->iColumn - function->column_count;
  return argument >= 0 && argument < count_arguments(function) &&
         constraint->op == SQLITE_INDEX_CONSTRAINT_EQ;
}

/* A row value's comparison arrives as <= or >=, and nothing in its slot is ever omitted. */
static int slot_for_argument(const TableFunction *function, const sqlite3_index_info *info) {
  int slot = 0;
  for (int i = OMITTABLE - 1; i >= 0; i--) {
    int op = info->aConstraint[i].op;
    if (is_argument(function, &info->aConstraint[i]))
      continue;
    if (op != SQLITE_INDEX_CONSTRAINT_LE && op != SQLITE_INDEX_CONSTRAINT_GE)
      return i;
    slot = slot ? slot : i;
  }
  return slot;
}

/*
 * SQLite lists the arguments after the WHERE clause. One that it does not omit is compared with its
 * hidden column, which for NULL drops every row. So a late one trades places with an early
 * constraint. This must come before any question about a constraint, whose answer SQLite caches.
 */
static void bring_arguments_forward(const TableFunction *function, sqlite3_index_info *info) {
  for (int i = OMITTABLE; i < info->nConstraint; i++) {
    struct sqlite3_index_constraint late = info->aConstraint[i];
    int slot = is_argument(function, &late) ? slot_for_argument(function, info) : 0;
    if (slot > 0) {
      info->aConstraint[i] = info->aConstraint[slot];
      info->aConstraint[slot] = late;
    }
  }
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
        text->argument_variability = MAY_VARY;
      return SQLITE_OK;
    }
    rc = SQLITE_CONSTRAINT;
  }
  return rc;
}

/* NULL for the rowid, a hidden column, or a constraint that no range stands for. */
static const ResultColumn *column_bounded_by(const TableFunction *function,
                                             const struct sqlite3_index_constraint *constraint) {
  int column = constraint->iColumn;
  return column >= 0 && column < function->column_count && idemp_test_of(constraint)
             ? &function->columns[column]
             : NULL;
}

/* COLLATIONS for a custom one. */
static Collation reported_collation(sqlite3_index_info *info, int i) {
  Collation collation = COLLATIONS;
  idemp_collation_named(sqlite3_vtab_collation(info, i), &collation);
  return collation;
}

/*
 * For a field of a row value's IN, SQLite reports the collation of the first field. So a lookup
 * must find all that is equal under the column's own too. COLLATIONS if no collation does both.
 */
static Collation collation_to_look_up(const ResultColumn *column, Collation reported) {
  if (reported == COLLATE_BINARY || reported == column->collation)
    return column->collation;
  return column->collation == COLLATE_BINARY ? reported : COLLATIONS;
}

static void take_lookup(sqlite3_index_info *info, int i, Collation collation, PlanText *text,
                        int number) {
  text->lookups[number] = (LookupText){text_of_column(info->aConstraint[i].iColumn),
                                       (char)idemp_test_of(&info->aConstraint[i]),
                                       digit_of(collation), digit_of(!idemp_tells_in_operator(i))};
  take_value(info, i, text, ROLE_LOOKUP);
}

/* An id finds its rows by itself. */
static bool take_id(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  for (int i = 0; i < info->nConstraint; i++) {
    const ResultColumn *column = column_bounded_by(function, &info->aConstraint[i]);
    if (column && column->kind == COLUMN_ID && is_equality(idemp_test_of(&info->aConstraint[i]))) {
      take_lookup(info, i, COLLATE_BINARY, text, 0);
      text->variability = idemp_is_literal(info, i) ? LITERAL : LIKELY_TO_VARY;
      info->aConstraintUsage[i].omit = 1;
      return true;
    }
  }
  return false;
}

/* An IN would bring rows in its members' order. A column has one index, under one collation. */
static bool try_lookup(const TableFunction *function, sqlite3_index_info *info, int i,
                       PlanText *text, int number) {
  const ResultColumn *column = column_bounded_by(function, &info->aConstraint[i]);
  if (!column || never_falls(column->kind) || !is_equality(idemp_test_of(&info->aConstraint[i])) ||
      idemp_is_in_operator(info, i))
    return false;
  for (int taken = 0; taken < number; taken++)
    if (column_of_text(text->lookups[taken].column) == info->aConstraint[i].iColumn)
      return false;
  Collation reported = reported_collation(info, i);
  Collation collation = collation_to_look_up(column, reported);
  /* An old SQLite does not test a row value's IN again, so a lookup must find no more either. */
  if (collation == COLLATIONS || (reported != column->collation && !idemp_tells_in_operator(i)))
    return false;
  take_lookup(info, i, collation, text, number);
  info->aConstraintUsage[i].omit = compares_as_number(column) && reported == column->collation;
  return true;
}

/* Each lookup costs an index, which for a second literal would be searched only once. */
static bool take_lookups(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  int count = 0;
  for (int i = 0; i < info->nConstraint && count < MAX_LOOKUPS; i++)
    count += !idemp_is_literal(info, i) && try_lookup(function, info, i, text, count);
  for (int i = 0; i < info->nConstraint && count == 0; i++)
    count += try_lookup(function, info, i, text, count);
  return count > 0;
}

static Selectivity selectivity_of(const TableFunction *function,
                                  const struct sqlite3_index_constraint *constraint) {
  const ResultColumn *column = column_bounded_by(function, constraint);
  Test test = idemp_test_of(constraint);
  if (!column || !never_falls(column->kind))
    return NO_BOUND;
  if (is_equality(test))
    return column->kind == COLUMN_PLACE ? ONE_PLACE : ONE_RANK;
  return test == TEST_BELOW || test == TEST_AT_MOST ? AN_UPPER_BOUND : A_RANGE;
}

/* Of two columns with equal selectivity, the earlier wins. */
static Selectivity take_rank_range(const TableFunction *function, sqlite3_index_info *info,
                                   PlanText *text) {
  int column = NO_COLUMN;
  Selectivity best = NO_BOUND;
  for (int i = 0; i < info->nConstraint; i++) {
    Selectivity selectivity = selectivity_of(function, &info->aConstraint[i]);
    int candidate = info->aConstraint[i].iColumn;
    if (selectivity > best ||
        (selectivity == best && selectivity != NO_BOUND && candidate < column)) {
      best = selectivity;
      column = candidate;
    }
  }
  text->range_column = text_of_column(column);
  for (int i = 0, room = MAX_BOUNDS; i < info->nConstraint && room > 0; i++) {
    if (info->aConstraint[i].iColumn != column || !selectivity_of(function, &info->aConstraint[i]))
      continue;
    take_value(info, i, text, (int)idemp_test_of(&info->aConstraint[i]));
    info->aConstraintUsage[i].omit = 1;
    if (!idemp_is_literal(info, i))
      text->variability = best >= ONE_RANK ? LIKELY_TO_VARY : MAY_VARY;
    room--;
  }
  return best;
}

static void take_bounds(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  bool has_id = take_id(function, info, text);
  bool has_lookup = has_id || take_lookups(function, info, text);
  Selectivity selectivity = has_id ? NO_BOUND : take_rank_range(function, info, text);
  info->estimatedCost = has_lookup || selectivity >= ONE_RANK ? LOOKUP_COST
                        : selectivity                         ? RANGE_COST
                                                              : FULL_COST;
  info->estimatedRows = has_id ? FEW_ROWS : MANY_ROWS;
  info->idxNum = has_id ? LOOKS_UP_ID : 0;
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

/*
 * DISTINCT arrives as an ascending ORDER BY, and must leave the rows in the call's own order. Where
 * SQLite does not tell the two apart, it is left to do any sorting that would change that order.
 * It also sorts by a ranked view's columns, which would otherwise be held twice.
 */
static bool can_order_by(const ResultColumn *column, sqlite3_index_info *info) {
  OrderPurpose purpose = idemp_order_purpose(info);
  if (column->kind == COLUMN_REAL || column->kind == COLUMN_SOURCE || purpose == FOR_DISTINCT)
    return false;
  return purpose == FOR_ORDER_BY || purpose == FOR_GROUP_BY || info->aOrderBy[0].desc ||
         never_falls(column->kind);
}

static void take_order_by(const TableFunction *function, sqlite3_index_info *info, PlanText *text) {
  int column = info->nOrderBy == 1 ? info->aOrderBy[0].iColumn : NO_COLUMN;
  info->orderByConsumed = column >= 0 && column < function->column_count &&
                          can_order_by(&function->columns[column], info);
  text->order_column = text_of_column(info->orderByConsumed ? column : NO_COLUMN);
  text->descending = digit_of(info->orderByConsumed && info->aOrderBy[0].desc);
}

/* The arguments' columns are left out, so that the last hidden one follows the visible ones. */
static ColumnSet columns_read(const TableFunction *function, ColumnSet used) {
  int count = function->column_count;
  if (count >= 64)
    return used;
  ColumnSet hidden = UINT64_C(1) << count;
  return (used & (hidden - 1)) | (has_column(used, count + count_arguments(function)) ? hidden : 0);
}

int idemp_plan_choose(const TableFunction *function, sqlite3_index_info *info) {
  PlanText text = {0};
  memset(&text, digit_of(0), offsetof(PlanText, roles));
  text.variability = text.argument_variability = LITERAL;
  text.is_crowded = digit_of(info->nConstraint > OMITTABLE);
  bring_arguments_forward(function, info);
  for (int argument = 0; argument < count_arguments(function); argument++)
    if (take_argument(info, function->column_count + argument, argument, &text) != SQLITE_OK)
      return SQLITE_CONSTRAINT;
  take_bounds(function, info, &text);
  watch_value_bounds(function, info, &text);
  take_order_by(function, info, &text);
  if (function->arguments[SOURCE_ARGUMENT] && text.roles[0] != ROLE_ARGUMENT + SOURCE_ARGUMENT)
    info->estimatedCost = NO_SOURCE_COST;
  write_digits(text.columns, sizeof text.columns, columns_read(function, info->colUsed));

  info->idxStr = sqlite3_malloc(sizeof text);
  if (!info->idxStr)
    return SQLITE_NOMEM;
  memcpy(info->idxStr, &text, sizeof text);
  info->needToFreeIdxStr = 1;
  return SQLITE_OK;
}
