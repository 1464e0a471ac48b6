#include "ranking/schema/triggers.h"

#include "host/statement.h"
#include "ranking/schema/conflicts.h"
#include "ranking/schema/group_index.h"

const char *idemp_trigger_suffix(TriggerKind kind) {
  static const char *const suffixes[TRIGGER_NAMES] = {
      "before_insert", "after_insert",   "before_update", "after_update", "before_rekey",
      "before_delete", "ranked_columns", "log_edited",    "log_cut",      "after_delete"};
  return suffixes[kind];
}

typedef struct {
  const char *ranking;
  const RankedTable *table;
  const Layout *layout;
  sqlite3_str *probes;   /* the statements that log conflicting rows */
  bool *is_unique;       /* for each of the table's columns: whether those read it */
  bool misses_conflicts; /* by some index that they cannot search */
  bool misses_moves;     /* within a group, by a part of its index that is never assigned to */
} TriggerWriter;

static int key_column(const TriggerWriter *writer, int i) {
  return is_grouped(writer->layout) ? writer->layout->order.group_columns[i].column
                                    : writer->table->ranked[i];
}

static void append_key_columns(sqlite3_str *sql, const TriggerWriter *writer, const char *format,
                               const char *row) {
  for (int i = 0; i < writer->layout->key_count; i++)
    sqlite3_str_appendf(sql, format, row, writer->table->relation.columns[key_column(writer, i)]);
}

/* An index that holds the rowid can only conflict where that does. */
static bool holds_rowid(const RankedTable *table, const TableIndex *key) {
  bool holds = false;
  for (int i = 0; i < key->part_count; i++)
    holds |= table->rowid_alias != NO_COLUMN && key->parts[i].column == table->rowid_alias;
  return holds;
}

/* Only these name the table, which a rename under legacy_alter_table would leave as it was. */
static int add_probe(const TriggerWriter *writer, char *condition) {
  sqlite3_str_appendf(writer->probes, "INSERT INTO " LOG_NAME " SELECT random(), 0",
                      writer->ranking);
  append_key_columns(writer->probes, writer, ", %s.\"%w\"", "s");
  sqlite3_str_appendf(writer->probes, " FROM \"%w\" AS s WHERE %s LIMIT 1;\n",
                      writer->table->relation.name, condition);
  sqlite3_free(condition);
  return condition ? sqlite3_str_errcode(writer->probes) : SQLITE_NOMEM;
}

static int write_probes(Call *call, TriggerWriter *writer) {
  const RankedTable *table = writer->table;
  int rc = SQLITE_OK;
  if (is_grouped(writer->layout) && table->rowid_alias != NO_COLUMN) {
    const char *rowid = table->relation.columns[table->rowid_alias];
    writer->is_unique[table->rowid_alias] = true;
    rc = add_probe(writer, sqlite3_mprintf("s.\"%w\" = NEW.\"%w\"", rowid, rowid));
  }
  for (const TableIndex *key = table->unique_keys; key && rc == SQLITE_OK; key = key->next) {
    if (holds_rowid(table, key))
      continue;
    char *condition = NULL;
    rc = idemp_conflict_condition(call, table, key, writer->is_unique, &condition);
    writer->misses_conflicts |= !condition;
    if (condition)
      rc = add_probe(writer, condition);
  }
  return rc;
}

/* ---- When each fires ---- */

/* Any part of the index moves a row within its group. Returns false if one is an expression. */
static bool watch_group_index(const TriggerWriter *writer) {
  const TableIndex *index = &writer->table->group_index;
  bool is_plain = true;
  for (int i = 0; i < index->part_count && idemp_depends_on_row_order(writer->layout, false); i++) {
    int column = index->parts[i].column;
    bool is_input = input_number(writer->table, column) < writer->table->ranked_count;
    is_plain &= is_input || (column >= 0 && !writer->table->columns[column].is_generated);
    if (!is_input && column >= 0)
      writer->is_unique[column] = true;
  }
  return is_plain;
}

/* UPDATE OF goes by the names that are assigned to, so a generated column needs every update. */
static void append_update_of(sqlite3_str *sql, const TriggerWriter *writer, bool is_of_keys) {
  const RankedTable *table = writer->table;
  int key_count = is_grouped(writer->layout) ? 0 : writer->layout->key_count;
  int count = is_of_keys ? key_count : table->ranked_count;
  bool fires_always = is_of_keys && (writer->misses_conflicts || writer->misses_moves);
  bool has_rowid = is_of_keys;
  for (int i = 0; i < count; i++) {
    fires_always |= table->columns[table->ranked[i]].is_generated;
    has_rowid |= table->ranked[i] == table->rowid_alias;
  }
  sqlite3_str_appendall(sql, " UPDATE");
  const char *separator = " OF";
  for (int i = -count; i < table->relation.column_count && !fires_always; i++) {
    if (i < 0 ||
        (i >= table->relation.declared_count ? has_rowid : is_of_keys && writer->is_unique[i])) {
      sqlite3_str_appendf(sql, "%s \"%w\"", separator,
                          i < 0 ? ranked_name(table, count + i) : table->relation.columns[i]);
      separator = ",";
    }
  }
}

static void append_event(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind) {
  sqlite3_str_appendall(sql, kind == AFTER_INSERT || kind == AFTER_UPDATE ? "AFTER" : "BEFORE");
  if (kind <= AFTER_INSERT || kind == BEFORE_DELETE)
    sqlite3_str_appendall(sql, kind == BEFORE_DELETE ? " DELETE" : " INSERT");
  else
    append_update_of(sql, writer, kind == BEFORE_KEY_UPDATE);
}

/* write/wake.c explains char(). A NULL key slows all reads, and so wakes the extension at once. */
static void append_when(sqlite3_str *sql, const TriggerWriter *writer, const char *row,
                        const char *rowid) {
  sqlite3_str_appendf(sql, " ON \"%w\" WHEN ", writer->table->relation.name);
  if (rowid)
    sqlite3_str_appendf(sql, "NEW.\"%w\" = -1 AND ", rowid);
  sqlite3_str_appendf(sql, "(SELECT CASE WHEN max(rowid) <= %d",
                      is_grouped(writer->layout) ? SHORT_GROUP_LOG_ROWS : SHORT_LOG_ROWS);
  if (!writer->table->key_is_rowid && !is_grouped(writer->layout))
    append_key_columns(sql, writer, " AND %s.\"%w\" NOTNULL", row);
  sqlite3_str_appendf(sql, " THEN 1 ELSE char() = '' AND max(rowid) < %d END FROM " LOG_NAME ")",
                      FULL_LOG_ROWS, writer->ranking);
  sqlite3_str_appendall(sql, " BEGIN\n");
}

/* ---- What each logs ---- */

/*
 * When a row may be replaced unseen: by an index with no probe; by a default, which REPLACE puts
 * in the place of a NULL; or by a rowid that is not the key, for which a probe would make nearly
 * every trigger name its table.
 */
static void append_may_replace(sqlite3_str *sql, const TriggerWriter *writer, bool is_insert) {
  const RankedTable *table = writer->table;
  const char *rowid = table->rowid_alias != NO_COLUMN ? NULL : rowid_name(table);
  sqlite3_str_appendf(sql, "(%d", writer->misses_conflicts);
  if (rowid)
    sqlite3_str_appendf(sql, is_insert ? " OR NEW.\"%w\" <> -1" : " OR NEW.\"%w\" <> OLD.\"%w\"",
                        rowid, rowid);
  for (int i = 0; i < table->relation.declared_count; i++)
    if (writer->is_unique[i] && i != table->rowid_alias && table->columns[i].ranked.is_not_null &&
        table->columns[i].has_default)
      sqlite3_str_appendf(sql, " OR NEW.\"%w\" ISNULL", table->relation.columns[i]);
  sqlite3_str_appendall(sql, ")");
}

/* Before 3.31, a default such as random() is worked out twice, as a rowid still is. */
static bool is_key_known_only_after(const TriggerWriter *writer) {
  const RankedTable *table = writer->table;
  bool has_default = false;
  for (int i = 0; i < writer->layout->key_count; i++)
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

/*
 * A group's key may be NULL, but not because an authorizer masks it, or because REPLACE has yet to
 * put a default there. A masked column has lost its collation, which a UNION shows.
 */
static void append_false_null(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind,
                              const char *row) {
  for (int i = 0; i < writer->layout->key_count; i++) {
    if (kind == BEFORE_UPDATE && *row == 'N' &&
        writer->table->columns[key_column(writer, i)].is_generated)
      continue; /* it has no value yet */
    const RankedColumn *column = &writer->table->columns[key_column(writer, i)].ranked;
    bool folds = sqlite3_stricmp(column->collation, "NOCASE") == 0;
    sqlite3_str_appendf(sql, " | CASE WHEN %s.\"%w\" NOTNULL THEN 0 ELSE ", row, column->name);
    if (column->is_not_null)
      sqlite3_str_appendall(sql, "1 END");
    else
      sqlite3_str_appendf(
          sql,
          "(SELECT count(*) = %d FROM (SELECT %s.\"%w\" UNION SELECT 'a' COLLATE %s "
          "UNION SELECT 'A')) END",
          folds ? 3 : 2, row, column->name, folds ? "BINARY" : "NOCASE");
  }
}

static void append_group_flags(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind,
                               const char *row) {
  const RankedTable *table = writer->table;
  if (kind == BEFORE_INSERT)
    sqlite3_str_appendf(sql, "%d | ", BEFORE_ROWID_INSERT);
  bool has_alias = table->rowid_alias != NO_COLUMN;
  if (kind <= AFTER_INSERT && has_alias)
    sqlite3_str_appendf(sql, "(NEW.\"%w\" << %d) | ", table->relation.columns[table->rowid_alias],
                        ROWID_SHIFT);
  if (kind == AFTER_INSERT && !has_alias && rowid_name(table))
    sqlite3_str_appendf(sql, "(NEW.\"%w\" = -1) | ", rowid_name(table));
  bool is_after = kind == AFTER_INSERT || kind == AFTER_UPDATE;
  sqlite3_str_appendf(sql, "%d", is_after ? AFTER_WRITE : *row == 'N' ? BEFORE_WRITE : 0);
  if (kind == BEFORE_INSERT || kind == BEFORE_KEY_UPDATE) {
    sqlite3_str_appendall(sql, " | ");
    append_may_replace(sql, writer, kind == BEFORE_INSERT);
  }
  append_false_null(sql, writer, kind, row);
}

static void append_entry(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind,
                         const char *row) {
  sqlite3_str_appendf(sql, "INSERT INTO " LOG_NAME " VALUES(random(), ", writer->ranking);
  if (is_grouped(writer->layout))
    append_group_flags(sql, writer, kind, row);
  else
    append_flags(sql, writer, kind);
  append_key_columns(sql, writer, ", %s.\"%w\"", row);
  sqlite3_str_appendall(sql, ");\n");
}

static void append_logging(sqlite3_str *sql, const TriggerWriter *writer, TriggerKind kind) {
  bool is_of_groups = is_grouped(writer->layout);
  bool logs_old =
      kind == BEFORE_UPDATE || kind == BEFORE_DELETE || (kind == BEFORE_KEY_UPDATE && is_of_groups);
  const char *row = logs_old ? "OLD" : "NEW";
  append_event(sql, writer, kind);
  /* Before an insert, a rowid of -1 looks like none. */
  bool is_only_for_minus_one =
      kind == AFTER_INSERT && !is_of_groups && !is_key_known_only_after(writer);
  append_when(sql, writer, row, is_only_for_minus_one ? rowid_name(writer->table) : NULL);
  if ((kind == BEFORE_INSERT || kind == BEFORE_KEY_UPDATE) &&
      sqlite3_str_length(writer->probes) > 0)
    sqlite3_str_appendall(sql, sqlite3_str_value(writer->probes));
  append_entry(sql, writer, kind, row);
  if (kind == BEFORE_UPDATE && is_of_groups)
    append_entry(sql, writer, kind, "NEW");
}

/* ---- All of them ---- */

static bool is_needed(const TriggerWriter *writer, TriggerKind kind) {
  if (is_grouped(writer->layout))
    return true;
  return kind != AFTER_UPDATE &&
         (kind != AFTER_INSERT || is_key_known_only_after(writer) || rowid_name(writer->table));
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

int idemp_triggers_write(Call *call, const char *ranking, const RankedTable *table,
                         const Layout *layout, Triggers *triggers) {
  *triggers = (Triggers){0};
  TriggerWriter writer = {ranking, table, layout, sqlite3_str_new(NULL),
                          .is_unique = allocate_zeroed((size_t)table->relation.column_count)};
  int rc = writer.is_unique ? write_probes(call, &writer) : SQLITE_NOMEM;
  writer.misses_moves = rc == SQLITE_OK && !watch_group_index(&writer);
  for (TriggerKind kind = 0; kind < TRIGGER_KINDS && rc == SQLITE_OK; kind++)
    if (is_needed(&writer, kind))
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
                          const Layout *layout) {
  Triggers triggers;
  int rc = idemp_triggers_write(call, ranking, table, layout, &triggers);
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
