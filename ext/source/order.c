#include "source/order.h"

#include "host/quote.h"
#include "reading/numeral.h"
#include "source/collation.h"
#include "source/rewrite.h"

#include <string.h>

typedef struct {
  Call *call;
  const Relation *relation;
  const char *text;
  const char *at; /* never at a space */
} OrderParser;

static void advance(OrderParser *parser, size_t length) {
  parser->at += length;
  while (is_space(*parser->at))
    parser->at++;
}

static OrderParser start_parser(Call *call, const char *text, const Relation *relation) {
  OrderParser parser = {call, relation, text, text};
  advance(&parser, 0);
  return parser;
}

static size_t word_length(const char *at) {
  size_t length = 0;
  for (;; length++) {
    unsigned char c = (unsigned char)at[length];
    bool is_letter = (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
    if (!is_letter && !is_digit(at[length]) && c != '_' && c != '$' && c < 0x80)
      return length;
  }
}

static bool accept_word(OrderParser *parser, const char *word) {
  size_t length = strlen(word);
  if (word_length(parser->at) != length || sqlite3_strnicmp(parser->at, word, (int)length) != 0)
    return false;
  advance(parser, length);
  return true;
}

/* Takes both words or neither, so that a column may be called "order" or "partition". */
static bool accept_words(OrderParser *parser, const char *first, const char *second) {
  OrderParser ahead = *parser;
  if (!accept_word(&ahead, first) || !accept_word(&ahead, second))
    return false;
  *parser = ahead;
  return true;
}

static bool accept_comma(OrderParser *parser) {
  if (*parser->at != ',')
    return false;
  advance(parser, 1);
  return true;
}

static int refuse_expression(const OrderParser *parser) {
  char *rewrite = idemp_rewrite_for_expression(parser->call, parser->relation);
  if (!rewrite)
    return SQLITE_NOMEM;
  return idemp_fail(parser->call, SQLITE_ERROR,
                    "found %s in %s; an order takes only names, so for an expression write %z",
                    idemp_quote_name(parser->at).text, idemp_quote_name(parser->text).text,
                    rewrite);
}

static int refuse_order(const OrderParser *parser, const char *expected) {
  if (parser->relation && *parser->at && strchr("(+-*/%|&<>=!~", *parser->at))
    return refuse_expression(parser);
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
  size_t length = word_length(at);
  memcpy(name, at, length);
  name[length] = '\0';
  return length;
}

/* *name is from sqlite3_malloc. */
static int take_name(OrderParser *parser, const char *expected, char **name) {
  *name = allocate_array(strlen(parser->at) + 1, 1);
  if (!*name)
    return SQLITE_NOMEM;
  size_t length = idemp_unquote_name(parser->at, *name);
  if (length == 0)
    return refuse_order(parser, expected);
  advance(parser, length);
  return SQLITE_OK;
}

static int parse_name(OrderParser *parser, int *column) {
  OrderParser start = *parser;
  char *name = NULL;
  int rc = take_name(parser, "a column's name", &name);
  bool is_call = parser->at == start.at + word_length(start.at) && *parser->at == '(';
  if (rc == SQLITE_OK && (is_call || (accept_word(&(OrderParser){.at = start.at}, "CASE") &&
                                      idemp_relation_column(parser->relation, name) == NO_COLUMN)))
    rc = refuse_expression(&start);
  if (rc == SQLITE_OK)
    rc = idemp_relation_require_column(parser->call, parser->relation, name, column);
  sqlite3_free(name);
  return rc;
}

static int parse_collation(OrderParser *parser, Term *term) {
  char *name = NULL;
  int rc = take_name(parser, "BINARY, NOCASE, RTRIM or UINT", &name);
  if (rc == SQLITE_OK)
    rc = idemp_collation_in_order(parser->call, parser->relation->columns[term->column], name,
                                  &term->collation);
  sqlite3_free(name);
  return rc;
}

static int parse_next_column(OrderParser *parser, Term *terms, int *count) {
  if (*count == ORDER_MAX_NAMES)
    return idemp_fail(parser->call, SQLITE_ERROR,
                      "the order has more than %d names in one clause; use fewer", ORDER_MAX_NAMES);
  Term *term = &terms[(*count)++];
  *term = (Term){0};
  int rc = parse_name(parser, &term->column);
  term->is_collated = rc == SQLITE_OK && accept_word(parser, "COLLATE");
  return term->is_collated ? parse_collation(parser, term) : rc;
}

static Direction parse_direction(OrderParser *parser) {
  Direction direction = direction_of(!accept_word(parser, "ASC") && accept_word(parser, "DESC"));
  if (accept_words(parser, "NULLS", "FIRST"))
    direction.nulls = NULLS_FIRST;
  else if (accept_words(parser, "NULLS", "LAST"))
    direction.nulls = NULLS_LAST;
  else if (accept_words(parser, "IGNORE", "NULLS"))
    direction.nulls = NULLS_IGNORED;
  return direction;
}

#define DIRECTIONS "ASC or DESC, then NULLS FIRST, NULLS LAST or IGNORE NULLS"

static int parse_named_terms(OrderParser *parser, Order *order) {
  int rc = SQLITE_OK;
  bool partitioned = accept_words(parser, "PARTITION", "BY");
  for (bool more = partitioned; more; more = accept_comma(parser))
    if ((rc = parse_next_column(parser, order->partitions, &order->partition_count)))
      return rc;
  if (!accept_words(parser, "ORDER", "BY") && partitioned)
    return refuse_order(parser, "ORDER BY");
  do {
    if ((rc = parse_next_column(parser, order->terms, &order->term_count)))
      return rc;
    order->terms[order->term_count - 1].direction = parse_direction(parser);
  } while (accept_comma(parser));
  return *parser->at ? refuse_order(parser, "COLLATE, then " DIRECTIONS) : SQLITE_OK;
}

int idemp_order_parse(Call *call, const char *text, const Relation *relation, Order *order) {
  OrderParser parser = start_parser(call, text ? text : "", relation);
  order->partition_count = 0;
  order->term_count = 1;
  order->terms[0] = (Term){0};
  if (!relation) {
    accept_words(&parser, "ORDER", "BY");
    order->terms[0].direction = parse_direction(&parser);
    return *parser.at ? refuse_order(&parser, DIRECTIONS ", and no name: a list has no columns")
                      : SQLITE_OK;
  }
  order->terms[0].column = idemp_relation_column(relation, parser.text);
  if (order->terms[0].column != NO_COLUMN)
    return SQLITE_OK;
  order->term_count = 0;
  return parse_named_terms(&parser, order);
}

int idemp_column_parse(Call *call, const char *text, const Relation *relation, int *column) {
  *column = idemp_relation_column(relation, text);
  if (*column != NO_COLUMN)
    return SQLITE_OK;
  OrderParser parser = start_parser(call, text, relation);
  int rc = parse_name(&parser, column);
  return rc == SQLITE_OK && *parser.at ? refuse_order(&parser, "only a column's name") : rc;
}

int idemp_text_argument(Call *call, sqlite3_value *value, const char *role, const char **text) {
  *text = NULL;
  int type = value ? sqlite3_value_type(value) : SQLITE_NULL;
  if (type == SQLITE_NULL)
    return SQLITE_OK;
  if (type == SQLITE_TEXT) {
    *text = (const char *)sqlite3_value_text(value);
    if (!*text)
      return SQLITE_NOMEM;
    if (strlen(*text) == (size_t)sqlite3_value_bytes(value))
      return SQLITE_OK;
  }
  return idemp_fail(call, SQLITE_ERROR, "%s is %s; expected text in single quotes, with no NUL",
                    role, idemp_quote_argument(value).text);
}
