#include "ranking/triggers.h"

#include "host/statement.h"
#include "idemperm.h"

#define EVENT_FUNCTION "_idemp_event"
#define EVENT_POINTER_TYPE "idemperm event " IDEMP_VERSION
#define ERRAND_POINTER_TYPE "idemperm errand " IDEMP_VERSION

static const struct {
  const char *name;
  const char *when;
} trigger_kinds[EVENT_KINDS] = {
    {"before_insert", "BEFORE INSERT"}, {"after_insert", "AFTER INSERT"},
    {"before_update", "BEFORE UPDATE"}, {"after_update", "AFTER UPDATE"},
    {"before_delete", "BEFORE DELETE"}, {"after_delete", "AFTER DELETE"},
};

/* ---- Events ---- */

static void free_event(void *pointer) {
  Event *event = pointer;
  for (int i = 0; i < event->value_count; i++)
    sqlite3_value_free(event->values[i]);
  sqlite3_free(event);
}

static void call_event(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Errand *errand = argc == 1 ? sqlite3_value_pointer(argv[0], ERRAND_POINTER_TYPE) : NULL;
  if (errand) {
    errand->rc = errand->run(errand);
    return;
  }
  sqlite3_int64 kind = argc > 1 ? sqlite3_value_int64(argv[0]) : -1;
  if (kind < 0 || kind >= EVENT_KINDS) {
    sqlite3_result_error(context, EVENT_FUNCTION ": this function is private to idemperm", -1);
    return;
  }
  Event *event = allocate_zeroed(sizeof *event + (size_t)argc * sizeof(sqlite3_value *));
  while (event && event->value_count < argc - 1 &&
         (event->values[event->value_count] = sqlite3_value_dup(argv[1 + event->value_count])))
    event->value_count++;
  if (event) {
    event->kind = (EventKind)kind;
    sqlite3_result_pointer(context, event, EVENT_POINTER_TYPE, free_event);
  }
  if (!event || event->value_count < argc - 1)
    sqlite3_result_error_nomem(context);
}

const SqlFunction idemp_event_functions[] = {
    {EVENT_FUNCTION, -1, .scalar = call_event, .varies = true},
    {0},
};

const Event *idemp_event_in(sqlite3_value *value) {
  return sqlite3_value_pointer(value, EVENT_POINTER_TYPE);
}

int idemp_run_errand(Call *call, Errand *errand) {
  int is_defensive = 0;
  sqlite3_db_config(call->db, SQLITE_DBCONFIG_DEFENSIVE, -1, &is_defensive);
  if (!is_defensive)
    return errand->run(errand);
  sqlite3_stmt *statement = NULL;
  int rc = sqlite3_prepare_v2(call->db, "SELECT " EVENT_FUNCTION "(?)", -1, &statement, NULL);
  errand->rc = SQLITE_AUTH; /* if an authorizer has the call ignored */
  if (rc == SQLITE_OK) {
    sqlite3_bind_pointer(statement, 1, errand, ERRAND_POINTER_TYPE, NULL);
    rc = idemp_end_statement(statement, sqlite3_step(statement));
  }
  sqlite3_finalize(statement);
  return rc == SQLITE_OK ? errand->rc : rc;
}

/* ---- Creating and dropping ---- */

static void choose_watched(Followed *followed, int room) {
  followed->watched_count = 0;
  for (const UniqueKey *key = followed->table.unique_keys; key; key = key->next) {
    for (int part = 0; part < key->part_count; part++) {
      int column = key->parts[part].column;
      if (place_among(followed->watched, followed->watched_count, column) < 0 &&
          followed->watched_count < room)
        followed->watched[followed->watched_count++] = column;
    }
  }
}

static void append_row_columns(sqlite3_str *sql, const char *row, const Followed *followed,
                               const int *columns, int count) {
  for (int i = 0; i < count; i++)
    sqlite3_str_appendf(sql, ", %s.\"%w\"", row, followed->table.relation.columns[columns[i]]);
}

static char *trigger_body(const char *ranking, int key_count, const Followed *followed,
                          EventKind kind) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "INSERT INTO \"%w\"(" EVENT_COLUMN ") VALUES(" EVENT_FUNCTION "(%d",
                      ranking, kind);
  append_row_columns(sql, "OLD", followed, followed->columns, has_old_row(kind) ? key_count : 0);
  append_row_columns(sql, "NEW", followed, followed->columns, has_new_row(kind) ? key_count : 0);
  append_row_columns(sql, "NEW", followed, followed->watched,
                     has_new_row(kind) && is_before(kind) ? followed->watched_count : 0);
  sqlite3_str_appendall(sql, "));");
  if (kind == AFTER_INSERT) {
    sqlite3_str_appendall(sql, " SELECT 'ranked'");
    append_row_columns(sql, "NEW", followed, followed->columns, followed->column_count);
    sqlite3_str_appendall(sql, " WHERE 0;");
  }
  return sqlite3_str_finish(sql);
}

int idemp_triggers_create(Call *call, const char *ranking, int key_count, Followed *followed) {
  const Relation *relation = &followed->table.relation;
  choose_watched(followed, MAX_RANKED_COLUMNS - 2 * key_count);
  int rc = SQLITE_OK;
  for (EventKind kind = 0; kind < EVENT_KINDS && rc == SQLITE_OK; kind++) {
    char *body = trigger_body(ranking, key_count, followed, kind);
    rc = body ? idemp_execute(call,
                              "CREATE TRIGGER \"%w\".\"idemp_%w_%s\" %s ON \"%w\" BEGIN %s END",
                              relation->schema, ranking, trigger_kinds[kind].name,
                              trigger_kinds[kind].when, relation->name, body)
              : SQLITE_NOMEM;
    sqlite3_free(body);
  }
  return rc;
}

int idemp_triggers_drop(Call *call, const char *schema, const char *ranking) {
  int rc = SQLITE_OK;
  for (EventKind kind = 0; kind < EVENT_KINDS && rc == SQLITE_OK; kind++)
    rc = idemp_execute(call, "DROP TRIGGER IF EXISTS \"%w\".\"idemp_%w_%s\"", schema, ranking,
                       trigger_kinds[kind].name);
  return rc;
}

/* ---- Reading them back ---- */

typedef struct {
  const char *schema;
  int key_count;
  Followed *followed;
  EventKind kind;
  int found;
} TriggerReading;

/* Finds the column for each NEW.name in a trigger, after the first `skipped`. */
static int find_new_columns(const Relation *relation, const char *sql, int skipped, int *columns,
                            int *count) {
  char *name = allocate_array(strlen(sql) + 1, 1);
  if (!name)
    return SQLITE_NOMEM;
  *count = 0;
  for (bool follows_new = false; *sql && *count < MAX_RANKED_COLUMNS;) {
    size_t length = idemp_unquote_name(sql, name);
    if (length > 0 && follows_new && skipped-- <= 0)
      columns[(*count)++] = idemp_relation_column(relation, name);
    follows_new = sqlite3_strnicmp(sql, "NEW.", 4) == 0;
    sql += follows_new ? 4 : length ? length : 1;
  }
  sqlite3_free(name);
  return SQLITE_OK;
}

static int note_trigger(Call *call, sqlite3_stmt *row, void *context) {
  TriggerReading *reading = context;
  Followed *followed = reading->followed;
  const Relation *relation = &followed->table.relation;
  const char *table;
  const char *sql;
  int rc = idemp_column_text(call, row, 0, &table);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 1, &sql);
  if (rc == SQLITE_OK && reading->kind == AFTER_INSERT)
    rc = idemp_table_open(call, reading->schema, table, &followed->table);
  if (rc != SQLITE_OK || sqlite3_stricmp(table, relation->name) != 0)
    return rc;
  reading->found++;
  if (reading->kind == AFTER_INSERT)
    return find_new_columns(relation, sql, reading->key_count, followed->columns,
                            &followed->column_count);
  if (reading->kind == BEFORE_INSERT)
    return find_new_columns(relation, sql, reading->key_count, followed->watched,
                            &followed->watched_count);
  return SQLITE_OK;
}

int idemp_triggers_read(Call *call, const char *schema, const char *ranking, int key_count,
                        Followed *followed, bool *is_whole) {
  TriggerReading reading = {schema, key_count, followed, AFTER_INSERT, 0};
  int rc = SQLITE_OK;
  for (int i = 0; i < EVENT_KINDS && rc == SQLITE_OK; i++) {
    reading.kind = (EventKind)((AFTER_INSERT + i) % EVENT_KINDS);
    rc = idemp_query(call, note_trigger, &reading,
                     "SELECT tbl_name, sql FROM \"%w\".sqlite_master "
                     "WHERE type = 'trigger' AND name = 'idemp_%q_%s' COLLATE NOCASE",
                     schema, ranking, trigger_kinds[reading.kind].name);
  }
  *is_whole = reading.found == EVENT_KINDS;
  return rc;
}
