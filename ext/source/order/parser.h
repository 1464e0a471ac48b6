/* The words and names of an order argument, for the parsers of its clauses. */
#ifndef IDEMP_SOURCE_ORDER_PARSER_H
#define IDEMP_SOURCE_ORDER_PARSER_H

#include "source/catalog/relation.h"
#include "source/order/terms.h"

typedef struct {
  Call *call;
  const Relation *relation; /* NULL for a list */
  Order *order;
  const char *text;
  const char *at;   /* never at a space */
  bool may_be_text; /* what comes next is compared with something */
} Parser;

void idemp_parser_advance(Parser *parser, size_t length);

size_t idemp_word_length(const char *at);

/* Each of these moves past what it names, if that comes next. A word may be in any letter case. */
bool idemp_accept_word(Parser *parser, const char *word);
bool idemp_accept_symbol(Parser *parser, const char *symbol);
/* Takes both words or neither, so that a column may be called "order" or "partition". */
bool idemp_accept_words(Parser *parser, const char *first, const char *second);

int idemp_parse_name(Parser *parser, int *column);

/* Reads COLLATE and its name, if they come next. */
int idemp_parse_collation(Parser *parser, const char *subject, bool *is_collated,
                          Collation *collation);

/* Whether what comes next is an operator. */
bool idemp_continues_expression(const Parser *parser);

/* Both fail at the parser's place. The first also does so for what looks like an expression. */
int idemp_refuse_syntax(const Parser *parser, const char *expected);
int idemp_refuse_expression(const Parser *parser);

/* Copies out what is in any of SQL's quotes, into room for all of it. Returns its length, or 0. */
size_t idemp_unquote(const char *at, char *name);

/* The same for a name, which may be plain, and is not in single quotes. */
size_t idemp_unquote_name(const char *at, char *name);

#endif
