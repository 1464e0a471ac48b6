#include "ranking/write/upkeep.h"

#include "host/statement.h"
#include "ranking/schema/declaration.h"
#include "ranking/schema/description.h"
#include "ranking/schema/group_index.h"
#include "ranking/schema/triggers.h"
#include "ranking/write/commit.h"
#include "source/order/token.h"

/* ---- The schema ---- */

int idemp_install(Call *call, const char *name, const RankedTable *table, const Layout *layout) {
  char *view = idemp_description_sql(layout, table);
  int rc = view ? idemp_execute(call, "CREATE VIEW \"%w\"." DESCRIPTION_NAME " %z",
                                table->relation.schema, name, view)
                : SQLITE_NOMEM;
  return rc == SQLITE_OK ? idemp_triggers_create(call, name, table, layout) : rc;
}

int idemp_uninstall(Call *call, const Shadow *shadow) {
  int rc = idemp_triggers_drop(call, shadow->schema, shadow->name);
  return rc == SQLITE_OK ? idemp_execute(call, "DROP VIEW IF EXISTS \"%w\"." DESCRIPTION_NAME,
                                         shadow->schema, shadow->name)
                         : rc;
}

/* Only a new reading of the schema makes SQLite ask for the columns again. A rename causes one. */
static int redeclare_if_changed(Call *call, const Ranking *ranking) {
  const Layout *actual = ranking->follower.link.layout;
  bool has_changed = false;
  for (int i = 0; i < actual->column_count; i++) {
    const RankedColumn *declared = &ranking->definition.declared->columns[i];
    has_changed |= !idemp_declaration_suits(declared, &actual->columns[i]) ||
                   declared->affinity != actual->columns[i].affinity ||
                   declared->is_not_null != actual->columns[i].is_not_null;
  }
  return has_changed ? idemp_execute(call, "ALTER TABLE \"%w\"." LOG_NAME " RENAME flags TO flags",
                                     ranking->shadow.schema, ranking->shadow.name)
                     : SQLITE_OK;
}

/* If this stops at any point, the ranking is left either right or known to be computed. */
static int reinstall(Call *call, Ranking *ranking, bool keeps_log, bool is_command) {
  Follower *follower = &ranking->follower;
  const Link *link = &follower->link;
  int rc = idemp_log_create(call, &follower->log, link->layout->key_count, true);
  if (rc == SQLITE_OK && !keeps_log)
    rc = idemp_log_reset(&follower->log, 0);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_write_format(call, &ranking->shadow, link->layout->encoding);
  if (rc == SQLITE_OK)
    rc = idemp_uninstall(call, &ranking->shadow);
  if (rc == SQLITE_OK)
    rc = idemp_install(call, ranking->shadow.name, &link->table, link->layout);
  /* Some other object may be too broken for that, and then the next connection has the new types.
   */
  if (rc == SQLITE_OK && is_command && !is_fatal(rc = redeclare_if_changed(call, ranking)))
    rc = SQLITE_OK;
  return rc == SQLITE_OK ? idemp_follow_schema(call, follower) : rc;
}

/* ---- Open cursors ---- */

/* After a change of schema, SQLite opens a ranking anew while an open statement keeps the old. */
static bool reads_nodes_of(const Reader *reader, const Shadow *shadow) {
  return reader->snapshot && !reader->snapshot->memory &&
         sqlite3_stricmp(reader->shadow->name, shadow->name) == 0 &&
         sqlite3_stricmp(reader->shadow->schema, shadow->schema) == 0;
}

static bool has_readers(const Ranking *ranking) {
  const Reader *reader = ranking->connection->readers;
  while (reader && !reads_nodes_of(reader, &ranking->shadow))
    reader = reader->next;
  return reader != NULL;
}

static int pin_readers(const Ranking *ranking) {
  int rc = SQLITE_OK;
  for (Reader *each = ranking->connection->readers; each && rc == SQLITE_OK; each = each->next)
    if (reads_nodes_of(each, &ranking->shadow))
      rc = idemp_snapshot_pin(each->snapshot);
  return rc;
}

/* ---- What to do ---- */

/* *current is a copy of the snapshot to store, or NULL if the trees are to be built anew. */
static int find_current(Call *call, Ranking *ranking, UpkeepKind upkeep, Snapshot **current) {
  Follower *follower = &ranking->follower;
  const Link *link = &follower->link;
  int rc = upkeep > STORE ? idemp_shadow_create(call, &ranking->shadow, true) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = idemp_follow_schema(call, follower);
  if (rc == SQLITE_OK && lacks_group_index(&link->table, link->layout))
    return idemp_refuse_without_index(call, &link->table, link->layout, ranking->shadow.name);
  if (rc != SQLITE_OK || upkeep == REBUILD || link->format != RANKING_FORMAT)
    return rc;
  rc = idemp_follow(call, follower, BETWEEN_WRITES);
  if (rc == SQLITE_OK && follower->snapshot && is_stored(follower->snapshot))
    rc = (*current = idemp_snapshot_copy(follower->snapshot)) ? SQLITE_OK : SQLITE_NOMEM;
  return rc == SQLITE_CORRUPT_VTAB && upkeep == REFRESH ? SQLITE_OK : rc;
}

/* Unasked, it only goes on with what is plainly its own, and never under an open cursor. */
static bool may_store_unasked(const Ranking *ranking, const Snapshot *current) {
  const Follower *follower = &ranking->follower;
  return follower->link.format == RANKING_FORMAT && !follower->link.why_unlogged &&
         follower->has_header && (idemp_stores_only_deltas(current) || !has_readers(ranking));
}

static int keep_up(Call *call, Ranking *ranking, UpkeepKind upkeep, bool is_command,
                   bool *is_torn) {
  Follower *follower = &ranking->follower;
  const Link *link = &follower->link;
  Snapshot *current = NULL;
  int rc = find_current(call, ranking, upkeep, &current);
  bool is_installed = link->format == RANKING_FORMAT && !link->why_unlogged &&
                      link->has_current_triggers &&
                      (link->has_current_description || upkeep == STORE);
  bool is_done = current && is_installed && follower->applied.row == STAMP_ROW &&
                 follower->header.drift == link->drift;
  if (rc == SQLITE_OK && !is_done && (upkeep > STORE || may_store_unasked(ranking, current))) {
    rc = idemp_stores_only_deltas(current) ? SQLITE_OK : pin_readers(ranking);
    if (rc == SQLITE_OK && !is_installed)
      rc = reinstall(call, ranking, current != NULL, is_command);
    if (rc == SQLITE_OK && current) {
      idemp_layout_release(current->layout);
      current->layout = retain_layout(link->layout);
    }
    if (rc == SQLITE_OK)
      rc = idemp_store(call, follower, current, NULL, is_torn);
  }
  idemp_snapshot_release(current);
  return rc;
}

/* ---- When to do it ---- */

static bool inserts_into(const char *sql, const char *name) {
  while (*sql && !is_bare(idemp_next_token(&sql), "INTO"))
    continue;
  Token target = idemp_next_token(&sql);
  return idemp_token_is(is_bare(idemp_next_token(&sql), ".") ? peek_token(sql) : target, name);
}

/* A trigger may run between a log entry and its write, and that entry must not be emptied out. */
static bool is_only_write(const Shadow *shadow) {
  sqlite3 *db = shadow->db;
  for (sqlite3_stmt *each = sqlite3_next_stmt(db, NULL); each; each = sqlite3_next_stmt(db, each))
    if (is_writing(each) && !inserts_into(sqlite3_sql(each), shadow->name))
      return false;
  return true;
}

int idemp_run_upkeep(Call *call, Ranking *ranking, UpkeepKind upkeep) {
  if (!is_only_write(&ranking->shadow)) {
    ranking->at_commit = upkeep > ranking->at_commit ? upkeep : ranking->at_commit;
    return SQLITE_OK;
  }
  sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(call->db);
  int rc = keep_up(call, ranking, upkeep, true, &(bool){false});
  sqlite3_set_last_insert_rowid(call->db, users_rowid);
  return rc;
}

int idemp_refresh_now(Call *call, Ranking *ranking) {
  return keep_up(call, ranking, REFRESH, false, &(bool){false});
}

/*
 * A write sets changes() after its own commit, but COMMIT does not, and nothing else can. So one
 * last statement writes a scratch row that many times.
 */
static int restore_changes(Call *call, const Shadow *shadow, int changes) {
  if (sqlite3_changes(call->db) == changes || idemp_count_statements(call->db).unfinished_writes)
    return SQLITE_OK;
  return idemp_execute(call,
                       "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT 1 FROM n LIMIT %d) "
                       "REPLACE INTO \"%w\".\"%w_nodes\" SELECT %d, NULL FROM n",
                       changes, shadow->schema, shadow->name, SCRATCH_ID);
}

/* Another ranking's log may have been the long one. */
static int has_work_at_commit(Call *call, Ranking *ranking, bool *has_work) {
  LogState log = {0};
  int rc = ranking->at_commit == STORE
               ? idemp_log_state(call, &ranking->follower.log, STAMP_ROW, &log)
               : SQLITE_OK;
  *has_work = rc == SQLITE_OK && log.last.row != STAMP_ROW;
  return rc;
}

/* After a fatal error SQLite has rolled the user's writes back, so COMMIT must not succeed. */
int idemp_upkeep_at_commit(Call *call, Ranking *ranking) {
  Shadow *shadow = &ranking->shadow;
  sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(call->db);
  int users_changes = sqlite3_changes(call->db);
  bool has_work = false;
  bool is_torn = false;
  int rc = has_work_at_commit(call, ranking, &has_work);
  if (has_work && !(rc = idemp_shadow_measure_room(call, shadow)) && shadow->room >= 0)
    rc = keep_up(call, ranking, ranking->at_commit, false, &is_torn);
  bool is_harmless = !is_torn && (!is_fatal(rc) || (rc == SQLITE_FULL && shadow->room < 0));
  shadow->room = INT64_MAX;
  if (is_harmless && !is_fatal(rc = restore_changes(call, shadow, users_changes)))
    rc = SQLITE_OK;
  sqlite3_set_last_insert_rowid(call->db, users_rowid);
  return rc;
}
