#include "ranking/build/keyed_copy.h"

#include "host/statement.h"
#include "reading/advice.h"
#include "source/catalog/collation.h"
#include "source/catalog/import.h"
#include "source/intake/tally.h"
#include "source/offers/rewrite.h"
#include "source/order/order.h"

/* ---- What a column holds ---- */

typedef struct {
  Scan scan;
  ColumnKind kind;
  bool has_leading_zero; /* as a postcode may, which is no number */
  Verdict verdict;
} ColumnScan;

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
  if (cell.category == NUMBER_CELL && cell.figure.digits.size > 1) {
    const char *digits = (const char *)cell.figure.digits.bytes;
    scan->has_leading_zero |= digits[0] == '0' && is_digit(digits[1]);
  }
  return SQLITE_OK;
}

static int scan_copied_column(Call *call, const Relation *table, int column, ColumnScan *scan) {
  memset(scan, 0, sizeof *scan);
  scan->scan = (Scan){call, table, .columns = {column}, 1, .take_row = note_copied_cell};
  int rc = idemp_scan(&scan->scan);
  return rc == SQLITE_OK
             ? idemp_judge_column((ScannedColumn){.scan = &scan->scan}, &scan->kind, &scan->verdict)
             : rc;
}

/* ---- The statements ---- */

typedef struct {
  Call *call;
  const Relation *table;
  Order order;
  bool has_new_order; /* a term has been given COLLATE */
  bool has_key;
  sqlite3_str *remarks;
  sqlite3_str *definitions;
  sqlite3_str *values;
  ColumnScan column;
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
  if (column == idemp_relation_column(table, "id"))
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
  const Verdict *verdict = &copy->column.verdict;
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
  idemp_append_objection(copy->remarks, &copy->column.verdict);
  sqlite3_str_appendall(copy->remarks, ", so the ranking orders it as SQLite does");
  term->is_collated = copy->has_new_order = true;
  return idemp_collation_of(copy->call, copy->table, term->column, &term->collation);
}

/* A term is read as idemp_rank would read it. Of the other columns, only plain numbers change. */
static int copy_values(KeyedCopy *copy, int column, const char *operand) {
  const ColumnScan *scan = &copy->column;
  const Verdict *verdict = &scan->verdict;
  Term *term = term_that_reads(&copy->order, column);
  bool is_collated = !term && is_collated_in(&copy->order, column);
  if (scan->kind.categories == 1U << NUMBER_CELL &&
      (term || !(scan->has_leading_zero || is_collated)))
    return copy_numerals(copy, column, operand);
  if (term && verdict->notation_count > 0 && !verdict->is_mostly_text)
    return copy_converted(copy, operand);
  bool is_text = term && verdict->objection == NO_OBJECTION;
  sqlite3_str_appendf(copy->values, is_text ? UNLESS_BLANK : "%s", operand, operand);
  int rc = term && !is_text ? copy_as_collated(copy, term, operand) : SQLITE_OK;
  return rc == SQLITE_OK ? append_declared_type(copy, copy->table->columns[column]) : rc;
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
  int rc = operand && new_name ? scan_copied_column(copy->call, copy->table, column, &copy->column)
                               : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = copy_values(copy, column, operand);
  sqlite3_free(tidy);
  sqlite3_free(operand);
  sqlite3_free(new_name);
  return rc;
}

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
  char *name = sqlite3_mprintf("id");
  while (name && idemp_relation_column(copy->table, name) != NO_COLUMN)
    name = sqlite3_mprintf("row_%z", name);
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
  int rc = SQLITE_OK;
  for (int column = 0; column < copy->table->declared_count && rc == SQLITE_OK; column++)
    rc = copy_column(copy, column);
  if (rc == SQLITE_OK)
    rc = append_statements(copy, ranking, order_text);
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
  copy->table = table;
  /* If the order is at fault, the message is about that, and stays as it is. */
  char *cause = call->message;
  call->message = NULL;
  int rc = idemp_order_parse(call, order_text, table, &copy->order);
  bool keeps_cause = rc == SQLITE_OK || rc == SQLITE_ERROR;
  sqlite3_free(keeps_cause ? call->message : cause);
  if (keeps_cause)
    call->message = cause;
  if (rc == SQLITE_OK)
    rc = copy->order.group_columns ? SQLITE_ERROR : make_offer(copy, ranking, order_text);
  free_order(&copy->order);
  sqlite3_free(copy);
  return rc;
}
