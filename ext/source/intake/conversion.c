#include "source/intake/conversion.h"

#include "reading/advice.h"
#include "source/catalog/shape.h"
#include "source/intake/tally.h"
#include "source/order/condition.h"

/* So many values, or ten times as many rows, with no figure or date among them make it plain. */
enum { SAMPLED_VALUES = 50 };

#define OPERAND "\1"

typedef struct {
  Scan scan;
  ColumnKind kind;
  int64_t value_count;
} KindScan;

static bool may_need_conversion(const ColumnKind *kind) {
  return kind->counts[FIGURE_CELL] || kind->counts[LABELLED_CELL] || kind->counts[DATE_CELL] ||
         has_sample(&kind->other_offset);
}

static int note_sampled_cell(Scan *base, const Value *values, sqlite3_value **origins) {
  (void)origins;
  KindScan *scan = (KindScan *)base;
  Value written = values[0];
  int rc = convert_text(base->call, &written, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  Cell cell;
  idemp_cell_parse(written, &cell);
  idemp_kind_note(&scan->kind, &cell, (RowMark){.number = base->row_number});
  scan->value_count += cell.category != BLANK_CELL;
  bool is_sampled =
      scan->value_count >= SAMPLED_VALUES || base->row_number >= 10 * (int64_t)SAMPLED_VALUES;
  return is_sampled && !may_need_conversion(&scan->kind) ? SQLITE_DONE : SQLITE_OK;
}

static int refuse_unconverted(Call *call, const Relation *source, int column,
                              const Verdict *verdict) {
  const char *name = source->columns[column];
  char *operand = sqlite3_mprintf("\"%w\"", name);
  sqlite3_str *text = sqlite3_str_new(NULL);
  idemp_append_objection(text, verdict);
  for (int i = 0; i < verdict->notation_count && operand; i++)
    sqlite3_str_appendf(text, "%s%z", i ? " or " : "; in its place in the order, put ",
                        idemp_conversion_sql(verdict, i, operand));
  char *objection = sqlite3_str_finish(text);
  int rc = operand && objection
               ? idemp_fail(call, SQLITE_ERROR, "%s.%s holds %s", source->name, name, objection)
               : SQLITE_NOMEM;
  sqlite3_free(operand);
  sqlite3_free(objection);
  return rc;
}

static int keep_conversion(const Verdict *verdict, Pool *pool, const Conversion **kept) {
  char *sql = idemp_conversion_sql(verdict, 0, OPERAND);
  char *before = sql ? pool_copy(pool, sql) : NULL;
  Conversion *conversion = pool_array(pool, 1, sizeof *conversion);
  sqlite3_free(sql);
  if (!before || !conversion)
    return SQLITE_NOMEM;
  char *operand = before + strcspn(before, OPERAND);
  *operand = '\0';
  *conversion = (Conversion){before, operand + 1, is_date_notation(verdict->notations[0])};
  *kept = conversion;
  return SQLITE_OK;
}

/* A total has only the rows of the condition, and must be able to read all of them. */
static int judge_source(Call *call, const Relation *source, int column, const Order *totalled,
                        Pool *pool, const Conversion **conversion) {
  KindScan *scan = allocate_zeroed(sizeof *scan);
  if (!scan)
    return SQLITE_NOMEM;
  Relation unkept = *source;
  unkept.slot = NULL;
  scan->scan = (Scan){call,     &unkept, totalled ? totalled->condition : NULL,
                      {column}, 1,       .take_row = note_sampled_cell};
  Verdict verdict = {NO_OBJECTION};
  int rc = idemp_scan(&scan->scan);
  if (rc == SQLITE_OK && may_need_conversion(&scan->kind))
    rc = idemp_judge_column((ScannedColumn){.scan = &scan->scan}, &scan->kind, &verdict);
  *conversion = NULL;
  if (rc == SQLITE_OK && verdict.notation_count > 0 && !verdict.is_mostly_text)
    rc = verdict.notation_count > 1 || (totalled && verdict.objection != NO_OBJECTION)
             ? refuse_unconverted(call, source, column, &verdict)
             : keep_conversion(&verdict, pool, conversion);
  sqlite3_free(scan);
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}

int idemp_find_conversion(Call *call, const Relation *source, int column, Pool *pool,
                          const Conversion **conversion) {
  return judge_source(call, source, column, NULL, pool, conversion);
}

/* ---- The condition ---- */

/* Whether the column would keep a numeral as text. `shape` is opened when first needed. */
static int keeps_numerals(Call *call, const Relation *source, int column, Shape *shape,
                          bool *keeps) {
  int rc = source->kind == PACKED_ROWS || shape->name
               ? SQLITE_OK
               : idemp_shape_open(call, source->schema, source->name, shape);
  if (rc == SQLITE_OK && column < shape->count)
    rc = idemp_shape_examine(call, shape, column);
  *keeps = rc == SQLITE_OK &&
           (column >= shape->count || shape->columns[column].affinity < AFFINITY_NUMERIC);
  return rc;
}

static const Symbol *same_comparand(const Symbol *each, const Symbol *symbol) {
  while (each->kind != A_COLUMN || each->column != symbol->column ||
         each->meeting != symbol->meeting)
    each = each->next;
  return each;
}

static int convert_condition(Call *call, const Relation *source, Order *order) {
  static const Conversion of_numerals = {"idemp_number(", ")", false};
  Shape shape = {0};
  int rc = SQLITE_OK;
  for (Symbol *each = order->condition->first; each && rc == SQLITE_OK; each = each->next) {
    if (each->kind != A_COLUMN || each->meeting == MEETS_NEITHER ||
        each->column >= source->declared_count)
      continue;
    const Symbol *first = same_comparand(order->condition->first, each);
    each->conversion = first->conversion;
    bool has_numerals = false;
    if (first == each)
      rc = idemp_find_conversion(call, source, each->column, &order->pool, &each->conversion);
    if (rc == SQLITE_OK && !each->conversion && each->meeting != MEETS_TEXT)
      rc = keeps_numerals(call, source, each->column, &shape, &has_numerals);
    each->conversion = has_numerals ? &of_numerals : each->conversion;
  }
  idemp_shape_close(&shape);
  return rc;
}

int idemp_convert_order(Call *call, const Relation *source, Order *order) {
  int rc = order->condition ? convert_condition(call, source, order) : SQLITE_OK;
  for (int i = 0; i < order->group_column_count && rc == SQLITE_OK; i++) {
    GroupColumn *each = &order->group_columns[i];
    if (each->aggregate >= SUM_OF && !each->is_collated)
      rc = judge_source(call, source, each->column, order, &order->pool, &each->conversion);
    if (each->conversion && each->conversion->gives_dates && each->aggregate < MIN_OF)
      each->conversion = NULL;
  }
  return rc;
}
