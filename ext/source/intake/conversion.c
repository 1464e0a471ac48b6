#include "source/intake/conversion.h"

#include "reading/advice.h"
#include "source/catalog/shape.h"
#include "source/intake/tally.h"
#include "source/order/filter.h"

enum { SAMPLED_VALUES = 50, MOST_SAMPLED_ROWS = 500 };

#define OPERAND "\1"

/* ---- One column ---- */

typedef struct {
  const Condition *condition; /* a total has only these rows, and must be able to read them all */
  bool is_totalled;
  bool trusts_sample; /* even if that is text */
} Use;

typedef struct {
  Scan scan;
  Use use;
  ColumnKind kind;
  int64_t value_count;
  bool has_text;
} KindScan;

static bool may_need_conversion(const ColumnKind *kind) {
  return kind->counts[FIGURE_CELL] || kind->counts[LABELLED_CELL] || kind->counts[DATE_CELL] ||
         has_sample(&kind->other_offset);
}

static int note_compared_cell(Scan *base, const Value *values, sqlite3_value **origins) {
  (void)origins;
  KindScan *scan = (KindScan *)base;
  Value written = values[0];
  int rc = convert_text(base->call, &written, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  Cell cell = {.category = WORD_CELL};
  if (written.type != SQLITE_TEXT || !idemp_kind_glance(&scan->kind, written)) {
    idemp_cell_parse(written, &cell);
    idemp_kind_note(&scan->kind, &cell, (RowMark){.number = base->row_number});
  }
  scan->value_count += cell.category != BLANK_CELL;
  scan->has_text |= cell.category != BLANK_CELL && written.type == SQLITE_TEXT;
  bool is_sampled = scan->value_count >= SAMPLED_VALUES ||
                    (scan->use.trusts_sample && base->row_number >= MOST_SAMPLED_ROWS);
  return is_sampled && (scan->use.trusts_sample || !scan->has_text) &&
                 !may_need_conversion(&scan->kind)
             ? SQLITE_DONE
             : SQLITE_OK;
}

static int keep_conversion(const Verdict *verdict, int notation, Pool *pool,
                           const Conversion **kept) {
  char *sql = idemp_conversion_sql(verdict, notation, OPERAND);
  char *before = sql ? pool_copy(pool, sql) : NULL;
  Conversion *conversion = pool_array(pool, 1, sizeof *conversion);
  sqlite3_free(sql);
  if (!before || !conversion)
    return SQLITE_NOMEM;
  char *operand = before + strcspn(before, OPERAND);
  *operand = '\0';
  *conversion = (Conversion){before, operand + 1, is_date_notation(verdict->notations[notation])};
  *kept = conversion;
  return SQLITE_OK;
}

/* A comparison takes what is no figure or date as SQLite would, so one reading is enough for it. */
static int keep_verdict(const Verdict *verdict, Use use, Pool *pool, Conversions *found) {
  if (verdict->is_mostly_text || verdict->objection == NOT_A_VALUE)
    return SQLITE_OK;
  int rc = SQLITE_OK;
  for (int i = 0; i < verdict->notation_count && rc == SQLITE_OK; i++)
    rc = keep_conversion(verdict, i, pool, &found->each[i]);
  if (rc != SQLITE_OK || verdict->objection == NO_OBJECTION ||
      (verdict->notation_count == 1 && !use.is_totalled))
    return rc;
  sqlite3_str *text = sqlite3_str_new(NULL);
  idemp_append_objection(text, verdict);
  char *objection = sqlite3_str_finish(text);
  found->objection = objection ? pool_copy(pool, objection) : NULL;
  sqlite3_free(objection);
  return found->objection ? SQLITE_OK : SQLITE_NOMEM;
}

static int judge_source(Call *call, const Relation *source, int column, Use use, Pool *pool,
                        Conversions *found) {
  *found = (Conversions){.column = column};
  KindScan *scan = allocate_zeroed(sizeof *scan);
  if (!scan)
    return SQLITE_NOMEM;
  Relation unkept = *source;
  unkept.slot = NULL;
  scan->scan = (Scan){call, &unkept, use.condition, {column}, 1, .take_row = note_compared_cell};
  scan->use = use;
  Verdict verdict = {.objection = NO_OBJECTION};
  int rc = idemp_scan(&scan->scan);
  if (rc == SQLITE_OK && may_need_conversion(&scan->kind))
    rc = idemp_judge_column((ScannedColumn){.scan = &scan->scan}, &scan->kind, &verdict);
  if (rc == SQLITE_OK)
    rc = keep_verdict(&verdict, use, pool, found);
  found->has_only_numerals = scan->has_text && scan->kind.categories == 1U << NUMBER_CELL;
  sqlite3_free(scan);
  return rc == SQLITE_DONE ? SQLITE_OK : rc;
}

int idemp_find_conversions(Call *call, const Relation *source, int column, Pool *pool,
                           Conversions *found) {
  return judge_source(call, source, column, (Use){0}, pool, found);
}

/* ---- An order ---- */

typedef struct {
  Call *call;
  const Relation *source;
  Order *order;
  Conversions *last; /* that were found */
  Shape shape;       /* opened when first needed */
} OrderConversion;

static int choose_conversion(OrderConversion *work, int column, Use use,
                             const Conversion **chosen) {
  const Relation *source = work->source;
  int rc = judge_source(work->call, source, column, use, &work->order->pool, work->last);
  if (rc == SQLITE_OK && work->last->objection)
    return idemp_fail(work->call, SQLITE_ERROR, "%s.%s holds %s", source->name,
                      source->columns[column], work->last->objection);
  *chosen = work->last->each[0];
  return rc;
}

/* A column that would keep a numeral as text needs a conversion even for those. */
static int convert_numerals(OrderConversion *work, Symbol *symbol) {
  static const Conversion of_numerals = {"idemp_number(", ")", false};
  const Relation *source = work->source;
  Shape *shape = &work->shape;
  int rc = source->kind == PACKED_ROWS || shape->name
               ? SQLITE_OK
               : idemp_shape_open(work->call, source->schema, source->name, shape);
  if (rc == SQLITE_OK && symbol->column < shape->count)
    rc = idemp_shape_examine(work->call, shape, symbol->column);
  if (rc == SQLITE_OK && (symbol->column >= shape->count ||
                          shape->columns[symbol->column].affinity < AFFINITY_NUMERIC))
    symbol->conversion = &of_numerals;
  return rc;
}

static const Symbol *same_comparand(const Symbol *each, const Symbol *symbol) {
  while (each->kind != A_COLUMN || each->column != symbol->column ||
         each->meeting != symbol->meeting)
    each = each->next;
  return each;
}

static bool is_comparand(const Relation *source, const Symbol *symbol) {
  return symbol->kind == A_COLUMN && symbol->meeting != MEETS_NEITHER &&
         symbol->column < source->declared_count;
}

static int convert_condition(OrderConversion *work) {
  const Condition *condition = work->order->condition;
  Symbol *each = condition->first;
  while (each && !is_comparand(work->source, each))
    each = each->next;
  Use use = {0};
  int rc = each && work->source->kind == A_TABLE
               ? idemp_filter_has_index(work->call, work->source, condition, &use.trusts_sample)
               : SQLITE_OK;
  for (; each && rc == SQLITE_OK; each = each->next) {
    if (!is_comparand(work->source, each))
      continue;
    const Symbol *first = same_comparand(condition->first, each);
    each->conversion = first->conversion;
    if (first == each)
      rc = choose_conversion(work, each->column, use, &each->conversion);
    if (rc == SQLITE_OK && !each->conversion && each->meeting != MEETS_TEXT)
      rc = convert_numerals(work, each);
  }
  return rc;
}

int idemp_convert_order(Call *call, const Relation *source, Order *order, Conversions *refused) {
  OrderConversion work = {call, source, order, .last = refused};
  *refused = (Conversions){0};
  int rc = order->condition ? convert_condition(&work) : SQLITE_OK;
  for (int i = 0; i < order->group_column_count && rc == SQLITE_OK; i++) {
    GroupColumn *each = &order->group_columns[i];
    if (each->aggregate >= SUM_OF && !each->is_collated)
      rc = choose_conversion(&work, each->column, (Use){order->condition, true, false},
                             &each->conversion);
    if (each->conversion && each->conversion->gives_dates && each->aggregate < MIN_OF)
      each->conversion = NULL;
  }
  idemp_shape_close(&work.shape);
  return rc;
}
