#include "source/offers/mentions.h"

#include "source/intake/conversion.h"
#include "source/order/token.h"

static bool is_mention(Token token, const char *rest, const char *column) {
  return token.kind != STRING_TOKEN && !is_bare(peek_token(rest), "(") &&
         idemp_token_is(token, column);
}

static void append_token(sqlite3_str *out, Token token, const Conversion *conversion) {
  sqlite3_str_appendf(out, "%s%s%.*s%s", token.follows_space ? " " : "",
                      conversion ? conversion->before : "", (int)token.size, token.text,
                      conversion ? conversion->after : "");
}

char *idemp_convert_mentions(const char *sql, const char *column, const Conversion *conversion) {
  sqlite3_str *out = sqlite3_str_new(NULL);
  for (Token token; (token = idemp_next_token(&sql)).kind != END_TOKEN;)
    append_token(out, token, is_mention(token, sql, column) ? conversion : NULL);
  return sqlite3_str_finish(out);
}

typedef enum { AS_IT_STANDS, IN_ARITHMETIC, BY_SIZE } Usage;

/* `earlier` has the two tokens before a mention, and `rest` the text after it. */
static Usage usage_of(const Token earlier[2], const char *rest) {
  Token next = idemp_next_token(&rest);
  bool is_argument = is_bare(earlier[1], "(") && is_bare(next, ")");
  bool follows_order = is_bare(earlier[1], "=")
                           ? idemp_token_is_any(earlier[0], "< >")
                           : idemp_token_is_any(earlier[1], "< >") && !is_bare(earlier[0], "<");
  bool precedes_order = idemp_token_is_any(next, "< > between") && !is_bare(peek_token(rest), ">");
  if (follows_order || precedes_order ||
      (is_argument && idemp_token_is_any(earlier[0], "avg max min sum")))
    return BY_SIZE;
  bool is_operand =
      idemp_token_is_any(earlier[1], "+ - * / %") || idemp_token_is_any(next, "+ - * / %");
  return is_operand || (is_argument && idemp_token_is_any(earlier[0], "abs round total"))
             ? IN_ARITHMETIC
             : AS_IT_STANDS;
}

/* Arithmetic reads a plain numeral by itself, and adding 0 needs no extension. */
static const Conversion *conversion_for(Conversions found, Usage usage) {
  static const Conversion of_numerals = {"(nullif(", ", '') + 0)", false};
  if (found.each[0] && !found.each[1] && (usage == BY_SIZE || !found.each[0]->gives_dates))
    return found.each[0];
  return found.has_only_numerals && usage == BY_SIZE ? &of_numerals : NULL;
}

int idemp_append_converted(Call *call, sqlite3_str *out, const Relation *source, const char *sql) {
  Token earlier[2] = {{.kind = END_TOKEN}, {.kind = END_TOKEN}};
  Pool pool = {0};
  int rc = SQLITE_OK;
  for (Token token; rc == SQLITE_OK && (token = idemp_next_token(&sql)).kind != END_TOKEN;) {
    Conversions found = {0};
    Usage usage = usage_of(earlier, sql);
    for (int i = 0; i < source->declared_count && usage != AS_IT_STANDS && rc == SQLITE_OK; i++)
      if (is_mention(token, sql, source->columns[i]))
        rc = idemp_find_conversions(call, source, i, &pool, &found);
    append_token(out, token, conversion_for(found, usage));
    earlier[0] = earlier[1];
    earlier[1] = token;
  }
  pool_free(&pool);
  return rc;
}
