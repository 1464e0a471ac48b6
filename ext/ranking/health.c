#include "ranking/health.h"

#include "host/statement.h"
#include "ranking/build/audit.h"
#include "ranking/build/rows.h"
#include "ranking/schema/group_index.h"

static int advise_refresh(Call *call, const Ranking *ranking, const char *what, const char *why) {
  return idemp_fail(call, SQLITE_ERROR, "%s %s, since %s; run: " COMMAND_ADVICE,
                    ranking->shadow.name, what, why, ranking->shadow.name, ranking->command_column,
                    "refresh");
}

#define IS_COMPUTED "is computed from its table"

/* ---- idemp_status ---- */

static int ignore_record(void *context, String record) {
  (void)context, (void)record;
  return SQLITE_OK;
}

/* A bad row comes first, since a refresh would fail on it. */
static int find_problem(Call *call, const Ranking *ranking) {
  const Follower *follower = &ranking->follower;
  const Link *link = &follower->link;
  Validator *validator = follower->why_computed ? NULL : idemp_validator_new(link->layout);
  int rc =
      validator || follower->why_computed
          ? idemp_scan_records(call, &link->table, link->layout, validator, ignore_record, NULL)
          : SQLITE_NOMEM;
  sqlite3_free(validator);
  if (rc != SQLITE_OK)
    return rc;
  if (lacks_group_index(&link->table, link->layout))
    return idemp_refuse_without_index(call, &link->table, link->layout, ranking->shadow.name);
  if (follower->why_computed)
    return advise_refresh(call, ranking, IS_COMPUTED, follower->why_computed);
  if (link->format != RANKING_FORMAT)
    return advise_refresh(call, ranking, "takes writes only with the extension", "it has format 1");
  return link->has_current_triggers ? SQLITE_OK
                                    : advise_refresh(call, ranking, "is slower than it need be",
                                                     "the table's unique indexes or names changed");
}

/* There may be no log. */
static int count_pending(Call *call, Follower *follower, int64_t *pending) {
  LogState log = {0};
  bool has_log = false;
  int rc = idemp_shadow_has_table(follower->shadow, "idemp_%s_log", NULL, &has_log);
  if (rc == SQLITE_OK && has_log)
    rc = idemp_log_state(call, &follower->log, STAMP_ROW, &log);
  *pending = log.last.row > STAMP_ROW ? log.last.row - STAMP_ROW : 0;
  return rc;
}

int idemp_report_health(Call *call, Ranking *ranking, Health *health) {
  Follower *follower = &ranking->follower;
  int rc = count_pending(call, follower, &health->pending);
  if (rc == SQLITE_OK && !(rc = refuse_defect(call, ranking)))
    rc = idemp_follow(call, follower, NEW_SCAN);
  health->is_following = rc == SQLITE_OK && !follower->why_computed;
  if (rc == SQLITE_OK && health->wants_problem)
    rc = find_problem(call, ranking);
  rc = idemp_explain_failure(ranking, call, rc);
  if (rc == SQLITE_OK || is_fatal(rc) || (rc & 0xff) == SQLITE_BUSY)
    return rc;
  return copy_text(&health->problem, call->message + strlen(RANKING_MODULE ": "));
}

/* ---- 'integrity-check' ---- */

/* The nodes are checked even where reads do without them. */
static int check_stored(Call *call, Follower *follower) {
  Snapshot *stored = NULL;
  int rc = follower->has_header ? idemp_header_open(follower->shadow, &follower->header,
                                                    follower->link.layout, &stored)
                                : SQLITE_OK;
  if (rc == SQLITE_OK && stored)
    rc = idemp_audit_trees(call, follower->shadow, stored);
  idemp_snapshot_release(stored);
  return rc;
}

static int check_followed(Call *call, const Ranking *ranking, Follower *follower) {
  const Snapshot *snapshot = follower->snapshot;
  bool matches = true;
  if (follower->link.lacks_triggers)
    return advise_refresh(call, ranking, IS_COMPUTED, follower->why_computed);
  if (!snapshot)
    return check_stored(call, follower);
  int rc = idemp_audit_trees(call, follower->shadow, snapshot);
  if (rc == SQLITE_OK)
    rc = idemp_audit_rows(call, &follower->link.table, snapshot, &matches);
  if (rc != SQLITE_OK || matches)
    return rc;
  return idemp_fail(call, SQLITE_CORRUPT_VTAB,
                    "%s does not hold the rows of %s; mend it with " COMMAND_ADVICE,
                    ranking->shadow.name, follower->link.table.relation.name, ranking->shadow.name,
                    ranking->command_column, "rebuild");
}

/* It reads as a new connection would, so that nothing in memory can hide what is stored. */
int idemp_check_integrity(Call *call, Ranking *ranking) {
  Follower *follower = sqlite3_malloc(sizeof *follower);
  if (!follower)
    return SQLITE_NOMEM;
  *follower = (Follower){&ranking->definition, &ranking->shadow, .log.shadow = &ranking->shadow};
  clear_cache(&ranking->shadow.cache);
  int rc = refuse_defect(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_follow(call, follower, NEW_SCAN);
  if (rc == SQLITE_OK)
    rc = check_followed(call, ranking, follower);
  rc = idemp_explain_failure(ranking, call, rc);
  idemp_follower_close(follower);
  sqlite3_free(follower);
  return rc;
}
