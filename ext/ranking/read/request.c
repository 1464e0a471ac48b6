#include "ranking/read/request.h"

#include "ranking/schema/declaration.h"

typedef struct {
  int test;
  Subject subject;
  int number;
} PlanWord;

static bool next_plan_word(const char **plan, PlanWord *word) {
  const char *at = *plan;
  if (*at == '.')
    return false;
  *word = (PlanWord){at[0], (Subject)at[1], 0};
  for (at += 2; *at != ' '; at++)
    word->number = 10 * word->number + (*at - '0');
  *plan = at + 1;
  return true;
}

static int encoding_for(Collation collation) {
  return collation == COLLATE_BINARY ? DATABASE_ENCODING : SQLITE_UTF8;
}

static int keep_bytes(ScanRequest *request, Value *value) {
  void *copy = pool_array(&request->pool, value->size, 1);
  if (!copy)
    return SQLITE_NOMEM;
  value->bytes = memcpy(copy, value->bytes, value->size);
  return SQLITE_OK;
}

static int fetch_operand(Call *call, sqlite3_value *from, bool is_numeric, Collation collation,
                         ScanRequest *request, Value *value) {
  if (is_numeric)
    sqlite3_value_numeric_type(from);
  int rc = fetch_value(call, from, encoding_for(collation), value);
  return rc == SQLITE_OK && has_bytes(*value) ? keep_bytes(request, value) : rc;
}

static int note_equality(Call *call, const Term *field, bool is_numeric, bool is_member,
                         Value value, ScanRequest *request) {
  Equality *equality = pool_array(&request->pool, 1, sizeof *equality);
  if (!equality)
    return SQLITE_NOMEM;
  *equality =
      (Equality){field->column, field->collation, is_member, value, .next = request->equalities};
  request->equalities = equality;
  request->equates_number |= !is_numeric && is_number(value);
  if (is_numeric || value.type != SQLITE_FLOAT)
    return SQLITE_OK;
  sqlite3_value *echoed = NULL;
  int rc = idemp_echo(call, value, &echoed);
  if (rc == SQLITE_OK)
    rc = idemp_fetch_bytes(call, echoed, SQLITE_TEXT, encoding_for(field->collation),
                           &equality->printed);
  return rc == SQLITE_OK ? keep_bytes(request, &equality->printed) : rc;
}

static int read_constraint(Call *call, const Layout *layout, PlanWord word, sqlite3_value *operand,
                           ScanRequest *request) {
  Test test = word.test == TEST_NULL     ? TEST_IS
              : word.test == TEST_MEMBER ? TEST_EQUAL
                                         : (Test)word.test;
  bool is_rank = word.subject == A_RANK;
  int place = word.subject == FIRST_TERM || is_rank ? layout->partition_count
              : word.subject == KEY_FIELD           ? layout->key_start + word.number
                                          : first_fixed_field(layout, request->flags) + word.number;
  const Term *field = &layout->fields[place];
  bool is_numeric = is_rank || is_numeric_field(layout, place);
  Value value = null_value();
  int rc = word.test == TEST_NULL
               ? SQLITE_OK
               : fetch_operand(call, operand, is_numeric, field->collation, request, &value);
  if (rc != SQLITE_OK)
    return rc;
  request->is_empty |= value.type == SQLITE_NULL && test != TEST_IS;
  if (is_rank) {
    idemp_narrow(&request->ranks[word.number], test, value);
    request->has_rank_bounds = true;
    return SQLITE_OK;
  }
  if (word.subject == FIXED_FIELD) {
    request->equal[word.number] = value;
  } else if (word.subject == KEY_FIELD) {
    if (!request->rest_of_key && !(request->rest_of_key = pool_array(
                                       &request->pool, (size_t)layout->key_count, sizeof value)))
      return SQLITE_NOMEM;
    request->rest_of_key[word.number] = value;
  } else {
    FieldRange *range = word.subject == FIRST_TERM ? &request->term : &request->leading;
    range->bounds.collation = field->collation;
    range->meets_number |= is_number(value);
    idemp_narrow(&range->bounds, test, value);
  }
  return is_equality(test)
             ? note_equality(call, field, is_numeric, word.test == TEST_MEMBER, value, request)
             : SQLITE_OK;
}

int idemp_request_read(Call *call, const Layout *layout, int flags, const char *plan,
                       sqlite3_value **values, ScanRequest *request) {
  pool_free(&request->pool);
  *request = (ScanRequest){.flags = flags};
  int rc = SQLITE_OK;
  for (PlanWord word; rc == SQLITE_OK && next_plan_word(&plan, &word) && word.test != USES_COLUMN;
       values++)
    if (word.subject != HEALTH)
      rc = read_constraint(call, layout, word, *values, request);
  return rc;
}

int idemp_unsuited_column(const Layout *declared, const Layout *actual, const char *plan) {
  for (PlanWord word; next_plan_word(&plan, &word);)
    if (word.test == USES_COLUMN &&
        !idemp_declaration_suits(&declared->columns[word.number], &actual->columns[word.number]))
      return word.number;
  return NO_COLUMN;
}
