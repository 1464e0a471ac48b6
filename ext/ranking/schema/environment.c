#include "ranking/schema/environment.h"

#include "host/statement.h"
#include "ranking/schema/group_index.h"
#include "sort/bytes.h"
#include "source/order/condition.h"

/* A name may be in any letter case. */
static uint64_t mix_name(uint64_t sum, const char *name) {
  for (; *name; name++)
    sum = mix_word(sum, (unsigned char)*name | 0x20U);
  return sum;
}

static uint64_t mix_index(uint64_t sum, const TableIndex *index) {
  for (int i = 0; i < index->part_count; i++) {
    KeyPart part = index->parts[i];
    sum = mix_name(mix_word(sum, 2 * (uint64_t)part.column + part.is_descending), part.collation);
  }
  return sum;
}

static int mix_answer(Call *call, const char *query, uint64_t *sum) {
  int64_t answer = 0;
  int rc = idemp_query(call, idemp_note_integer, &answer, "%s", query);
  *sum = mix_word(*sum, (uint64_t)answer);
  return rc;
}

static bool adds_reals(const Order *order) {
  for (int i = 0; i < order->group_column_count; i++) {
    const GroupColumn *each = &order->group_columns[i];
    if ((each->aggregate == SUM_OF || each->aggregate == AVG_OF) &&
        each->affinity != AFFINITY_INTEGER)
      return true;
  }
  return false;
}

int idemp_find_environment(Call *call, const RankedTable *table, Layout *layout) {
  const Order *order = &layout->order;
  if (!order->condition && !is_grouped(layout))
    return SQLITE_OK;
  uint64_t sum = 1;
  for (int i = 0; i < layout->input_count; i++)
    sum = mix_name(mix_word(sum, layout->inputs[i].affinity), layout->inputs[i].collation);
  if (idemp_depends_on_row_order(layout, true))
    sum = mix_index(sum, &table->group_index);
  int rc = order->condition && order->condition->has_like
               ? mix_answer(call, "SELECT ('a' LIKE 'A') + 2 * ('\xc3\xa9' LIKE '\xc3\x89')", &sum)
               : SQLITE_OK;
  /* From 3.43, SQLite carries what each addition rounds off. */
  if (rc == SQLITE_OK && adds_reals(order))
    rc = mix_answer(call, "SELECT sum(column1) FROM (VALUES(1e100), (1.0), (-1e100))", &sum);
  layout->environment = sum | 1;
  return rc;
}
