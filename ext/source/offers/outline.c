#include "source/offers/outline.h"

#include "source/order/order.h"
#include "source/order/token.h"

enum { MAX_ITEMS = 3 * ORDER_MAX_NAMES + 1, MAX_OUTLINED_BYTES = 10000 };

typedef struct {
  const char *start;
  const char *end;
} Excerpt;

static bool accept_clause(const char **at, Clause *clause) {
  static const char *const words[] = {"WHERE", "GROUP", "PARTITION", "ORDER"};
  for (Clause each = IN_WHERE; each <= IN_ORDER_BY; each++) {
    const char *ahead = *at;
    if (is_bare(idemp_next_token(&ahead), words[each]) &&
        (each == IN_WHERE || is_bare(idemp_next_token(&ahead), "BY"))) {
      *at = ahead;
      *clause = each;
      return true;
    }
  }
  return false;
}

static bool ends_item(const char *at, Clause clause) {
  Token token = peek_token(at);
  return token.kind == END_TOKEN || (clause != IN_WHERE && is_bare(token, ",")) ||
         accept_clause(&at, &clause);
}

/* Moves past an item, and finds its suffix. False if it is empty, unbalanced or two statements. */
static bool skip_item(const char **at, Clause clause, const char **suffix) {
  const char *start = *at;
  int depth = 0;
  *suffix = NULL;
  while (depth > 0 || !ends_item(*at, clause)) {
    const char *before = *at;
    Token token = idemp_next_token(at);
    depth += is_bare(token, "(") - is_bare(token, ")");
    if (depth < 0 || token.kind == END_TOKEN || is_bare(token, ";"))
      return false;
    if (!*suffix && depth == 0 && before != start && clause != IN_WHERE &&
        idemp_token_is_any(token, "asc collate desc having ignore nulls"))
      *suffix = before;
  }
  *suffix = *suffix ? *suffix : *at;
  return *at != start;
}

/* Without comments, and with one space for any run of them. NULL if out of memory. */
static char *copy_tokens(Outline *outline, Excerpt excerpt, bool is_suffix) {
  char *copy = pool_array(&outline->pool, (size_t)(excerpt.end - excerpt.start) + 2, 1);
  char *end = copy;
  for (const char *at = excerpt.start; copy && at < excerpt.end;) {
    Token token = idemp_next_token(&at);
    if (end == copy ? is_suffix : token.follows_space)
      *end++ = ' ';
    end = (char *)memcpy(end, token.text, token.size) + token.size;
    outline->is_volatile |=
        idemp_token_is_any(
            token, "'now' current_date current_time current_timestamp over random select") ||
        (is_bare(token, "IN") && !is_bare(peek_token(at), "("));
  }
  return copy;
}

/* If it is one total of one argument, narrows it to that argument and returns the total's name. */
static const char *narrow_to_argument(Excerpt *excerpt) {
  const char *at = excerpt->start;
  Token name = idemp_next_token(&at);
  if (!is_bare(idemp_next_token(&at), "(") || is_bare(peek_token(at), "DISTINCT"))
    return NULL;
  Excerpt argument = {at, at};
  for (int depth = 1; depth > 0;) {
    argument.end = at;
    Token token = idemp_next_token(&at);
    depth += is_bare(token, "(") - is_bare(token, ")");
    if (depth == 1 && is_bare(token, ","))
      return NULL;
  }
  for (Aggregate each = COUNT_OF; each <= MAX_OF && at == excerpt->end; each++) {
    if (is_bare(name, idemp_aggregate_name(each))) {
      *excerpt = argument;
      return idemp_aggregate_name(each);
    }
  }
  return NULL;
}

static const OrderItem *find_item(const Outline *outline, const OrderItem *before, bool by_sql,
                                  const char *text) {
  for (const OrderItem *each = outline->items; each != before; each = each->next)
    if (by_sql ? strcmp(each->sql, text) == 0 : sqlite3_stricmp(each->name, text) == 0)
      return each;
  return NULL;
}

static int name_item(Outline *outline, const Relation *relation, OrderItem *item) {
  static const char *const stems[] = {"is_ranked", "group_key", "partition_key", "sort_key"};
  enum { NAME_BYTES = 32 };
  size_t size = strlen(item->sql);
  char *name = pool_array(&outline->pool, size + NAME_BYTES, 1);
  if (!name)
    return SQLITE_NOMEM;
  bool counts_rows = item->aggregate && (size == 0 || strcmp(item->sql, "*") == 0);
  item->is_expression =
      item->clause == IN_WHERE || (!counts_rows && idemp_unquote_name(item->sql, name) != size);
  const OrderItem *same =
      find_item(outline, item, item->is_expression, item->is_expression ? item->sql : name);
  item->is_repeated = same != NULL;
  item->name = same ? same->name : name;
  for (int number = 1; item->is_expression && !same; number++) {
    sqlite3_snprintf(NAME_BYTES, name, number > 1 ? "%s_%d" : "%s", stems[item->clause], number);
    if (!find_item(outline, item, false, name) &&
        (!relation || idemp_relation_column(relation, name) == NO_COLUMN))
      break;
  }
  outline->computes_totals |= outline->is_grouped && item->clause > IN_GROUP_BY &&
                              item->is_expression && !item->aggregate && !same;
  return SQLITE_OK;
}

static int read_item(Outline *outline, const Relation *relation, Excerpt core, const char *end,
                     OrderItem *item) {
  item->suffix = copy_tokens(outline, (Excerpt){core.end, end}, true);
  outline->is_grouped |= item->clause == IN_GROUP_BY;
  for (const char *at = core.end; at < end;) /* which stays with the last grouping column */
    outline->computes_totals |= is_bare(idemp_next_token(&at), "HAVING");
  if (outline->is_grouped && item->clause == IN_ORDER_BY)
    item->aggregate = narrow_to_argument(&core);
  item->sql = copy_tokens(outline, core, false);
  return item->suffix && item->sql ? name_item(outline, relation, item) : SQLITE_NOMEM;
}

int idemp_outline(const char *text, const Relation *relation, Outline *outline) {
  const char *at = text;
  Clause clause = IN_ORDER_BY;
  accept_clause(&at, &clause);
  OrderItem **link = &outline->items;
  for (int count = 0; count < MAX_ITEMS && strlen(text) < MAX_OUTLINED_BYTES; count++) {
    Excerpt core = {at, at};
    if (!skip_item(&at, clause, &core.end))
      break;
    OrderItem *item = *link = pool_array(&outline->pool, 1, sizeof *item);
    if (!item)
      return SQLITE_NOMEM;
    item->clause = clause;
    link = &item->next;
    int rc = read_item(outline, relation, core, at, item);
    if (rc != SQLITE_OK || (peek_token(at).kind == END_TOKEN && clause == IN_ORDER_BY))
      return rc;
    if (!accept_clause(&at, &clause))
      idemp_next_token(&at);
    else if (clause <= item->clause)
      break;
  }
  outline->items = NULL;
  return SQLITE_OK;
}
