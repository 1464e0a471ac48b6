#include "source/offers/rewrite.h"

#include "reading/numeral.h"
#include "source/catalog/lookup.h"
#include "source/order/filter.h"
#include "source/order/order.h"
#include "source/scan/totals.h"

static const char *format_of_name(const char *name) {
  bool is_plain = *name && !is_digit(*name) && sqlite3_strglob("*[^A-Za-z0-9_]*", name) != 0 &&
                  !sqlite3_keyword_check(name, (int)strlen(name));
  return is_plain ? "%s" : "\"%w\"";
}

char *idemp_sql_name(const char *name) {
  return sqlite3_mprintf(format_of_name(name), name);
}

void idemp_append_name(sqlite3_str *sql, const char *prefix, const char *name) {
  sqlite3_str_appendall(sql, prefix);
  sqlite3_str_appendf(sql, format_of_name(name), name);
}

static char *finish_rewrite(sqlite3_str *sql, bool failed) {
  char *text = sqlite3_str_finish(sql);
  if (failed)
    sqlite3_free(text);
  return failed ? NULL : text;
}

/* A temp table may hide one in main. When in doubt, naming the schema does no harm. */
bool idemp_needs_schema(Call *call, const Relation *relation) {
  if (strcmp(relation->schema, "main") != 0)
    return true;
  Relation found = {0};
  bool is_found = idemp_look_up(call, relation->name, &found) == SQLITE_OK && found.schema &&
                  strcmp(found.schema, "main") == 0;
  idemp_relation_close(&found);
  return !is_found;
}

/* ---- The order ---- */

static const Relation *source_of(Reading reading) {
  return reading.relation->totals ? reading.relation->totals->source : reading.relation;
}

static int source_column(Reading reading, int column) {
  return reading.order->group_columns ? reading.order->group_columns[column].column : column;
}

const char *idemp_source_name(Reading reading, int column) {
  return source_of(reading)->columns[source_column(reading, column)];
}

static void append_order_column(sqlite3_str *sql, Reading reading, int column) {
  const GroupColumn *groups = reading.order->group_columns;
  Aggregate aggregate = groups ? groups[column].aggregate : GROUPED_BY;
  if (aggregate != GROUPED_BY)
    sqlite3_str_appendf(sql, "%s(", idemp_aggregate_name(aggregate));
  if (aggregate == COUNT_ROWS)
    sqlite3_str_appendall(sql, "*");
  else
    idemp_append_name(sql, "", idemp_source_name(reading, column));
  if (aggregate != GROUPED_BY && groups[column].is_collated)
    sqlite3_str_appendf(sql, " COLLATE %s", groups[column].collation);
  sqlite3_str_appendall(sql, aggregate == GROUPED_BY ? "" : ")");
}

static void append_grouping(sqlite3_str *sql, Reading reading) {
  for (int i = 0; i < reading.order->grouping_count; i++) {
    const GroupColumn *column = &reading.order->group_columns[i];
    sqlite3_str_appendall(sql, i ? ", " : "GROUP BY ");
    append_order_column(sql, reading, i);
    if (column->is_collated)
      sqlite3_str_appendf(sql, " COLLATE %s", column->collation);
  }
  sqlite3_str_appendall(sql, reading.order->grouping_count ? " " : "");
}

/* Packed rows lose a column's own collation, so their order must spell it out. */
static void append_terms(sqlite3_str *sql, Reading reading, bool is_packed) {
  static const char *const null_rules[] = {" NULLS FIRST", " NULLS LAST", " IGNORE NULLS"};
  const Order *order = reading.order;
  for (int i = 0; i < order->partition_count + order->term_count; i++) {
    const Term *term = order_term_at(order, i);
    Direction direction = term->direction;
    if (i != order->partition_count)
      sqlite3_str_appendall(sql, i ? ", " : "PARTITION BY ");
    else if (sqlite3_str_length(sql) > 0)
      sqlite3_str_appendall(sql, i ? " ORDER BY " : "ORDER BY ");
    append_order_column(sql, reading, term->column);
    if (term->is_collated || (is_packed && term->collation != COLLATE_BINARY))
      sqlite3_str_appendf(sql, " COLLATE %s", idemp_collation_name(term->collation));
    sqlite3_str_appendall(sql, direction.descending ? " DESC" : "");
    if (direction.nulls != direction_of(direction.descending).nulls)
      sqlite3_str_appendall(sql, null_rules[direction.nulls]);
  }
}

char *idemp_order_text(Reading reading) {
  sqlite3_str *order = sqlite3_str_new(NULL);
  if (reading.order->condition)
    sqlite3_str_appendf(order, "WHERE %s ", reading.order->condition->text);
  append_grouping(order, reading);
  append_terms(order, reading, false);
  return sqlite3_str_finish(order);
}

/* ---- Calls ---- */

/* A function's first two arguments. */
static void append_source_and_order(Call *call, sqlite3_str *sql, Reading reading, bool *failed) {
  const Relation *relation = reading.relation;
  bool is_qualified = idemp_needs_schema(call, relation);
  char *order = idemp_order_text(reading);
  *failed |= !order;
  sqlite3_str_appendf(sql, "'%q%s%q', %Q", is_qualified ? relation->schema : "",
                      is_qualified ? "." : "", relation->name, order);
  sqlite3_free(order);
}

int idemp_offer_ranked_view(Call *call, int rc, Reading reading) {
  if (rc != SQLITE_ERROR || reading.relation->kind == PACKED_ROWS)
    return rc;
  bool failed = false;
  sqlite3_str *message = sqlite3_str_new(NULL);
  sqlite3_str_appendf(message,
                      "%s; or, for whole rows and no id, write CREATE VIRTUAL TABLE temp.ranked "
                      "USING idemp_rank_view(",
                      call->message);
  append_source_and_order(call, message, reading, &failed);
  sqlite3_str_appendall(message, ")");
  sqlite3_free(call->message);
  call->message = finish_rewrite(message, failed);
  return call->message ? rc : SQLITE_NOMEM;
}

char *idemp_rewrite_order(Call *call, Reading reading) {
  const Relation *relation = reading.relation;
  if (relation->kind == PACKED_ROWS || relation->view_schema) {
    char *order = idemp_order_text(reading);
    char *between_quotes = order ? sqlite3_mprintf("%q", order) : NULL;
    sqlite3_free(order);
    return between_quotes;
  }
  bool failed = false;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "%s(", call->function);
  append_source_and_order(call, sql, reading, &failed);
  if (reading.id_column != NO_COLUMN && reading.id_column != relation->id_column)
    sqlite3_str_appendf(sql, ", %Q", relation->columns[reading.id_column]);
  sqlite3_str_appendall(sql, ")");
  return finish_rewrite(sql, failed);
}

/* For a column of the source. NULL if it stays as it is. */
static const char *expression_for(Reading reading, char *const *expressions, int column) {
  for (int i = 0; i < reading.order->term_count; i++)
    if (expressions[i] && source_column(reading, reading.order->terms[i].column) == column)
      return expressions[i];
  return NULL;
}

static char *rewrite_as_view(Reading reading, char *const *expressions) {
  const Relation *relation = source_of(reading);
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql, "CREATE VIEW ");
  idemp_append_name(sql, "", relation->view_schema);
  sqlite3_str_appendf(sql, ".\"%w_to_rank\" AS SELECT ", relation->name);
  for (int i = 0; i < relation->declared_count; i++) {
    const char *expression = expression_for(reading, expressions, i);
    sqlite3_str_appendf(sql, "%s%s%s", i ? ", " : "", expression, expression ? " AS " : "");
    idemp_append_name(sql, "", relation->columns[i]);
  }
  sqlite3_str_appendall(sql, " FROM ");
  /* A stored view that names its own schema cannot be attached under another name. */
  if (sqlite3_stricmp(relation->schema, relation->view_schema) != 0) {
    idemp_append_name(sql, "", relation->schema);
    sqlite3_str_appendall(sql, ".");
  }
  idemp_append_name(sql, "", relation->name);
  char *order = idemp_order_text(reading);
  sqlite3_str_appendf(sql, "; then rank that view by %Q", order);
  sqlite3_free(order);
  return finish_rewrite(sql, !order);
}

static bool is_named_before(const Order *order, int count, int column) {
  for (int i = 0; i < count; i++)
    if (order_term_at(order, i)->column == column)
      return true;
  return false;
}

static void append_packed_columns(sqlite3_str *sql, Reading reading, char *const *expressions) {
  const Order *order = reading.order;
  for (int i = 0; i < order->partition_count + order->term_count; i++) {
    int column = order_term_at(order, i)->column;
    const char *name = reading.relation->columns[column];
    if (is_named_before(order, i, column))
      continue;
    const char *expression = expression_for(reading, expressions, column);
    sqlite3_str_appendf(sql, "%s%Q, %s", i > 0 || reading.id_column != NO_COLUMN ? ", " : "", name,
                        expression);
    if (!expression)
      idemp_append_name(sql, "", name);
  }
}

char *idemp_rewrite_terms(Call *call, Reading reading, char *const *expressions) {
  const Relation *relation = reading.relation;
  const Order *order = reading.order;
  if (relation->view_schema)
    return rewrite_as_view(reading, expressions);
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "%s((SELECT idemp_rows(", call->function);
  bool has_ids = reading.id_column != NO_COLUMN;
  bool orders_by_id = is_named_before(order, order->partition_count + order->term_count,
                                      idemp_relation_column(relation, "id"));
  if (has_ids) {
    sqlite3_str_appendall(sql, orders_by_id ? "'idemp_id', " : "'id', ");
    idemp_append_name(sql, "", relation->columns[reading.id_column]);
  }
  append_packed_columns(sql, reading, expressions);
  sqlite3_str_appendall(sql, ") FROM ");
  if (idemp_needs_schema(call, relation)) {
    idemp_append_name(sql, "", relation->schema);
    sqlite3_str_appendall(sql, ".");
  }
  idemp_append_name(sql, "", relation->name);
  idemp_filter_append_written(sql, " WHERE ", order->condition);

  sqlite3_str *terms = sqlite3_str_new(NULL);
  append_terms(terms, reading, true);
  char *text = sqlite3_str_finish(terms);
  sqlite3_str_appendf(sql, "), %Q%s)", text, has_ids && orders_by_id ? ", 'idemp_id'" : "");
  sqlite3_free(text);
  return finish_rewrite(sql, !text);
}
