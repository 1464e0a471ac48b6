#include "source/order/token.h"

#include "reading/numeral.h"

static const char *skip_space(const char *at) {
  for (;;) {
    bool is_line = at[0] == '-' && at[1] == '-';
    if (is_line || (at[0] == '/' && at[1] == '*')) {
      const char *end = strstr(at + 2, is_line ? "\n" : "*/");
      at = end ? end + (is_line ? 1 : 2) : at + strlen(at);
    } else if (is_space(*at)) {
      at++;
    } else {
      return at;
    }
  }
}

static bool is_word_character(char c) {
  return (c & 0x80) || is_digit(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_' ||
         c == '$';
}

static char closing_quote(char opening) {
  return (char)(opening == '[' ? ']' : opening);
}

static const char *skip_quoted(const char *at) {
  char close = closing_quote(*at);
  for (at++; *at; at++)
    if (*at == close && (close == ']' || *++at != close))
      return at + (close == ']');
  return at;
}

Token idemp_next_token(const char **sql) {
  const char *start = skip_space(*sql);
  const char *end = start;
  Token token = {END_TOKEN, start, 0, start != *sql};
  if (is_word_character(*start)) {
    token.kind = WORD_TOKEN;
    while (is_word_character(*end) || (*end == '.' && is_digit(*start)))
      end++;
  } else if (*start && strchr("\"`['", *start)) {
    token.kind = *start == '\'' ? STRING_TOKEN : NAME_TOKEN;
    end = skip_quoted(start);
  } else if (*start) {
    token.kind = SYMBOL_TOKEN;
    end++;
  }
  token.size = (size_t)(end - start);
  *sql = end;
  return token;
}

bool idemp_token_is(Token token, const char *text) {
  bool is_quoted = token.kind == NAME_TOKEN || token.kind == STRING_TOKEN;
  size_t i = is_quoted;
  for (; i + is_quoted < token.size && *text; i++, text++) {
    i += is_quoted && token.text[i] == closing_quote(*token.text); /* which is doubled */
    if (sqlite3_strnicmp(&token.text[i], text, 1) != 0)
      return false;
  }
  return i + is_quoted == token.size && !*text;
}

bool idemp_token_is_any(Token token, const char *words) {
  for (Token word; (word = idemp_next_token(&words)).kind != END_TOKEN;)
    if (word.size == token.size && sqlite3_strnicmp(word.text, token.text, (int)word.size) == 0)
      return true;
  return false;
}
