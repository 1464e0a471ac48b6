#include "source/offers/workaround.h"

#include "source/catalog/collation.h"
#include "source/intake/conversion.h"
#include "source/offers/mentions.h"
#include "source/offers/outline.h"
#include "source/offers/rewrite.h"
#include "source/order/filter.h"

#define PACKED_ID "idemp_id"

int idemp_unused_name(Call *call, const char *schema, const char *stem, const char *suffix,
                      char **name) {
  int rc = SQLITE_OK;
  bool is_used = true;
  for (int number = 1; is_used && rc == SQLITE_OK; number++) {
    sqlite3_free(*name);
    *name = sqlite3_mprintf(number > 1 ? "%s_%s_%d" : "%s_%s", stem, suffix, number);
    is_used = false;
    rc = *name ? idemp_query(call, idemp_note_any_row, &is_used,
                             "SELECT 1 FROM \"%w\".sqlite_master WHERE name = %Q COLLATE NOCASE",
                             schema, *name)
               : SQLITE_NOMEM;
  }
  return rc;
}

typedef struct {
  Call *call;
  RefusedOrder refused;
  Outline outline;
  char *cause; /* the message so far */
  sqlite3_str *sql;
  int rc;
} Offer;

/* False if there is nothing to offer. End it in any case. */
static bool begin_offer(Offer *offer, Call *call, RefusedOrder refused) {
  *offer = (Offer){call, refused, .cause = call->message, .sql = sqlite3_str_new(NULL)};
  call->message = NULL;
  offer->rc = idemp_outline(refused.text, refused.order ? refused.relation : NULL, &offer->outline);
  return offer->rc == SQLITE_OK && offer->outline.items;
}

static int end_offer(Offer *offer) {
  bool has_memory = sqlite3_str_errcode(offer->sql) == SQLITE_OK;
  char *text = sqlite3_str_finish(offer->sql);
  pool_free(&offer->outline.pool);
  if (offer->rc == SQLITE_OK) {
    sqlite3_free(offer->call->message);
    offer->call->message = has_memory ? sqlite3_mprintf("%s%s", offer->cause, text) : NULL;
    offer->rc = offer->call->message ? SQLITE_ERROR : SQLITE_NOMEM;
  }
  sqlite3_free(offer->cause);
  sqlite3_free(text);
  return offer->rc;
}

static void append_object(Offer *offer, const char *prefix, const char *schema, const char *name) {
  sqlite3_str_appendall(offer->sql, prefix);
  if (schema && strcmp(schema, "temp") == 0) /* a keyword, but needs no quotes */
    sqlite3_str_appendall(offer->sql, schema);
  else if (schema)
    idemp_append_name(offer->sql, "", schema);
  idemp_append_name(offer->sql, schema ? "." : "", name);
}

/* Of a source that is unknown, no column can be looked at. */
static void append_users_sql(Offer *offer, const char *prefix, const char *sql) {
  sqlite3_str_appendall(offer->sql, prefix);
  if (!offer->refused.order)
    sqlite3_str_appendall(offer->sql, sql);
  else if (offer->rc == SQLITE_OK)
    offer->rc = idemp_append_converted(offer->call, offer->sql, offer->refused.relation, sql);
}

static const char *unless_main(const char *schema) {
  return sqlite3_stricmp(schema, "main") == 0 ? NULL : schema;
}

static const OrderItem *condition_of(const Offer *offer) {
  const OrderItem *first = offer->outline.items;
  return first && first->clause == IN_WHERE ? first : NULL;
}

static bool has_parsed_condition(const Offer *offer) {
  return offer->refused.order && offer->refused.order->condition;
}

static bool needs_column(const OrderItem *item) {
  return item->is_expression && !item->is_repeated && item->clause != IN_WHERE;
}

/* As SQL of the user's own, which must still read numerals as the order would have. */
static void append_own_where(Offer *offer) {
  if (!has_parsed_condition(offer)) {
    if (condition_of(offer))
      append_users_sql(offer, " WHERE ", condition_of(offer)->sql);
    return;
  }
  Order *order = offer->refused.order;
  order->group_column_count = 0; /* they were not all parsed */
  if (offer->rc == SQLITE_OK)
    offer->rc = idemp_convert_order(offer->call, offer->refused.relation, order, &(Conversions){0});
  idemp_filter_append_written(offer->sql, " WHERE ", order->condition);
}

/* ---- The new order ---- */

typedef enum {
  ALL_CLAUSES,
  FILTERED,        /* WHERE has been applied */
  FILTERED_PACKED, /* and the columns have lost their collations */
  GROUPED          /* WHERE and GROUP BY have */
} Applied;

static void append_own_collation(Offer *offer, sqlite3_str *order, const OrderItem *item) {
  const Relation *relation = offer->refused.relation;
  int column = offer->refused.order ? idemp_relation_column(relation, item->name) : NO_COLUMN;
  Collation collation = COLLATE_BINARY;
  if (column == NO_COLUMN || sqlite3_strlike(" collate %", item->suffix, 0) == 0)
    return;
  int rc = idemp_collation_of(offer->call, relation, column, &collation);
  offer->rc = rc == SQLITE_ERROR || rc == SQLITE_OK ? offer->rc : rc;
  if (collation != COLLATE_BINARY)
    sqlite3_str_appendf(order, " COLLATE %s", idemp_collation_name(collation));
}

static void append_total_name(Offer *offer, sqlite3_str *sql, const OrderItem *item) {
  char *name = sqlite3_mprintf("%s%s%s", item->aggregate, *item->name ? "_" : "", item->name);
  offer->rc = name ? offer->rc : SQLITE_NOMEM;
  idemp_append_name(sql, "", name ? name : "");
  sqlite3_free(name);
}

static void append_item(Offer *offer, sqlite3_str *order, const OrderItem *item, Applied applied) {
  bool is_as_written =
      item->clause == IN_WHERE ? has_parsed_condition(offer) : !item->is_expression;
  const char *text = is_as_written ? item->sql : item->name;
  if (item->aggregate && applied == GROUPED)
    append_total_name(offer, order, item);
  else if (item->aggregate)
    sqlite3_str_appendf(order, "%s(%s)", item->aggregate, text);
  else
    sqlite3_str_appendall(order, text);
  if (applied == FILTERED_PACKED)
    append_own_collation(offer, order, item);
  sqlite3_str_appendall(order, item->suffix);
}

/* In single quotes. */
static void append_new_order(Offer *offer, Applied applied) {
  static const char *const clauses[] = {"WHERE ", "GROUP BY ", "PARTITION BY ", "ORDER BY "};
  Clause first = applied == ALL_CLAUSES ? IN_WHERE
                 : applied == GROUPED   ? IN_PARTITION_BY
                                        : IN_GROUP_BY;
  sqlite3_str *order = sqlite3_str_new(NULL);
  const OrderItem *previous = NULL;
  for (const OrderItem *item = offer->outline.items; item; item = item->next) {
    if (item->clause < first)
      continue;
    if (previous && previous->clause == item->clause)
      sqlite3_str_appendall(order, ", ");
    else if (previous || item->clause != IN_ORDER_BY)
      sqlite3_str_appendf(order, "%s%s", previous ? " " : "", clauses[item->clause]);
    append_item(offer, order, item, applied);
    previous = item;
  }
  char *text = sqlite3_str_finish(order);
  offer->rc = text ? offer->rc : SQLITE_NOMEM;
  sqlite3_str_appendf(offer->sql, "%Q", text);
  sqlite3_free(text);
}

static void append_value_of(Offer *offer, const char *prefix, const OrderItem *item) {
  if (item->is_expression || !*item->name)
    append_users_sql(offer, prefix, item->sql);
  else
    idemp_append_name(offer->sql, prefix, item->name);
}

/* ---- For a ranked view ---- */

static void append_named_value(Offer *offer, const char *prefix, const OrderItem *item) {
  append_value_of(offer, prefix, item);
  if (item->is_expression)
    sqlite3_str_appendf(offer->sql, " AS %s", item->name);
}

static void append_total(Offer *offer, const char *prefix, const OrderItem *item) {
  char *total = sqlite3_mprintf("%s(%s)", item->aggregate, item->sql);
  offer->rc = total ? offer->rc : SQLITE_NOMEM;
  append_users_sql(offer, prefix, total);
  sqlite3_str_appendall(offer->sql, " AS ");
  append_total_name(offer, offer->sql, item);
  sqlite3_free(total);
}

static void append_groups(Offer *offer) {
  const char *separator = "";
  for (const OrderItem *item = offer->outline.items; item; item = item->next) {
    if (item->clause == IN_WHERE || (item->is_repeated && !item->aggregate))
      continue;
    (item->aggregate ? append_total : append_named_value)(offer, separator, item);
    separator = ", ";
  }
}

static void append_view_query(Offer *offer, const char *schema) {
  const Relation *relation = offer->refused.relation;
  bool groups = offer->outline.computes_totals;
  sqlite3_str_appendall(offer->sql, groups ? " AS SELECT " : " AS SELECT *");
  if (groups)
    append_groups(offer);
  for (const OrderItem *item = offer->outline.items; item && !groups; item = item->next)
    if (needs_column(item))
      append_named_value(offer, ", ", item);
  /* A stored view that names its own schema cannot be attached under another name. */
  append_object(offer, " FROM ",
                sqlite3_stricmp(relation->schema, schema) == 0 ? NULL : relation->schema,
                relation->name);
  if (groups || !has_parsed_condition(offer))
    append_own_where(offer);
  const char *separator = " GROUP BY ";
  for (const OrderItem *item = offer->outline.items; item && groups; item = item->next) {
    if (item->clause == IN_GROUP_BY) {
      append_value_of(offer, separator, item);
      append_users_sql(offer, "", item->suffix);
      separator = ", ";
    }
  }
}

/* An offer ends at a semicolon and a space, so none follows the first statement. */
static void append_view(Offer *offer, const char *schema, const char *name) {
  const Relation *relation = offer->refused.relation;
  bool has_view = offer->refused.order->has_expression;
  const char *qualifier = unless_main(relation->schema);
  char *source =
      has_view ? NULL : sqlite3_mprintf("%s%s%s", qualifier, qualifier ? "." : "", relation->name);
  if (offer->rc == SQLITE_OK)
    offer->rc = has_view ? idemp_unused_name(offer->call, schema, name, "rows", &source)
                : source ? SQLITE_OK
                         : SQLITE_NOMEM;
  sqlite3_str_appendall(offer->sql, ", so write ");
  if (has_view && source) {
    append_object(offer, "CREATE VIEW ", unless_main(schema), source);
    append_view_query(offer, schema);
    sqlite3_str_appendall(offer->sql, ";");
  }
  append_object(offer, "CREATE VIRTUAL TABLE ", unless_main(schema), name);
  sqlite3_str_appendf(offer->sql, " USING idemp_rank_view(%Q, ", source);
  append_new_order(offer, offer->outline.computes_totals ? GROUPED
                          : has_parsed_condition(offer)  ? ALL_CLAUSES
                                                         : FILTERED);
  sqlite3_str_appendall(offer->sql, ")");
  sqlite3_free(source);
}

int idemp_offer_view(Call *call, RefusedOrder refused, const char *schema, const char *name) {
  Offer offer;
  if (begin_offer(&offer, call, refused) && refused.relation->kind != PACKED_ROWS)
    append_view(&offer, schema, name);
  return end_offer(&offer);
}

/* ---- For a function ---- */

/* Of two columns named id the first keeps its name, so the source's own comes before the number. */
static void append_packed_source(Offer *offer, bool needs_id) {
  const Relation *relation = offer->refused.relation;
  append_object(offer, needs_id ? ") FROM (SELECT *, row_number() OVER () AS id FROM " : ") FROM ",
                relation->schema && idemp_needs_schema(offer->call, relation) ? relation->schema
                                                                              : NULL,
                relation->name);
  sqlite3_str_appendall(offer->sql, needs_id ? ")" : "");
  append_own_where(offer);
}

static void append_packed_call(Offer *offer, const char *id) {
  bool orders_by_id = false;
  for (const OrderItem *item = offer->outline.items; item; item = item->next)
    orders_by_id |= id && sqlite3_stricmp(item->name, "id") == 0;
  sqlite3_str_appendf(offer->sql, ", so write %s((SELECT idemp_rows(", offer->call->function);
  if (id)
    sqlite3_str_appendf(offer->sql, "%Q, %s", orders_by_id ? PACKED_ID : "id", *id ? id : "id");
  const char *separator = id ? ", " : "";
  for (const OrderItem *item = offer->outline.items; item; item = item->next) {
    if (item->clause == IN_WHERE || item->is_repeated)
      continue;
    sqlite3_str_appendf(offer->sql, "%s%Q", separator, item->name);
    append_value_of(offer, separator = ", ", item);
  }
  append_packed_source(offer, id && !*id);
  sqlite3_str_appendall(offer->sql, "), ");
  append_new_order(offer, FILTERED_PACKED);
  sqlite3_str_appendall(offer->sql, orders_by_id ? ", '" PACKED_ID "')" : ")");
}

int idemp_offer_packed_rows(Call *call, RefusedOrder refused, const char *id) {
  Offer offer;
  if (!begin_offer(&offer, call, refused))
    return end_offer(&offer);
  if (refused.relation->kind == PACKED_ROWS)
    sqlite3_str_appendall(offer.sql, ", so work it out in the query, as in " ROWS_EXAMPLE);
  else if (!offer.outline.is_grouped)
    append_packed_call(&offer, id);
  else if (refused.order)
    append_view(&offer, "temp", "ranked");
  else
    sqlite3_str_appendall(offer.sql, ", so group its rows in the query that calls idemp_rows");
  return end_offer(&offer);
}

/* ---- For a column that must be converted ---- */

static int offer_conversion(Call *call, RefusedOrder refused, const Conversions *found, int i,
                            const char *target) {
  static const char *const premises[2][2] = {
      {"it may have a decimal point", "it may have a decimal comma"},
      {"the day may come first", "the month may come first"}};
  const char *schema = refused.relation->view_schema;
  char *text = idemp_convert_mentions(refused.text, refused.relation->columns[found->column],
                                      found->each[i]);
  char *name = NULL;
  int rc = !text    ? SQLITE_NOMEM
           : schema ? idemp_unused_name(call, schema, target, "clean", &name)
                    : SQLITE_OK;
  if (rc == SQLITE_OK &&
      !(call->message = sqlite3_mprintf("%z; %s", call->message,
                                        found->each[1] ? premises[found->each[i]->gives_dates][i]
                                                       : "all such values can be NULL")))
    rc = SQLITE_NOMEM;
  refused.text = text;
  if (rc == SQLITE_OK)
    rc = schema ? idemp_offer_view(call, refused, schema, name)
                : idemp_offer_packed_rows(call, refused, target);
  sqlite3_free(text);
  sqlite3_free(name);
  return rc;
}

static bool mentions_column(const Condition *condition, int column) {
  const Symbol *each = condition ? condition->first : NULL;
  while (each && !(each->kind == A_COLUMN && each->column == column))
    each = each->next;
  return each != NULL;
}

int idemp_convert_or_offer(Call *call, RefusedOrder refused, const char *target) {
  Order *order = refused.order;
  Conversions found;
  int rc = idemp_convert_order(call, refused.relation, order, &found);
  if (rc != SQLITE_ERROR || !found.objection)
    return rc;
  order->has_expression = true;
  if (mentions_column(order->condition, found.column))
    order->condition = NULL;
  for (int i = 0; i < 2 && found.each[i] && rc == SQLITE_ERROR; i++)
    rc = offer_conversion(call, refused, &found, i, target);
  if (rc != SQLITE_ERROR)
    return rc;
  call->message = sqlite3_mprintf(
      "%z; to take it as SQLite does, put COLLATE BINARY after its name", call->message);
  return call->message ? rc : SQLITE_NOMEM;
}

/* ---- For a stored ranking ---- */

static void append_group_index(Offer *offer, const char *name) {
  const Relation *relation = offer->refused.relation;
  char *index = NULL;
  if (offer->rc == SQLITE_OK)
    offer->rc = idemp_unused_name(offer->call, relation->schema, name, "groups", &index);
  append_object(offer, "CREATE INDEX ", unless_main(relation->schema), index ? index : "");
  append_object(offer, " ON ", NULL, relation->name);
  const char *separator = "(";
  for (const OrderItem *item = offer->outline.items; item; item = item->next) {
    if (item->clause == IN_GROUP_BY) {
      idemp_append_name(offer->sql, separator, item->name);
      sqlite3_str_appendall(offer->sql, item->suffix);
      separator = ", ";
    }
  }
  sqlite3_str_appendall(offer->sql, "); ");
  sqlite3_free(index);
}

static void append_generated_columns(Offer *offer, const char *name, bool is_strict) {
  const Relation *relation = offer->refused.relation;
  for (const OrderItem *item = offer->outline.items; item; item = item->next) {
    if (needs_column(item) || (item->clause == IN_WHERE && !has_parsed_condition(offer))) {
      append_object(offer, "ALTER TABLE ", unless_main(relation->schema), relation->name);
      sqlite3_str_appendf(offer->sql, " ADD COLUMN %s%s", item->name, is_strict ? " ANY" : "");
      append_users_sql(offer, " AS (", item->sql);
      sqlite3_str_appendall(offer->sql, "); ");
    }
  }
  if (offer->outline.is_grouped)
    append_group_index(offer, name);
  append_object(offer, "CREATE VIRTUAL TABLE ", unless_main(relation->schema), name);
  append_object(offer, " USING idemp_ranking(", NULL, relation->name);
  sqlite3_str_appendall(offer->sql, ", ");
  append_new_order(offer, ALL_CLAUSES);
  sqlite3_str_appendall(offer->sql, ")");
}

int idemp_offer_generated_columns(Call *call, RefusedOrder refused, const char *name,
                                  bool is_strict) {
  Offer offer;
  if (!begin_offer(&offer, call, refused))
    return end_offer(&offer);
  if (offer.outline.computes_totals || offer.outline.is_volatile) {
    sqlite3_str_appendall(offer.sql, "; nor can a generated column read other rows or the clock");
    append_view(&offer, refused.relation->schema, name);
  } else {
    append_generated_columns(&offer, name, is_strict);
    const char *statements = sqlite3_str_value(offer.sql);
    bool calls_ours = statements && sqlite3_strlike("%idemp\\_%(%USING%", statements, '\\') == 0;
    offer.cause = sqlite3_mprintf("%z, so rank a generated column%s; run: ", offer.cause,
                                  calls_ours ? NEEDS_EXTENSION : "");
    offer.rc = offer.cause ? offer.rc : SQLITE_NOMEM;
  }
  return end_offer(&offer);
}
