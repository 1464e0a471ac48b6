#include "ranking/schema/link.h"

#include "host/quote.h"
#include "host/statement.h"
#include "ranking/schema/description.h"
#include "ranking/schema/environment.h"
#include "ranking/schema/group_index.h"
#include "ranking/schema/triggers.h"
#include "source/order/token.h"

/* ---- The ranking's objects in the schema ---- */

typedef struct {
  int64_t rowid;
  const char *table;
  const char *sql; /* NULL if there is no such object */
} SchemaObject;

typedef struct {
  const char *ranking;
  Pool pool;
  SchemaObject triggers[TRIGGER_NAMES];
  SchemaObject view;
  int64_t object_count;
  bool has_other_triggers;
} Objects;

static SchemaObject *object_called(Objects *objects, const char *type, const char *name) {
  int length = (int)strlen(objects->ranking);
  if (sqlite3_strnicmp(name, "idemp_", 6) != 0 ||
      sqlite3_strnicmp(name + 6, objects->ranking, length) != 0 || name[6 + length] != '_')
    return NULL;
  const char *suffix = name + 6 + length + 1;
  for (TriggerKind kind = 0; kind < TRIGGER_NAMES && strcmp(type, "trigger") == 0; kind++)
    if (sqlite3_stricmp(suffix, idemp_trigger_suffix(kind)) == 0)
      return &objects->triggers[kind];
  return strcmp(type, "view") == 0 && sqlite3_stricmp(suffix, "columns") == 0 ? &objects->view
                                                                              : NULL;
}

/* Of SQLite's own objects, only the first table of statistics comes by a statement of its own. */
static int note_object(Call *call, sqlite3_stmt *row, void *context) {
  Objects *objects = context;
  const char *texts[4];
  if (sqlite3_column_type(row, 0) == SQLITE_NULL) /* CREATE TABLE ... AS has yet to fill it in */
    return SQLITE_OK;
  int rc = idemp_column_text(call, row, 0, &texts[0]);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 1, &texts[1]);
  if (rc != SQLITE_OK)
    return rc;
  objects->object_count +=
      sqlite3_strnicmp(texts[1], "sqlite_", 7) != 0 || strcmp(texts[1], "sqlite_stat1") == 0;
  SchemaObject *object = object_called(objects, texts[0], texts[1]);
  objects->has_other_triggers |= !object && strcmp(texts[0], "trigger") == 0;
  for (int i = 2; object && i < 4 && rc == SQLITE_OK; i++)
    rc = idemp_column_text(call, row, i, &texts[i]);
  if (!object || rc != SQLITE_OK)
    return rc;
  *object = (SchemaObject){sqlite3_column_int64(row, 4), pool_copy(&objects->pool, texts[2]),
                           pool_copy(&objects->pool, texts[3])};
  return object->table && object->sql ? SQLITE_OK : SQLITE_NOMEM;
}

/* ---- The table ---- */

static int rank_column_called(Call *call, RankedTable *table, Token name) {
  for (int i = 0; i < table->relation.declared_count; i++)
    if (idemp_token_is(name, table->relation.columns[i]))
      return idemp_table_rank_column(call, table, i);
  return idemp_fail(call, SQLITE_ERROR, "%s has no column %.*s", table->relation.name,
                    (int)name.size, name.text);
}

/* The trigger names each ranked column as NEW.name. Format 1's has the key's once more, before. */
static int open_as_named_by(Call *call, const Shadow *shadow, const SchemaObject *trigger,
                            RankedTable *table) {
  int rc = idemp_table_open(call, shadow->schema, trigger->table, table);
  const char *sql = trigger->sql;
  for (Token token; rc == SQLITE_OK && (token = idemp_next_token(&sql)).kind != END_TOKEN;)
    if (is_bare(token, "NEW") && is_bare(idemp_next_token(&sql), "."))
      rc = rank_column_called(call, table, idemp_next_token(&sql));
  return rc;
}

/* Without that trigger, the names are those of the last refresh, or else of the creation. */
static int open_as_described(Call *call, const Definition *definition, const Shadow *shadow,
                             const Objects *objects, RankedTable *table) {
  Description description = {0};
  int rc = objects->view.sql
               ? idemp_description_read(call, shadow->schema, shadow->name, &description)
               : SQLITE_ERROR;
  bool is_described =
      rc == SQLITE_OK && description.column_count == definition->declared->input_count;
  const char *name = is_described ? description.table : definition->table;
  for (TriggerKind kind = 0; kind < NAMES_COLUMNS; kind++)
    name = objects->triggers[kind].sql ? objects->triggers[kind].table : name;
  if (!is_fatal(rc))
    rc = idemp_table_open(call, shadow->schema, name, table);
  for (int i = 0; i < definition->declared->input_count && rc == SQLITE_OK; i++) {
    name = is_described ? description.sources[i] : definition->declared->inputs[i].name;
    rc = rank_column_called(call, table, (Token){WORD_TOKEN, name, .size = strlen(name)});
  }
  pool_free(&description.pool);
  return rc;
}

static int check_primary_key(Call *call, const Layout *declared, const RankedTable *table) {
  int key_count = 0;
  for (int i = 0; i < table->relation.declared_count; i++)
    key_count += table->columns[i].ranked.key_collation != NULL;
  for (int i = 0; i < declared->key_count; i++)
    if (key_count != declared->key_count || !table->columns[table->ranked[i]].ranked.key_collation)
      return idemp_fail(call, SQLITE_ERROR, "the primary key of %s is no longer %s%s",
                        table->relation.name, idemp_quote_name(ranked_name(table, 0)).text,
                        declared->key_count > 1 ? " and what came with it" : "");
  return SQLITE_OK;
}

static int lay_out_as_now(Call *call, const Definition *definition, Link *link) {
  const Layout *declared = definition->declared;
  RankedTable *table = &link->table;
  if (!(link->layout = idemp_layout_new()))
    return SQLITE_NOMEM;
  int rc = table->ranked_count == declared->input_count
               ? idemp_table_choose_key(call, table, is_grouped(declared))
               : SQLITE_CORRUPT_VTAB;
  if (rc == SQLITE_OK && !is_grouped(declared))
    rc = check_primary_key(call, declared, table);
  for (int i = 0; i < declared->input_count && rc == SQLITE_OK; i++) {
    RankedColumn column = table->columns[table->ranked[i]].ranked;
    column.name = declared->inputs[i].name;
    rc = idemp_layout_add(link->layout, column);
  }
  if (rc == SQLITE_OK)
    rc = idemp_table_lay_out(call, table, link->layout, definition->order);
  if (rc == SQLITE_OK && !(rc = idemp_choose_group_index(call, table, link->layout)))
    rc = idemp_find_environment(call, table, link->layout);
  return rc == SQLITE_OK ? idemp_database_encoding(call, &link->layout->encoding) : rc;
}

static int find_ranked_table(Call *call, const Definition *definition, const Shadow *shadow,
                             const Objects *objects, Link *link) {
  const SchemaObject *names = &objects->triggers[link->format == 1 ? AFTER_INSERT : NAMES_COLUMNS];
  int rc = names->sql ? open_as_named_by(call, shadow, names, &link->table)
                      : open_as_described(call, definition, shadow, objects, &link->table);
  if (rc == SQLITE_OK)
    rc = lay_out_as_now(call, definition, link);
  if (rc != SQLITE_ERROR)
    return rc;
  /* What to do about it differs from what a creation would advise. */
  const char *cause = call->message + strlen(call->function) + strlen(": ");
  return idemp_fail(call, rc,
                    "%s cannot be read: %.*s; put that back, or drop it and create it again",
                    shadow->name, (int)strcspn(cause, ";"), cause);
}

/* ---- The triggers ---- */

#define TRIGGER_GONE "its triggers are gone, as when the table is dropped and made again"

static bool is_on_table(const SchemaObject *trigger, const Link *link) {
  return trigger->sql && sqlite3_stricmp(trigger->table, link->table.relation.name) == 0;
}

static bool ends_with(const char *text, const char *end) {
  return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* The wanted trigger is cut up in the search. */
static bool has_statements_of(const char *stored, char *wanted) {
  for (char *line = strchr(wanted, '\n'), *end; (end = strchr(line + 1, '\n')); line = end) {
    *end = '\0';
    if (!strstr(stored, line + 1))
      return false;
  }
  return true;
}

static int judge_triggers(Call *call, const Objects *objects, Link *link) {
  Triggers wanted;
  int rc = idemp_triggers_write(call, objects->ranking, &link->table, link->layout, &wanted);
  link->knows_unique_keys = link->has_current_triggers = true;
  for (TriggerKind kind = 0; kind < TRIGGER_KINDS && rc == SQLITE_OK; kind++) {
    const SchemaObject *trigger = &objects->triggers[kind];
    if (!wanted.sql[kind])
      continue;
    link->lacks_triggers |= kind < AFTER_LOG_UPDATE ? !is_on_table(trigger, link) : !trigger->sql;
    if (link->lacks_triggers)
      break;
    if (trigger->rowid > objects->triggers[AFTER_LOG_DELETE].rowid)
      link->why_unlogged = "its triggers were dropped and put back, and may have missed writes";
    link->has_current_triggers &= ends_with(trigger->sql, wanted.sql[kind]);
    link->knows_unique_keys &= has_statements_of(trigger->sql, wanted.sql[kind]);
  }
  idemp_triggers_free(&wanted);
  char *view = rc == SQLITE_OK ? idemp_description_sql(link->layout, &link->table) : NULL;
  link->has_current_description = view && objects->view.sql && ends_with(objects->view.sql, view);
  sqlite3_free(view);
  return rc == SQLITE_OK && !view ? SQLITE_NOMEM : rc;
}

/*
 * A migration may replace the table and then put its triggers back. That leaves it later in the
 * schema than the ranking, an order which VACUUM and .dump keep; or, if the new table is the older
 * one, a gap where the first lay. Format 1 noted where it lay at the last build.
 */
static int judge_format_1(Call *call, const Shadow *shadow, const Objects *objects, Link *link) {
  static const TriggerKind kinds[] = {BEFORE_INSERT, AFTER_INSERT,  BEFORE_UPDATE,
                                      AFTER_UPDATE,  BEFORE_DELETE, AFTER_DELETE};
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
    link->lacks_triggers |= !is_on_table(&objects->triggers[kinds[i]], link);
  bool is_same_table = false;
  int rc = idemp_query(
      call, idemp_note_any_row, &is_same_table,
      "SELECT 1 FROM \"%w\".\"%w_state\", \"%w\".sqlite_master AS t, \"%w\".sqlite_master AS n "
      "WHERE t.type = 'table' AND t.name = %Q AND n.name = '%q_nodes' COLLATE NOCASE AND "
      "(t.rowid = table_row AND t.rootpage = table_page OR n.rowid > t.rowid AND "
      "(n.rowid < table_row OR table_row IN (SELECT rowid FROM \"%w\".sqlite_master)))",
      shadow->schema, shadow->name, shadow->schema, shadow->schema, link->table.relation.name,
      shadow->name, shadow->schema);
  link->may_be_replaced = !is_same_table;
  return rc;
}

static int examine(Call *call, const Definition *definition, const Shadow *shadow, Link *link) {
  Objects objects = {.ranking = shadow->name};
  int rc = idemp_shadow_read_format(call, shadow, &link->format);
  if (rc == SQLITE_OK)
    rc = idemp_query(call, note_object, &objects,
                     "SELECT type, name, tbl_name, sql, rowid FROM \"%w\".sqlite_master",
                     shadow->schema);
  if (rc == SQLITE_OK)
    rc = idemp_query(call, idemp_note_integer, &link->drift, "PRAGMA \"%w\".schema_version",
                     shadow->schema);
  link->drift -= objects.object_count;
  if (rc == SQLITE_OK)
    rc = find_ranked_table(call, definition, shadow, &objects, link);
  if (rc == SQLITE_OK)
    rc = link->format == 1 ? judge_format_1(call, shadow, &objects, link)
                           : judge_triggers(call, &objects, link);
  if (rc == SQLITE_OK && objects.has_other_triggers)
    rc = idemp_examine_user_triggers(call, &link->table.relation, &link->user_triggers);
  if (link->lacks_triggers)
    link->why_unlogged = TRIGGER_GONE;
  else if (link->format < 1)
    link->why_unlogged = "the table of its state is empty";
  else if (rc == SQLITE_OK && lacks_group_index(&link->table, link->layout))
    link->why_unlogged = "no index finds a group's rows";
  pool_free(&objects.pool);
  return rc;
}

static void forget_findings(Link *link) {
  sqlite3_finalize(link->row_lookup);
  idemp_table_close(&link->table);
  idemp_layout_release(link->layout);
  *link = (Link){.schema_watch = link->schema_watch};
}

int idemp_link_update(Call *call, const Definition *definition, const Shadow *shadow, Link *link,
                      bool *is_new) {
  link->is_known &= link->schema_watch != NULL;
  int rc = idemp_keep_statement(call->db, &link->schema_watch,
                                "SELECT ?1 FROM \"%w\".sqlite_master WHERE 0", shadow->schema);
  if (rc == SQLITE_OK)
    rc = idemp_end_statement(link->schema_watch, sqlite3_step(link->schema_watch));
  if (rc != SQLITE_OK)
    return rc;
  int preparations = sqlite3_stmt_status(link->schema_watch, SQLITE_STMTSTATUS_REPREPARE, 0);
  *is_new = !link->is_known || link->preparations != preparations;
  if (!*is_new)
    return SQLITE_OK;
  forget_findings(link);
  rc = examine(call, definition, shadow, link);
  link->is_known = rc == SQLITE_OK;
  link->preparations = preparations;
  return rc;
}

void idemp_link_forget(Link *link) {
  forget_findings(link);
  sqlite3_finalize(link->schema_watch);
}
