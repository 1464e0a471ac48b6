#include "ranking/ranking.h"

/* The trees and their store fail with a code alone. */
int idemp_explain_failure(const Ranking *ranking, Call *call, int rc) {
  if (rc == SQLITE_OK || rc == SQLITE_NOMEM || call->message)
    return rc;
  if (rc == SQLITE_CORRUPT_VTAB)
    return idemp_fail(call, rc, "%s is damaged; mend it with " COMMAND_ADVICE, ranking->shadow.name,
                      ranking->shadow.name, ranking->command_column, "rebuild");
  bool is_latest =
      sqlite3_errcode(call->db) == (rc & 0xff) || sqlite3_extended_errcode(call->db) == rc;
  return idemp_fail(call, rc, "%s", is_latest ? sqlite3_errmsg(call->db) : sqlite3_errstr(rc));
}

int idemp_end_ranking_call(Ranking *ranking, Call *call, int rc) {
  rc = idemp_explain_failure(ranking, call, rc);
  release_call(call);
  if (rc != SQLITE_OK) {
    sqlite3_free(ranking->base.zErrMsg);
    ranking->base.zErrMsg = call->message;
  } else if (call->message) {
    sqlite3_free(call->message);
  }
  return rc;
}
