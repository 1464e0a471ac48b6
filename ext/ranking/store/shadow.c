#include "ranking/store/shadow.h"

#include "host/statement.h"

/* The last is format 1's. It cannot be dropped within the write that migrates it, and so stays. */
static const struct {
  const char *suffix;
  const char *columns;
} shadow_tables[] = {
    {"nodes", "id INTEGER PRIMARY KEY, bytes BLOB"},
    {"state", "format INTEGER, encoding INTEGER"},
    {"columns", NULL},
};

enum { SHADOW_TABLES = sizeof shadow_tables / sizeof *shadow_tables };

int idemp_is_shadow_suffix(const char *suffix) {
  for (int i = 0; i < SHADOW_TABLES; i++)
    if (sqlite3_stricmp(suffix, shadow_tables[i].suffix) == 0)
      return true;
  return false;
}

/* ---- Rows ---- */

static int prepare_statement(Shadow *shadow, int which) {
  static const char *const formats[SHADOW_STATEMENTS] = {
      [READ_ROW] = "SELECT bytes, ?1 FROM \"%w\".\"%w_nodes\" WHERE id = ?2",
      [WRITE_ROW] = "REPLACE INTO \"%w\".\"%w_nodes\" VALUES(ifnull(?1, ?2), ?3)",
      [REMOVE_ROW] = "DELETE FROM \"%w\".\"%w_nodes\" WHERE id = ifnull(?1, ?2)",
      [LAST_ROW_ID] = "SELECT max(id), ?1, ?2 FROM \"%w\".\"%w_nodes\"",
      [MARK_STALE] = "UPDATE \"%w\".\"%w_state\" SET encoding = ifnull(?1, ?2) WHERE encoding",
  };
  return idemp_keep_statement(shadow->db, &shadow->statements[which], formats[which],
                              shadow->schema, shadow->name);
}

/* Runs a statement up to any first row. Finish it with idemp_end_statement. */
static int step_with(Shadow *shadow, int which, int64_t id) {
  int rc = prepare_statement(shadow, which);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_int64(shadow->statements[which], 2, id);
  return rc == SQLITE_OK ? sqlite3_step(shadow->statements[which]) : rc;
}

static int run_with(Shadow *shadow, int which, int64_t id) {
  int rc = step_with(shadow, which, id);
  return idemp_end_statement(shadow->statements[which], rc);
}

int idemp_shadow_read(Shadow *shadow, int64_t id, StoredHandler *handler, void *context) {
  int rc = step_with(shadow, READ_ROW, id);
  sqlite3_stmt *row = shadow->statements[READ_ROW];
  if (rc == SQLITE_ROW && sqlite3_column_type(row, 0) == SQLITE_BLOB)
    rc = handler(context, id,
                 (String){sqlite3_column_blob(row, 0), (size_t)sqlite3_column_bytes(row, 0)});
  else if (rc == SQLITE_ROW || rc == SQLITE_DONE)
    rc = SQLITE_CORRUPT_VTAB;
  return idemp_end_statement(row, rc);
}

int idemp_shadow_write(Shadow *shadow, int64_t id, String stored) {
  int rc = prepare_statement(shadow, WRITE_ROW);
  if (rc != SQLITE_OK)
    return rc;
  sqlite3_stmt *statement = shadow->statements[WRITE_ROW];
  rc = sqlite3_bind_blob64(statement, 3, stored.bytes, stored.size, SQLITE_STATIC);
  if (rc == SQLITE_OK)
    rc = run_with(shadow, WRITE_ROW, id);
  sqlite3_bind_null(statement, 3);
  return rc;
}

/* An INSERT that an authorizer has had ignored writes nothing. */
int idemp_shadow_prepare_writes(Shadow *shadow) {
  forget_statement(&shadow->statements[WRITE_ROW]);
  forget_statement(&shadow->statements[REMOVE_ROW]);
  int rc = prepare_statement(shadow, WRITE_ROW);
  if (rc == SQLITE_OK && sqlite3_stmt_readonly(shadow->statements[WRITE_ROW]))
    return SQLITE_AUTH;
  return rc == SQLITE_OK ? prepare_statement(shadow, REMOVE_ROW) : rc;
}

int idemp_shadow_remove_range(Call *call, const Shadow *shadow, int64_t first, int64_t last) {
  return idemp_execute(call, "DELETE FROM \"%w\".\"%w_nodes\" WHERE id BETWEEN %lld AND %lld",
                       shadow->schema, shadow->name, (long long)first, (long long)last);
}

int idemp_shadow_count_nodes(Call *call, const Shadow *shadow, int64_t *count) {
  return idemp_query(call, idemp_note_integer, count,
                     "SELECT count(*) FROM \"%w\".\"%w_nodes\" WHERE id > 0", shadow->schema,
                     shadow->name);
}

/* Rows may fill no more than half of their pages, and the branches above those need a few. */
int idemp_shadow_measure_room(Call *call, Shadow *shadow) {
  enum { LIMIT, USED, FREE, PAGE_BYTES, PRAGMAS, SPARE_PAGES = 8, DEFAULT_LIMIT = 1073741823 };
  static const char *const pragmas[] = {"max_page_count", "page_count", "freelist_count",
                                        "page_size"};
  int64_t pages[PRAGMAS] = {0};
  int rc = SQLITE_OK;
  for (int i = 0; i < PRAGMAS && rc == SQLITE_OK && pages[LIMIT] < DEFAULT_LIMIT; i++)
    rc = idemp_query(call, idemp_note_integer, &pages[i], "PRAGMA \"%w\".%s", shadow->schema,
                     pragmas[i]);
  if (rc == SQLITE_OK && pages[LIMIT] < DEFAULT_LIMIT)
    shadow->room = (pages[LIMIT] - pages[USED] + pages[FREE] - SPARE_PAGES) * pages[PAGE_BYTES] / 2;
  return is_fatal(rc) ? rc : SQLITE_OK;
}

/* ---- As a NodeStore ---- */

static int open_stored_node(void *node, int64_t id, String stored) {
  return idemp_node_open(id, stored, node);
}

static int load_stored_node(NodeStore *store, const NodeRef *ref, Node **node) {
  Shadow *shadow = (Shadow *)store;
  if ((*node = find_cached(&shadow->cache, ref)))
    return SQLITE_OK;
  int rc = idemp_shadow_read(shadow, ref->id, open_stored_node, node);
  if (rc == SQLITE_OK && *node)
    rc = cache_node(&shadow->cache, *node);
  if (rc != SQLITE_OK) {
    idemp_node_release(*node);
    *node = NULL;
  }
  return rc;
}

static int new_stored_id(NodeStore *store, int64_t *id) {
  Shadow *shadow = (Shadow *)store;
  int rc = step_with(shadow, LAST_ROW_ID, 0);
  sqlite3_stmt *row = shadow->statements[LAST_ROW_ID];
  int64_t last = rc == SQLITE_ROW ? sqlite3_column_int64(row, 0) : 0;
  *id = last < 1 || last >= LAST_NODE_ID ? 1 : last + 1;
  return idemp_end_statement(row, last < LAST_NODE_ID ? rc : SQLITE_CORRUPT_VTAB);
}

static int save_stored_node(NodeStore *store, Node *node) {
  int rc = reserve_room((Shadow *)store, node->size);
  return rc == SQLITE_OK
             ? idemp_shadow_write((Shadow *)store, node->ref.id, (String){node->stored, node->size})
             : rc;
}

static int remove_stored_node(NodeStore *store, int64_t id) {
  return run_with((Shadow *)store, REMOVE_ROW, id);
}

/* ---- The tables ---- */

int idemp_shadow_open(Shadow *shadow, sqlite3 *db, const char *schema, const char *name) {
  *shadow = (Shadow){
      {IDEMP_NODE_BYTES, load_stored_node, new_stored_id, save_stored_node, remove_stored_node},
      db,
      .room = INT64_MAX};
  int rc = copy_text(&shadow->schema, schema);
  return rc == SQLITE_OK ? copy_text(&shadow->name, name) : rc;
}

void idemp_shadow_close(Shadow *shadow) {
  for (int i = 0; i < SHADOW_STATEMENTS; i++)
    sqlite3_finalize(shadow->statements[i]);
  clear_cache(&shadow->cache);
  sqlite3_free(shadow->schema);
  sqlite3_free(shadow->name);
}

int idemp_shadow_has_table(const Shadow *shadow, const char *format, const char *column,
                           bool *has) {
  char *table = sqlite3_mprintf(format, shadow->name);
  int rc = table ? sqlite3_table_column_metadata(shadow->db, shadow->schema, table, column, NULL,
                                                 NULL, NULL, NULL, NULL)
                 : SQLITE_NOMEM;
  sqlite3_free(table);
  *has = rc == SQLITE_OK;
  return rc == SQLITE_ERROR ? SQLITE_OK : rc;
}

int idemp_shadow_create(Call *call, const Shadow *shadow, bool if_missing) {
  int rc = SQLITE_OK;
  for (int i = 0; shadow_tables[i].columns && rc == SQLITE_OK; i++)
    rc = idemp_execute(call, "CREATE TABLE %s\"%w\".\"%w_%s\"(%s)",
                       if_missing ? "IF NOT EXISTS " : "", shadow->schema, shadow->name,
                       shadow_tables[i].suffix, shadow_tables[i].columns);
  return rc;
}

/* A user's own table may have the name that format 1 took. */
static int count_own_tables(const Shadow *shadow, int *count) {
  bool has_columns = false;
  int rc = idemp_shadow_has_table(shadow, "%s_columns", "key_collation", &has_columns);
  *count = SHADOW_TABLES - !has_columns;
  return rc;
}

int idemp_shadow_drop(Call *call, const Shadow *shadow) {
  int count = 0;
  int rc = count_own_tables(shadow, &count);
  for (int i = 0; i < count && rc == SQLITE_OK; i++)
    rc = idemp_execute(call, "DROP TABLE IF EXISTS \"%w\".\"%w_%s\"", shadow->schema, shadow->name,
                       shadow_tables[i].suffix);
  return rc;
}

int idemp_shadow_rename(Call *call, const Shadow *shadow, const char *name) {
  int count = 0;
  int rc = count_own_tables(shadow, &count);
  for (int i = 0; i < count && rc == SQLITE_OK; i++)
    rc = idemp_execute(call, "ALTER TABLE \"%w\".\"%w_%s\" RENAME TO \"%w_%s\"", shadow->schema,
                       shadow->name, shadow_tables[i].suffix, name, shadow_tables[i].suffix);
  return rc;
}

/* ---- The state ---- */

/* Every format has its number in the first column, whatever follows. */
int idemp_shadow_read_format(Call *call, const Shadow *shadow, int64_t *format) {
  *format = 0;
  int rc = idemp_query(call, idemp_note_integer, format, "SELECT * FROM \"%w\".\"%w_state\"",
                       shadow->schema, shadow->name);
  if (rc == SQLITE_OK && *format > RANKING_FORMAT)
    return idemp_fail(
        call, SQLITE_ERROR,
        "%s has format version %lld, and this idemperm reads version %d; load a newer idemperm",
        shadow->name, (long long)*format, RANKING_FORMAT);
  return rc;
}

int idemp_shadow_write_format(Call *call, const Shadow *shadow, int encoding) {
  return idemp_execute(call,
                       "DELETE FROM \"%w\".\"%w_state\";"
                       "INSERT INTO \"%w\".\"%w_state\"(format, encoding) VALUES(%d, %d)",
                       shadow->schema, shadow->name, shadow->schema, shadow->name, RANKING_FORMAT,
                       encoding);
}

int idemp_shadow_mark_stale(Shadow *shadow) {
  return run_with(shadow, MARK_STALE, 0);
}
