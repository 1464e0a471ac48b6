#include "reading/code.h"

#include "reading/numeral.h"

/* 0 unless the text is numbers with points between them. */
static size_t count_dotted_parts(Value text, bool must_be_bytes) {
  const char *at = (const char *)text.bytes;
  const char *end = at + text.size;
  for (size_t count = 1;; count++) {
    const char *part = at;
    at = skip_digits_to(part, end);
    ptrdiff_t size = at - part;
    if (size == 0 || (must_be_bytes && (size > 3 || (size > 1 && *part == '0') ||
                                        (size == 3 && memcmp(part, "255", 3) > 0))))
      return 0;
    if (at == end)
      return count;
    if (*at++ != '.')
      return 0;
  }
}

bool idemp_is_version(Value text) {
  return count_dotted_parts(text, false) >= 3;
}

bool idemp_is_address(Value text) {
  return count_dotted_parts(text, true) == 4;
}

static bool is_capital(char c) {
  return c >= 'A' && c <= 'Z';
}

bool idemp_is_postcode(Value text) {
  const char *at = (const char *)text.bytes;
  return text.size == 7 && skip_digits_to(at, at + 7) == at + 4 && at[4] == ' ' &&
         is_capital(at[5]) && is_capital(at[6]);
}
