/* The virtual table: each of SQLite's calls, handed to the file whose job it is. */
#include "ranking/vtab.h"

#include "host/quote.h"
#include "host/statement.h"
#include "ranking/health.h"
#include "ranking/lifecycle.h"
#include "ranking/read/cursor.h"
#include "ranking/schema/declaration.h"
#include "ranking/status.h"
#include "ranking/write/upkeep.h"
#include "ranking/write/wake.h"

/* ---- Its life ---- */

typedef int Opener(Call *call, Ranking *ranking, int argc, const char *const *argv);

static int open_ranking(Opener *opener, sqlite3 *db, Connection *connection, int argc,
                        const char *const *argv, sqlite3_vtab **vtab, char **error) {
  Ranking *ranking = allocate_zeroed(sizeof *ranking);
  if (!ranking)
    return SQLITE_NOMEM;
  ranking->connection = connection;
  connection->references++;
  Call call = {db, .function = RANKING_MODULE};
  int rc = idemp_end_ranking_call(ranking, &call, opener(&call, ranking, argc, argv));
  if (rc == SQLITE_OK) {
    *vtab = &ranking->base;
    return rc;
  }
  *error = ranking->base.zErrMsg;
  ranking->base.zErrMsg = NULL;
  idemp_ranking_free(ranking);
  return rc;
}

static int ranking_create(sqlite3 *db, void *connection, int argc, const char *const *argv,
                          sqlite3_vtab **vtab, char **error) {
  return open_ranking(idemp_ranking_create, db, connection, argc, argv, vtab, error);
}

static int ranking_connect(sqlite3 *db, void *connection, int argc, const char *const *argv,
                           sqlite3_vtab **vtab, char **error) {
  return open_ranking(idemp_ranking_connect, db, connection, argc, argv, vtab, error);
}

static int ranking_disconnect(sqlite3_vtab *vtab) {
  idemp_ranking_free((Ranking *)vtab);
  return SQLITE_OK;
}

static int ranking_destroy(sqlite3_vtab *vtab) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  ranking->connection->wakes_to_skip = 0;
  int rc = idemp_end_ranking_call(ranking, &call, idemp_ranking_drop(&call, ranking));
  return rc == SQLITE_OK ? ranking_disconnect(vtab) : rc;
}

static int ranking_rename(sqlite3_vtab *vtab, const char *name) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  return idemp_end_ranking_call(ranking, &call, idemp_ranking_rename(&call, ranking, name));
}

/* ---- Commands ---- */

static int run_command(Call *call, Ranking *ranking, sqlite3_value *command) {
  const char *text = (const char *)sqlite3_value_text(command);
  int rc = text ? refuse_defect(call, ranking) : SQLITE_NOMEM;
  if (rc != SQLITE_OK)
    return rc;
  if (sqlite3_stricmp(text, "refresh") == 0)
    return idemp_run_upkeep(call, ranking, REFRESH);
  if (sqlite3_stricmp(text, "rebuild") == 0)
    return idemp_run_upkeep(call, ranking, REBUILD);
  if (sqlite3_stricmp(text, "integrity-check") == 0)
    return idemp_check_integrity(call, ranking);
  return idemp_fail(call, SQLITE_ERROR,
                    "%s is no command; expected 'refresh', 'rebuild' or 'integrity-check'",
                    idemp_quote_argument(command).text);
}

/* A command comes alone, in the column named for the ranking or in EVENT_COLUMN. */
static sqlite3_value *command_among(int argc, sqlite3_value **argv, int event_at) {
  sqlite3_value *command = NULL;
  for (int i = 0; i < argc; i++) {
    if (sqlite3_value_type(argv[i]) == SQLITE_NULL)
      continue;
    if (command || (i != event_at && i != event_at - 1))
      return NULL;
    command = argv[i];
  }
  return command;
}

/* Format 1's triggers tell of a write. Reads are computed until the commit makes it format 2. */
static int take_event(Ranking *ranking) {
  ranking->at_commit = ranking->at_commit == STORE ? REFRESH : ranking->at_commit;
  return idemp_shadow_mark_stale(&ranking->shadow);
}

static int ranking_update(sqlite3_vtab *vtab, int argc, sqlite3_value **argv,
                          sqlite3_int64 *rowid) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  *rowid = sqlite3_last_insert_rowid(call.db);
  int event_at = 2 + ranking->definition.declared->column_count + EVENT_AT;
  sqlite3_value *command = command_among(argc, argv, event_at);
  int rc = argc > event_at && idemp_is_event(argv[event_at]) ? take_event(ranking)
           : command
               ? run_command(&call, ranking, command)
               : idemp_fail(&call, SQLITE_ERROR,
                            "%s cannot be written directly; write to its table, and it follows",
                            ranking->shadow.name);
  return idemp_end_ranking_call(ranking, &call, rc);
}

/*
 * PRAGMA integrity_check wants a finding as a message, and only a failure to check as a code. A
 * ranking that waits for a refresh is no damage.
 */
static int ranking_integrity(sqlite3_vtab *vtab, const char *schema, const char *name, int is_quick,
                             char **finding) {
  (void)schema, (void)name, (void)is_quick;
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  int rc = idemp_end_ranking_call(ranking, &call, idemp_check_integrity(&call, ranking));
  if (rc == SQLITE_OK || is_fatal(rc) || !vtab->zErrMsg)
    return rc;
  if (strstr(vtab->zErrMsg, "VALUES('refresh')"))
    sqlite3_free(vtab->zErrMsg);
  else
    *finding = vtab->zErrMsg;
  vtab->zErrMsg = NULL;
  return SQLITE_OK;
}

/* ---- Transactions. Savepoints need no methods, since all that they undo is in tables. ---- */

static int ranking_begin(sqlite3_vtab *vtab) {
  (void)vtab;
  return SQLITE_OK;
}

static int ranking_sync(sqlite3_vtab *vtab) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  int rc = ranking->defect ? SQLITE_OK : idemp_upkeep_at_commit(&call, ranking);
  return idemp_end_ranking_call(ranking, &call, rc);
}

static int ranking_end(sqlite3_vtab *vtab) {
  Ranking *ranking = (Ranking *)vtab;
  ranking->at_commit = STORE;
  ranking->connection->wakes_to_skip = 0;
  return SQLITE_OK;
}

/* Headers before 3.44 end the module before xIntegrity, which a newer host may still call. */
static const struct {
  sqlite3_module methods;
  int (*integrity)(sqlite3_vtab *, const char *, const char *, int, char **);
} ranking_module = {
    {
        .iVersion = 4,
        .xCreate = ranking_create,
        .xConnect = ranking_connect,
        .xBestIndex = idemp_ranking_best_index,
        .xDisconnect = ranking_disconnect,
        .xDestroy = ranking_destroy,
        .xOpen = idemp_ranking_open,
        .xClose = idemp_ranking_close,
        .xFilter = idemp_ranking_filter,
        .xNext = idemp_ranking_next,
        .xEof = idemp_ranking_eof,
        .xColumn = idemp_ranking_column,
        .xRowid = idemp_ranking_rowid,
        .xUpdate = ranking_update,
        .xBegin = ranking_begin,
        .xSync = ranking_sync,
        .xCommit = ranking_end,
        .xRollback = ranking_end,
        .xRename = ranking_rename,
        .xShadowName = idemp_is_shadow_suffix,
#if SQLITE_VERSION_NUMBER >= 3044000
        .xIntegrity = ranking_integrity,
#endif
    },
    ranking_integrity,
};

int idemp_register_ranking(sqlite3 *db, bool removing) {
  int rc = sqlite3_create_module(db, STATUS_TABLE, removing ? NULL : &idemp_status_module, NULL);
  if (removing)
    return sqlite3_create_module(db, RANKING_MODULE, NULL, NULL);
  Connection *connection = rc == SQLITE_OK ? allocate_zeroed(sizeof *connection) : NULL;
  if (!connection)
    return rc == SQLITE_OK ? SQLITE_NOMEM : rc;
  connection->references = 1;
  rc = sqlite3_create_module_v2(db, RANKING_MODULE, &ranking_module.methods, connection,
                                release_connection);
  return rc == SQLITE_OK ? idemp_register_wake(db, connection) : rc;
}
