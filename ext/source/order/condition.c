#include "source/order/condition.h"

#include "host/quote.h"
#include "reading/cell.h"
#include "source/order/literal.h"

typedef struct {
  Parser *parser;
  Condition *condition;
  Symbol *last;
  int symbol_count;
  int depth;
  bool has_operand; /* a column has been named since the last AND or OR */
  int rc;           /* once it is set, nothing more is accepted */
} ConditionParser;

static Symbol *add_symbol(ConditionParser *reader, Symbol symbol) {
  Symbol *added = pool_array(&reader->parser->order->pool, 1, sizeof symbol);
  if (!added) {
    reader->rc = SQLITE_NOMEM;
    return NULL;
  }
  *added = symbol;
  if (++reader->symbol_count > CONDITION_MAX_SYMBOLS)
    reader->rc = idemp_fail(reader->parser->call, SQLITE_ERROR,
                            "the condition has more than %d words and symbols; put a long list in "
                            "a table, and mark its rows in a column",
                            CONDITION_MAX_SYMBOLS);
  *(reader->last ? &reader->last->next : &reader->condition->first) = added;
  return reader->last = added;
}

/* The keyword or operator that is kept is the caller's, and not the user's. */
static bool accept(ConditionParser *reader, const char *text) {
  return reader->rc == SQLITE_OK &&
         (idemp_word_length(text) ? idemp_accept_word : idemp_accept_symbol)(reader->parser,
                                                                             text) &&
         add_symbol(reader, (Symbol){.kind = A_KEYWORD, .text = text});
}

static void expect(ConditionParser *reader, const char *text) {
  if (!accept(reader, text) && reader->rc == SQLITE_OK)
    reader->rc = idemp_refuse_syntax(reader->parser, idemp_quote_name(text).text);
}

static bool is_next(const ConditionParser *reader, const char *first, const char *second) {
  return idemp_accept_words(&(Parser){.at = reader->parser->at}, first, second);
}

static bool go_deeper(ConditionParser *reader) {
  if (++reader->depth > CONDITION_MAX_DEPTH && reader->rc == SQLITE_OK)
    reader->rc = idemp_fail(reader->parser->call, SQLITE_ERROR,
                            "the condition is nested more than %d deep; use fewer parentheses, or "
                            "give a part of it a name in a view or a generated column",
                            CONDITION_MAX_DEPTH);
  return reader->rc == SQLITE_OK;
}

/* ---- Comparisons in which it matters how text is read ---- */

/* Text is equal as it stands, unless it is a date as a result would show it. */
static Meeting meeting_with(const Symbol *symbol, bool is_ordering) {
  if (symbol->kind != A_LITERAL || symbol->literal.type == SQLITE_BLOB)
    return MEETS_NEITHER;
  if (is_number(symbol->literal))
    return MEETS_NUMBER;
  Cell cell;
  idemp_cell_parse(symbol->literal, &cell);
  bool may_be_read = cell.category != BLANK_CELL &&
                     (cell.category != WORD_CELL || is_digit((char)*symbol->literal.bytes));
  return cell.category == ISO_CELL || (is_ordering && may_be_read) ? MEETS_TEXT : MEETS_NEITHER;
}

/* Only one of plain operands counts. With COLLATE, as in a term, values are taken as they stand. */
static void note_comparison(ConditionParser *reader, Symbol *first, int operator_count,
                            bool is_ordering) {
  int columns = 0;
  Meeting meeting = MEETS_NEITHER;
  for (const Symbol *each = first; each && reader->rc == SQLITE_OK; each = each->next) {
    columns += each->kind == A_COLUMN;
    Meeting its = each->kind == A_COLUMN && is_ordering && columns > 1
                      ? MEETS_COLUMN
                      : meeting_with(each, is_ordering);
    meeting = its > meeting ? its : meeting;
    operator_count -=
        each->kind == A_KEYWORD && !strchr("(),", *each->text) && strcmp(each->text, "NULL") != 0;
  }
  if (reader->rc != SQLITE_OK || operator_count != 0 || columns == 0 || meeting == MEETS_NEITHER)
    return;
  first->last = reader->last;
  for (Symbol *each = first; each; each = each->next)
    each->meeting = meeting;
}

/* ---- The grammar, from the tightest rule to the loosest ---- */

// NOLINTBEGIN(misc-no-recursion): go_deeper bounds it
static void parse_disjunction(ConditionParser *reader);

static const char *copy_since(const Parser *parser, const char *start) {
  size_t length = (size_t)(parser->at - start);
  while (length > 0 && is_space(start[length - 1]))
    length--;
  char *copy = pool_array(&parser->order->pool, length + 1, 1);
  return copy ? memcpy(copy, start, length) : NULL;
}

static bool accept_constant(ConditionParser *reader, const char *word) {
  return idemp_relation_column(reader->parser->relation, word) == NO_COLUMN && accept(reader, word);
}

static void parse_value(ConditionParser *reader) {
  Parser *parser = reader->parser;
  Condition *condition = reader->condition;
  const char *start = parser->at;
  Symbol operand = {.kind = A_LITERAL, .parameter = condition->next_parameter++};
  if (is_next(reader, "ORDER", "BY") || is_next(reader, "GROUP", "BY") ||
      is_next(reader, "PARTITION", "BY"))
    reader->rc = idemp_refuse_syntax(parser, "a column's name or a literal");
  else
    reader->rc = idemp_parse_literal(parser, &operand.literal);
  if (reader->rc == SQLITE_OK && parser->at == start) {
    operand.kind = A_COLUMN;
    parser->may_be_text = reader->has_operand;
    reader->rc = idemp_parse_name(parser, &operand.column);
    parser->may_be_text = false;
    reader->has_operand = true;
  }
  if (reader->rc != SQLITE_OK)
    return;
  if ((operand.text = copy_since(parser, start)))
    add_symbol(reader, operand);
  else
    reader->rc = SQLITE_NOMEM;
}

static void parse_operand(ConditionParser *reader) {
  if (accept(reader, "(")) {
    if (go_deeper(reader))
      parse_disjunction(reader);
    if (reader->rc == SQLITE_OK && *reader->parser->at == ',') /* a row value */
      reader->rc = idemp_refuse_expression(reader->parser);
    expect(reader, ")");
    reader->depth--;
  } else if (!accept(reader, "NULL") && !accept_constant(reader, "TRUE") &&
             !accept_constant(reader, "FALSE") && reader->rc == SQLITE_OK) {
    parse_value(reader);
  }
  bool is_collated = false;
  Collation collation = COLLATE_BINARY;
  if (reader->rc == SQLITE_OK)
    reader->rc =
        idemp_parse_collation(reader->parser, reader->last->text, &is_collated, &collation);
  if (reader->rc == SQLITE_OK && is_collated &&
      add_symbol(reader, (Symbol){.kind = A_KEYWORD, .text = "COLLATE"}))
    add_symbol(reader, (Symbol){.kind = A_KEYWORD, .text = sql_collation_name(collation)});
}

static Symbol *symbol_after(const ConditionParser *reader, const Symbol *before) {
  return before ? before->next : reader->condition->first;
}

static bool accept_ordering(ConditionParser *reader) {
  const char *at = reader->parser->at;
  return (at[0] == '<' || at[0] == '>') && at[1] != '<' && at[1] != '>' &&
         (accept(reader, "<=") || accept(reader, ">=") || accept(reader, "<") ||
          accept(reader, ">"));
}

static void parse_range(ConditionParser *reader) {
  const Symbol *before = reader->last;
  parse_operand(reader);
  while (accept_ordering(reader)) {
    parse_operand(reader);
    note_comparison(reader, symbol_after(reader, before), 1, true);
  }
}

static void parse_members(ConditionParser *reader) {
  if (reader->rc == SQLITE_OK && idemp_word_length(reader->parser->at) > 0) /* a table */
    reader->rc = idemp_refuse_expression(reader->parser);
  expect(reader, "(");
  if (go_deeper(reader) && *reader->parser->at != ')') {
    do
      parse_disjunction(reader);
    while (accept(reader, ","));
  }
  expect(reader, ")");
  reader->depth--;
}

/* What may follow NOT, after an operand. */
static bool parse_negatable(ConditionParser *reader, Symbol *first, bool is_negated) {
  if (accept(reader, "IN")) {
    parse_members(reader);
    note_comparison(reader, first, 1 + is_negated, false);
  } else if (accept(reader, "BETWEEN")) {
    parse_range(reader);
    expect(reader, "AND");
    parse_range(reader);
    note_comparison(reader, first, 2 + is_negated, true);
  } else if (accept(reader, "LIKE")) {
    reader->condition->has_like = true;
    parse_range(reader);
    if (accept(reader, "ESCAPE"))
      parse_range(reader);
  } else if (is_negated) {
    expect(reader, "NULL");
  } else {
    return false;
  }
  return true;
}

static void parse_test(ConditionParser *reader) {
  const Symbol *before = reader->last;
  parse_range(reader);
  while (reader->rc == SQLITE_OK) {
    Symbol *first = symbol_after(reader, before);
    bool is_is = accept(reader, "IS");
    if (is_is || accept(reader, "==") || accept(reader, "=") || accept(reader, "<>") ||
        accept(reader, "!=")) {
      bool is_negated = is_is && accept(reader, "NOT");
      parse_range(reader);
      note_comparison(reader, first, 1 + is_negated, false);
    } else if (!accept(reader, "ISNULL") && !accept(reader, "NOTNULL") &&
               !parse_negatable(reader, first, accept(reader, "NOT"))) {
      return;
    }
  }
}

static void parse_negation(ConditionParser *reader) {
  int depth = reader->depth;
  while (accept(reader, "NOT"))
    go_deeper(reader);
  parse_test(reader);
  reader->depth = depth;
}

/* Which of AND and OR binds tighter makes no difference to the symbols. */
static void parse_disjunction(ConditionParser *reader) {
  parse_negation(reader);
  while (accept(reader, "AND") || accept(reader, "OR")) {
    reader->has_operand = false;
    parse_negation(reader);
  }
}
// NOLINTEND(misc-no-recursion)

int idemp_condition_parse(Parser *parser) {
  Condition *condition = pool_array(&parser->order->pool, 1, sizeof *condition);
  if (!condition)
    return SQLITE_NOMEM;
  condition->next_parameter = 2;
  ConditionParser reader = {parser, condition, .rc = SQLITE_OK};
  const char *start = parser->at;
  parse_disjunction(&reader);
  if (reader.rc != SQLITE_OK || idemp_continues_expression(parser))
    return reader.rc == SQLITE_OK ? idemp_refuse_expression(parser) : reader.rc;
  parser->order->condition = condition;
  return (condition->text = copy_since(parser, start)) ? SQLITE_OK : SQLITE_NOMEM;
}
