#include "cursor/plan.h"

#include "reading/numeral.h"

static Top top_of(const TableFunction *function, const Plan *plan, char variability) {
  Value high = plan->range.high.value;
  if (!is_number(high) || variability == LIKELY_TO_VARY)
    return (Top){0};
  double count = high.type == SQLITE_FLOAT ? high.real : (double)high.integer;
  if (count > IDEMP_MAX_ROWS)
    return (Top){0};
  return (Top){function->columns[plan->range_column].top_unit, count < 1 ? 1 : (size_t)count,
               .is_final = variability == LITERAL};
}

/* An id that is a literal or a parameter is likely the only one. A join's would be followed by
 * more. */
static Top top_of_id(const Lookup *lookup, char variability) {
  Value id = as_whole(lookup->bounds.low.value);
  bool is_alone = variability == LITERAL || lookup->is_parameter;
  return is_alone && id.type == SQLITE_INTEGER ? (Top){ONE_ID, .id = id.integer} : (Top){0};
}

static int read_lookup(Call *call, const LookupText *text, sqlite3_value *given, Lookup *lookup) {
  int type = sqlite3_value_type(given);
  *lookup = (Lookup){column_of_text(text->column),
                     {.collation = (Collation)(text->collation - '0')},
                     type == SQLITE_INTEGER || type == SQLITE_FLOAT,
                     text->may_be_in == '1',
                     sqlite3_value_frombind(given)};
  Value value;
  sqlite3_value_numeric_type(given);
  int rc = fetch_value(call, given,
                       lookup->bounds.collation == COLLATE_BINARY ? DATABASE_ENCODING : SQLITE_UTF8,
                       &value);
  if (rc == SQLITE_OK)
    idemp_narrow(&lookup->bounds, (Test)text->test, value);
  return rc;
}

static int read_bound(Call *call, char role, sqlite3_value *given, Plan *plan) {
  Value bound;
  sqlite3_value_numeric_type(given);
  int rc = fetch_value(call, given, SQLITE_UTF8, &bound);
  if (rc != SQLITE_OK)
    return rc;
  if (role != ROLE_VALUE_BOUND)
    idemp_narrow(&plan->range, (Test)role, bound);
  else if (bound.type == SQLITE_INTEGER && bound.integer >= 1000 && bound.integer <= 9999)
    plan->year = (int)bound.integer;
  return SQLITE_OK;
}

int idemp_plan_read(Call *call, const TableFunction *function, const char *text,
                    sqlite3_value **values, Plan *plan) {
  const PlanText *written = (const PlanText *)text;
  *plan = (Plan){
      .has_literal_arguments = written->argument_variability == LITERAL,
      .is_crowded = written->is_crowded == '1',
      .identity = text,
      .columns = read_digits(written->columns, sizeof written->columns),
      .range_column = column_of_text(written->range_column),
      .order_column = column_of_text(written->order_column),
      .descending = written->descending == '1',
  };
  int rc = SQLITE_OK;
  for (const char *role = written->roles; *role && rc == SQLITE_OK; role++, values++) {
    if (is_digit(*role)) {
      plan->arguments[*role - ROLE_ARGUMENT] = *values;
    } else if (*role == ROLE_LOOKUP) {
      int number = plan->lookup_count++;
      rc = read_lookup(call, &written->lookups[number], *values, &plan->lookups[number]);
    } else {
      rc = read_bound(call, *role, *values, plan);
    }
  }
  bool is_by_id = plan->lookup_count > 0 &&
                  function->columns[plan->lookups[0].column].top_unit == ONE_ID && !plan->year;
  plan->top = is_by_id ? top_of_id(&plan->lookups[0], written->variability)
                       : top_of(function, plan, written->variability);
  return rc;
}
