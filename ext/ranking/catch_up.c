/* Does what the events left undone: for a read, and at the end of the statement. */
#include "ranking/follower.h"

static int update_new_row(Call *call, sqlite3_stmt *row, void *context) {
  Follower *follower = ((Ranking *)context)->follower;
  int rc = idemp_spell_key_of_row(call, context, row);
  if (rc == SQLITE_OK)
    rc = idemp_update_row(call, context, &follower->updater, string_of(&follower->key));
  return idemp_updater_finish(&follower->updater, rc);
}

/* The rowid may be another table's, which does no harm. */
static int update_last_inserted(Call *call, Ranking *ranking) {
  Follower *follower = ranking->follower;
  Value id = integer_value(sqlite3_last_insert_rowid(call->db));
  follower->key.size = 0;
  int rc = idemp_spell_key(call, &ranking->layout, &id, &follower->key);
  if (rc == SQLITE_OK)
    rc = idemp_update_row(call, ranking, &follower->updater, string_of(&follower->key));
  return idemp_updater_finish(&follower->updater, rc);
}

/* Every other row is up to date by now, so any that was lost shows in the count. */
static int rebuild_if_rows_lost(Call *call, Ranking *ranking) {
  Tree *keys = &ranking->follower->updater.trees[BY_KEY];
  begin_tree(keys, ranking, BY_KEY);
  int64_t count = 0;
  int rc = idemp_count_ranked_rows(call, ranking, &count);
  if (rc == SQLITE_OK)
    rc = idemp_tree_open(keys);
  bool has_lost = rc == SQLITE_OK && tree_total(keys).rows != count;
  idemp_tree_forget(keys);
  return has_lost ? idemp_ranking_build(call, ranking, &ranking->link.followed, NULL) : rc;
}

static bool is_among(NoteRange range, const NoteRange ranges[LATEST_WRITES]) {
  for (int i = 0; i < LATEST_WRITES; i++)
    if (ranges[i].from == range.from && ranges[i].to == range.to)
      return true;
  return false;
}

static int update_notes_left(Call *call, Ranking *ranking) {
  const Notes *notes = &ranking->follower->notes;
  const Progress *done = &ranking->follower->progress;
  if (notes->key_count <= FEW_KEYS || done->notes_size == 0)
    return idemp_update_notes(call, ranking, notes_from(notes, 0));
  NoteRange latest[LATEST_WRITES];
  idemp_notes_latest_open(notes, latest, LATEST_WRITES);
  int rc = idemp_update_notes(call, ranking, notes_from(notes, done->notes_size));
  for (int i = 0; i < LATEST_WRITES && rc == SQLITE_OK; i++) {
    rc = idemp_update_notes(call, ranking, done->except[i]);
    if (rc == SQLITE_OK && latest[i].from < done->notes_size && !is_among(latest[i], done->except))
      rc = idemp_update_notes(call, ranking, latest[i]);
  }
  return rc;
}

/* All but the rows that were lost unseen. While RETURNING waited, the schema may have changed. */
static int catch_up(Call *call, Ranking *ranking, const Debt *debt) {
  Progress *done = &ranking->follower->progress;
  int rc = idemp_link_refresh(call, ranking);
  if (rc != SQLITE_OK)
    return rc;
  if (ranking->link.tie == LOST_TABLE)
    return idemp_shadow_mark_stale(call, &ranking->shadow);
  int64_t last_id = done->last_id;
  rc = debt->may_have_new_ids ? idemp_find_last_old_id(call, ranking, &done->last_id) : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  /* If the highest id has gone unseen, a new one may be anywhere below it. */
  if ((debt->needs_rebuild && !done->has_rebuilt) || debt->may_have_default_keys ||
      done->last_id < last_id)
    return idemp_ranking_build(call, ranking, &ranking->link.followed, NULL);
  rc = update_notes_left(call, ranking);
  if (rc == SQLITE_OK && debt->may_have_other_id)
    rc = update_last_inserted(call, ranking);
  return rc == SQLITE_OK && debt->may_have_new_ids
             ? idemp_look_up_newer(call, ranking, last_id, update_new_row, ranking)
             : rc;
}

static bool owes_for(const Ranking *debtor, const Ranking *ranking) {
  return has_debt(debtor->follower) && is_same_ranking(debtor, ranking);
}

bool idemp_is_following(const Ranking *ranking) {
  const Ranking *each = ranking->all->first;
  while (each && !owes_for(each, ranking))
    each = each->next;
  return each != NULL;
}

/* The debt stays, since a write may yet be to come. */
static int catch_up_for_now(Call *call, Ranking *ranking) {
  Follower *follower = ranking->follower;
  int rc = catch_up(call, ranking, &follower->debt);
  follower->progress.notes_size = follower->notes.keys.size;
  follower->progress.has_rebuilt = true;
  idemp_notes_latest_open(&follower->notes, follower->progress.except, LATEST_WRITES);
  /* The reader may be another statement, whose failure does not undo half a change. */
  if (rc != SQLITE_OK) {
    follower->debt.needs_rebuild = true;
    forget_progress(follower);
  }
  return rc;
}

/* `loser` may have lost rows, or is NULL. The count waits until every debtor has caught up. */
static int catch_up_all(Call *call, const Ranking *ranking, Ranking *loser) {
  int rc = SQLITE_OK;
  for (Ranking *each = ranking->all->first; each && rc == SQLITE_OK; each = each->next) {
    if (!owes_for(each, ranking))
      continue;
    rc = catch_up_for_now(call, each);
    loser = each->follower->debt.may_have_lost_rows ? each : loser;
  }
  return rc == SQLITE_OK && loser && loser->link.tie != LOST_TABLE
             ? rebuild_if_rows_lost(call, loser)
             : rc;
}

int idemp_follow_so_far(Call *call, const Ranking *ranking) {
  return catch_up_all(call, ranking, NULL);
}

/* ---- The end of a statement ---- */

static bool ends_debt(const Follower *follower, int savepoint) {
  return has_debt(follower) && savepoint < follower->debt.savepoint_depth;
}

void idemp_follow_abandon(Ranking *ranking, int savepoint) {
  Follower *follower = ranking->follower;
  if (!follower)
    return;
  forget_progress(follower);
  if (savepoint < follower->debt.savepoint_depth) {
    follower->debt = (Debt){0};
    forget_notes(follower);
  }
}

typedef struct {
  Errand errand;
  Call *call;
  Ranking *ranking;
  Debt debt;
} Payment;

static int pay_debt(Errand *errand) {
  const Payment *payment = (Payment *)errand;
  int rc = catch_up(payment->call, payment->ranking, &payment->debt);
  return rc == SQLITE_OK && payment->debt.may_have_lost_rows
             ? catch_up_all(payment->call, payment->ranking, payment->ranking)
             : rc;
}

/* A statement that sqlite3_reset ends is no longer running, hence the errand. */
int idemp_follow_to_end(Call *call, Ranking *ranking, int savepoint) {
  Follower *follower = ranking->follower;
  if (!ends_debt(follower, savepoint))
    return SQLITE_OK;
  Payment payment = {{.run = pay_debt}, call, ranking, follower->debt};
  forget_progress(follower);
  /* The statements below have savepoints of their own, which must find nothing left to do. */
  follower->debt = (Debt){0};
  int rc = idemp_run_errand(call, &payment.errand);
  /* The commit may yet be busy, and ROLLBACK TO then undo this. */
  if (savepoint < 0)
    follower->debt = payment.debt;
  else
    forget_notes(follower);
  return rc;
}
