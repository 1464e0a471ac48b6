/* The tokens of SQL. They are told apart, and not checked. */
#ifndef IDEMP_SOURCE_ORDER_TOKEN_H
#define IDEMP_SOURCE_ORDER_TOKEN_H

#include <stdbool.h>
#include <stddef.h>

/* A number is a word. Each other character is a symbol of its own. */
typedef struct {
  enum { END_TOKEN, WORD_TOKEN, NAME_TOKEN, STRING_TOKEN, SYMBOL_TOKEN } kind;
  const char *text;
  size_t size;
  bool follows_space;
} Token;

/* Skips spaces and comments, and moves *sql past the token. */
Token idemp_next_token(const char **sql);

static inline Token peek_token(const char *sql) {
  return idemp_next_token(&sql);
}

/* Whether it is that text, in any letter case and in any quotes or none. */
bool idemp_token_is(Token token, const char *text);

/* Whether it is written as one of the tokens in `words`, in any letter case. */
bool idemp_token_is_any(Token token, const char *words);

/* As idemp_token_is, for one that is not quoted. */
static inline bool is_bare(Token token, const char *text) {
  return token.kind != NAME_TOKEN && token.kind != STRING_TOKEN && idemp_token_is(token, text);
}

#endif
