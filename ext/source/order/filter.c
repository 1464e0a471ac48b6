#include "source/order/filter.h"

typedef struct {
  sqlite3_str *sql;
  char *const *names;
  bool is_written;
} FilterWriter;

static void append_symbol(const FilterWriter *writer, const Symbol *symbol) {
  if (symbol->kind == A_COLUMN && writer->names)
    sqlite3_str_appendf(writer->sql, "s.\"%w\"", writer->names[symbol->column]);
  else if (symbol->kind != A_KEYWORD && !writer->is_written)
    sqlite3_str_appendf(writer->sql, "?%d", symbol->parameter);
  else if (symbol->kind == A_COLUMN &&
           sqlite3_keyword_check(symbol->text, (int)strlen(symbol->text)))
    sqlite3_str_appendf(writer->sql, "\"%s\"", symbol->text);
  else
    sqlite3_str_appendall(writer->sql, symbol->text);
}

static void append_space_after(const FilterWriter *writer, const Symbol *symbol) {
  bool is_tight = (symbol->kind == A_KEYWORD && *symbol->text == '(') ||
                  (symbol->next->kind == A_KEYWORD && strchr("),", *symbol->next->text));
  sqlite3_str_appendall(writer->sql, is_tight ? "" : " ");
}

static bool is_text_literal(const Symbol *symbol) {
  return symbol->kind == A_LITERAL && symbol->literal.type == SQLITE_TEXT;
}

static void append_converted(const FilterWriter *writer, const Symbol *symbol,
                             const Conversion *conversion) {
  sqlite3_str_appendall(writer->sql, conversion->before);
  append_symbol(writer, symbol);
  sqlite3_str_appendall(writer->sql, conversion->after);
}

/* Unless `conversion` is NULL, it reads each text literal too, as far as it can. */
static void append_comparison(const FilterWriter *writer, const Symbol *first,
                              const Conversion *conversion) {
  for (const Symbol *each = first;; each = each->next) {
    if (conversion && is_text_literal(each)) {
      sqlite3_str_appendall(writer->sql, "coalesce(");
      append_converted(writer, each, conversion);
      sqlite3_str_appendall(writer->sql, ", ");
      append_symbol(writer, each);
      sqlite3_str_appendall(writer->sql, ")");
    } else if (conversion && each->kind == A_COLUMN) {
      bool has_own = each->conversion && each->conversion->gives_dates == conversion->gives_dates;
      append_converted(writer, each, has_own ? each->conversion : conversion);
    } else {
      append_symbol(writer, each);
    }
    if (each == first->last)
      return;
    append_space_after(writer, each);
  }
}

/* The column whose blanks are NULL in this comparison, as it meets nothing but numbers; or NULL. */
static const Symbol *lone_column(const Symbol *first) {
  const Symbol *column = NULL;
  for (const Symbol *each = first; each != first->last->next; each = each->next) {
    if (is_text_literal(each) || (column && each->kind == A_COLUMN))
      return NULL;
    column = each->kind == A_COLUMN ? each : column;
  }
  return column;
}

/* That of the comparison which begins here, or NULL. If any column holds dates, all do. */
static const Conversion *conversion_at(const Symbol *first) {
  const Conversion *found = NULL;
  for (const Symbol *each = first; first->last && each != first->last->next; each = each->next)
    if (each->conversion && (!found || each->conversion->gives_dates))
      found = each->conversion;
  return found;
}

/* Converted, the comparison is NULL for any other text, and then it is made as it stands. */
static void append_converted_comparison(const FilterWriter *writer, const Symbol *first) {
  const Symbol *column = lone_column(first);
  sqlite3_str_appendall(writer->sql, "coalesce(");
  append_comparison(writer, first, conversion_at(first));
  sqlite3_str_appendall(writer->sql, column ? ", CASE WHEN trim(" : ", ");
  if (column) {
    append_symbol(writer, column);
    sqlite3_str_appendall(writer->sql, ", char(32, 9, 10, 11, 12, 13)) <> '' OR typeof(");
    append_symbol(writer, column);
    sqlite3_str_appendall(writer->sql, ") = 'blob' THEN ");
  }
  append_comparison(writer, first, NULL);
  sqlite3_str_appendall(writer->sql, column ? " END)" : ")");
}

static void append_symbols(const FilterWriter *writer, const Condition *condition) {
  for (const Symbol *each = condition->first; each; each = each->next) {
    if (conversion_at(each)) {
      append_converted_comparison(writer, each);
      each = each->last;
    } else {
      append_symbol(writer, each);
    }
    if (each->next)
      append_space_after(writer, each);
  }
}

void idemp_filter_append(sqlite3_str *sql, const char *prefix, const Condition *condition,
                         char *const *names) {
  if (!condition)
    return;
  sqlite3_str_appendf(sql, "%s(", prefix);
  append_symbols(&(FilterWriter){sql, names, false}, condition);
  sqlite3_str_appendall(sql, ")");
}

void idemp_filter_append_written(sqlite3_str *sql, const char *prefix, const Condition *condition) {
  if (!condition)
    return;
  sqlite3_str_appendall(sql, prefix);
  append_symbols(&(FilterWriter){sql, NULL, true}, condition);
}

int idemp_filter_bind(sqlite3_stmt *statement, const Condition *condition) {
  int rc = SQLITE_OK;
  for (const Symbol *each = condition ? condition->first : NULL; each && rc == SQLITE_OK;
       each = each->next)
    if (each->kind == A_LITERAL)
      rc = idemp_bind_value(statement, each->parameter, each->literal);
  return rc;
}

int idemp_filter_query(Call *call, sqlite3_str *sql, const Condition *condition,
                       RowHandler *handler, void *context) {
  sqlite3_stmt *statement = NULL;
  int rc = idemp_prepare_kept(call->db, sqlite3_str_finish(sql), &statement);
  if (rc == SQLITE_OK)
    rc = idemp_filter_bind(statement, condition);
  rc = rc == SQLITE_OK ? idemp_each_row(call, statement, handler, context)
                       : idemp_pass_on_error(call, rc);
  sqlite3_finalize(statement);
  return rc;
}

static int note_search(Call *call, sqlite3_stmt *row, void *has_index) {
  (void)call;
  const char *detail = (const char *)sqlite3_column_text(row, 3);
  *(bool *)has_index |= detail && sqlite3_strglob("*SEARCH * INDEX *", detail) == 0;
  return detail ? SQLITE_OK : SQLITE_NOMEM;
}

int idemp_filter_has_index(Call *call, const Relation *table, const Condition *condition,
                           bool *has_index) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "EXPLAIN QUERY PLAN SELECT 1 FROM \"%w\".\"%w\" AS s", table->schema,
                      table->name);
  idemp_filter_append(sql, " WHERE ", condition, table->columns);
  *has_index = false;
  return idemp_filter_query(call, sql, condition, note_search, has_index);
}
