/* The virtual table: each of SQLite's calls, handed to the file whose job it is. */
#include "host/quote.h"
#include "ranking/cursor.h"
#include "ranking/follow.h"
#include "ranking/lifecycle.h"

/* The trees and their store fail with a code alone. */
static int explain_failure(const Ranking *ranking, Call *call, int rc) {
  if (rc == SQLITE_OK || rc == SQLITE_NOMEM || call->message)
    return rc;
  if (rc == SQLITE_CORRUPT_VTAB)
    return idemp_fail(call, rc, "%s is damaged; " REBUILD_ADVICE, ranking->shadow.name,
                      ranking->shadow.name, ranking->command_column);
  bool is_latest =
      sqlite3_errcode(call->db) == (rc & 0xff) || sqlite3_extended_errcode(call->db) == rc;
  return idemp_fail(call, rc, "%s", is_latest ? sqlite3_errmsg(call->db) : sqlite3_errstr(rc));
}

int idemp_end_ranking_call(Ranking *ranking, Call *call, int rc) {
  rc = explain_failure(ranking, call, rc);
  release_call(call);
  if (rc != SQLITE_OK) {
    sqlite3_free(ranking->base.zErrMsg);
    ranking->base.zErrMsg = call->message;
  } else if (call->message) {
    sqlite3_free(call->message);
  }
  return rc;
}

/* ---- Its life ---- */

typedef int Opener(Call *call, Ranking *ranking, int argc, const char *const *argv);

static int open_ranking(Opener *opener, sqlite3 *db, void *all, int argc, const char *const *argv,
                        sqlite3_vtab **vtab, char **error) {
  Ranking *ranking = allocate_zeroed(sizeof *ranking);
  if (!ranking)
    return SQLITE_NOMEM;
  ranking->all = all;
  Call call = {db, .function = RANKING_MODULE};
  int rc = idemp_end_ranking_call(ranking, &call, opener(&call, ranking, argc, argv));
  if (rc == SQLITE_OK) {
    ranking->next = ranking->all->first;
    ranking->all->first = ranking;
    *vtab = &ranking->base;
    return rc;
  }
  *error = ranking->base.zErrMsg;
  ranking->base.zErrMsg = NULL;
  idemp_ranking_free(ranking);
  return rc;
}

static int ranking_create(sqlite3 *db, void *all, int argc, const char *const *argv,
                          sqlite3_vtab **vtab, char **error) {
  return open_ranking(idemp_ranking_create, db, all, argc, argv, vtab, error);
}

static int ranking_connect(sqlite3 *db, void *all, int argc, const char *const *argv,
                           sqlite3_vtab **vtab, char **error) {
  return open_ranking(idemp_ranking_connect, db, all, argc, argv, vtab, error);
}

static int ranking_disconnect(sqlite3_vtab *vtab) {
  Ranking *ranking = (Ranking *)vtab;
  Ranking **link = &ranking->all->first;
  while (*link != ranking)
    link = &(*link)->next;
  *link = ranking->next;
  idemp_ranking_free(ranking);
  return SQLITE_OK;
}

static int ranking_destroy(sqlite3_vtab *vtab) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  int rc = idemp_end_ranking_call(ranking, &call, idemp_ranking_drop(&call, ranking));
  return rc == SQLITE_OK ? ranking_disconnect(vtab) : rc;
}

static int ranking_rename(sqlite3_vtab *vtab, const char *name) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  return idemp_end_ranking_call(ranking, &call, idemp_ranking_rename(&call, ranking, name));
}

/* ---- Commands and events ---- */

static int check_integrity(Call *call, Ranking *ranking) {
  bool matches = false;
  int rc = idemp_link_require(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_follow_so_far(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_ranking_audit(call, ranking, &matches);
  if (rc != SQLITE_OK || matches)
    return rc;
  return idemp_fail(call, SQLITE_CORRUPT_VTAB, "%s does not hold the rows of %s; " REBUILD_ADVICE,
                    ranking->shadow.name, ranking->link.followed.table.relation.name,
                    ranking->shadow.name, ranking->command_column);
}

static int run_command(Call *call, Ranking *ranking, sqlite3_value *command) {
  const char *text = (const char *)sqlite3_value_text(command);
  if (!text)
    return SQLITE_NOMEM;
  if (sqlite3_stricmp(text, "rebuild") == 0)
    return idemp_ranking_rebuild(call, ranking);
  if (sqlite3_stricmp(text, "integrity-check") == 0)
    return check_integrity(call, ranking);
  return idemp_fail(call, SQLITE_ERROR, "%s is no command; expected 'rebuild' or 'integrity-check'",
                    idemp_quote_argument(command).text);
}

/*
 * The last two columns are the one named for the ranking and EVENT_COLUMN. A command comes alone,
 * in either.
 */
static sqlite3_value *command_among(int argc, sqlite3_value **argv) {
  sqlite3_value *command = NULL;
  for (int i = 0; i < argc; i++) {
    if (sqlite3_value_type(argv[i]) == SQLITE_NULL)
      continue;
    if (command || i < argc - 2 || argc == 1)
      return NULL;
    command = argv[i];
  }
  return command;
}

static int ranking_update(sqlite3_vtab *vtab, int argc, sqlite3_value **argv,
                          sqlite3_int64 *rowid) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  *rowid = sqlite3_last_insert_rowid(call.db);
  const Event *event =
      sqlite3_value_type(argv[0]) == SQLITE_NULL ? idemp_event_in(argv[argc - 1]) : NULL;
  sqlite3_value *command = event ? NULL : command_among(argc, argv);
  int rc = event ? idemp_follow_event(&call, ranking, event, sqlite3_vtab_on_conflict(call.db))
           : command
               ? run_command(&call, ranking, command)
               : idemp_fail(&call, SQLITE_ERROR,
                            "%s cannot be written directly; write to its table, and it follows",
                            ranking->shadow.name);
  return idemp_end_ranking_call(ranking, &call, rc);
}

/* PRAGMA integrity_check wants a finding as a message, and only a failure to check as a code. */
static int ranking_integrity(sqlite3_vtab *vtab, const char *schema, const char *name, int is_quick,
                             char **finding) {
  (void)schema, (void)name, (void)is_quick;
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  int rc = idemp_end_ranking_call(ranking, &call, check_integrity(&call, ranking));
  if (rc == SQLITE_OK || is_fatal(rc) || !vtab->zErrMsg)
    return rc;
  *finding = vtab->zErrMsg;
  vtab->zErrMsg = NULL;
  return SQLITE_OK;
}

/* ---- Transactions. A statement in one has its own savepoint, whose release is its end. ---- */

static int ranking_savepoint(sqlite3_vtab *vtab, int savepoint) {
  ((Ranking *)vtab)->savepoint_depth = savepoint + 1;
  return SQLITE_OK;
}

static int ranking_release(sqlite3_vtab *vtab, int savepoint) {
  Ranking *ranking = (Ranking *)vtab;
  Call call = begin_ranking_call(ranking);
  int rc = idemp_follow_to_end(&call, ranking, savepoint);
  ranking->savepoint_depth = savepoint < 0 ? 0 : savepoint;
  return idemp_end_ranking_call(ranking, &call, rc);
}

static int ranking_rollback_to(sqlite3_vtab *vtab, int savepoint) {
  Ranking *ranking = (Ranking *)vtab;
  ranking->all->changes++;
  idemp_follow_abandon(ranking, savepoint);
  return ranking_savepoint(vtab, savepoint);
}

static int ranking_begin(sqlite3_vtab *vtab) {
  return ranking_savepoint(vtab, -1);
}

static int ranking_sync(sqlite3_vtab *vtab) {
  return ranking_release(vtab, -1);
}

static int ranking_commit(sqlite3_vtab *vtab) {
  idemp_follow_abandon((Ranking *)vtab, -1);
  return SQLITE_OK;
}

static int ranking_rollback(sqlite3_vtab *vtab) {
  return ranking_rollback_to(vtab, -1);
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
        .xCommit = ranking_commit,
        .xRollback = ranking_rollback,
        .xRename = ranking_rename,
        .xSavepoint = ranking_savepoint,
        .xRelease = ranking_release,
        .xRollbackTo = ranking_rollback_to,
        .xShadowName = idemp_is_shadow_suffix,
#if SQLITE_VERSION_NUMBER >= 3044000
        .xIntegrity = ranking_integrity,
#endif
    },
    ranking_integrity,
};

int idemp_register_ranking(sqlite3 *db, bool removing) {
  if (removing)
    return sqlite3_create_module(db, RANKING_MODULE, NULL, NULL);
  Rankings *all = allocate_zeroed(sizeof *all);
  return all ? sqlite3_create_module_v2(db, RANKING_MODULE, &ranking_module.methods, all,
                                        sqlite3_free)
             : SQLITE_NOMEM;
}
