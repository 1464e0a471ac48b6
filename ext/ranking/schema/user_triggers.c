#include "ranking/schema/user_triggers.h"

#include "host/statement.h"
#include "source/token.h"

typedef struct {
  const char *table;
  bool has_triggers;
  bool writes_before;  /* one of those is a BEFORE trigger, and writes to some table */
  bool can_be_reached; /* by any trigger's write, or by a foreign key's action */
} Survey;

static bool is_write(Token token) {
  return is_bare(token, "INTO") || is_bare(token, "UPDATE") || is_bare(token, "DELETE");
}

static bool writes_to(const char *sql, const char *table) {
  for (int i = 0; i < 3; i++) /* as far as in UPDATE OR REPLACE t */
    if (idemp_token_is(idemp_next_token(&sql), table))
      return true;
  return false;
}

static void survey_trigger(Survey *survey, const char *sql, bool is_on_table) {
  Token token;
  for (int i = 0; i < 3; i++) /* SQLite stores it as CREATE TRIGGER, and then its name */
    idemp_next_token(&sql);
  bool is_before = is_on_table && !is_bare(peek_token(sql), "AFTER");
  while ((token = idemp_next_token(&sql)).kind != END_TOKEN && !is_bare(token, "BEGIN"))
    continue;
  while ((token = idemp_next_token(&sql)).kind != END_TOKEN) {
    survey->writes_before |= is_before && is_write(token);
    survey->can_be_reached |= is_write(token) && writes_to(sql, survey->table);
  }
  survey->has_triggers |= is_on_table;
}

static int survey_object(Call *call, sqlite3_stmt *row, void *context) {
  Survey *survey = context;
  const char *sql;
  int rc = idemp_column_text(call, row, 0, &sql);
  if (rc != SQLITE_OK)
    return rc;
  if (sqlite3_column_int(row, 1))
    survey_trigger(survey, sql, sqlite3_column_int(row, 2));
  else
    for (Token token; (token = idemp_next_token(&sql)).kind != END_TOKEN;)
      survey->can_be_reached |= is_write(token);
  return SQLITE_OK;
}

int idemp_survey_user_triggers(Call *call, const Relation *table, UserTriggers *triggers) {
  Survey survey = {.table = table->name};
  int rc = idemp_query(call, survey_object, &survey,
                       "SELECT sql, type = 'trigger', tbl_name = %Q COLLATE NOCASE AS is_own "
                       "FROM \"%w\".sqlite_master WHERE type = 'table' AND is_own OR "
                       "type = 'trigger' AND substr(name, 1, 6) <> 'idemp_'",
                       table->name, table->schema);
  *triggers = (UserTriggers){survey.has_triggers, survey.writes_before && survey.can_be_reached};
  return rc;
}
