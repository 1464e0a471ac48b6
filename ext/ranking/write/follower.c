/*
 * How a ranking stays right.
 *
 * Nothing edits the trees in the middle of a user's statement. Triggers of plain SQL append keys to
 * a log, whoever writes. A key says only "this row may have changed", and the one thing ever done
 * with it is to make the row's entry match the table. That can be done at any time and any number
 * of times, so a key too many is harmless, and a write that is ignored, cut short or rolled back
 * needs no handling at all. Under GROUP BY the key is a group's, and its entry is worked out again
 * from all of its rows; nothing is ever added to a stored total, so none can drift.
 *
 * A reader starts from the stored trees, replays the log into deltas in memory, and keeps the
 * result. Next time it replays only the new entries, provided that its last one is still there. A
 * writer with the extension stores the same result at a commit (commit.c), and empties the log.
 *
 * Three things can go wrong with that, and each has one answer.
 *
 * An entry comes before its write, and a trigger may read the ranking in between. So entries that
 * are replayed while a statement is writing are not settled: the next reads replay the latest of
 * them again. The first read outside a write replays them all, and so does every read if a trigger
 * can put other writes, any number of them, between an entry and its own.
 *
 * The log may be incomplete in a known way: REPLACE may have deleted a row by an index that the
 * triggers could not search, or that came and went. That is a Doubt, and a count of the table or a
 * comparison with it settles it.
 *
 * Or the log may be useless: the triggers were away, it is full, it was edited, or it has a NULL
 * for a key. Then, as when a doubt proves right, the ranking is computed from the table, in memory.
 * So whatever happens to a database, a read is slow at worst.
 */
#include "ranking/write/follower.h"

#include "host/features.h"
#include "host/statement.h"
#include "ranking/build/audit.h"
#include "ranking/build/build.h"
#include "ranking/schema/triggers.h"

#include <assert.h>

enum {
  /* Going back over all unsettled entries would make RETURNING a rank quadratic. */
  REPLAYED_AGAIN = 32,
  /* A rollback of more entries than this replays the whole log. */
  TAIL_ENTRIES = 32,
  /* To replay an entry costs about what it does to rank this many rows afresh. */
  ROWS_FOR_AN_ENTRY = 8,
  ALWAYS_REPLAYED = 200,
};

static void forget_tail(Follower *follower) {
  idemp_changes_free(&follower->tail.changes);
  follower->tail = (LogTail){0};
}

void idemp_follower_forget(Follower *follower) {
  forget_tail(follower);
  idemp_snapshot_release(follower->snapshot);
  follower->snapshot = NULL;
}

static int give_up(Follower *follower, const char *why) {
  idemp_follower_forget(follower);
  follower->why_computed = why;
  return SQLITE_OK;
}

/* ---- Whether anything has changed ---- */

static DataStamp data_stamp(const Shadow *shadow) {
  sqlite3 *db = shadow->db;
  DataStamp stamp = {.total_changes = sqlite3_total_changes(db)};
  sqlite3_file_control(db, shadow->schema, SQLITE_FCNTL_DATA_VERSION, &stamp.version);
  TransactionState state = idemp_transaction_state(db, shadow->schema);
  stamp.is_written =
      state == UNKNOWN_TRANSACTION
          ? !sqlite3_get_autocommit(db) || idemp_count_statements(db).unfinished_writes > 0
          : state == WRITE_TRANSACTION;
  return stamp;
}

static bool is_returning(sqlite3 *db) {
  for (sqlite3_stmt *each = sqlite3_next_stmt(db, NULL); each; each = sqlite3_next_stmt(db, each))
    if (is_writing(each) && sqlite3_strlike("%returning%", sqlite3_sql(each), 0) == 0)
      return true;
  return false;
}

/* In a transaction that writes, a result lasts for a statement, or under RETURNING for a row. */
static bool has_data_changed(Follower *follower, Moment moment) {
  DataStamp then = follower->checked;
  DataStamp now = follower->checked = data_stamp(follower->shadow);
  if (now.version != then.version || now.is_written != then.is_written)
    return true;
  return now.is_written && (moment != REPEATED_SCAN || now.total_changes != then.total_changes ||
                            is_returning(follower->shadow->db));
}

/* ---- The stored trees ---- */

static void begin_at_stamp(Follower *follower) {
  follower->follows_log = true;
  follower->applied = (LogMark){STAMP_ROW, follower->header.stamp};
  follower->settled = follower->applied_before = STAMP_ROW;
}

/*
 * One step of drift is a VACUUM or a rename. Two may be a unique index that came and went, and two
 * for each trigger may be all of them dropped and put back in their order.
 */
static Doubt doubt_of_drift(uint64_t steps) {
  return steps < 2 ? NO_DOUBT : steps / 2 < FEWEST_TRIGGERS ? DOUBT_COUNT : DOUBT_ROWS;
}

static int open_stored(Follower *follower, const LogState *log) {
  Header *header = &follower->header;
  Link *link = &follower->link;
  int rc = idemp_header_read(follower->shadow, header);
  follower->has_header =
      rc == SQLITE_OK && header->fingerprint == idemp_layout_fingerprint(link->layout);
  if (rc != SQLITE_OK)
    return rc;
  if (!follower->has_header)
    return give_up(follower, "it was stored for other column types, or another text encoding, "
                             "group index, LIKE or version of sum()");
  if (header->stamp != log->stamp)
    return give_up(follower, "its log has been edited");
  begin_at_stamp(follower);
  follower->doubt = doubt_of_drift((uint64_t)link->drift - (uint64_t)header->drift);
  return idemp_header_open(follower->shadow, header, link->layout, &follower->snapshot);
}

static int open_format_1(Call *call, Follower *follower) {
  const Link *link = &follower->link;
  const Layout *declared = follower->definition->declared;
  Layout *layout = idemp_layout_new();
  int64_t encoding = 0;
  int rc = layout ? idemp_format_1_read_encoding(call, follower->shadow, &encoding) : SQLITE_NOMEM;
  for (int i = 0; i < declared->input_count && rc == SQLITE_OK; i++)
    rc = idemp_layout_add(layout, declared->inputs[i]);
  if (rc == SQLITE_OK && !(rc = idemp_layout_finish(call, layout, follower->definition->order))) {
    layout->encoding = (int)encoding;
    bool fits = idemp_layout_fingerprint(layout) == idemp_layout_fingerprint(link->layout);
    memset(layout->blank_is_null, false, sizeof layout->blank_is_null); /* it kept blanks as text */
    follower->doubt = link->may_be_replaced ? DOUBT_ROWS : NO_DOUBT;
    rc = fits ? idemp_snapshot_of_format_1(follower->shadow, layout, &follower->snapshot)
              : give_up(follower, "it has format 1, and its table has changed since");
  }
  idemp_layout_release(layout);
  return rc;
}

/* ---- The log ---- */

/* Takes the entries up to `last` as applied, and returns the row after which to replay them. */
static int64_t advance_to(Follower *follower, LogMark last, bool is_midway) {
  int64_t after = follower->applied.row - REPLAYED_AGAIN;
  after = after < follower->applied_before ? after : follower->applied_before;
  if (!is_midway || after < follower->settled || follower->link.user_triggers.nest_writes)
    after = follower->settled;
  follower->applied_before = follower->applied.row;
  follower->applied = last;
  follower->settled = is_midway ? follower->settled : last.row;
  return after;
}

/* For each entry a replay holds a few records, and a commit a few nodes. A build holds less. */
static bool is_too_long(const Follower *follower, int64_t entries, Moment moment) {
  bool lacks_memory = moment == BETWEEN_WRITES && sqlite3_soft_heap_limit64(-1) > 0 &&
                      (uint64_t)entries * 4 * IDEMP_NODE_BYTES > idemp_batch_limit();
  /* However many entries name a group, it is worked out once, as a build would do for all. */
  bool is_slower = !is_grouped(follower->link.layout) &&
                   entries * ROWS_FOR_AN_ENTRY > rows_in(follower->snapshot);
  return entries > ALWAYS_REPLAYED && (lacks_memory || is_slower);
}

/* Open cursors keep the snapshot that they have, so this makes another. */
static int apply_changes(Call *call, Follower *follower, Changes *changes, bool is_midway) {
  Snapshot *next = idemp_snapshot_copy(follower->snapshot);
  idemp_snapshot_release(follower->snapshot);
  follower->snapshot = next;
  return next ? idemp_replay(call, &follower->link, changes, is_midway, next, &follower->doubt)
              : SQLITE_NOMEM;
}

/* It is of use only if it names every row that its entries' writes have changed. */
static int keep_tail(Call *call, Follower *follower) {
  LogTail *tail = &follower->tail;
  int64_t row = follower->applied.row - TAIL_ENTRIES;
  row = row > STAMP_ROW ? row : STAMP_ROW;
  LogState log;
  int rc = idemp_log_state(call, &follower->log, row, &log);
  if (rc == SQLITE_OK)
    rc = idemp_log_read(call, &follower->log, follower->link.layout, row, &tail->changes);
  if (rc == SQLITE_OK && follower->link.knows_unique_keys && !tail->changes.has_null_key &&
      !tail->changes.may_have_replaced && tail->changes.unanswered.size == 0)
    tail->before = (LogMark){row, log.nonce};
  return rc;
}

/* Takes the snapshot back to before its tail, if that much of the log is left, or else drops it. */
static int undo_tail(Call *call, Follower *follower) {
  LogMark before = follower->tail.before;
  LogState log = {0};
  int rc = before.row ? idemp_log_state(call, &follower->log, before.row, &log) : SQLITE_OK;
  follower->has_rolled_back = true;
  if (rc != SQLITE_OK || !before.row || log.nonce != before.nonce) {
    idemp_follower_forget(follower);
    return rc;
  }
  follower->applied = before;
  follower->settled = follower->applied_before = before.row;
  rc = apply_changes(call, follower, &follower->tail.changes, false);
  forget_tail(follower);
  return rc;
}

static int replay_entries(Call *call, Follower *follower, LogMark last, Moment moment) {
  bool is_midway = moment != BETWEEN_WRITES && idemp_count_statements(call->db).writing > 0;
  if (is_midway && moment == REPEATED_SCAN && last.row == follower->applied.row &&
      !(follower->link.user_triggers.are_on_table && is_returning(call->db)))
    return SQLITE_OK;
  int64_t after = advance_to(follower, last, is_midway);
  if (is_too_long(follower, last.row - after, moment))
    return give_up(follower, follower->why_computed);

  Changes changes = {0};
  int rc = idemp_log_read(call, &follower->log, follower->link.layout, after, &changes);
  if (rc == SQLITE_OK)
    rc = changes.has_null_key ? give_up(follower, "a row with a NULL or masked key was written")
                              : apply_changes(call, follower, &changes, is_midway);
  idemp_changes_free(&changes);
  forget_tail(follower);
  if (rc == SQLITE_OK && follower->snapshot && follower->has_rolled_back && !is_midway)
    rc = keep_tail(call, follower);
  return rc == TOO_MANY_CHANGES ? give_up(follower, follower->why_computed) : rc;
}

static int follow_log(Call *call, Follower *follower, Moment moment) {
  LogState log;
  int rc = idemp_log_state(call, &follower->log, follower->applied.row, &log);
  bool has_same_trees = follower->snapshot && log.stamp == follower->header.stamp;
  if (rc == SQLITE_OK && has_same_trees && log.nonce != follower->applied.nonce)
    rc = undo_tail(call, follower);
  if (rc == SQLITE_OK && (!has_same_trees || !follower->snapshot)) {
    give_up(follower, NULL);
    follower->follows_log = false;
    rc = open_stored(follower, &log);
  }
  if (rc != SQLITE_OK || !follower->snapshot)
    return rc;
  if (log.last.row >= FULL_LOG_ROWS) {
    follower->follows_log = false;
    return give_up(follower, "its log is full");
  }
  bool has_more = log.last.row > follower->applied.row;
  if (!follower->link.knows_unique_keys && (has_data_changed(follower, moment) || has_more))
    raise_doubt(&follower->doubt, DOUBT_COUNT);
  return log.last.row > follower->settled ? replay_entries(call, follower, log.last, moment)
                                          : SQLITE_OK;
}

static int settle_doubt(Call *call, Follower *follower) {
  bool matches = false;
  int rc = (follower->doubt == DOUBT_COUNT ? idemp_audit_count : idemp_audit_rows)(
      call, &follower->link.table, follower->snapshot, &matches);
  return rc != SQLITE_OK || matches
             ? rc
             : give_up(follower, "its table has changed in a way that no trigger saw");
}

/* ---- All of it ---- */

int idemp_follow_schema(Call *call, Follower *follower) {
  bool is_new = true;
  int rc =
      idemp_link_update(call, follower->definition, follower->shadow, &follower->link, &is_new);
  if (rc != SQLITE_OK || is_new)
    idemp_follower_forget(follower);
  return rc;
}

int idemp_follow(Call *call, Follower *follower, Moment moment) {
  const Link *link = &follower->link;
  int rc = idemp_follow_schema(call, follower);
  if (rc != SQLITE_OK)
    return rc;
  if (follower->snapshot && !follower->follows_log) {
    if (!has_data_changed(follower, moment))
      return SQLITE_OK;
    idemp_follower_forget(follower);
  }
  if (!follower->snapshot) {
    follower->follows_log = follower->has_header = false;
    follower->why_computed = link->why_unlogged;
    follower->checked = data_stamp(follower->shadow);
  }
  if (link->why_unlogged)
    return SQLITE_OK;
  bool is_first = !follower->snapshot;
  rc = link->format == 1 ? open_format_1(call, follower) : follow_log(call, follower, moment);
  if (is_first && follower->follows_log && !link->knows_unique_keys)
    raise_doubt(&follower->doubt, DOUBT_COUNT);
  if (rc == SQLITE_OK && follower->snapshot && follower->doubt != NO_DOUBT)
    rc = settle_doubt(call, follower);
  follower->doubt = NO_DOUBT;
  if (rc != SQLITE_OK)
    idemp_follower_forget(follower);
  return rc;
}

int idemp_follow_or_compute(Call *call, Follower *follower, Moment moment) {
  int rc = idemp_follow(call, follower, moment);
  if (rc != SQLITE_OK || follower->snapshot)
    return rc;
  if (follower->why_computed && !follower->has_warned)
    sqlite3_log(SQLITE_WARNING,
                "idemp_ranking: %s is computed from its table, since %s; see idemp_status",
                follower->shadow->name, follower->why_computed);
  follower->has_warned |= follower->why_computed != NULL;
  /* A count shows what the log missed only in a snapshot that has nothing but the log to go by. */
  follower->follows_log &= follower->link.knows_unique_keys;
  follower->checked = data_stamp(follower->shadow);

  Snapshot *snapshot = follower->snapshot = idemp_snapshot_new(follower->link.layout);
  rc = snapshot && (snapshot->memory = idemp_memory_store_new(IDEMP_NODE_BYTES))
           ? idemp_build(call, &follower->link.table, NULL, &snapshot->memory->nodes, snapshot,
                         &(int64_t){0})
           : SQLITE_NOMEM;
  if (rc != SQLITE_OK)
    idemp_follower_forget(follower);
  return rc;
}

void idemp_follow_from(Follower *follower, Snapshot *snapshot) {
  assert(is_stored(snapshot) && snapshot->layout == follower->link.layout);
  retain_snapshot(snapshot);
  give_up(follower, NULL);
  follower->snapshot = snapshot;
  follower->has_header = true;
  follower->has_warned = follower->has_rolled_back = false;
  begin_at_stamp(follower);
}

void idemp_follower_close(Follower *follower) {
  idemp_follower_forget(follower);
  idemp_link_forget(&follower->link);
  idemp_log_close(&follower->log);
}
