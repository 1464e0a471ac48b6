#include "ranking/follow.h"

#include "ranking/update.h"

/* A statement that leaves more keys than this unanswered has the ranking built anew at its end. */
#ifndef IDEMP_MAX_NOTED_BYTES
#define IDEMP_MAX_NOTED_BYTES (8 << 20)
#endif

/* What a statement has left to do. All zeros is nothing. */
typedef struct {
  bool has_begun;
  int savepoint_depth; /* when it began */
  int unanswered;
  bool may_have_new_ids; /* a row whose rowid SQLite chooses has no key before it is written */
  int64_t last_old_id;
  bool may_have_default_keys; /* REPLACE puts a default in the place of a NULL */
  bool may_have_lost_rows;    /* to a REPLACE that could not be foreseen */
  bool needs_rebuild;
} Debt;

typedef struct Follower {
  Debt debt;
  Buffer noted;    /* keys, each after its size as a varint */
  size_t newly_at; /* where those begin that no event has yet brought up to date */
  size_t write_at; /* where those of the latest write begin */
  Buffer key;
  Updater updater;
} Follower;

void idemp_follower_free(Follower *follower) {
  if (!follower)
    return;
  buffer_free(&follower->noted);
  buffer_free(&follower->key);
  idemp_updater_free(&follower->updater);
  sqlite3_free(follower);
}

static void forget_noted(Follower *follower) {
  follower->noted.size = follower->newly_at = follower->write_at = 0;
}

/* Steps *at past a noted key. */
static String next_noted(const Follower *follower, size_t *at) {
  String key = string_at(follower->noted.bytes + *at);
  *at = (size_t)(key.bytes + key.size - follower->noted.bytes);
  return key;
}

/* One write names its key several times. */
static int note_key(Call *call, Ranking *ranking, const Value *values) {
  Follower *follower = ranking->follower;
  follower->key.size = 0;
  int rc = idemp_spell_key(call, &ranking->layout, values, &follower->key);
  if (rc != SQLITE_OK)
    return rc;
  for (size_t at = follower->write_at; at < follower->noted.size;)
    if (compare_strings(next_noted(follower, &at), string_of(&follower->key)) == 0)
      return SQLITE_OK;
  unsigned char size[VARINT_MAX_BYTES];
  size_t size_bytes = (size_t)(store_varint(size, follower->key.size) - size);
  if (!buffer_room(&follower->noted, size_bytes + follower->key.size))
    return SQLITE_NOMEM;
  buffer_append(&follower->noted, size, size_bytes);
  return buffer_append(&follower->noted, follower->key.bytes, follower->key.size);
}

static int note_key_of_row(Call *call, sqlite3_stmt *row, void *context) {
  Ranking *ranking = context;
  Value values[MAX_KEY_COLUMNS];
  int rc = idemp_fetch_row(call, row, ranking->layout.key_count, values);
  return rc == SQLITE_OK ? note_key(call, ranking, values) : rc;
}

static int note_key_of_event(Call *call, Ranking *ranking, sqlite3_value *const *arguments) {
  Value values[MAX_KEY_COLUMNS];
  int rc = SQLITE_OK;
  for (int i = 0; i < ranking->layout.key_count && rc == SQLITE_OK; i++)
    rc = fetch_value(call, arguments[i], DATABASE_ENCODING, &values[i]);
  return rc == SQLITE_OK ? note_key(call, ranking, values) : rc;
}

static int update_from(Call *call, Ranking *ranking, size_t from) {
  Follower *follower = ranking->follower;
  int rc = SQLITE_OK;
  while (from < follower->noted.size && rc == SQLITE_OK)
    rc = idemp_update_row(call, ranking, &follower->updater, next_noted(follower, &from));
  return idemp_updater_finish(&follower->updater, rc);
}

static int update_noted(Call *call, Ranking *ranking, size_t from) {
  Follower *follower = ranking->follower;
  follower->newly_at = follower->write_at = follower->noted.size;
  return update_from(call, ranking, from);
}

/* Past the highest rowid that there can be, SQLite picks one at random. */
static int expect_new_id(Call *call, Ranking *ranking) {
  Debt *debt = &ranking->follower->debt;
  int64_t last = 0;
  int rc = idemp_look_up_last_id(call, ranking, &last);
  last = last == INT64_MAX ? INT64_MIN : last;
  if (!debt->may_have_new_ids || last < debt->last_old_id)
    debt->last_old_id = last;
  debt->may_have_new_ids = true;
  return rc;
}

static int note_before_new_row(Call *call, Ranking *ranking, const Event *event, int first,
                               int policy) {
  const RankedTable *table = &ranking->link.followed.table;
  bool lacks_id = table->key_is_rowid && event->kind == BEFORE_INSERT &&
                  sqlite3_value_int64(event->values[first]) == -1;
  int rc = lacks_id ? expect_new_id(call, ranking)
                    : note_key_of_event(call, ranking, event->values + first);
  if (rc != SQLITE_OK ||
      !(policy == SQLITE_REPLACE || (policy == SQLITE_ABORT && table->may_replace_unasked)))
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

static int answer_write(Call *call, Ranking *ranking) {
  Follower *follower = ranking->follower;
  Debt *debt = &follower->debt;
  debt->unanswered -= debt->unanswered > 0;
  if (debt->unanswered > 0)
    return update_noted(call, ranking, follower->newly_at);
  int rc = update_noted(call, ranking, 0);
  forget_noted(follower);
  debt->may_have_new_ids = debt->may_have_default_keys = false;
  return rc;
}

static int take_event(Call *call, Ranking *ranking, const Event *event, int policy) {
  Follower *follower = ranking->follower;
  if (!follower->debt.has_begun)
    follower->debt = (Debt){true, .savepoint_depth = ranking->savepoint_depth};
  if (is_before(event->kind)) {
    follower->debt.unanswered++;
    if (follower->noted.size > IDEMP_MAX_NOTED_BYTES) {
      forget_noted(follower);
      follower->debt.needs_rebuild = true;
    }
    follower->write_at = follower->noted.size;
  }
  int new_at = has_old_row(event->kind) ? ranking->layout.key_count : 0;
  int rc = has_old_row(event->kind) ? note_key_of_event(call, ranking, event->values) : SQLITE_OK;
  if (rc == SQLITE_OK && has_new_row(event->kind))
    rc = is_before(event->kind) ? note_before_new_row(call, ranking, event, new_at, policy)
                                : note_key_of_event(call, ranking, event->values + new_at);
  return rc == SQLITE_OK && !is_before(event->kind) ? answer_write(call, ranking) : rc;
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
  return take_event(call, ranking, event, policy);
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

/* ---- A read in the middle of a write ---- */

bool idemp_is_following(const Ranking *ranking) {
  return ranking->follower && ranking->follower->debt.has_begun;
}

static int update_latest_write(Call *call, Ranking *ranking) {
  int rc = SQLITE_OK;
  if (ranking->follower->debt.may_have_new_ids) {
    int64_t last = 0;
    rc = idemp_look_up_last_id(call, ranking, &last);
    if (rc == SQLITE_OK)
      rc = note_key(call, ranking, (Value[]){integer_value(last)});
  }
  return rc == SQLITE_OK ? update_from(call, ranking, ranking->follower->write_at) : rc;
}

/* The debt stays, since the write may yet be to come. */
int idemp_follow_latest_write(Call *call, Ranking *ranking) {
  if (!idemp_is_following(ranking))
    return SQLITE_OK;
  Debt *debt = &ranking->follower->debt;
  int rc = debt->unanswered > 0 ? update_latest_write(call, ranking) : SQLITE_OK;
  if (rc == SQLITE_OK && debt->may_have_lost_rows)
    rc = rebuild_if_rows_lost(call, ranking);
  /* The reader may be another statement, whose failure does not undo half a change. */
  debt->needs_rebuild |= rc != SQLITE_OK;
  return rc;
}

/* ---- The end of a statement ---- */

static bool ends_debt(const Ranking *ranking, int savepoint) {
  return idemp_is_following(ranking) && savepoint < ranking->follower->debt.savepoint_depth;
}

void idemp_follow_abandon(Ranking *ranking, int savepoint) {
  if (ends_debt(ranking, savepoint)) {
    ranking->follower->debt = (Debt){0};
    forget_noted(ranking->follower);
  }
}

static int update_new_row(Call *call, sqlite3_stmt *row, void *context) {
  Ranking *ranking = context;
  forget_noted(ranking->follower);
  int rc = note_key_of_row(call, row, ranking);
  return rc == SQLITE_OK ? update_noted(call, ranking, 0) : rc;
}

typedef struct {
  Errand errand;
  Call *call;
  Ranking *ranking;
  Debt debt;
} Payment;

/* While RETURNING held the statement open, another may have changed the schema. */
static int pay_debt(Errand *errand) {
  Call *call = ((Payment *)errand)->call;
  Ranking *ranking = ((Payment *)errand)->ranking;
  Debt debt = ((Payment *)errand)->debt;
  int rc = idemp_link_refresh(call, ranking);
  if (rc != SQLITE_OK)
    return rc;
  if (ranking->link.tie == LOST_TABLE)
    return idemp_shadow_mark_stale(call, &ranking->shadow);
  if (debt.needs_rebuild || debt.may_have_default_keys)
    return idemp_ranking_build(call, ranking, &ranking->link.followed, NULL);
  rc = update_noted(call, ranking, 0);
  if (rc == SQLITE_OK && debt.may_have_new_ids)
    rc = idemp_look_up_newer(call, ranking, debt.last_old_id, update_new_row, ranking);
  return rc == SQLITE_OK && debt.may_have_lost_rows ? rebuild_if_rows_lost(call, ranking) : rc;
}

/* A statement that sqlite3_reset ends is no longer running, hence the errand. */
int idemp_follow_to_end(Call *call, Ranking *ranking, int savepoint) {
  if (!ends_debt(ranking, savepoint))
    return SQLITE_OK;
  /* The statements below have savepoints of their own, which must find nothing left to do. */
  Debt debt = ranking->follower->debt;
  ranking->follower->debt = (Debt){0};
  Payment payment = {{.run = pay_debt}, call, ranking, debt};
  int rc = debt.unanswered > 0 || debt.may_have_lost_rows || debt.needs_rebuild
               ? idemp_run_errand(call, &payment.errand)
               : SQLITE_OK;
  forget_noted(ranking->follower);
  return rc;
}
