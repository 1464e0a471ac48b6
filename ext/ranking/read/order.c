#include "ranking/read/order.h"

#include "host/features.h"
#include "ranking/schema/declaration.h"

typedef struct sqlite3_index_orderby OrderBy;

/* 1 if a term of ORDER BY is the field's own order, -1 if it is its reverse, and otherwise 0. */
static int sense_of_field(const Layout *layout, int field, const OrderBy *by) {
  const Term *term = &layout->fields[field];
  const RankedColumn *column = &layout->columns[term->column];
  Direction direction = term->direction;
  if (by->iColumn != term->column ||
      sqlite3_stricmp(column->collation, idemp_collation_name(term->collation)) != 0 ||
      (direction.nulls != NULLS_IGNORED &&
       direction.nulls != direction_of(direction.descending).nulls))
    return 0;
  return (by->desc != 0) == direction.descending ? 1 : -1;
}

/* Among rows that agree in the fields before this one, whether a term of ORDER BY agrees too. */
static bool is_settled(const Layout *layout, int field, const OrderBy *by) {
  if (is_rank_column(layout, by->iColumn))
    return field >= layout->class_count && by->iColumn != layout->column_count + ROW_NUMBER;
  while (field-- > 0)
    if (sense_of_field(layout, field, by) != 0)
      return true;
  return false;
}

static bool repeats_a_field(const Layout *layout, int field) {
  const Term *term = &layout->fields[field];
  int first = layout->first_field[term->column];
  return first < field && layout->fields[first].collation == term->collation;
}

/*
 * Follows the terms from the fields' order, starting at `field`. Every rank rises along with the
 * terms: a row's number stands for all the fields that are left, and any other for its class.
 */
static int sense_of_order(const Layout *layout, const sqlite3_index_info *info, int field) {
  int sense = 0;
  for (int i = 0; i < info->nOrderBy && field < layout->field_count; i++) {
    const OrderBy *by = &info->aOrderBy[i];
    if (is_settled(layout, field, by))
      continue;
    int its_sense = sense_of_field(layout, field++, by);
    if (field > layout->partition_count && is_rank_column(layout, by->iColumn)) {
      its_sense = by->desc ? -1 : 1;
      field = by->iColumn == layout->column_count + ROW_NUMBER ? layout->field_count
                                                               : layout->class_count;
    }
    if (its_sense == 0 || its_sense == -sense)
      return 0;
    sense = its_sense;
    while (field < layout->field_count && repeats_a_field(layout, field))
      field++;
  }
  return sense == 0 ? 1 : sense;
}

/*
 * DISTINCT comes as an ascending ORDER BY, but its rows must stay in ranking order. Before SQLite
 * 3.38 that is told only by the query's using some other column, and in no constraint.
 */
static bool may_be_distinct(sqlite3_index_info *info) {
  OrderPurpose purpose = idemp_order_purpose(info);
  if (purpose != UNKNOWN_PURPOSE)
    return purpose == FOR_DISTINCT;
  uint64_t others = info->colUsed;
  bool ascends = true;
  for (int i = 0; i < info->nOrderBy + info->nConstraint; i++) {
    int column = i < info->nOrderBy ? info->aOrderBy[i].iColumn
                                    : info->aConstraint[i - info->nOrderBy].iColumn;
    ascends &= i >= info->nOrderBy || !info->aOrderBy[i].desc;
    others &= ~(UINT64_C(1) << (column < 0 || column > 63 ? 63 : column));
  }
  return ascends && others == 0;
}

/* SQLite asks for the same order under min() as for ORDER BY, and then takes the first row. */
static bool may_be_min(const Layout *layout, const sqlite3_index_info *info) {
  int column = layout->fields[layout->partition_count].column;
  return info->nOrderBy == 1 && info->aOrderBy[0].iColumn == column && !info->aOrderBy[0].desc &&
         layout->columns[column].is_not_null && layout->blank_is_null[column];
}

int idemp_order_by_rank(const Layout *layout, sqlite3_index_info *info, bool has_one_partition) {
  int sense = info->nOrderBy > 0 ? sense_of_order(layout, info, 0) : 0;
  int flags = may_be_min(layout, info) ? PLAN_MAY_BE_MIN : 0;
  if (sense == 0 && info->nOrderBy > 0 && has_one_partition) {
    sense = sense_of_order(layout, info, layout->partition_count);
    flags |= PLAN_ONE_PARTITION;
  }
  return sense > 0 ? flags : sense < 0 && !may_be_distinct(info) ? flags | PLAN_BACKWARD : NO_ORDER;
}

int idemp_order_by_key(const Layout *layout, sqlite3_index_info *info) {
  int sense = 0;
  if (info->nOrderBy == 1 && info->aOrderBy[0].iColumn == layout->column_count + TEXT_KEY_AT)
    return PLAN_BY_KEY | (info->aOrderBy[0].desc ? PLAN_BACKWARD : 0);
  for (int i = 0; i < info->nOrderBy && i < layout->key_count; i++) {
    int its_sense = sense_of_field(layout, layout->key_start + i, &info->aOrderBy[i]);
    if (its_sense == 0 || its_sense == -sense)
      return NO_ORDER;
    sense = its_sense;
  }
  return sense == 0 || may_be_distinct(info) ? NO_ORDER
                                             : PLAN_BY_KEY | (sense < 0 ? PLAN_BACKWARD : 0);
}
