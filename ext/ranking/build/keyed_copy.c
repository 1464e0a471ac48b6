#include "ranking/build/keyed_copy.h"

#include "host/statement.h"
#include "ranking/build/copied_condition.h"
#include "reading/advice.h"
#include "source/catalog/collation.h"
#include "source/catalog/import.h"
#include "source/intake/conversion.h"
#include "source/intake/tally.h"
#include "source/offers/rewrite.h"
#include "source/order/filter.h"
#include "source/order/order.h"

/* ---- What a column holds ---- */

typedef struct {
  Scan scan;
  ColumnKind kind;
  bool has_text;
  bool has_code;          /* a numeral that its number would not spell: '007', '+1555', '1e5' */
  bool has_trailing_zero; /* in a fraction of several digits */
  bool has_uneven_fractions;
  size_t fraction_size;
  Verdict verdict;
} ColumnScan;

static void note_numeral(ColumnScan *scan, const Cell *cell) {
  const char *digits = (const char *)cell->figure.digits.bytes;
  const char *end = digits + cell->figure.digits.size;
  const char *point = skip_digits_to(digits, end);
  scan->has_code |= (point - digits > 1 && *digits == '0') ||
                    memchr(cell->written.bytes, '+', cell->written.size);
  if (point == end)
    return;
  scan->has_code |= *point != '.' || skip_digits_to(point + 1, end) < end;
  size_t size = (size_t)(end - point - 1);
  scan->has_trailing_zero |= size > 1 && end[-1] == '0';
  scan->has_uneven_fractions |= scan->fraction_size > 0 && scan->fraction_size != size;
  scan->fraction_size = size;
}

static bool holds_numerals(const ColumnScan *scan) {
  return scan->kind.categories == 1U << NUMBER_CELL;
}

static int note_copied_cell(Scan *base, const Value *values, sqlite3_value **origins) {
  (void)origins;
  ColumnScan *scan = (ColumnScan *)base;
  Value written = values[0];
  int rc = convert_text(base->call, &written, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  Cell cell;
  idemp_cell_parse(written, &cell);
  idemp_kind_note(&scan->kind, &cell, (RowMark){.number = base->row_number});
  scan->has_text |= written.type == SQLITE_TEXT;
  if (cell.category == NUMBER_CELL && written.type == SQLITE_TEXT)
    note_numeral(scan, &cell);
  return SQLITE_OK;
}

static int scan_copied_column(Call *call, const Relation *table, int column,
                              const Condition *condition, ColumnScan *scan) {
  memset(scan, 0, sizeof *scan);
  scan->scan = (Scan){call, table, condition, {column}, 1, .take_row = note_copied_cell};
  int rc = idemp_scan(&scan->scan);
  return rc == SQLITE_OK
             ? idemp_judge_column((ScannedColumn){.scan = &scan->scan}, &scan->kind, &scan->verdict)
             : rc;
}

/* ---- What the order does with a column ---- */

typedef struct {
  Call *call;
  const Relation *table;
  Order order;
  char *filter;         /* the condition as idemp_rank runs it; NULL if there is none */
  bool needs_flag;      /* in the copy, the condition would choose other rows, or be refused */
  bool has_other_ranks; /* so would the order, and there is no offer */
  bool has_new_order;
  bool has_key;
  sqlite3_str *remarks;
  sqlite3_str *definitions;
  sqlite3_str *values;
  ColumnScan whole;
  ColumnScan ranked;        /* in the rows of the condition */
  const ColumnScan *column; /* whichever decides how it is read */
} KeyedCopy;

/* NULL if the order does not read the column. */
static Term *term_that_reads(Order *order, int column) {
  for (int i = 0; i < order->term_count; i++)
    if (order->terms[i].column == column && !order->terms[i].is_collated)
      return &order->terms[i];
  return NULL;
}

static bool is_collated_in(const Order *order, int column) {
  for (int i = 0; i < order->partition_count + order->term_count; i++)
    if (order_term_at(order, i)->column == column && order_term_at(order, i)->is_collated)
      return true;
  return false;
}

static bool is_partition_in(const Order *order, int column) {
  for (int i = 0; i < order->partition_count; i++)
    if (order->partitions[i].column == column)
      return true;
  return false;
}

/* ---- The condition ---- */

/* It is to run on the original, whose names may have spaces around them. */
static int write_filter(KeyedCopy *copy) {
  for (Symbol *each = first_symbol(&copy->order); each; each = each->next) {
    if (each->kind != A_COLUMN)
      continue;
    copy->needs_flag |= each->column >= copy->table->declared_count;
    char *name = idemp_sql_name(copy->table->columns[each->column]);
    each->text = name ? pool_copy(&copy->order.pool, name) : NULL;
    sqlite3_free(name);
    if (!each->text)
      return SQLITE_NOMEM;
  }
  sqlite3_str *sql = sqlite3_str_new(NULL);
  idemp_filter_append_written(sql, "", copy->order.condition);
  copy->filter = sqlite3_str_finish(sql);
  return copy->filter || !copy->order.condition ? SQLITE_OK : SQLITE_NOMEM;
}

/* From sqlite3_malloc. */
static char *free_column_name(const Relation *table, const char *wanted) {
  char *name = sqlite3_mprintf("%s", wanted);
  while (name && idemp_relation_column(table, name) != NO_COLUMN)
    name = sqlite3_mprintf("row_%z", name);
  return name;
}

/* A last column says which rows the condition chose, and the ranking asks for that. */
static int append_flag(KeyedCopy *copy) {
  char *name = free_column_name(copy->table, "is_ranked");
  const char *kept = name ? pool_copy(&copy->order.pool, name) : NULL;
  sqlite3_free(name);
  if (!kept)
    return SQLITE_NOMEM;
  sqlite3_str_appendf(copy->remarks,
                      "; the condition would mean something else in the copy, so there the "
                      "column %s marks its rows",
                      kept);
  sqlite3_str_appendf(copy->definitions, ", %s INTEGER DEFAULT 1", kept);
  sqlite3_str_appendf(copy->values, ", CASE WHEN %s THEN 1 ELSE 0 END", copy->filter);
  copy->order.condition->text = kept;
  copy->has_new_order = true;
  return SQLITE_OK;
}

/* ---- The columns ---- */

static int append_declared_type(KeyedCopy *copy, const char *name) {
  const char *type = NULL;
  const char *collation = NULL;
  int rc = sqlite3_table_column_metadata(copy->call->db, copy->table->schema, copy->table->name,
                                         name, &type, &collation, NULL, NULL, NULL);
  if (rc != SQLITE_OK)
    return idemp_pass_on_error(copy->call, rc);
  /* Outside a STRICT table, ANY would turn numerals into numbers. */
  if (type && sqlite3_stricmp(type, "ANY") != 0)
    sqlite3_str_appendf(copy->definitions, " %s", type);
  if (sqlite3_stricmp(collation, "BINARY") != 0)
    sqlite3_str_appendf(copy->definitions, " COLLATE \"%w\"", collation);
  return SQLITE_OK;
}

/* A column named id is the key, if it holds a different integer in each row. */
static int copy_numerals(KeyedCopy *copy, int column, const char *operand) {
  const Relation *table = copy->table;
  int64_t is_key = false;
  int rc = SQLITE_OK;
  if (column == idemp_relation_column(table, "id") && copy->column == &copy->whole)
    rc = idemp_query(copy->call, idemp_note_integer, &is_key,
                     "SELECT count(DISTINCT n) = count(*) AND min(typeof(n) = 'integer') "
                     "FROM (SELECT idemp_number(s.\"%w\") AS n FROM \"%w\".\"%w\" AS s)",
                     table->columns[column], table->schema, table->name);
  copy->has_key |= is_key;
  sqlite3_str_appendall(copy->definitions, is_key ? " INTEGER PRIMARY KEY" : " NUMERIC");
  sqlite3_str_appendf(copy->values, "idemp_number(%s)", operand);
  return rc;
}

/* There is room for only one reading, so the message says what it is, and what the other is. */
static int copy_converted(KeyedCopy *copy, const char *operand) {
  const Verdict *verdict = &copy->column->verdict;
  char *first = idemp_conversion_sql(verdict, 0, operand);
  char *last = idemp_conversion_sql(verdict, verdict->notation_count - 1, operand);
  bool is_date = is_date_notation(verdict->notations[0]);
  if (verdict->objection != NO_OBJECTION) {
    sqlite3_str_appendf(copy->remarks, "; %s holds ", operand);
    idemp_append_objection(copy->remarks, verdict);
    sqlite3_str_appendf(copy->remarks, ", and the copy takes %s", first);
  }
  if (verdict->notation_count > 1)
    sqlite3_str_appendf(copy->remarks, ", so for %s put %s in its place",
                        is_date ? "the month first" : "a decimal comma", last);
  sqlite3_str_appendall(copy->definitions, is_date ? " TEXT" : " NUMERIC");
  sqlite3_str_appendf(copy->values, "%s", first);
  int rc = first && last ? SQLITE_OK : SQLITE_NOMEM;
  sqlite3_free(first);
  sqlite3_free(last);
  return rc;
}

static int copy_as_collated(KeyedCopy *copy, Term *term, const char *operand) {
  sqlite3_str_appendf(copy->remarks, "; %s holds ", operand);
  idemp_append_objection(copy->remarks, &copy->column->verdict);
  sqlite3_str_appendall(copy->remarks, ", so the ranking orders it as SQLite does");
  term->is_collated = copy->has_new_order = true;
  return idemp_collation_of(copy->call, copy->table, term->column, &term->collation);
}

/* '1.10' is a version beside '1.2', and a price beside '2.25'. A partition's blanks count too. */
static int check_numerals(KeyedCopy *copy, int column, bool *is_lossless) {
  const ColumnScan *scan = &copy->whole;
  const Relation *table = copy->table;
  int64_t stay_distinct = false;
  int rc = SQLITE_OK;
  if (!scan->has_code && !(scan->has_trailing_zero && scan->has_uneven_fractions))
    rc = idemp_query(copy->call, idemp_note_integer, &stay_distinct,
                     "SELECT count(DISTINCT quote(x)) = count(DISTINCT quote(idemp_number(x))) "
                     "FROM (SELECT s.\"%w\" AS x FROM \"%w\".\"%w\" AS s) "
                     "WHERE %d OR idemp_number(x) NOTNULL",
                     table->columns[column], table->schema, table->name,
                     is_partition_in(&copy->order, column));
  *is_lossless = stay_distinct;
  return rc;
}

static Copied copied_by(const Verdict *verdict) {
  return verdict->objection != NO_OBJECTION        ? COPIED_IN_PART
         : is_date_notation(verdict->notations[0]) ? COPIED_AS_DATES
                                                   : COPIED_AS_NUMBERS;
}

/* It changes only if it holds plain numbers and loses nothing, or if the condition converts it. */
static int copy_other_values(KeyedCopy *copy, int column, const char *operand, Copied *copied) {
  const Order *order = &copy->order;
  const Verdict *verdict = &copy->whole.verdict;
  bool may_change = !is_collated_in(order, column) && !idemp_is_compared(order, column, false);
  bool is_lossless = false;
  int rc = may_change && holds_numerals(&copy->whole) ? check_numerals(copy, column, &is_lossless)
                                                      : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  if (is_lossless) {
    *copied = COPIED_AS_NUMBERS;
    return copy_numerals(copy, column, operand);
  }
  if (may_change && idemp_is_compared(order, column, true) && !is_partition_in(order, column) &&
      verdict->notation_count > 0 && verdict->objection == NO_OBJECTION) {
    *copied = copied_by(verdict);
    return copy_converted(copy, operand);
  }
  sqlite3_str_appendall(copy->values, operand);
  return append_declared_type(copy, copy->table->columns[column]);
}

static int copy_term_values(KeyedCopy *copy, Term *term, const char *operand, Copied *copied) {
  const ColumnScan *scan = copy->column;
  const Verdict *verdict = &scan->verdict;
  if (holds_numerals(scan)) {
    *copied = COPIED_AS_NUMBERS;
    return copy_numerals(copy, term->column, operand);
  }
  if (verdict->notation_count > 0 && !verdict->is_mostly_text) {
    *copied = copied_by(verdict);
    return copy_converted(copy, operand);
  }
  bool is_text = verdict->objection == NO_OBJECTION;
  *copied = is_text && scan->kind.has_blank ? COPIED_IN_PART : COPIED_AS_WRITTEN;
  sqlite3_str_appendf(copy->values, *copied == COPIED_IN_PART ? UNLESS_BLANK : "%s", operand,
                      operand);
  int rc = is_text ? SQLITE_OK : copy_as_collated(copy, term, operand);
  return rc == SQLITE_OK ? append_declared_type(copy, copy->table->columns[term->column]) : rc;
}

/* Whether the whole column's reading serves for the rows of the condition. */
static bool reads_as_whole(const ColumnScan *ranked, const ColumnScan *whole) {
  if (ranked->kind.categories == 0)
    return true;
  if (whole->verdict.objection != NO_OBJECTION)
    return false;
  return ranked->verdict.objection != NO_OBJECTION ||
         (holds_numerals(ranked) == holds_numerals(whole) &&
          idemp_kind_notation(&ranked->kind) == idemp_kind_notation(&whole->kind));
}

/* A term is read as idemp_rank reads it. Rows that are left out, and read otherwise, stay as is. */
static int copy_term(KeyedCopy *copy, Term *term, const char *operand, Copied *copied) {
  const Order *order = &copy->order;
  bool is_also_unread = is_collated_in(order, term->column) || is_partition_in(order, term->column);
  int rc = order->condition ? scan_copied_column(copy->call, copy->table, term->column,
                                                 order->condition, &copy->ranked)
                            : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  bool is_partial = order->condition && !reads_as_whole(&copy->ranked, &copy->whole);
  if (is_partial) {
    copy->column = &copy->ranked;
    sqlite3_str_appendf(copy->values, "CASE WHEN %s THEN ", copy->filter);
  }
  rc = copy_term_values(copy, term, operand, copied);
  if (is_partial)
    sqlite3_str_appendf(copy->values, " ELSE %s END", operand);
  if (is_partial && *copied != COPIED_AS_WRITTEN)
    *copied = COPIED_IN_PART;
  copy->has_other_ranks |= is_also_unread && *copied != COPIED_AS_WRITTEN && copy->whole.has_text;
  return rc;
}

static int copy_values(KeyedCopy *copy, int column, const char *operand) {
  Term *term = term_that_reads(&copy->order, column);
  Copied copied = COPIED_AS_WRITTEN;
  copy->column = &copy->whole;
  int rc = term ? copy_term(copy, term, operand, &copied)
                : copy_other_values(copy, column, operand, &copied);
  copy->needs_flag |=
      !idemp_compares_alike(&copy->order, (CopiedColumn){column, copied, copy->whole.has_text,
                                                         copy->whole.kind.has_blank});
  return rc;
}

/* The copy's column loses any spaces around its name, unless another would then be meant. */
static int copy_column(KeyedCopy *copy, int column) {
  const char *name = copy->table->columns[column];
  char *tidy = idemp_tidy_heading(name);
  char *operand = idemp_sql_name(name);
  char *new_name =
      tidy ? idemp_sql_name(idemp_relation_column(copy->table, tidy) == column ? tidy : name)
           : NULL;
  sqlite3_str_appendf(copy->definitions, "%s%s", column ? ", " : "", new_name);
  sqlite3_str_appendall(copy->values, column ? ", " : "");
  int rc = operand && new_name
               ? scan_copied_column(copy->call, copy->table, column, NULL, &copy->whole)
               : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = copy_values(copy, column, operand);
  sqlite3_free(tidy);
  sqlite3_free(operand);
  sqlite3_free(new_name);
  return rc;
}

/* ---- The statements ---- */

static int find_free_name(Call *call, const Relation *table, const char *ranking, char **name) {
  *name = sqlite3_mprintf("%s", table->name);
  int rc = SQLITE_OK;
  for (bool is_taken = true; is_taken && rc == SQLITE_OK;) {
    *name = *name ? sqlite3_mprintf("%z_keyed", *name) : NULL;
    is_taken = sqlite3_stricmp(*name, ranking) == 0;
    rc = *name ? idemp_query(call, idemp_note_any_row, &is_taken,
                             "SELECT 1 FROM \"%w\".sqlite_master WHERE name = %Q COLLATE NOCASE",
                             table->schema, *name)
               : SQLITE_NOMEM;
  }
  return rc;
}

static char *new_key_definition(const KeyedCopy *copy) {
  char *name = free_column_name(copy->table, "id");
  return name ? sqlite3_mprintf("%z INTEGER PRIMARY KEY, ", name) : NULL;
}

static int append_statements(KeyedCopy *copy, const char *ranking, const char *order_text) {
  const Relation *table = copy->table;
  const char *schema = table->schema;
  char *name = NULL;
  int rc = find_free_name(copy->call, table, ranking, &name);
  char *key = copy->has_key ? sqlite3_mprintf("") : new_key_definition(copy);
  char *order = copy->has_new_order ? idemp_order_text((Reading){table, &copy->order, NO_COLUMN})
                                    : sqlite3_mprintf("%s", order_text);
  const char *rowid = table->id_column == NO_COLUMN ? "NULL" : table->columns[table->id_column];
  sqlite3_str_appendf(copy->remarks,
                      "; run: CREATE TABLE \"%w\".\"%w\"(%s%s); "
                      "INSERT INTO \"%w\".\"%w\" SELECT %s%s%s FROM \"%w\".\"%w\"; "
                      "CREATE VIRTUAL TABLE \"%w\".\"%w\" USING idemp_ranking(\"%w\", %Q);",
                      schema, name, key, sqlite3_str_value(copy->definitions), schema, name,
                      copy->has_key ? "" : rowid, copy->has_key ? "" : ", ",
                      sqlite3_str_value(copy->values), schema, table->name, schema, ranking, name,
                      order);
  bool has_memory = key && order && !sqlite3_str_errcode(copy->definitions) &&
                    !sqlite3_str_errcode(copy->values) && !sqlite3_str_errcode(copy->remarks);
  sqlite3_free(name);
  sqlite3_free(key);
  sqlite3_free(order);
  return rc == SQLITE_OK && !has_memory ? SQLITE_NOMEM : rc;
}

static int make_offer(KeyedCopy *copy, const char *ranking, const char *order_text) {
  Call *call = copy->call;
  copy->remarks = sqlite3_str_new(NULL);
  copy->definitions = sqlite3_str_new(NULL);
  copy->values = sqlite3_str_new(NULL);
  sqlite3_str_appendall(copy->remarks, call->message);
  int rc = write_filter(copy);
  for (int column = 0; column < copy->table->declared_count && rc == SQLITE_OK; column++)
    rc = copy_column(copy, column);
  if (rc == SQLITE_OK && copy->needs_flag)
    rc = append_flag(copy);
  if (rc == SQLITE_OK)
    rc = copy->has_other_ranks ? SQLITE_ERROR : append_statements(copy, ranking, order_text);
  sqlite3_free(copy->filter);
  sqlite3_free(sqlite3_str_finish(copy->definitions));
  sqlite3_free(sqlite3_str_finish(copy->values));
  char *message = sqlite3_str_finish(copy->remarks);
  sqlite3_free(rc == SQLITE_OK ? call->message : message);
  if (rc == SQLITE_OK)
    call->message = message;
  return rc == SQLITE_OK ? SQLITE_ERROR : rc;
}

int idemp_offer_keyed_copy(Call *call, const Relation *table, const char *ranking,
                           const char *order_text) {
  KeyedCopy *copy = allocate_zeroed(sizeof *copy);
  if (!copy)
    return SQLITE_NOMEM;
  copy->call = call;
  Relation unkept = *table;
  unkept.slot = NULL;
  copy->table = &unkept;
  /* If the order is at fault, the message is about that, and stays as it is. */
  char *cause = call->message;
  call->message = NULL;
  int rc = idemp_order_parse(call, order_text, table, &copy->order);
  if (rc == SQLITE_OK)
    rc = copy->order.group_columns
             ? SQLITE_ERROR
             : idemp_convert_order(call, copy->table, &copy->order, &(Conversions){0});
  bool keeps_cause = rc == SQLITE_OK || rc == SQLITE_ERROR;
  sqlite3_free(keeps_cause ? call->message : cause);
  if (keeps_cause)
    call->message = cause;
  if (rc == SQLITE_OK)
    rc = make_offer(copy, ranking, order_text);
  free_order(&copy->order);
  sqlite3_free(copy);
  return rc;
}
