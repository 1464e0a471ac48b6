/*
 * What a scan may do by itself with the numbers of a lone column, which is most of what is ever
 * read. Its taker of rows may set a rule, which holds until the first row that it does not cover.
 */
#ifndef IDEMP_SOURCE_SCAN_NUMBER_RULE_H
#define IDEMP_SOURCE_SCAN_NUMBER_RULE_H

#include "list/ids.h"
#include "sort/bits.h"

typedef struct {
  int type; /* SQLITE_INTEGER or SQLITE_FLOAT; 0 for no rule */

  /* A key outside these is only counted. */
  int64_t lowest_key;
  int64_t highest_key;
  int64_t *omitted_count;

  /* Any other is appended, up to a count; and so is the id in the next column, if there are ids. */
  Keys *keys;
  size_t most_keys;
  Ids *ids;
  bool ids_are_integers; /* otherwise each must be checked */
} NumberRule;

/* False for a value that the rule does not cover. */
static ALWAYS_INLINED bool fetch_key_by_rule(const NumberRule *rule, sqlite3_value *argument,
                                             int64_t *key) {
  if (!rule->type || UNLIKELY(sqlite3_value_type(argument) != rule->type))
    return false;
  if (rule->type == SQLITE_INTEGER) {
    *key = sqlite3_value_int64(argument);
    return true;
  }
  Value real = real_value(sqlite3_value_double(argument));
  *key = key_of_real(real.real);
  return has_real_key(real);
}

static inline bool omit_by_rule(const NumberRule *rule, int64_t key) {
  bool is_omitted = key < rule->lowest_key || key > rule->highest_key;
  if (is_omitted)
    ++*rule->omitted_count;
  return is_omitted;
}

/* False, with nothing done, for a row that the rule does not cover. */
static ALWAYS_INLINED bool take_by_rule(Call *call, const NumberRule *rule,
                                        sqlite3_value **arguments, int *rc) {
  int64_t key = 0;
  if (!fetch_key_by_rule(rule, arguments[0], &key) ||
      (UNLIKELY(!rule->ids_are_integers) && sqlite3_value_type(arguments[1]) != SQLITE_INTEGER))
    return false;
  if (UNLIKELY(omit_by_rule(rule, key)))
    return true;
  if (UNLIKELY(rule->keys->count >= rule->most_keys || !has_room_for(rule->keys, key)))
    return false;
  put_key(rule->keys, key);
  if (rule->ids)
    *rc = append_id(call, rule->ids, sqlite3_value_int64(arguments[1]));
  return true;
}

#endif
