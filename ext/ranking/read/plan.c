#include "ranking/read/plan.h"

#include "host/features.h"
#include "ranking/schema/declaration.h"

/*
 * The size is unknown here, since no row may be read. A scan in the order asked for is most often
 * cut short by a LIMIT that SQLite does not pass on from a join. Priced as a whole scan, it would
 * lose to a lookup for every row of any table that ANALYZE has shown to be smaller.
 */
#define ALL_ROWS 1e6
#define ORDERED_ROWS 1e3
#define TOP_ROWS 25.0
#define DESCENT_COST 50.0

typedef struct {
  const Layout *layout;
  sqlite3_index_info *info;
  sqlite3_str *text;
  int value_count;
  double rows;
} Planner;

static bool has_other_equality(const sqlite3_index_info *info, int i) {
  for (int other = 0; other < info->nConstraint; other++)
    if (other != i && info->aConstraint[other].op == SQLITE_INDEX_CONSTRAINT_EQ)
      return true;
  return false;
}

/*
 * A field of a row value's IN looks like any `=`, and SQLite reports the first field's collation
 * for it. So the comparison may really be under the column's own, which the term may override.
 */
static bool is_collation_in_doubt(const Planner *planner, int i, const Term *term) {
  sqlite3_index_info *info = planner->info;
  return info->aConstraint[i].op == SQLITE_INDEX_CONSTRAINT_EQ &&
         sqlite3_stricmp(planner->layout->columns[term->column].collation,
                         idemp_collation_name(term->collation)) != 0 &&
         !idemp_is_literal(info, i) && !idemp_is_in_operator(info, i);
}

/*
 * Any term finds all that is equal under BINARY, and SQLite drops the rest. But an old one does not
 * test a row value's IN again, if all its fields were taken.
 */
static bool serves_own_collation(const Planner *planner, int i, const Term *term) {
  return sqlite3_stricmp(planner->layout->columns[term->column].collation, "BINARY") == 0 &&
         (idemp_tells_in_operator(i) || !has_other_equality(planner->info, i));
}

/* Values that are the same bytes are equal under any collation. */
static int test_on_field(const Planner *planner, int i, int field) {
  const struct sqlite3_index_constraint *constraint = &planner->info->aConstraint[i];
  const Term *term = &planner->layout->fields[field];
  if (constraint->iColumn != term->column || !constraint->usable ||
      planner->info->aConstraintUsage[i].argvIndex > 0)
    return NO_TEST;
  if (constraint->op == SQLITE_INDEX_CONSTRAINT_ISNULL)
    return TEST_NULL;
  Test test = idemp_test_of(constraint);
  Collation collation;
  if (test == NO_TEST ||
      !idemp_collation_named(sqlite3_vtab_collation(planner->info, i), &collation) ||
      (is_collation_in_doubt(planner, i, term) && !serves_own_collation(planner, i, term)))
    return NO_TEST;
  return collation == term->collation || (collation == COLLATE_BINARY && is_equality(test))
             ? (int)test
             : NO_TEST;
}

static int equality_on_field(const Planner *planner, int field) {
  for (int i = 0; i < planner->info->nConstraint; i++) {
    int test = test_on_field(planner, i, field);
    if (test == TEST_NULL || is_equality((Test)test))
      return i;
  }
  return -1;
}

/*
 * Even IS NULL takes a value, or SQLite would not see that one from an outer join's ON was used.
 * SQLite tests it again unless it is exact, which evaluates a bound such as random() twice.
 */
static void take_constraint(Planner *planner, int i, int test, Subject subject, int number,
                            bool is_exact) {
  sqlite3_str_appendf(planner->text, "%c%c%d ",
                      idemp_is_in_operator(planner->info, i) ? TEST_MEMBER : test, subject, number);
  planner->info->aConstraintUsage[i].argvIndex = ++planner->value_count;
  planner->info->aConstraintUsage[i].omit = is_exact;
}

/* Only with a numeric column is it certain which affinity a comparison has. */
static void take_on_field(Planner *planner, int i, int field, Subject subject, int number) {
  const Layout *layout = planner->layout;
  bool is_exact = is_numeric_field(layout, field) &&
                  !is_collation_in_doubt(planner, i, &layout->fields[field]) &&
                  sqlite3_stricmp(sqlite3_vtab_collation(planner->info, i),
                                  idemp_collation_name(layout->fields[field].collation)) == 0;
  take_constraint(planner, i, test_on_field(planner, i, field), subject, number, is_exact);
}

/* Returns how many of the fields have one. */
static int take_equalities(Planner *planner, int first, int count) {
  int taken = 0;
  for (int field = first; field < first + count; field++) {
    int i = equality_on_field(planner, field);
    if (i >= 0) {
      take_on_field(planner, i, field, FIXED_FIELD, field - first);
      planner->rows /= 10;
      taken++;
    }
  }
  return taken;
}

static bool has_whole_key(const Planner *planner) {
  for (int field = planner->layout->key_start; field < planner->layout->field_count; field++)
    if (equality_on_field(planner, field) < 0)
      return false;
  return true;
}

static void take_range(Planner *planner, int field, Subject subject) {
  for (int i = 0; i < planner->info->nConstraint; i++) {
    int test = test_on_field(planner, i, field);
    if (test != NO_TEST) {
      take_on_field(planner, i, field, subject, 0);
      planner->rows /= is_equality((Test)test) ? 100 : 10;
    }
  }
}

/* An upper bound on a rank asks for a top list, however large the table is. */
static void take_ranks(Planner *planner, bool has_one_partition) {
  const Layout *layout = planner->layout;
  for (int i = 0; i < planner->info->nConstraint; i++) {
    const struct sqlite3_index_constraint *constraint = &planner->info->aConstraint[i];
    Test test = is_rank_column(layout, constraint->iColumn) ? idemp_test_of(constraint) : NO_TEST;
    if (test == NO_TEST)
      continue;
    take_constraint(planner, i, (int)test, A_RANK, constraint->iColumn - layout->column_count,
                    true);
    double top = has_one_partition ? TOP_ROWS : 10 * TOP_ROWS;
    planner->rows /= is_equality(test) ? 10 : 4;
    if (test != TEST_ABOVE && test != TEST_AT_LEAST && planner->rows > top)
      planner->rows = top;
  }
}

/* One player in every league: a lookup for each partition, if that gives the rest of the key. */
static void take_rest_of_key(Planner *planner) {
  const Layout *layout = planner->layout;
  for (int field = layout->key_start; field < layout->field_count; field++)
    if (partition_of_key(layout, field) == layout->partition_count &&
        equality_on_field(planner, field) < 0)
      return;
  for (int field = layout->key_start; field < layout->field_count; field++) {
    if (partition_of_key(layout, field) == layout->partition_count) {
      int i = equality_on_field(planner, field);
      take_constraint(planner, i, test_on_field(planner, i, field), KEY_FIELD,
                      field - layout->key_start, false);
      planner->rows = planner->rows < TOP_ROWS ? planner->rows : TOP_ROWS;
    }
  }
}

/* Returns the flags of the order that it gives, or NO_ORDER. */
static int plan_by_rank(Planner *planner) {
  const Layout *layout = planner->layout;
  bool has_leading_equality = layout->partition_count > 0 && equality_on_field(planner, 0) >= 0;
  bool has_one_partition =
      take_equalities(planner, 0, layout->partition_count) == layout->partition_count;
  if (layout->partition_count > 0 && !has_leading_equality)
    take_range(planner, 0, LEADING_FIELD);
  take_rest_of_key(planner);
  take_range(planner, layout->partition_count, FIRST_TERM);
  take_ranks(planner, has_one_partition);
  return idemp_order_by_rank(layout, planner->info, has_one_partition);
}

/* In key order each rank takes a search, so it pays only for a few rows, or for no ranks. */
static bool suits_key_order(const Planner *planner) {
  enum { CONSTRAINT_LIMIT = 73, COLUMN_BITS = 63 };
  bool has_limit = false;
  for (int i = 0; i < planner->info->nConstraint; i++)
    has_limit |= planner->info->aConstraint[i].op == CONSTRAINT_LIMIT;
  int first_rank = planner->layout->column_count;
  uint64_t ranks = first_rank + RANK_KINDS < COLUMN_BITS
                       ? planner->info->colUsed >> first_rank & ((1U << RANK_KINDS) - 1)
                       : 1;
  return planner->value_count == 0 && (has_limit || ranks == 0);
}

static int choose_scan(Planner *planner) {
  const Layout *layout = planner->layout;
  sqlite3_index_info *info = planner->info;
  if (has_whole_key(planner)) {
    take_equalities(planner, layout->key_start, layout->key_count);
    planner->rows = 0;
    return PLAN_BY_KEY;
  }
  int flags = plan_by_rank(planner);
  if (flags == NO_ORDER && suits_key_order(planner) &&
      (flags = idemp_order_by_key(layout, info)) != NO_ORDER)
    take_range(planner, layout->key_start, LEADING_FIELD);
  info->orderByConsumed = flags != NO_ORDER;
  if (info->orderByConsumed && planner->rows > ORDERED_ROWS)
    planner->rows = ORDERED_ROWS + planner->rows / ORDERED_ROWS;
  return flags == NO_ORDER ? 0 : flags;
}

static void list_used_columns(const Planner *planner) {
  const sqlite3_index_info *info = planner->info;
  for (int i = 0; i < info->nConstraint + info->nOrderBy; i++) {
    int column = i < info->nOrderBy ? info->aOrderBy[i].iColumn
                                    : info->aConstraint[i - info->nOrderBy].iColumn;
    bool is_limit = i >= info->nOrderBy &&
                    info->aConstraint[i - info->nOrderBy].op > SQLITE_INDEX_CONSTRAINT_IS;
    if (column >= 0 && column < planner->layout->column_count && !is_limit)
      sqlite3_str_appendf(planner->text, "%c%c%d ", USES_COLUMN, USES_COLUMN, column);
  }
}

static void take_health(Planner *planner) {
  for (int i = 0; i < planner->info->nConstraint; i++)
    if (planner->info->aConstraint[i].iColumn == planner->layout->column_count + EVENT_AT &&
        idemp_test_of(&planner->info->aConstraint[i]) == TEST_EQUAL)
      take_constraint(planner, i, TEST_EQUAL, HEALTH, 0, false);
}

int idemp_ranking_plan(const Layout *layout, sqlite3_index_info *info) {
  Planner planner = {layout, info, sqlite3_str_new(NULL), 0, ALL_ROWS};
  take_health(&planner);
  if (layout->column_count > 0)
    info->idxNum = choose_scan(&planner);
  list_used_columns(&planner);
  info->estimatedRows = (sqlite3_int64)planner.rows + 1;
  info->estimatedCost = planner.rows + (planner.rows == 0 ? DESCENT_COST : 2 * DESCENT_COST);
  sqlite3_str_appendall(planner.text, ".");
  info->idxStr = sqlite3_str_finish(planner.text);
  info->needToFreeIdxStr = 1;
  return info->idxStr ? SQLITE_OK : SQLITE_NOMEM;
}
