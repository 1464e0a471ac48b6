/* Any small integers as the paper's forms. What is accepted must keep the paper's identities. */
#include "fuzz/fuzz.h"

#define SORTED "(SELECT idemp_sorted(value) FROM idemp_each(input()))"

static void check_identities(sqlite3 *db) {
  static const struct {
    const char *call;
    const char *identity;
  } cases[] = {
      {"idemp_iota(input())", "idemp_expand(idemp_gamma(idemp_pi(result))) = " SORTED},
      {"idemp_sigma(input())", "idemp_is_iota(idemp_gather(input(), result))"},
      {"idemp_pi(input())",
       "idemp_iota_from_pi(result) = input() AND idemp_scatter(input(), result) = " SORTED},
      {"idemp_invert(input())", "idemp_invert(result) = input()"},
      {"idemp_gather(input(), input())", "idemp_scatter(result, input()) = input()"},
      {"idemp_gamma(input())", "idemp_is_pi(input()) AND idemp_gather(idemp_expand(result), "
                               "input()) = idemp_iota_from_pi(input())"},
      {"idemp_expand(input())", "result = (SELECT idemp_sorted(value) FROM idemp_each(result))"},
      {"idemp_dense(input())", "(SELECT total(sorted - f) FROM idemp_forms(result)) = 0"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    if (is_accepted(db, sql("SELECT %s", cases[i].call)))
      expect_rows(db, sql("SELECT %s FROM (SELECT %s AS result)", cases[i].identity, cases[i].call),
                  "1");
}

/* Each byte is an element within one of -n..n, so that most lists come close to some form. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3_str *text = sqlite3_str_new(NULL);
  sqlite3_str_appendall(text, "[");
  for (size_t i = 0; i < size; i++)
    sqlite3_str_appendf(text, i ? ",%d" : "%d", (int8_t)data[i] % ((int)size + 2));
  sqlite3_str_appendall(text, "]");
  size_t length = (size_t)sqlite3_str_length(text);
  char *list = sqlite3_str_finish(text);
  check_identities(connect_with_input(list, length, SQLITE_TEXT));
  sqlite3_free(list);
  return 0;
}
