#include "ranking/schema/layout.h"

#include "sort/bytes.h"
#include "source/catalog/collation.h"
#include "source/order/condition.h"
#include "source/scan/totals.h"

Layout *idemp_layout_new(void) {
  Layout *layout = allocate_zeroed(sizeof *layout);
  return layout ? retain_layout(layout) : NULL;
}

void idemp_layout_release(Layout *layout) {
  if (layout && --layout->references == 0) {
    free_order(&layout->order);
    pool_free(&layout->pool);
    sqlite3_free(layout);
  }
}

int idemp_layout_add(Layout *layout, RankedColumn column) {
  if (layout->input_count == MAX_RANKED_COLUMNS)
    return SQLITE_CORRUPT_VTAB;
  RankedColumn copy = {pool_copy(&layout->pool, column.name),
                       column.affinity,
                       pool_copy(&layout->pool, column.collation),
                       column.key_collation ? pool_copy(&layout->pool, column.key_collation) : NULL,
                       column.is_not_null,
                       .type = column.type ? pool_copy(&layout->pool, column.type) : NULL};
  if (!copy.name || !copy.collation || (column.key_collation && !copy.key_collation) ||
      (column.type && !copy.type))
    return SQLITE_NOMEM;
  layout->inputs[layout->input_count++] = copy;
  return SQLITE_OK;
}

/* ---- Columns ---- */

/* Any further inputs are the condition's. */
static void take_inputs_as_columns(Layout *layout) {
  const Order *order = &layout->order;
  while (layout->key_count < layout->input_count && layout->inputs[layout->key_count].key_collation)
    layout->key_count++;
  layout->column_count = layout->key_count;
  for (int i = 0; i < order->partition_count + order->term_count; i++)
    if (order_term_at(order, i)->column >= layout->column_count)
      layout->column_count = order_term_at(order, i)->column + 1;
  memcpy(layout->columns, layout->inputs, sizeof layout->columns);
}

/* What is stored must not depend on a collation that the next connection may lack. */
static int require_known_collation(Call *call, const char *column, const char *collation) {
  return idemp_require_collation(call, column, collation, &(Collation){COLLATE_BINARY});
}

static int take_group_columns(Call *call, Layout *layout) {
  Order *order = &layout->order;
  int rc = SQLITE_OK;
  for (int i = 0; i < order->group_column_count && rc == SQLITE_OK; i++) {
    GroupColumn *each = &order->group_columns[i];
    if (each->aggregate != COUNT_ROWS) {
      const RankedColumn *input = &layout->inputs[each->column];
      each->affinity = input->affinity;
      each->collation = each->is_collated ? each->collation : input->collation;
      rc = each->aggregate >= MIN_OF ? require_known_collation(call, input->name, each->collation)
                                     : SQLITE_OK;
    }
    const char *collation = idemp_result_collation(each);
    layout->columns[i] =
        (RankedColumn){each->name,
                       idemp_result_affinity(each),
                       collation,
                       each->aggregate == GROUPED_BY ? collation : NULL,
                       each->aggregate == COUNT_ROWS || each->aggregate == COUNT_OF ||
                           layout->inputs[each->column].is_not_null,
                       each->aggregate == GROUPED_BY || each->aggregate >= MIN_OF
                           ? layout->inputs[each->column].type
                           : NULL,
                       each->aggregate == GROUPED_BY};
  }
  layout->column_count = order->group_column_count;
  layout->key_count = order->grouping_count;
  return rc;
}

static int check_condition(Call *call, const Layout *layout) {
  const Condition *condition = layout->order.condition;
  int rc = SQLITE_OK;
  for (const Symbol *each = condition ? condition->first : NULL; each && rc == SQLITE_OK;
       each = each->next)
    if (each->kind == A_COLUMN && !(each->next && strcmp(each->next->text, "COLLATE") == 0))
      rc = require_known_collation(call, layout->inputs[each->column].name,
                                   layout->inputs[each->column].collation);
  return rc;
}

static int find_columns(Call *call, Layout *layout, const char *order) {
  char *names[MAX_RANKED_COLUMNS];
  for (int i = 0; i < layout->input_count; i++)
    names[i] = (char *)layout->inputs[i].name;
  Relation relation = {.name = "the ranking",
                       .kind = PACKED_ROWS,
                       .columns = names,
                       .column_count = layout->input_count,
                       .declared_count = layout->input_count,
                       .id_column = NO_COLUMN};
  int rc = layout->input_count > 0 ? idemp_order_parse(call, order, &relation, &layout->order)
                                   : SQLITE_CORRUPT_VTAB;
  if (rc == SQLITE_OK && is_grouped(layout))
    rc = take_group_columns(call, layout);
  else if (rc == SQLITE_OK)
    take_inputs_as_columns(layout);
  if (rc == SQLITE_OK && (layout->key_count == 0 || layout->key_count > MAX_KEY_COLUMNS))
    return SQLITE_CORRUPT_VTAB;
  return rc == SQLITE_OK ? check_condition(call, layout) : rc;
}

/* ---- Fields ---- */

static int add_field(Call *call, Layout *layout, Term term, const char *collation) {
  layout->fields[layout->field_count] = term;
  Term *field = &layout->fields[layout->field_count++];
  if (term.is_collated && sqlite3_stricmp(collation, idemp_collation_name(term.collation)) != 0)
    return SQLITE_OK;
  return idemp_require_collation(call, layout->columns[term.column].name, collation,
                                 &field->collation);
}

static int add_fields(Call *call, Layout *layout, const Order *order) {
  int rc = SQLITE_OK;
  layout->partition_count = order->partition_count;
  layout->class_count = order->partition_count + order->term_count;
  for (int i = 0; i < layout->class_count && rc == SQLITE_OK; i++) {
    Term term = *order_term_at(order, i);
    rc = add_field(call, layout, term, layout->columns[term.column].collation);
  }
  bool has_ties = false;
  for (int i = 0; i < layout->key_count; i++)
    has_ties |=
        sqlite3_stricmp(layout->columns[i].collation, layout->columns[i].key_collation) != 0;
  for (int i = 0; has_ties && i < layout->key_count && rc == SQLITE_OK; i++)
    rc = add_field(call, layout, (Term){.column = i}, layout->columns[i].collation);
  layout->key_start = layout->field_count;
  for (int i = 0; i < layout->key_count && rc == SQLITE_OK; i++)
    rc = add_field(call, layout, (Term){.column = i}, layout->columns[i].key_collation);
  return rc;
}

/* As in the functions: only a term reads a blank as NULL, and only without COLLATE. */
static void choose_blank_columns(Layout *layout) {
  for (int i = 0; i < layout->column_count; i++)
    layout->blank_is_null[i] = layout->columns[i].affinity >= AFFINITY_INTEGER;
  for (int i = 0; i < layout->field_count; i++)
    if (i < layout->partition_count || i >= layout->class_count || layout->fields[i].is_collated)
      layout->blank_is_null[layout->fields[i].column] = false;
}

int idemp_layout_finish(Call *call, Layout *layout, const char *order_text) {
  const Order *order = &layout->order;
  int rc = find_columns(call, layout, order_text);
  if (rc != SQLITE_OK)
    return rc;
  layout->fields = pool_array(&layout->pool,
                              (size_t)order->partition_count + (size_t)order->term_count +
                                  2 * (size_t)layout->key_count,
                              sizeof(Term));
  rc = layout->fields ? add_fields(call, layout, order) : SQLITE_NOMEM;
  for (int i = 0; i < layout->column_count; i++)
    layout->first_field[i] = -1;
  for (int i = layout->field_count; i-- > 0;)
    layout->first_field[layout->fields[i].column] = i;
  for (int i = 0; i < layout->column_count && rc == SQLITE_OK; i++)
    rc = layout->first_field[i] < 0 ? SQLITE_CORRUPT_VTAB : SQLITE_OK;
  choose_blank_columns(layout);
  return rc;
}

uint64_t idemp_layout_fingerprint(const Layout *layout) {
  uint64_t sum = mix_word(0, (uint64_t)layout->encoding);
  for (int i = 0; i < layout->field_count; i++) {
    const Term *field = &layout->fields[i];
    const int facts[] = {(i >= layout->partition_count) + (i >= layout->class_count),
                         field->column,
                         (int)layout->columns[field->column].affinity,
                         (int)field->collation,
                         field->direction.descending,
                         (int)field->direction.nulls,
                         layout->blank_is_null[field->column]};
    for (size_t fact = 0; fact < sizeof facts / sizeof *facts; fact++)
      sum = mix_word(sum, (uint64_t)facts[fact]);
  }
  return layout->environment ? mix_word(sum, layout->environment) : sum;
}

bool idemp_layout_omits_rows(const Layout *layout) {
  bool omits = layout->order.condition || is_grouped(layout);
  for (int i = 0; i < layout->class_count; i++)
    omits |= layout->fields[i].direction.nulls == NULLS_IGNORED;
  return omits;
}
