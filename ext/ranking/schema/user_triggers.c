#include "ranking/schema/user_triggers.h"

#include "host/statement.h"
#include "source/order/token.h"

typedef struct {
  const char *table;
  bool has_triggers;
  bool writes_before;  /* one of those is a BEFORE trigger, and writes to some table */
  bool can_be_reached; /* by any trigger's write, or by a foreign key's action */
} TriggerFacts;

static bool is_write(Token token) {
  return is_bare(token, "INTO") || is_bare(token, "UPDATE") || is_bare(token, "DELETE");
}

static bool writes_to(const char *sql, const char *table) {
  for (int i = 0; i < 3; i++) /* as far as in UPDATE OR REPLACE t */
    if (idemp_token_is(idemp_next_token(&sql), table))
      return true;
  return false;
}

static void examine_trigger(TriggerFacts *facts, const char *sql, bool is_on_table) {
  Token token;
  for (int i = 0; i < 3; i++) /* SQLite stores it as CREATE TRIGGER, and then its name */
    idemp_next_token(&sql);
  bool is_before = is_on_table && !is_bare(peek_token(sql), "AFTER");
  while ((token = idemp_next_token(&sql)).kind != END_TOKEN && !is_bare(token, "BEGIN"))
    continue;
  while ((token = idemp_next_token(&sql)).kind != END_TOKEN) {
    facts->writes_before |= is_before && is_write(token);
    facts->can_be_reached |= is_write(token) && writes_to(sql, facts->table);
  }
  facts->has_triggers |= is_on_table;
}

static int examine_object(Call *call, sqlite3_stmt *row, void *context) {
  TriggerFacts *facts = context;
  const char *sql;
  int rc = idemp_column_text(call, row, 0, &sql);
  if (rc != SQLITE_OK)
    return rc;
  if (sqlite3_column_int(row, 1))
    examine_trigger(facts, sql, sqlite3_column_int(row, 2));
  else
    for (Token token; (token = idemp_next_token(&sql)).kind != END_TOKEN;)
      facts->can_be_reached |= is_write(token);
  return SQLITE_OK;
}

int idemp_examine_user_triggers(Call *call, const Relation *table, UserTriggers *triggers) {
  TriggerFacts facts = {.table = table->name};
  int rc = idemp_query(call, examine_object, &facts,
                       "SELECT sql, type = 'trigger', tbl_name = %Q COLLATE NOCASE AS is_own "
                       "FROM \"%w\".sqlite_master WHERE type = 'table' AND is_own OR "
                       "type = 'trigger' AND substr(name, 1, 6) <> 'idemp_'",
                       table->name, table->schema);
  *triggers = (UserTriggers){facts.has_triggers, facts.writes_before && facts.can_be_reached};
  return rc;
}
