#include "ranking/schema/triggers.h"

#include "host/statement.h"
#include "ranking/schema/conflicts.h"

const char *idemp_trigger_suffix(TriggerKind kind) {
  static const char *const suffixes[TRIGGER_NAMES] = {
      "before_insert",  "after_insert", "before_update", "before_rekey", "before_delete",
      "ranked_columns", "log_edited",   "log_cut",       "after_update", "after_delete"};
  return suffixes[kind];
}

typedef struct {
  const char *ranking;
  const RankedTable *table;
  int key_count;
  sqlite3_str *probes;   /* the statements that log conflicting rows */
  bool *is_unique;       /* for each of the table's columns: whether those read it */
  bool misses_conflicts; /* by some index that they cannot search */
} TriggerWriter;

static void append_key_columns(sqlite3_str *sql, const TriggerWriter *writer, const char *format,
                               const char *row) {
  for (int i = 0; i < writer->key_count; i++)
    sqlite3_str_appendf(sql, format, row, ranked_name(writer->table, i));
}

/* An index that holds the rowid can only conflict where that does. */
static bool holds_rowid(const RankedTable *table, const UniqueKey *key) {
  bool holds = false;
  for (int i = 0; i < key->part_count; i++)
    holds |= table->key_is_rowid && key->parts[i].column == table->ranked[0];
  return holds;
}

/* Only these name the table, which a rename under legacy_alter_table would leave as it was. */
static int write_probes(Call *call, TriggerWriter *writer) {
  const RankedTable *table = writer->table;
  int rc = SQLITE_OK;
  for (const UniqueKey *key = table->unique_keys; key && rc == SQLITE_OK; key = key->next) {
    if (holds_rowid(table, key))
      continue;
    char *condition = NULL;
    rc = idemp_conflict_condition(call, table, key, writer->is_unique, &condition);
    writer->misses_conflicts |= !condition;
    if (!condition)
      continue;
    sqlite3_str_appendf(writer->probes, "INSERT INTO " LOG_NAME " SELECT random(), 0",
                        writer->ranking);
    append_key_columns(writer->probes, writer, ", %s.\"%w\"", "s");
    sqlite3_str_appendf(writer->probes, " FROM \"%w\" AS s WHERE %z LIMIT 1;\n",
                        table->relation.name, condition);
  }
  return rc == SQLITE_OK ? sqlite3_str_errcode(writer->probes) : rc;
}

/* UPDATE OF goes by the names that are assigned to, so a generated column needs every update. */
static void append_update_of(sqlite3_str *sql, const TriggerWriter *writer, bool is_of_keys) {
  const RankedTable *table = writer->table;
  int count = is_of_keys ? writer->key_count : table->ranked_count;
  bool fires_always = is_of_keys && writer->misses_conflicts;
  for (int i = 0; i < count; i++)
    fires_always |= table->columns[table->ranked[i]].is_generated;
  sqlite3_str_appendall(sql, "BEFORE UPDATE");
  if (fires_always)
    return;
  for (int i = 0; i < count; i++)
    sqlite3_str_appendf(sql, "%s \"%w\"", i > 0 ? "," : " OF", ranked_name(table, i));
  for (int i = 0; i < table->relation.column_count; i++)
    if (i >= table->relation.declared_count ? is_of_keys || table->key_is_rowid
                                            : is_of_keys && writer->is_unique[i])
      sqlite3_str_appendf(sql, ", \"%w\"", table->relation.columns[i]);
}

/* write/wake.c explains char(). A NULL key slows all reads, and so wakes the extension at once. */
static void append_when(sqlite3_str *sql, const TriggerWriter *writer, const char *row,
                        const char *rowid) {
  sqlite3_str_appendf(sql, " ON \"%w\" WHEN ", writer->table->relation.name);
  if (rowid)
    sqlite3_str_appendf(sql, "NEW.\"%w\" = -1 AND ", rowid);
  sqlite3_str_appendf(sql, "(SELECT CASE WHEN max(rowid) <= %d", SHORT_LOG_ROWS);
  if (!writer->table->key_is_rowid)
    append_key_columns(sql, writer, " AND %s.\"%w\" NOTNULL", row);
  sqlite3_str_appendf(sql, " THEN 1 ELSE char() = '' AND max(rowid) < %d END FROM " LOG_NAME ")",
                      FULL_LOG_ROWS, writer->ranking);
  sqlite3_str_appendall(sql, " BEGIN\n");
}

/*
 * When a row may be replaced unseen: by an index with no probe; by a default, which REPLACE puts
 * in the place of a NULL; or by a rowid that is not the key, for which a probe would make nearly
 * every trigger name its table.
 */
static void append_may_replace(sqlite3_str *sql, const TriggerWriter *writer, bool is_insert) {
  const RankedTable *table = writer->table;
  const char *rowid = table->key_is_rowid ? NULL : rowid_name(table);
  sqlite3_str_appendf(sql, "(%d", writer->misses_conflicts);
  if (rowid)
    sqlite3_str_appendf(sql, is_insert ? " OR NEW.\"%w\" <> -1" : " OR NEW.\"%w\" <> OLD.\"%w\"",
                        rowid, rowid);
  for (int i = 0; i < table->relation.declared_count; i++)
    if (writer->is_unique[i] && table->columns[i].ranked.is_not_null &&
        table->columns[i].has_default)
      sqlite3_str_appendf(sql, " OR NEW.\"%w\" ISNULL", table->relation.columns[i]);
  sqlite3_str_appendall(sql, ")");
}

/* Before 3.31, a default such as random() is worked out twice, as a rowid still is. */
static bool is_key_known_only_after(const TriggerWriter *writer) {
  const RankedTable *table = writer->table;
  bool has_default = false;
  for (int i = 0; i < writer->key_count; i++)
    has_default |= table->columns[table->ranked[i]].has_default;
  return table->key_is_rowid || has_default;
}

static void append_flags(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind) {
  const RankedTable *table = writer->table;
  if (kind == BEFORE_INSERT && table->key_is_rowid)
    sqlite3_str_appendf(sql, "%d + ", BEFORE_ROWID_INSERT);
  if (kind == BEFORE_INSERT || kind == BEFORE_KEY_UPDATE)
    append_may_replace(sql, writer, kind == BEFORE_INSERT);
  else if (kind != AFTER_INSERT || !(table->key_is_rowid || rowid_name(table)))
    sqlite3_str_appendall(sql, "0");
  else if (!table->key_is_rowid && is_key_known_only_after(writer))
    sqlite3_str_appendf(sql, "NEW.\"%w\" = -1", rowid_name(table));
  else
    sqlite3_str_appendf(sql, "%d", table->key_is_rowid ? AFTER_ROWID_INSERT : MAY_HAVE_REPLACED);
}

static void append_logging(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind) {
  const RankedTable *table = writer->table;
  bool may_conflict = kind == BEFORE_INSERT || kind == BEFORE_KEY_UPDATE;
  const char *row = may_conflict || kind == AFTER_INSERT ? "NEW" : "OLD";
  if (kind == BEFORE_UPDATE || kind == BEFORE_KEY_UPDATE)
    append_update_of(sql, writer, may_conflict);
  else
    sqlite3_str_appendall(sql, kind == BEFORE_INSERT  ? "BEFORE INSERT"
                               : kind == AFTER_INSERT ? "AFTER INSERT"
                                                      : "BEFORE DELETE");
  /* Before an insert, a rowid of -1 looks like none. */
  bool is_only_for_minus_one = kind == AFTER_INSERT && !is_key_known_only_after(writer);
  append_when(sql, writer, row, is_only_for_minus_one ? rowid_name(table) : NULL);
  if (may_conflict && sqlite3_str_length(writer->probes) > 0)
    sqlite3_str_appendall(sql, sqlite3_str_value(writer->probes));
  sqlite3_str_appendf(sql, "INSERT INTO " LOG_NAME " VALUES(random(), ", writer->ranking);
  append_flags(sql, writer, kind);
  append_key_columns(sql, writer, ", %s.\"%w\"", row);
  sqlite3_str_appendall(sql, ");\n");
}

static char *trigger_sql(const TriggerWriter *writer, TriggerKind kind) {
  const RankedTable *table = writer->table;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  if (kind < NAMES_COLUMNS) {
    append_logging(sql, writer, kind);
  } else if (kind == NAMES_COLUMNS) {
    sqlite3_str_appendf(sql, "AFTER UPDATE OF idemp_never ON \"%w\" BEGIN\n", table->relation.name);
    for (int i = 0; i < table->ranked_count; i++)
      sqlite3_str_appendf(sql, "%s NEW.\"%w\"", i > 0 ? "," : "SELECT", ranked_name(table, i));
    sqlite3_str_appendall(sql, ";\n");
  } else {
    sqlite3_str_appendf(
        sql, "AFTER %s ON " LOG_NAME " BEGIN\nDELETE FROM " LOG_NAME " WHERE rowid = 1;\n",
        kind == AFTER_LOG_UPDATE ? "UPDATE" : "DELETE", writer->ranking, writer->ranking);
  }
  sqlite3_str_appendall(sql, "END");
  return sqlite3_str_finish(sql);
}

int idemp_triggers_write(Call *call, const char *ranking, const RankedTable *table, int key_count,
                         Triggers *triggers) {
  *triggers = (Triggers){0};
  TriggerWriter writer = {ranking, table, key_count, sqlite3_str_new(NULL),
                          .is_unique = allocate_zeroed((size_t)table->relation.column_count)};
  int rc = writer.is_unique ? write_probes(call, &writer) : SQLITE_NOMEM;
  for (TriggerKind kind = 0; kind < TRIGGER_KINDS && rc == SQLITE_OK; kind++)
    if (kind != AFTER_INSERT || is_key_known_only_after(&writer) || rowid_name(table))
      rc = (triggers->sql[kind] = trigger_sql(&writer, kind)) ? SQLITE_OK : SQLITE_NOMEM;
  sqlite3_free(sqlite3_str_finish(writer.probes));
  sqlite3_free(writer.is_unique);
  return rc;
}

void idemp_triggers_free(Triggers *triggers) {
  for (TriggerKind kind = 0; kind < TRIGGER_KINDS; kind++)
    sqlite3_free(triggers->sql[kind]);
}

int idemp_triggers_create(Call *call, const char *ranking, const RankedTable *table,
                          int key_count) {
  Triggers triggers;
  int rc = idemp_triggers_write(call, ranking, table, key_count, &triggers);
  for (TriggerKind kind = 0; kind < TRIGGER_KINDS && rc == SQLITE_OK; kind++)
    if (triggers.sql[kind])
      rc = idemp_execute(call, "CREATE TRIGGER \"%w\".\"idemp_%w_%s\" %s", table->relation.schema,
                         ranking, idemp_trigger_suffix(kind), triggers.sql[kind]);
  idemp_triggers_free(&triggers);
  return rc;
}

int idemp_triggers_drop(Call *call, const char *schema, const char *ranking) {
  int rc = SQLITE_OK;
  for (TriggerKind kind = 0; kind < TRIGGER_NAMES && rc == SQLITE_OK; kind++)
    rc = idemp_execute(call, "DROP TRIGGER IF EXISTS \"%w\".\"idemp_%w_%s\"", schema, ranking,
                       idemp_trigger_suffix(kind));
  return rc;
}
