/* Remedies work on the text, and never by arithmetic or CAST, which would turn a blank into 0. */
#include "reading/advice.h"

#include "host/quote.h"
#include "reading/numeral.h"

const char *idemp_describe(Value value) {
  static const char *const descriptions[] = {
      [A_WORD] = "which is not a number",
      [AN_ISO_DATE] = "which is a date or time, not a number",
      [A_LOCAL_DATE] = "which is a date or time that text order would misplace",
      [AN_AMOUNT] = "which is a formatted number that text order would misplace",
      [LONG_DIGITS] = "which has more digits than a 64-bit integer",
  };
  return descriptions[value.type == SQLITE_TEXT ? idemp_figure_of(value) : A_WORD];
}

/* What a comma means in an amount. In 1,234 it could be either. */
typedef enum { COMMA_GROUPS, COMMA_IS_POINT, COMMA_UNCLEAR } Comma;

static Comma comma_in(Value amount) {
  int commas = 0;
  size_t before = 0;
  size_t after = 0;
  bool has_point = false;
  for (size_t i = 0; i < amount.size; i++) {
    char c = (char)amount.bytes[i];
    if (c == '.' && commas > 0)
      return COMMA_GROUPS;
    has_point |= c == '.';
    commas += c == ',';
    if (is_digit(c) && commas > 0)
      after++;
    else if (is_digit(c) && (before > 0 || c != '0'))
      before++;
  }
  if (commas != 1)
    return COMMA_GROUPS;
  return has_point || after != 3 || before == 0 || before > 3 ? COMMA_IS_POINT : COMMA_UNCLEAR;
}

/* Takes over `inner`, which may be NULL for want of memory. Each replacement is made once. */
static char *with_replacement(char *inner, const unsigned char *from, size_t length,
                              const char *to) {
  char call_end[32];
  sqlite3_snprintf(sizeof call_end, call_end, ", '%.*q', '%s')", (int)length, from, to);
  return !inner || strstr(inner, call_end) ? inner
                                           : sqlite3_mprintf("replace(%z%s", inner, call_end);
}

static char *without_ornaments(Value amount, const char *operand, Comma comma) {
  const unsigned char *end = amount.bytes + amount.size;
  const unsigned char *point = memchr(amount.bytes, '.', amount.size);
  char *expression = sqlite3_mprintf("%s", operand);
  if (point && (comma == COMMA_IS_POINT || memchr(point + 1, '.', (size_t)(end - point - 1))))
    expression = with_replacement(expression, point, 1, "");
  for (const unsigned char *at = amount.bytes; at < end;) {
    size_t length = idemp_ornament_length(at, end);
    bool is_minus = *at == '(' || (length == 3 && (at[1] == 0x88 || at[2] == 0x93));
    const char *to = is_minus ? "-" : *at == ',' && comma == COMMA_IS_POINT ? "." : "";
    if (length > 0)
      expression = with_replacement(expression, at, length, to);
    at += length ? length : 1;
  }
  return expression;
}

/* A word is named in full only if a message can show it as it is. */
static char *without_word(Value word, const char *operand) {
  Quoted quoted = idemp_quote_value(word);
  if (word.type == SQLITE_BLOB)
    return sqlite3_mprintf("CAST(%s AS TEXT)", operand);
  if (strlen(quoted.text) != word.size + 2 || memcmp(quoted.text + 1, word.bytes, word.size) != 0)
    return sqlite3_mprintf("NULLIF(%s, that text)", operand);
  return sqlite3_mprintf("NULLIF(%s, '%.*q')", operand, (int)word.size, word.bytes);
}

int idemp_remedy_for(Value value, const char *operand, Remedy *remedy) {
  Figure figure = value.type == SQLITE_TEXT ? idemp_figure_of(value) : A_WORD;
  *remedy = (Remedy){NULL, ""};
  if (figure == A_WORD) {
    remedy->expression = without_word(value, operand);
  } else if (figure == AN_ISO_DATE) {
    remedy->expression = sqlite3_mprintf("julianday(%s)", operand);
    remedy->remark = ", and datetime() of a result turns it back";
  } else if (figure == LONG_DIGITS) {
    remedy->expression = sqlite3_mprintf("CAST(NULLIF(trim(%s), '') AS REAL)", operand);
    remedy->remark = ", if 15 digits are enough";
  } else if (figure == AN_AMOUNT) {
    remedy->expression = without_ornaments(value, operand, comma_in(value));
    if (comma_in(value) == COMMA_UNCLEAR)
      remedy->remark =
          ", if the comma separates thousands; for a decimal comma, replace it with '.'";
    else if (comma_in(value) == COMMA_IS_POINT && !memchr(value.bytes, '.', value.size))
      remedy->remark = ", after removing any '.' that separates thousands";
  } else {
    remedy->remark = "rewrite it year first and padded with zeros, as in '2001-01-31 09:05'";
  }
  return remedy->expression || figure == A_LOCAL_DATE ? SQLITE_OK : SQLITE_NOMEM;
}

int idemp_refuse_number(Call *call, Value value, const char *subject, const char *unit,
                        int64_t number) {
  Remedy remedy;
  int rc = idemp_remedy_for(value, "x", &remedy);
  if (rc != SQLITE_OK)
    return rc;
  char *advice =
      remedy.expression
          ? sqlite3_mprintf("for a value x, write %z%s", remedy.expression, remedy.remark)
          : sqlite3_mprintf("%s, and take julianday() of that", remedy.remark);
  if (!advice)
    return SQLITE_NOMEM;
  bool is_word = value.type == SQLITE_TEXT && idemp_figure_of(value) == A_WORD;
  return idemp_fail(
      call, SQLITE_ERROR, "%s holds %s at %s %lld, %s; %z%s", subject,
      idemp_quote_value(value).text, unit, (long long)number, idemp_describe(value), advice,
      is_word ? "; to order or count text, give a table or idemp_rows to idemp_counts" : "");
}

int idemp_refuse_id(Call *call, Value value, const char *subject, const char *place) {
  return idemp_fail(call, SQLITE_ERROR, "%s holds %s at %s, but %s", subject,
                    idemp_quote_value(value).text, place,
                    value.type == SQLITE_NULL
                        ? "an id cannot be NULL; filter the row out"
                        : "an id must be an integer; use a rowid, and join on that");
}
