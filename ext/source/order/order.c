#include "source/order/order.h"

#include "host/quote.h"
#include "source/order/condition.h"

static Parser start_parser(Call *call, const char *text, const Relation *relation, Order *order) {
  Parser parser = {call, relation, order, text, .at = text};
  order->partition_count = order->term_count = 0;
  order->condition = NULL;
  order->group_columns = NULL;
  order->group_column_count = order->grouping_count = 0;
  order->has_expression = false;
  order->pool = (Pool){0};
  idemp_parser_advance(&parser, 0);
  return parser;
}

static int refuse_long_clause(const Parser *parser) {
  return idemp_fail(parser->call, SQLITE_ERROR,
                    "the order has more than %d names in one clause; use fewer", ORDER_MAX_NAMES);
}

/* ---- GROUP BY and totals ---- */

const char *idemp_aggregate_name(Aggregate aggregate) {
  static const char *const names[] = {"", "count", "count", "sum", "avg", "min", "max"};
  return names[aggregate];
}

static int find_group_column(const Order *order, GroupColumn wanted) {
  for (int i = 0; i < order->group_column_count; i++) {
    const GroupColumn *each = &order->group_columns[i];
    if (each->aggregate == wanted.aggregate && each->column == wanted.column &&
        each->collation == wanted.collation)
      return i;
  }
  return NO_COLUMN;
}

static int add_group_column(Order *order, GroupColumn column) {
  int found = find_group_column(order, column);
  if (found != NO_COLUMN)
    return found;
  order->group_columns[order->group_column_count] = column;
  return order->group_column_count++;
}

static int parse_source_column(Parser *parser, GroupColumn *column) {
  Collation collation = COLLATE_BINARY;
  int rc = idemp_parse_name(parser, &column->column);
  if (rc == SQLITE_OK)
    rc = idemp_parse_collation(parser, parser->relation->columns[column->column],
                               &column->is_collated, &collation);
  column->collation = column->is_collated ? sql_collation_name(collation) : NULL;
  return rc;
}

static int parse_grouping(Parser *parser) {
  Order *order = parser->order;
  order->group_columns = pool_array(&order->pool, 2 * (size_t)ORDER_MAX_NAMES, sizeof(GroupColumn));
  if (!order->group_columns)
    return SQLITE_NOMEM;
  do {
    GroupColumn column = {GROUPED_BY, .column = NO_COLUMN};
    int rc = order->grouping_count < ORDER_MAX_NAMES ? parse_source_column(parser, &column)
                                                     : refuse_long_clause(parser);
    if (rc != SQLITE_OK)
      return rc;
    add_group_column(order, column);
    order->grouping_count = order->group_column_count;
  } while (idemp_accept_symbol(parser, ","));
  return SQLITE_OK;
}

/* Moves past an aggregate's name and its opening parenthesis, or else returns GROUPED_BY. */
static Aggregate accept_aggregate(Parser *parser) {
  for (Aggregate each = COUNT_OF; each <= MAX_OF; each++) {
    Parser ahead = *parser;
    if (idemp_accept_word(&ahead, idemp_aggregate_name(each)) && idemp_accept_symbol(&ahead, "(")) {
      *parser = ahead;
      return each;
    }
  }
  return GROUPED_BY;
}

static int parse_total(Parser *parser, const Parser *start, Aggregate aggregate, int *column) {
  GroupColumn total = {aggregate, .column = NO_COLUMN};
  int rc = SQLITE_OK;
  if (aggregate == COUNT_OF &&
      (idemp_accept_symbol(parser, "*") || idemp_accept_word(parser, "1") || *parser->at == ')'))
    total.aggregate = COUNT_ROWS;
  else
    rc = parse_source_column(parser, &total);
  if (rc != SQLITE_OK)
    return rc;
  if (!idemp_accept_symbol(parser, ")"))
    return *parser->at == ',' ? idemp_refuse_expression(start)
                              : idemp_refuse_syntax(parser, "a closing parenthesis");
  if (!parser->order->group_columns)
    return idemp_fail(parser->call, SQLITE_ERROR,
                      "%s() in %s is a total of a group; begin the order with GROUP BY, in a "
                      "ranked view or a stored ranking",
                      idemp_aggregate_name(aggregate), idemp_quote_name(parser->text).text);
  *column = add_group_column(parser->order, total);
  return SQLITE_OK;
}

/* Turns a column of the source into the grouping column that it is. */
static int require_grouped(const Parser *parser, bool is_term, int *column) {
  const Order *order = parser->order;
  for (int i = 0; i < order->grouping_count; i++) {
    if (order->group_columns[i].column == *column) {
      *column = i;
      return SQLITE_OK;
    }
  }
  return idemp_fail(parser->call, SQLITE_ERROR, "%s is not in GROUP BY; add it there%s",
                    idemp_quote_name(parser->relation->columns[*column]).text,
                    is_term ? ", or order by its sum(), avg(), min() or max()" : "");
}

static bool is_name_taken(const Order *order, const char *name) {
  for (int i = 0; i < order->group_column_count; i++)
    if (order->group_columns[i].name && sqlite3_stricmp(order->group_columns[i].name, name) == 0)
      return true;
  return false;
}

/* The totals choose first. A name that is taken gets the prefix source_, as it does for a rank. */
static int name_group_columns(Order *order, const Relation *relation) {
  for (int i = 0; i < order->group_column_count; i++) {
    GroupColumn *each =
        &order->group_columns[(order->grouping_count + i) % order->group_column_count];
    char *name = sqlite3_mprintf(
        "%s%s%s", idemp_aggregate_name(each->aggregate), each->aggregate > COUNT_ROWS ? "_" : "",
        each->aggregate == COUNT_ROWS ? "" : relation->columns[each->column]);
    while (name && is_name_taken(order, name))
      name = sqlite3_mprintf("source_%z", name);
    each->name = name ? pool_copy(&order->pool, name) : NULL;
    sqlite3_free(name);
    if (!each->name)
      return SQLITE_NOMEM;
  }
  return SQLITE_OK;
}

/* ---- PARTITION BY and ORDER BY ---- */

static int parse_next_column(Parser *parser, bool is_term) {
  Order *order = parser->order;
  int *count = is_term ? &order->term_count : &order->partition_count;
  if (*count == ORDER_MAX_NAMES)
    return refuse_long_clause(parser);
  Term *term = &(is_term ? order->terms : order->partitions)[(*count)++];
  *term = (Term){0};
  Parser start = *parser;
  Aggregate aggregate = is_term ? accept_aggregate(parser) : GROUPED_BY;
  int rc = aggregate == GROUPED_BY ? idemp_parse_name(parser, &term->column)
                                   : parse_total(parser, &start, aggregate, &term->column);
  if (rc == SQLITE_OK)
    rc = idemp_parse_collation(parser,
                               aggregate == GROUPED_BY ? parser->relation->columns[term->column]
                                                       : idemp_aggregate_name(aggregate),
                               &term->is_collated, &term->collation);
  if (rc != SQLITE_OK || aggregate != GROUPED_BY || !order->group_columns)
    return rc;
  return idemp_continues_expression(parser) ? idemp_refuse_expression(&start)
                                            : require_grouped(parser, is_term, &term->column);
}

static Direction parse_direction(Parser *parser) {
  Direction direction =
      direction_of(!idemp_accept_word(parser, "ASC") && idemp_accept_word(parser, "DESC"));
  if (idemp_accept_words(parser, "NULLS", "FIRST"))
    direction.nulls = NULLS_FIRST;
  else if (idemp_accept_words(parser, "NULLS", "LAST"))
    direction.nulls = NULLS_LAST;
  else if (idemp_accept_words(parser, "IGNORE", "NULLS"))
    direction.nulls = NULLS_IGNORED;
  return direction;
}

#define DIRECTIONS "ASC or DESC, then NULLS FIRST, NULLS LAST or IGNORE NULLS"

static int parse_terms(Parser *parser) {
  Order *order = parser->order;
  do {
    int rc = parse_next_column(parser, true);
    if (rc != SQLITE_OK)
      return rc;
    order->terms[order->term_count - 1].direction = parse_direction(parser);
  } while (idemp_accept_symbol(parser, ","));
  if (idemp_accept_word(&(Parser){.at = parser->at}, "WHERE") ||
      idemp_accept_words(&(Parser){.at = parser->at}, "GROUP", "BY"))
    return idemp_refuse_syntax(parser, "the clauses in the sequence WHERE, GROUP BY, PARTITION BY, "
                                       "ORDER BY");
  return *parser->at ? idemp_refuse_syntax(parser, "COLLATE, then " DIRECTIONS) : SQLITE_OK;
}

/* ---- The whole ---- */

/* A column may be called "where", and then what may follow a term makes it one. */
static bool accept_where(Parser *parser) {
  static const char *const followers[] = {"ASC", "COLLATE", "DESC", "IGNORE", "NULLS"};
  Parser ahead = *parser;
  if (!idemp_accept_word(&ahead, "WHERE"))
    return false;
  bool is_term = *ahead.at == ',' || *ahead.at == '\0';
  for (size_t i = 0; i < sizeof followers / sizeof *followers; i++)
    is_term |= idemp_accept_word(&(Parser){.at = ahead.at}, followers[i]);
  if (is_term && idemp_relation_column(parser->relation, "where") != NO_COLUMN)
    return false;
  *parser = ahead;
  return true;
}

static int parse_clauses(Parser *parser) {
  const char *start = parser->at;
  int rc = accept_where(parser) ? idemp_condition_parse(parser) : SQLITE_OK;
  if (rc == SQLITE_OK && idemp_accept_words(parser, "GROUP", "BY"))
    rc = parse_grouping(parser);
  for (bool more = rc == SQLITE_OK && idemp_accept_words(parser, "PARTITION", "BY"); more;
       more = rc == SQLITE_OK && idemp_accept_symbol(parser, ","))
    rc = parse_next_column(parser, false);
  if (rc != SQLITE_OK)
    return rc;
  bool has_clauses = parser->at != start;
  if (!idemp_accept_words(parser, "ORDER", "BY") && has_clauses)
    return idemp_refuse_syntax(parser, "ORDER BY");
  rc = parse_terms(parser);
  return rc == SQLITE_OK ? name_group_columns(parser->order, parser->relation) : rc;
}

static int parse_nameless_term(Parser *parser, bool may_collate, Term *term) {
  idemp_accept_words(parser, "ORDER", "BY");
  int rc = may_collate
               ? idemp_parse_collation(parser, "value", &term->is_collated, &term->collation)
               : SQLITE_OK;
  term->direction = parse_direction(parser);
  return rc == SQLITE_OK && *parser->at
             ? idemp_refuse_syntax(parser, DIRECTIONS ", and no name: a list has no columns")
             : rc;
}

int idemp_term_parse(Call *call, const char *text, Term *term) {
  Order order;
  Parser parser = start_parser(call, text ? text : "", NULL, &order);
  *term = (Term){0};
  return parse_nameless_term(&parser, true, term);
}

int idemp_order_parse(Call *call, const char *text, const Relation *relation, Order *order) {
  Parser parser = start_parser(call, text ? text : "", relation, order);
  order->term_count = 1;
  order->terms[0] = (Term){0};
  if (!relation)
    return parse_nameless_term(&parser, false, &order->terms[0]);
  order->terms[0].column = idemp_relation_column(relation, parser.text);
  if (order->terms[0].column != NO_COLUMN)
    return SQLITE_OK;
  order->term_count = 0;
  return parse_clauses(&parser);
}

int idemp_column_parse(Call *call, const char *text, const Relation *relation, int *column) {
  *column = idemp_relation_column(relation, text);
  if (*column != NO_COLUMN)
    return SQLITE_OK;
  Order unused;
  Parser parser = start_parser(call, text, relation, &unused);
  int rc = idemp_parse_name(&parser, column);
  if (rc == SQLITE_OK && *parser.at)
    rc = idemp_refuse_syntax(&parser, "only a column's name");
  return rc == SQLITE_ERROR && unused.has_expression
             ? idemp_fail(call, rc,
                          "%s is an expression; give it a name in a view or in idemp_rows",
                          idemp_quote_name(text).text)
             : rc;
}

int idemp_text_argument(Call *call, sqlite3_value *value, const char *role, const char **text) {
  *text = NULL;
  int type = value ? sqlite3_value_type(value) : SQLITE_NULL;
  if (type == SQLITE_NULL)
    return SQLITE_OK;
  if (type == SQLITE_TEXT) {
    *text = (const char *)sqlite3_value_text(value);
    if (!*text)
      return SQLITE_NOMEM;
    if (strlen(*text) == (size_t)sqlite3_value_bytes(value))
      return SQLITE_OK;
  }
  return idemp_fail(call, SQLITE_ERROR, "%s is %s; expected text in single quotes, with no NUL",
                    role, idemp_quote_argument(value).text);
}
