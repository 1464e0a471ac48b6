#include "ranking/follower.h"

/* A statement that leaves more notes than this unanswered has the ranking built anew. */
#ifndef IDEMP_MAX_NOTED_BYTES
#define IDEMP_MAX_NOTED_BYTES (8 << 20)
#endif

void idemp_follower_free(Follower *follower) {
  if (!follower)
    return;
  buffer_free(&follower->notes.keys);
  buffer_free(&follower->notes.open);
  buffer_free(&follower->key);
  idemp_updater_free(&follower->updater);
  sqlite3_free(follower);
}

int idemp_update_notes(Call *call, Ranking *ranking, NoteRange range) {
  Follower *follower = ranking->follower;
  int rc = SQLITE_OK;
  while (range.from < range.to && rc == SQLITE_OK)
    rc = idemp_update_row(call, ranking, &follower->updater, notes_take(&follower->notes, &range));
  return idemp_updater_finish(&follower->updater, rc);
}

/* Into the follower's `key`. */
static int spell_key(Call *call, Ranking *ranking, const Value *values) {
  ranking->follower->key.size = 0;
  return idemp_spell_key(call, &ranking->layout, values, &ranking->follower->key);
}

int idemp_spell_key_of_row(Call *call, Ranking *ranking, sqlite3_stmt *row) {
  Value values[MAX_KEY_COLUMNS];
  int rc = idemp_fetch_row(call, row, ranking->layout.key_count, values);
  return rc == SQLITE_OK ? spell_key(call, ranking, values) : rc;
}

/* Past the highest that there can be, SQLite picks one at random. */
int idemp_find_last_old_id(Call *call, Ranking *ranking, int64_t *id) {
  int rc = idemp_look_up_last_id(call, ranking, id);
  *id = *id == INT64_MAX ? INT64_MIN : *id;
  return rc;
}

static int note_key_of_row(Call *call, sqlite3_stmt *row, void *context) {
  Follower *follower = ((Ranking *)context)->follower;
  int rc = idemp_spell_key_of_row(call, context, row);
  return rc == SQLITE_OK ? idemp_notes_add(&follower->notes, string_of(&follower->key)) : rc;
}

static int note_key_of_event(Call *call, Ranking *ranking, sqlite3_value *const *arguments) {
  Follower *follower = ranking->follower;
  Value values[MAX_KEY_COLUMNS];
  int rc = SQLITE_OK;
  for (int i = 0; i < ranking->layout.key_count && rc == SQLITE_OK; i++)
    rc = fetch_value(call, arguments[i], DATABASE_ENCODING, &values[i]);
  if (rc == SQLITE_OK)
    rc = spell_key(call, ranking, values);
  return rc == SQLITE_OK ? idemp_notes_add(&follower->notes, string_of(&follower->key)) : rc;
}

static int expect_new_id(Call *call, Ranking *ranking) {
  Debt *debt = &ranking->follower->debt;
  Progress *progress = &ranking->follower->progress;
  int64_t last = 0;
  int rc = idemp_find_last_old_id(call, ranking, &last);
  if (!debt->may_have_new_ids || last < debt->last_old_id)
    debt->last_old_id = last;
  if (!debt->may_have_new_ids || last < progress->last_id)
    progress->last_id = last;
  debt->may_have_new_ids = true;
  return rc;
}

/* A rowid that is yet to be chosen shows as -1, which a row may also really have. */
static int note_before_new_row(Call *call, Ranking *ranking, const Event *event, int first,
                               int policy) {
  const RankedTable *table = &ranking->link.followed.table;
  bool inserts_id = table->key_is_rowid && event->kind == BEFORE_INSERT;
  bool may_lack_id = inserts_id && sqlite3_value_int64(event->values[first]) == -1;
  ranking->follower->debt.may_have_other_id |= inserts_id;
  bool may_replace =
      policy == SQLITE_REPLACE || (policy == SQLITE_ABORT && table->may_replace_unasked);
  int rc = may_lack_id ? expect_new_id(call, ranking) : SQLITE_OK;
  if (rc == SQLITE_OK && (!may_lack_id || may_replace))
    rc = note_key_of_event(call, ranking, event->values + first);
  if (rc != SQLITE_OK || !may_replace)
    return rc;
  for (int i = 0; i < ranking->layout.key_count; i++)
    ranking->follower->debt.may_have_default_keys |=
        sqlite3_value_type(event->values[first++]) == SQLITE_NULL;
  bool is_complete = true;
  rc = idemp_look_up_rivals(call, ranking, event->values + first, event->value_count - first,
                            note_key_of_row, ranking, &is_complete);
  ranking->follower->debt.may_have_lost_rows |= !is_complete;
  return rc;
}

static int announce_write(Call *call, Ranking *ranking, const Event *event, int policy) {
  Follower *follower = ranking->follower;
  follower->debt.unanswered++;
  if (follower->notes.keys.size + follower->notes.open.size > IDEMP_MAX_NOTED_BYTES) {
    forget_notes(follower);
    follower->debt.needs_rebuild = true;
  }
  follower->notes.write_at = follower->notes.keys.size;
  int new_at = has_old_row(event->kind) ? ranking->layout.key_count : 0;
  int rc = has_old_row(event->kind) ? note_key_of_event(call, ranking, event->values) : SQLITE_OK;
  if (rc == SQLITE_OK && has_new_row(event->kind))
    rc = note_before_new_row(call, ranking, event, new_at, policy);
  return rc == SQLITE_OK ? notes_open_write(&follower->notes) : rc;
}

static int answer_last_write(Call *call, Ranking *ranking) {
  Follower *follower = ranking->follower;
  Debt *debt = &follower->debt;
  int rc = debt->needs_rebuild ? idemp_ranking_build(call, ranking, &ranking->link.followed, NULL)
                               : idemp_update_notes(call, ranking, notes_from(&follower->notes, 0));
  if (rc != SQLITE_OK)
    return rc;
  *debt = (Debt){debt->savepoint_depth, .may_have_lost_rows = debt->may_have_lost_rows};
  forget_notes(follower);
  return SQLITE_OK;
}

/* A nested write's keys stay noted, since the outer one may yet replace its row. */
static int answer_write(Call *call, Ranking *ranking, const Event *event) {
  Follower *follower = ranking->follower;
  Debt *debt = &follower->debt;
  int new_at = has_old_row(event->kind) ? ranking->layout.key_count : 0;
  int rc = has_old_row(event->kind) ? note_key_of_event(call, ranking, event->values) : SQLITE_OK;
  if (rc == SQLITE_OK && has_new_row(event->kind))
    rc = note_key_of_event(call, ranking, event->values + new_at);
  if (rc != SQLITE_OK || debt->unanswered <= 1)
    return rc == SQLITE_OK ? answer_last_write(call, ranking) : rc;
  rc = idemp_update_notes(call, ranking, notes_from(&follower->notes, follower->newly_at));
  debt->unanswered--;
  follower->newly_at = follower->notes.keys.size;
  notes_close_write(&follower->notes);
  /* It may have freed the highest id for an outer insert. */
  return rc == SQLITE_OK && debt->may_have_new_ids ? expect_new_id(call, ranking) : rc;
}

int idemp_follow_event(Call *call, Ranking *ranking, const Event *event, int policy) {
  int rc = idemp_link_verify(call, ranking);
  if (rc != SQLITE_OK)
    return rc;
  /* The table stays writable. The mark keeps the ranking lost even if its triggers come back. */
  if (ranking->link.tie == LOST_TABLE)
    return idemp_shadow_mark_stale(call, &ranking->shadow);
  if (event->value_count <
      (has_old_row(event->kind) + has_new_row(event->kind)) * ranking->layout.key_count)
    return SQLITE_CORRUPT_VTAB;
  if (!ranking->follower && !(ranking->follower = allocate_zeroed(sizeof(Follower))))
    return SQLITE_NOMEM;
  if (!has_debt(ranking->follower))
    ranking->follower->debt.savepoint_depth = ranking->savepoint_depth;
  return is_before(event->kind) ? announce_write(call, ranking, event, policy)
                                : answer_write(call, ranking, event);
}
