#include "ranking/shadow.h"

#include "host/statement.h"

static const struct {
  const char *suffix;
  const char *columns;
} shadow_tables[] = {
    {"nodes", "id INTEGER PRIMARY KEY, bytes BLOB"},
    {"state", "format INTEGER, encoding INTEGER, table_row INTEGER, table_page INTEGER"},
    {"columns",
     "place INTEGER PRIMARY KEY, name TEXT, affinity TEXT, collation TEXT, key_collation TEXT"},
};

enum { SHADOW_TABLES = sizeof shadow_tables / sizeof *shadow_tables };

int idemp_is_shadow_suffix(const char *suffix) {
  for (int i = 0; i < SHADOW_TABLES; i++)
    if (sqlite3_stricmp(suffix, shadow_tables[i].suffix) == 0)
      return true;
  return false;
}

/* ---- Nodes ---- */

static int statement_of(Shadow *shadow, int which, sqlite3_stmt **statement) {
  static const char *const formats[SHADOW_STATEMENTS] = {
      [READ_NODE] = "SELECT bytes FROM \"%w\".\"%w_nodes\" WHERE id = ?",
      [WRITE_NODE] = "REPLACE INTO \"%w\".\"%w_nodes\" VALUES(?, ?)",
      [REMOVE_NODE] = "DELETE FROM \"%w\".\"%w_nodes\" WHERE id = ?",
      [NEW_NODE_ID] = "SELECT max(id) FROM \"%w\".\"%w_nodes\"",
      [WATCH_SCHEMA] = "SELECT 1 FROM \"%w\".\"%w_state\" WHERE 0",
  };
  int rc = SQLITE_OK;
  if (!shadow->statements[which])
    rc = idemp_prepare_kept(shadow->db,
                            sqlite3_mprintf(formats[which], shadow->schema, shadow->name),
                            &shadow->statements[which]);
  *statement = shadow->statements[which];
  return rc;
}

/* Runs a statement on a node up to any first row. Finish it with idemp_end_statement. */
static int step_on_node(NodeStore *store, int which, int64_t id, sqlite3_stmt **statement) {
  int rc = statement_of((Shadow *)store, which, statement);
  if (rc != SQLITE_OK)
    return rc;
  if (sqlite3_bind_parameter_count(*statement) > 0)
    sqlite3_bind_int64(*statement, 1, id);
  return sqlite3_step(*statement);
}

static int read_stored_node(NodeStore *store, int64_t id, Buffer *bytes) {
  sqlite3_stmt *statement = NULL;
  int rc = step_on_node(store, READ_NODE, id, &statement);
  if (rc == SQLITE_ROW && sqlite3_column_type(statement, 0) == SQLITE_BLOB)
    rc = buffer_append(bytes, sqlite3_column_blob(statement, 0),
                       (size_t)sqlite3_column_bytes(statement, 0));
  else if (rc == SQLITE_ROW || rc == SQLITE_DONE)
    rc = SQLITE_CORRUPT_VTAB;
  return idemp_end_statement(statement, rc);
}

static int write_stored_node(NodeStore *store, int64_t id, String bytes) {
  Shadow *shadow = (Shadow *)store;
  sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(shadow->db);
  sqlite3_stmt *statement = NULL;
  int rc = statement_of(shadow, WRITE_NODE, &statement);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_blob64(statement, 2, bytes.bytes, bytes.size, SQLITE_STATIC);
  if (rc == SQLITE_OK)
    rc = step_on_node(store, WRITE_NODE, id, &statement);
  rc = idemp_end_statement(statement, rc);
  if (statement)
    sqlite3_clear_bindings(statement);
  sqlite3_set_last_insert_rowid(shadow->db, users_rowid);
  return rc;
}

static int remove_stored_node(NodeStore *store, int64_t id) {
  sqlite3_stmt *statement = NULL;
  int rc = step_on_node(store, REMOVE_NODE, id, &statement);
  return idemp_end_statement(statement, rc);
}

static int new_stored_id(NodeStore *store, int64_t *id) {
  sqlite3_stmt *statement = NULL;
  int rc = step_on_node(store, NEW_NODE_ID, 0, &statement);
  int64_t last = rc == SQLITE_ROW ? sqlite3_column_int64(statement, 0) : 0;
  *id = last < TREES || last >= LAST_NODE_ID ? TREES + 1 : last + 1;
  return idemp_end_statement(statement, last < LAST_NODE_ID ? rc : SQLITE_CORRUPT_VTAB);
}

int idemp_shadow_remove_nodes(Call *call, const Shadow *shadow, int64_t first, int64_t last) {
  return idemp_execute(call, "DELETE FROM \"%w\".\"%w_nodes\" WHERE id BETWEEN %lld AND %lld",
                       shadow->schema, shadow->name, (long long)first, (long long)last);
}

int idemp_shadow_count_nodes(Call *call, const Shadow *shadow, int64_t *count) {
  return idemp_query(call, idemp_note_integer, count, "SELECT count(*) FROM \"%w\".\"%w_nodes\"",
                     shadow->schema, shadow->name);
}

/* SQLite prepares a statement again after any change to its schema, a rolled-back one too. */
int idemp_shadow_schema_stamp(Shadow *shadow, int *stamp) {
  sqlite3_stmt *statement = NULL;
  int rc = step_on_node(&shadow->nodes, WATCH_SCHEMA, 0, &statement);
  *stamp = statement ? sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_REPREPARE, 0) : 0;
  return idemp_end_statement(statement, rc);
}

/* ---- The tables ---- */

int idemp_shadow_open(Shadow *shadow, sqlite3 *db, const char *schema, const char *name) {
  *shadow = (Shadow){
      {IDEMP_NODE_BYTES, read_stored_node, write_stored_node, remove_stored_node, new_stored_id},
      .db = db};
  int rc = copy_text(&shadow->schema, schema);
  return rc == SQLITE_OK ? copy_text(&shadow->name, name) : rc;
}

void idemp_shadow_close(Shadow *shadow) {
  for (int i = 0; i < SHADOW_STATEMENTS; i++)
    sqlite3_finalize(shadow->statements[i]);
  sqlite3_free(shadow->schema);
  sqlite3_free(shadow->name);
}

int idemp_shadow_create(Call *call, const Shadow *shadow, bool if_missing) {
  int rc = SQLITE_OK;
  for (int i = 0; i < SHADOW_TABLES && rc == SQLITE_OK; i++)
    rc = idemp_execute(call, "CREATE TABLE %s\"%w\".\"%w_%s\"(%s)",
                       if_missing ? "IF NOT EXISTS " : "", shadow->schema, shadow->name,
                       shadow_tables[i].suffix, shadow_tables[i].columns);
  return rc;
}

int idemp_shadow_drop(Call *call, const Shadow *shadow) {
  int rc = SQLITE_OK;
  for (int i = 0; i < SHADOW_TABLES && rc == SQLITE_OK; i++)
    rc = idemp_execute(call, "DROP TABLE IF EXISTS \"%w\".\"%w_%s\"", shadow->schema, shadow->name,
                       shadow_tables[i].suffix);
  return rc;
}

int idemp_shadow_rename(Call *call, const Shadow *shadow, const char *name) {
  int rc = SQLITE_OK;
  for (int i = 0; i < SHADOW_TABLES && rc == SQLITE_OK; i++)
    rc = idemp_execute(call, "ALTER TABLE \"%w\".\"%w_%s\" RENAME TO \"%w_%s\"", shadow->schema,
                       shadow->name, shadow_tables[i].suffix, name, shadow_tables[i].suffix);
  return rc;
}

/* ---- What they describe ---- */

static int note_state(Call *call, sqlite3_stmt *row, void *state) {
  (void)call;
  *(RankingState *)state =
      (RankingState){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                     sqlite3_column_int64(row, 2), sqlite3_column_int64(row, 3)};
  return SQLITE_DONE;
}

/* Every format has its number in the first column, whatever follows. */
int idemp_shadow_read_state(Call *call, const Shadow *shadow, RankingState *state) {
  *state = (RankingState){0};
  int rc = idemp_query(call, note_state, state, "SELECT *, 0, 0, 0 FROM \"%w\".\"%w_state\"",
                       shadow->schema, shadow->name);
  if (rc == SQLITE_OK && state->format > RANKING_FORMAT)
    return idemp_fail(
        call, SQLITE_ERROR,
        "%s has format version %lld, and this idemperm reads version %d; load a newer idemperm",
        shadow->name, (long long)state->format, RANKING_FORMAT);
  return rc;
}

int idemp_shadow_mark_stale(Call *call, const Shadow *shadow) {
  return idemp_execute(call, "UPDATE \"%w\".\"%w_state\" SET encoding = 0 WHERE encoding",
                       shadow->schema, shadow->name);
}

static int note_stored_column(Call *call, sqlite3_stmt *row, void *layout) {
  const char *texts[4];
  for (int i = 0; i < 4; i++) {
    int rc = idemp_column_text(call, row, i, &texts[i]);
    if (rc != SQLITE_OK)
      return rc;
  }
  return idemp_layout_add(layout, (RankedColumn){texts[0], idemp_affinity_of(texts[1]), texts[2],
                                                 *texts[3] ? texts[3] : NULL});
}

int idemp_shadow_read_columns(Call *call, const Shadow *shadow, Layout *layout) {
  return idemp_query(call, note_stored_column, layout,
                     "SELECT ifnull(name, ''), ifnull(affinity, ''), ifnull(collation, ''), "
                     "ifnull(key_collation, '') "
                     "FROM \"%w\".\"%w_columns\" ORDER BY place",
                     shadow->schema, shadow->name);
}

int idemp_shadow_describe(Call *call, const Shadow *shadow, const Layout *layout,
                          RankingState state) {
  const char *schema = shadow->schema;
  const char *name = shadow->name;
  int rc = idemp_execute(call,
                         "DELETE FROM \"%w\".\"%w_columns\"; DELETE FROM \"%w\".\"%w_state\";"
                         "INSERT INTO \"%w\".\"%w_state\" VALUES(%lld, %lld, %lld, %lld)",
                         schema, name, schema, name, schema, name, (long long)state.format,
                         (long long)state.encoding, (long long)state.table_row,
                         (long long)state.table_page);
  for (int i = 0; i < layout->column_count && rc == SQLITE_OK; i++) {
    const RankedColumn *column = &layout->columns[i];
    rc = idemp_execute(call, "INSERT INTO \"%w\".\"%w_columns\" VALUES(%d, %Q, %Q, %Q, %Q)", schema,
                       name, i, column->name, idemp_affinity_name(column->affinity),
                       column->collation, column->key_collation);
  }
  return rc;
}
