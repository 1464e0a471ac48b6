#include "source/rewrite.h"

#include "reading/numeral.h"
#include "source/filter.h"
#include "source/lookup.h"

char *idemp_sql_name(const char *name) {
  bool is_plain = *name && !is_digit(*name) && sqlite3_strglob("*[^A-Za-z0-9_]*", name) != 0 &&
                  !sqlite3_keyword_check(name, (int)strlen(name));
  return sqlite3_mprintf(is_plain ? "%s" : "\"%w\"", name);
}

/* A name that could not be allocated fails the whole string, as any other append would. */
static void append_name(sqlite3_str *sql, const char *name, bool *failed) {
  char *written = idemp_sql_name(name);
  *failed |= !written;
  sqlite3_str_appendf(sql, "%s", written);
  sqlite3_free(written);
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

static void append_from(Call *call, sqlite3_str *sql, const Relation *relation, bool *failed) {
  sqlite3_str_appendall(sql, ") FROM ");
  if (relation->kind == PACKED_ROWS) {
    sqlite3_str_appendall(sql, "...");
    return;
  }
  if (idemp_needs_schema(call, relation)) {
    append_name(sql, relation->schema, failed);
    sqlite3_str_appendall(sql, ".");
  }
  append_name(sql, relation->name, failed);
}

/* Packed rows lose a column's own collation, so the order must spell it out. */
static void append_order(sqlite3_str *sql, Reading reading, bool *failed) {
  static const char *const null_rules[] = {" NULLS FIRST", " NULLS LAST", " IGNORE NULLS"};
  const Order *order = reading.order;
  for (int i = 0; i < order->partition_count + order->term_count; i++) {
    const Term *term = order_term_at(order, i);
    Direction direction = term->direction;
    sqlite3_str_appendall(sql, i == 0 ? (order->partition_count ? "PARTITION BY " : "")
                               : i == order->partition_count ? " ORDER BY "
                                                             : ", ");
    append_name(sql, reading.relation->columns[term->column], failed);
    if (term->is_collated || term->collation != COLLATE_BINARY)
      sqlite3_str_appendf(sql, " COLLATE %s", idemp_collation_name(term->collation));
    sqlite3_str_appendall(sql, direction.descending ? " DESC" : "");
    if (direction.nulls != direction_of(direction.descending).nulls)
      sqlite3_str_appendall(sql, null_rules[direction.nulls]);
  }
}

static bool is_named_before(const Order *order, int count, int column) {
  for (int i = 0; i < count; i++)
    if (order_term_at(order, i)->column == column)
      return true;
  return false;
}

static char *order_text_of(Reading reading) {
  bool failed = false;
  sqlite3_str *order = sqlite3_str_new(NULL);
  append_order(order, reading, &failed);
  return finish_rewrite(order, failed);
}

/* With `expression` in the place of a column, or else after them all. */
static char *rewrite_as_view(const Relation *relation, int column, const char *expression) {
  bool failed = false;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql, "CREATE VIEW ");
  append_name(sql, relation->view_schema, &failed);
  sqlite3_str_appendf(sql, ".\"%w_to_rank\" AS SELECT ", relation->name);
  for (int i = 0; column != NO_COLUMN && i < relation->declared_count; i++) {
    sqlite3_str_appendf(sql, "%s%s%s", i ? ", " : "", i == column ? expression : "",
                        i == column ? " AS " : "");
    append_name(sql, relation->columns[i], &failed);
  }
  if (column == NO_COLUMN)
    sqlite3_str_appendf(sql, "*, %s AS sort_key", expression);
  sqlite3_str_appendall(sql, " FROM ");
  /* A stored view that names its own schema cannot be attached under another name. */
  if (sqlite3_stricmp(relation->schema, relation->view_schema) != 0) {
    append_name(sql, relation->schema, &failed);
    sqlite3_str_appendall(sql, ".");
  }
  append_name(sql, relation->name, &failed);
  sqlite3_str_appendall(sql, "; then rank that view");
  return finish_rewrite(sql, failed);
}

int idemp_offer_ranked_view(Call *call, int rc, Reading reading) {
  const Relation *relation = reading.relation;
  if (rc != SQLITE_ERROR || relation->kind == PACKED_ROWS)
    return rc;
  char *cause = call->message; /* which a lookup that fails would replace */
  call->message = NULL;
  bool is_qualified = idemp_needs_schema(call, relation);
  const Condition *condition = reading.order->condition;
  char *order = order_text_of(reading);
  if (order && condition)
    order = sqlite3_mprintf("WHERE %s %s%z", condition->text,
                            reading.order->partition_count ? "" : "ORDER BY ", order);
  char *message = order ? sqlite3_mprintf("%s; or, for whole rows and no id, write CREATE VIRTUAL "
                                          "TABLE temp.ranked USING idemp_rank_view('%q%s%q', %Q)",
                                          cause, is_qualified ? relation->schema : "",
                                          is_qualified ? "." : "", relation->name, order)
                        : NULL;
  sqlite3_free(order);
  sqlite3_free(cause);
  sqlite3_free(call->message);
  call->message = message;
  return message ? rc : SQLITE_NOMEM;
}

char *idemp_rewrite_column(Call *call, Reading reading, int column, const char *expression) {
  const Relation *relation = reading.relation;
  if (relation->view_schema)
    return rewrite_as_view(relation, column, expression);
  int count = reading.order->partition_count + reading.order->term_count;
  bool failed = false;
  char *order_text = order_text_of(reading);

  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "%s((SELECT idemp_rows(", call->function);
  bool has_ids = reading.id_column != NO_COLUMN;
  bool orders_by_id = is_named_before(reading.order, count, idemp_relation_column(relation, "id"));
  if (has_ids) {
    sqlite3_str_appendall(sql, orders_by_id ? "'idemp_id', " : "'id', ");
    append_name(sql, relation->columns[reading.id_column], &failed);
  }
  for (int i = 0; i < count; i++) {
    int each = order_term_at(reading.order, i)->column;
    if (is_named_before(reading.order, i, each))
      continue;
    sqlite3_str_appendf(sql, "%s%Q, ", i > 0 || has_ids ? ", " : "", relation->columns[each]);
    if (each == column)
      sqlite3_str_appendall(sql, expression);
    else
      append_name(sql, relation->columns[each], &failed);
  }
  append_from(call, sql, relation, &failed);
  idemp_filter_append_written(sql, " WHERE ", reading.order->condition);
  sqlite3_str_appendf(sql, "), %Q%s)", order_text, has_ids && orders_by_id ? ", 'idemp_id'" : "");
  failed |= !order_text;
  sqlite3_free(order_text);
  return finish_rewrite(sql, failed);
}
