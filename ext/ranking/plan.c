/*
 * The idxStr has a word for each constraint: its Test, then "f" and a field or "r" and a kind of
 * rank.
 */
#include "ranking/plan.h"

#include <stdlib.h>

enum {
  TEST_NULL = '0',   /* IS NULL, whose value is not to be read */
  TEST_MEMBER = 'i', /* equal to one member of an IN */
};

/*
 * The size is unknown here. A lookup costs more than a table's, so a join keeps the ranking
 * outside.
 */
#define ALL_ROWS 1e6
#define DESCENT_COST 50.0

typedef struct {
  const Layout *layout;
  sqlite3_index_info *info;
  sqlite3_str *text;
  int value_count;
  double rows;
} Planner;

/* Values that are the same bytes are equal under any collation. */
static int test_on_field(const Planner *planner, int i, int field) {
  const struct sqlite3_index_constraint *constraint = &planner->info->aConstraint[i];
  const Term *term = &planner->layout->fields[field];
  if (constraint->iColumn != term->column || !constraint->usable)
    return NO_TEST;
  if (constraint->op == SQLITE_INDEX_CONSTRAINT_ISNULL)
    return TEST_NULL;
  Test test = idemp_test_of(constraint);
  Collation collation;
  if (test == NO_TEST ||
      !idemp_collation_named(sqlite3_vtab_collation(planner->info, i), &collation))
    return NO_TEST;
  return collation == term->collation || (collation == COLLATE_BINARY && is_equality(test))
             ? (int)test
             : NO_TEST;
}

static int equality_on_field(const Planner *planner, int field) {
  for (int i = 0; i < planner->info->nConstraint; i++) {
    int test = test_on_field(planner, i, field);
    if ((test == TEST_NULL || is_equality((Test)test)) &&
        planner->info->aConstraintUsage[i].argvIndex == 0)
      return i;
  }
  return -1;
}

/* Even IS NULL takes a value, or SQLite would not see that one from an outer join's ON was used. */
static void take_constraint(Planner *planner, int i, int test, char subject, int number) {
  sqlite3_str_appendf(planner->text, "%c%c%d ",
                      idemp_is_in_operator(planner->info, i) ? TEST_MEMBER : test, subject, number);
  planner->info->aConstraintUsage[i].argvIndex = ++planner->value_count;
}

/* Returns how many of the fields have one. */
static int take_equalities(Planner *planner, int first, int count) {
  int taken = 0;
  for (int field = first; field < first + count; field++) {
    int i = equality_on_field(planner, field);
    if (i >= 0) {
      take_constraint(planner, i, test_on_field(planner, i, field), 'f', field);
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

static bool is_rank_column(const Layout *layout, int column) {
  return column >= layout->column_count && column < layout->column_count + PARTITION_SIZE;
}

static void take_ranges(Planner *planner) {
  const Layout *layout = planner->layout;
  for (int i = 0; i < planner->info->nConstraint; i++) {
    const struct sqlite3_index_constraint *constraint = &planner->info->aConstraint[i];
    bool is_rank = is_rank_column(layout, constraint->iColumn);
    int test = is_rank ? (int)idemp_test_of(constraint)
                       : test_on_field(planner, i, layout->partition_count);
    if (test == NO_TEST || planner->info->aConstraintUsage[i].argvIndex > 0)
      continue;
    take_constraint(planner, i, test, is_rank ? 'r' : 'f',
                    is_rank ? constraint->iColumn - layout->column_count : layout->partition_count);
    planner->rows /= is_equality((Test)test) ? 100 : 10;
  }
}

/* 1 if a term of ORDER BY is the field's own order, -1 if it is its reverse, and otherwise 0. */
static int sense_of_field(const Layout *layout, int field, const struct sqlite3_index_orderby *by) {
  const Term *term = &layout->fields[field];
  Direction direction = term->direction;
  if (by->iColumn != term->column ||
      sqlite3_stricmp(layout->columns[term->column].collation,
                      idemp_collation_name(term->collation)) != 0 ||
      (direction.nulls != NULLS_IGNORED &&
       direction.nulls != direction_of(direction.descending).nulls))
    return 0;
  return (by->desc != 0) == direction.descending ? 1 : -1;
}

/* Within a partition, every rank rises along with the fields. Returns the plan's flags, or -1. */
static int follow_order_by(const Layout *layout, const sqlite3_index_info *info,
                           bool has_one_partition) {
  int field = 0;
  while (field < layout->partition_count && field < info->nOrderBy &&
         sense_of_field(layout, field, &info->aOrderBy[field]) > 0)
    field++;
  if (field == info->nOrderBy)
    return 0;
  int flags = field < layout->partition_count ? PLAN_ONE_PARTITION : 0;
  int first = field;
  int sense = 0;
  field = layout->partition_count;
  for (int i = first; i < info->nOrderBy; i++) {
    const struct sqlite3_index_orderby *by = &info->aOrderBy[i];
    int its_sense = is_rank_column(layout, by->iColumn) ? 1 - 2 * (by->desc != 0)
                    : field < layout->field_count       ? sense_of_field(layout, field++, by)
                                                        : 0;
    if (its_sense == 0 || its_sense == -sense)
      return -1;
    sense = its_sense;
  }
  flags |= sense < 0 ? PLAN_ONE_PARTITION | PLAN_BACKWARD : 0;
  return flags && !has_one_partition ? -1 : flags;
}

int idemp_ranking_plan(const Layout *layout, sqlite3_index_info *info) {
  Planner planner = {layout, info, sqlite3_str_new(NULL), 0, ALL_ROWS};
  if (has_whole_key(&planner)) {
    take_equalities(&planner, layout->key_start, layout->key_count);
    info->idxNum = PLAN_BY_KEY;
    planner.rows = 0;
  } else {
    bool has_one_partition =
        take_equalities(&planner, 0, layout->partition_count) == layout->partition_count;
    take_ranges(&planner);
    int flags = follow_order_by(layout, info, has_one_partition);
    info->orderByConsumed = flags >= 0 && info->nOrderBy > 0;
    info->idxNum = flags >= 0 ? flags : 0;
  }
  info->estimatedRows = (sqlite3_int64)planner.rows + 1;
  info->estimatedCost =
      planner.rows + (info->idxNum == PLAN_BY_KEY ? DESCENT_COST : 2 * DESCENT_COST);
  sqlite3_str_appendall(planner.text, ".");
  info->idxStr = sqlite3_str_finish(planner.text);
  info->needToFreeIdxStr = 1;
  return info->idxStr ? SQLITE_OK : SQLITE_NOMEM;
}

/* ---- Reading a plan ---- */

static int encoding_for(Collation collation) {
  return collation == COLLATE_BINARY ? DATABASE_ENCODING : SQLITE_UTF8;
}

static int keep_bytes(WalkRequest *request, Value *value) {
  void *copy = pool_array(&request->text, value->size, 1);
  if (!copy)
    return SQLITE_NOMEM;
  value->bytes = memcpy(copy, value->bytes, value->size);
  return SQLITE_OK;
}

static int fetch_operand(Call *call, sqlite3_value *from, bool is_numeric, Collation collation,
                         WalkRequest *request, Value *value) {
  if (is_numeric)
    sqlite3_value_numeric_type(from);
  int rc = fetch_value(call, from, encoding_for(collation), value);
  return rc == SQLITE_OK && has_bytes(*value) ? keep_bytes(request, value) : rc;
}

static void apply_to_field(const Layout *layout, int field, Test test, Value value,
                           WalkRequest *request) {
  if (field != layout->partition_count) {
    request->equal[field < layout->partition_count ? field : field - layout->key_start] = value;
    return;
  }
  idemp_narrow(&request->term, test, value);
  request->term_meets_number |= is_number(value);
}

static int note_equality(Call *call, const Term *field, bool is_numeric, bool is_member,
                         Value value, WalkRequest *request) {
  Equality *equality = pool_array(&request->text, 1, sizeof *equality);
  if (!equality)
    return SQLITE_NOMEM;
  *equality =
      (Equality){field->column, field->collation, is_member, value, .next = request->equalities};
  request->equalities = equality;
  request->equates_number |= !is_numeric && is_number(value);
  if (is_numeric || value.type != SQLITE_FLOAT)
    return SQLITE_OK;
  sqlite3_value *echoed = NULL;
  int rc = idemp_echo(call, value, &echoed);
  if (rc == SQLITE_OK)
    rc = idemp_fetch_bytes(call, echoed, SQLITE_TEXT, encoding_for(field->collation),
                           &equality->printed);
  return rc == SQLITE_OK ? keep_bytes(request, &equality->printed) : rc;
}

int idemp_request_read(Call *call, const Layout *layout, int flags, const char *plan,
                       sqlite3_value **values, WalkRequest *request) {
  pool_free(&request->text);
  *request =
      (WalkRequest){flags, .term.collation = layout->fields[layout->partition_count].collation};
  while (*plan != '.') {
    char *end = NULL;
    int number = (int)strtol(plan + 2, &end, 10);
    Test test = *plan == TEST_NULL ? TEST_IS : *plan == TEST_MEMBER ? TEST_EQUAL : (Test)*plan;
    const Term *field = plan[1] == 'f' ? &layout->fields[number] : NULL;
    Value value = null_value();
    bool is_numeric = !field || layout->columns[field->column].affinity >= NUMERIC_AFFINITY;
    int rc = *plan == TEST_NULL
                 ? SQLITE_OK
                 : fetch_operand(call, *values, is_numeric,
                                 field ? field->collation : COLLATE_BINARY, request, &value);
    if (rc == SQLITE_OK && field && is_equality(test))
      rc = note_equality(call, field, is_numeric, *plan == TEST_MEMBER, value, request);
    if (rc != SQLITE_OK)
      return rc;
    request->is_empty |= value.type == SQLITE_NULL && test != TEST_IS;
    if (field)
      apply_to_field(layout, number, test, value, request);
    else
      idemp_narrow(&request->ranks[number], test, value);
    plan = end + 1;
    values++;
  }
  return SQLITE_OK;
}
