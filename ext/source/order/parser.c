#include "source/order/parser.h"

#include "host/quote.h"
#include "reading/numeral.h"
#include "source/catalog/collation.h"

void idemp_parser_advance(Parser *parser, size_t length) {
  parser->at += length;
  while (is_space(*parser->at))
    parser->at++;
}

size_t idemp_word_length(const char *at) {
  size_t length = 0;
  for (;; length++) {
    unsigned char c = (unsigned char)at[length];
    bool is_letter = (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
    if (!is_letter && !is_digit(at[length]) && c != '_' && c != '$' && c < 0x80)
      return length;
  }
}

bool idemp_accept_symbol(Parser *parser, const char *symbol) {
  size_t length = strlen(symbol);
  if (sqlite3_strnicmp(parser->at, symbol, (int)length) != 0)
    return false;
  idemp_parser_advance(parser, length);
  return true;
}

bool idemp_accept_word(Parser *parser, const char *word) {
  return idemp_word_length(parser->at) == strlen(word) && idemp_accept_symbol(parser, word);
}

bool idemp_accept_words(Parser *parser, const char *first, const char *second) {
  Parser ahead = *parser;
  if (!idemp_accept_word(&ahead, first) || !idemp_accept_word(&ahead, second))
    return false;
  *parser = ahead;
  return true;
}

int idemp_refuse_expression(const Parser *parser) {
  parser->order->has_expression = true;
  return idemp_fail(parser->call, SQLITE_ERROR, "found %s in %s; an order takes no %s",
                    idemp_quote_name(parser->at).text, idemp_quote_name(parser->text).text,
                    idemp_accept_word(&(Parser){.at = parser->at}, "HAVING") ? "HAVING"
                                                                             : "expression");
}

bool idemp_continues_expression(const Parser *parser) {
  static const char *const words[] = {"AND", "BETWEEN", "FILTER", "GLOB",  "HAVING",
                                      "IN",  "IS",      "ISNULL", "LIKE",  "MATCH",
                                      "NOT", "NOTNULL", "OR",     "REGEXP"};
  for (size_t i = 0; i < sizeof words / sizeof *words; i++)
    if (idemp_accept_word(&(Parser){.at = parser->at}, words[i]))
      return true;
  return *parser->at && strchr("(+-*/%|&<>=!~", *parser->at);
}

int idemp_refuse_syntax(const Parser *parser, const char *expected) {
  if (parser->relation && idemp_continues_expression(parser))
    return idemp_refuse_expression(parser);
  return idemp_fail(parser->call, SQLITE_ERROR, "found %s in %s; expected %s",
                    *parser->at ? idemp_quote_name(parser->at).text : "nothing more",
                    idemp_quote_name(parser->text).text, expected);
}

size_t idemp_unquote(const char *at, char *name) {
  if (*at == '\0' || !strchr("\"`['", *at))
    return 0;
  char close = (char)(*at == '[' ? ']' : *at);
  for (size_t i = 1; at[i] != '\0'; i++) {
    if (at[i] == close && (close == ']' || at[++i] != close)) {
      *name = '\0';
      return i + (close == ']');
    }
    *name++ = at[i];
  }
  return 0;
}

size_t idemp_unquote_name(const char *at, char *name) {
  if (*at == '"' || *at == '`' || *at == '[')
    return idemp_unquote(at, name);
  size_t length = idemp_word_length(at);
  memcpy(name, at, length);
  name[length] = '\0';
  return length;
}

/* *name is from sqlite3_malloc. */
static int take_name(Parser *parser, const char *expected, char **name) {
  *name = allocate_array(strlen(parser->at) + 1, 1);
  if (!*name)
    return SQLITE_NOMEM;
  size_t length = idemp_unquote_name(parser->at, *name);
  if (length == 0)
    return idemp_refuse_syntax(parser, expected);
  idemp_parser_advance(parser, length);
  return SQLITE_OK;
}

/* A plain word has been read from `start`. It may be a function, a keyword or a number instead. */
static bool begins_expression(const Parser *parser, const char *start, const char *word) {
  static const char *const keywords[] = {
      "CASE", "CURRENT_DATE", "CURRENT_TIME", "CURRENT_TIMESTAMP", "DISTINCT", "NOT", "SELECT"};
  if (idemp_word_length(start) == 0)
    return false;
  bool is_special = is_digit(*word) && *parser->at && strchr(".+-*/%", *parser->at);
  for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++)
    is_special |= sqlite3_stricmp(word, keywords[i]) == 0;
  return *parser->at == '(' ||
         (is_special && idemp_relation_column(parser->relation, word) == NO_COLUMN);
}

/* What SQL takes, or a result shows, in the place of a name that is no column's. */
static int explain_slip(const Parser *parser, const char *name) {
  Call *call = parser->call;
  Quoted quoted = idemp_quote_name(name);
  if (*parser->at == '.')
    return idemp_fail(call, SQLITE_ERROR, "found %s before a full stop; name the column alone",
                      quoted.text);
  if (parser->order->group_columns && strspn(name, "0123456789") == strlen(name))
    return idemp_fail(call, SQLITE_ERROR, "found the position %s; name the column", quoted.text);
  if (parser->order->group_columns && sqlite3_strlike("___\\_%", name, '\\') == 0 &&
      idemp_relation_column(parser->relation, name + strlen("sum_")) != NO_COLUMN)
    return idemp_fail(call, SQLITE_ERROR, "%s has no column %s; spell a total as in %.3s(%s)",
                      parser->relation->name, quoted.text, name, name + strlen("sum_"));
  if (parser->may_be_text)
    return idemp_fail(call, SQLITE_ERROR,
                      "%s has no column %s; if that is text, put it in single quotes, which are "
                      "doubled within the order's own: '%s'",
                      parser->relation->name, quoted.text, quoted.text);
  return SQLITE_OK;
}

int idemp_parse_name(Parser *parser, int *column) {
  Parser start = *parser;
  char *name = NULL;
  int rc = take_name(parser, "a column's name", &name);
  if (rc == SQLITE_OK && begins_expression(parser, start.at, name))
    rc = idemp_refuse_expression(&start);
  if (rc == SQLITE_OK && idemp_relation_column(parser->relation, name) == NO_COLUMN)
    rc = explain_slip(parser, name);
  if (rc == SQLITE_OK)
    rc = idemp_relation_require_column(parser->call, parser->relation, name, column);
  sqlite3_free(name);
  return rc;
}

int idemp_parse_collation(Parser *parser, const char *subject, bool *is_collated,
                          Collation *collation) {
  *is_collated = idemp_accept_word(parser, "COLLATE");
  if (!*is_collated)
    return SQLITE_OK;
  char *name = NULL;
  int rc = take_name(parser, "BINARY, NOCASE, RTRIM or UINT", &name);
  if (rc == SQLITE_OK)
    rc = idemp_collation_in_order(parser->call, subject, name, collation);
  sqlite3_free(name);
  return rc;
}
