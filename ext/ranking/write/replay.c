#include "ranking/write/replay.h"

#include "host/statement.h"
#include "ranking/build/rows.h"
#include "ranking/schema/triggers.h"

#include <assert.h>

typedef struct {
  Call *call;
  Link *link;
  Changes *changes;
  Doubt *doubt;
  int64_t *order;  /* of the keys */
  TreeCursor keys; /* on the tree of keys, as it was */
  Buffer fresh;    /* the record that the table has for a key */
  Buffer room;
  int64_t steps;      /* that SQLite took to find groups */
  int64_t table_rows; /* 0 until those are many */

  Delta *deltas[TREES];
  Column by_rank; /* the records of the edits so far, as BLOBs */
  Buffer inserts; /* a bool for each */
} Replay;

static String string_in_order(const Column *strings, const int64_t *order, size_t place) {
  Value value = value_in_order(strings, order, place);
  return (String){value.bytes, value.size};
}

static int sort_logged_keys(Replay *replay) {
  sqlite3_free(replay->order);
  replay->order = NULL;
  return idemp_column_order(replay->call, &replay->changes->keys, direction_of(false),
                            &replay->order);
}

/* ---- Rowids that were not logged ---- */

static int encode_rowid(Replay *replay, int64_t rowid) {
  replay->room.size = 0;
  return idemp_encode_key(replay->call, replay->link->layout, (Value[]){integer_value(rowid)},
                          &replay->room);
}

/* Once a row has the highest rowid that there can be, SQLite picks new ones at random. */
static int add_rowid(Replay *replay, int64_t rowid) {
  raise_doubt(replay->doubt, rowid == INT64_MAX ? DOUBT_COUNT : NO_DOUBT);
  int rc = encode_rowid(replay, rowid);
  return rc == SQLITE_OK
             ? idemp_gather_string(replay->call, &replay->changes->keys, string_of(&replay->room))
             : rc;
}

static int note_rowid(Call *call, sqlite3_stmt *row, void *replay) {
  (void)call;
  return add_rowid(replay, sqlite3_column_int64(row, 0));
}

static int decode_rowid(Replay *replay, String key, int64_t *rowid) {
  const Layout *layout = replay->link->layout;
  Value value = {0};
  replay->room.size = 0;
  int rc = idemp_decode_fields(layout, layout->key_start, 1, key, &value, &replay->room);
  *rowid = value.type == SQLITE_INTEGER ? value.integer : INT64_MAX;
  raise_doubt(replay->doubt, *rowid == INT64_MAX ? DOUBT_COUNT : NO_DOUBT);
  return rc;
}

/* The highest rowid that no entry names. It was there all along, so each new one is above it. */
static int find_untouched_rowid(Replay *replay, int64_t *rowid) {
  const Column *keys = &replay->changes->keys;
  size_t above = keys->keys.count;
  int rc = decode_rowid(replay, string_in_order(keys, replay->order, above - 1), rowid);
  for (int64_t place = idemp_tree_total(replay->keys.tree).rows; rc == SQLITE_OK && place-- > 0;) {
    Record record;
    int order = 1;
    rc = idemp_cursor_fetch(&replay->keys, place, &record);
    while (rc == SQLITE_OK && above > 0 && order > 0) {
      order = compare_strings(string_in_order(keys, replay->order, above - 1), head_of(record));
      above -= order >= 0;
    }
    if (rc == SQLITE_OK && order != 0)
      return decode_rowid(replay, head_of(record), rowid);
  }
  *rowid = INT64_MIN;
  return rc;
}

/* SQLite works out a rowid such as random() twice, so the row may have another than was logged. */
static int doubt_missing_rowids(Replay *replay) {
  const Buffer *unanswered = &replay->changes->unanswered;
  for (size_t at = 0; at < unanswered->size; at += sizeof(int64_t)) {
    int64_t rowid;
    memcpy(&rowid, unanswered->bytes + at, sizeof rowid);
    Buffer room = {0};
    int rc = rowid == -1 ? SQLITE_OK : encode_rowid(replay, rowid);
    if (rc == SQLITE_OK && rowid != -1)
      rc = idemp_look_up_record(replay->call, replay->link, string_of(&replay->room),
                                &replay->fresh, &room);
    buffer_free(&room);
    if (rc != SQLITE_OK || (rowid != -1 && replay->fresh.size == 0)) {
      raise_doubt(replay->doubt, DOUBT_COUNT);
      return rc;
    }
  }
  return SQLITE_OK;
}

/*
 * Before an insert, a rowid that SQLite will choose is logged as -1. The trigger that logs the real
 * one may not have run yet, and never will if another trigger cuts the write short.
 */
static int add_unlogged_rowids(Replay *replay, bool is_midway) {
  const RankedTable *table = &replay->link->table;
  int64_t untouched = 0;
  int rc = find_untouched_rowid(replay, &untouched);
  if (rc == SQLITE_OK)
    rc = idemp_query(replay->call, note_rowid, replay,
                     "SELECT s.\"%w\" FROM \"%w\".\"%w\" AS s WHERE s.\"%w\" >= %lld",
                     ranked_name(table, 0), table->relation.schema, table->relation.name,
                     ranked_name(table, 0), (long long)untouched);
  if (rc == SQLITE_OK && is_midway)
    rc = add_rowid(replay, sqlite3_last_insert_rowid(replay->call->db));
  if (rc == SQLITE_OK && replay->link->user_triggers.are_on_table)
    rc = doubt_missing_rowids(replay);
  return rc == SQLITE_OK ? sort_logged_keys(replay) : rc;
}

/* ---- Edits ---- */

/* The record is BY_KEY. Edits by rank are gathered, to be sorted at the end. */
static int add_edit(Replay *replay, Record record, bool inserts) {
  if (record.bytes.size == 0)
    return SQLITE_OK;
  Buffer *turned = &replay->room;
  int rc = idemp_delta_append(replay->deltas[BY_KEY], record, inserts, 0);
  if (rc == SQLITE_OK)
    rc = buffer_set(turned, record.bytes);
  if (rc == SQLITE_OK)
    rc = idemp_record_turn(replay->link->layout, BY_KEY, turned->bytes, turned->size);
  if (rc == SQLITE_OK)
    rc = buffer_append(&replay->inserts, &inserts, 1);
  return rc == SQLITE_OK ? idemp_gather_string(replay->call, &replay->by_rank, string_of(turned))
                         : rc;
}

static int replay_key(Replay *replay, String key) {
  Buffer *buffer = &replay->fresh;
  Record stale;
  int rc = idemp_look_up_record(replay->call, replay->link, key, buffer, &replay->room);
  if (rc == SQLITE_OK && buffer->size > 0)
    rc = idemp_record_turn(replay->link->layout, BY_RANK, buffer->bytes, buffer->size);
  if (rc == SQLITE_OK)
    rc = idemp_cursor_find(&replay->keys, key, &(int64_t){0}, &stale);
  Record fresh = {string_of(buffer), key.size};
  /* Affinity found a row for a key that no trigger logged. Its own is logged too, if it changed. */
  if (rc != SQLITE_OK || (buffer->size > 0 && !begins_with(fresh.bytes, key)))
    return rc;
  int order = compare_strings(stale.bytes, fresh.bytes);
  if (order != 0)
    rc = add_edit(replay, order < 0 ? stale : fresh, order > 0);
  return order != 0 && rc == SQLITE_OK ? add_edit(replay, order < 0 ? fresh : stale, order < 0)
                                       : rc;
}

static int sort_edits_by_rank(Replay *replay) {
  int64_t *order = NULL;
  int rc = idemp_column_order(replay->call, &replay->by_rank, direction_of(false), &order);
  for (size_t place = 0; place < replay->inserts.size && rc == SQLITE_OK; place++) {
    Record record;
    rc = idemp_record_split(replay->link->layout, BY_RANK,
                            string_in_order(&replay->by_rank, order, place), &record);
    if (rc == SQLITE_OK)
      rc = idemp_delta_append(replay->deltas[BY_RANK], record,
                              replay->inserts.bytes[row_of(order[place])], 0);
  }
  sqlite3_free(order);
  return rc;
}

/* By a coarse index each lookup may read much of the table, and then a build is quicker. */
static int check_effort(Replay *replay) {
  enum { FREE_STEPS = 100000, STEPS_FOR_A_ROW = 20 };
  const Link *link = replay->link;
  replay->steps += sqlite3_stmt_status(link->row_lookup, SQLITE_STMTSTATUS_VM_STEP, true);
  int rc = replay->steps > FREE_STEPS && replay->table_rows == 0
               ? idemp_query(replay->call, idemp_note_integer, &replay->table_rows,
                             "SELECT count(*) FROM \"%w\".\"%w\"", link->table.relation.schema,
                             link->table.relation.name)
               : SQLITE_OK;
  return rc == SQLITE_OK && replay->steps > FREE_STEPS + STEPS_FOR_A_ROW * replay->table_rows
             ? TOO_MANY_CHANGES
             : rc;
}

/* In the order of the keys, so that both the table and the tree are read from start to end. */
static int find_edits(Replay *replay, bool is_midway) {
  const Column *keys = &replay->changes->keys;
  int rc = sort_logged_keys(replay);
  if (rc == SQLITE_OK && replay->changes->unanswered.size > 0 && replay->link->table.key_is_rowid)
    rc = add_unlogged_rowids(replay, is_midway);
  String previous = {0};
  for (size_t place = 0; place < keys->keys.count && rc == SQLITE_OK; place++) {
    String key = string_in_order(keys, replay->order, place);
    if (compare_strings(key, previous) == 0)
      continue;
    rc = replay_key(replay, key);
    if (rc == SQLITE_OK && replay->link->table.has_coarse_group_index)
      rc = check_effort(replay);
    previous = key;
  }
  return rc == SQLITE_OK && replay->inserts.size > 0 ? sort_edits_by_rank(replay) : rc;
}

/*
 * Whether a row's new group may be known only after its write, and that has gone unlogged. Before
 * an insert, a row lacks only its rowid. Before an update it lacks its generated columns, and what
 * a nested write will change.
 */
static bool may_miss_group(const Link *link, const Changes *changes) {
  const Order *order = &link->layout->order;
  bool misses_inserts = false;
  bool misses_updates = is_grouped(link->layout) && link->user_triggers.nest_writes;
  for (int i = 0; i < order->grouping_count; i++) {
    int column = order->group_columns[i].column;
    bool is_generated = link->table.columns[column].is_generated;
    misses_inserts |=
        column == link->table.rowid_alias || (is_generated && link->table.generates_from_rowid);
    misses_updates |= is_generated;
  }
  for (size_t at = 0; at < changes->unanswered.size; at += sizeof(int64_t)) {
    int64_t flags;
    memcpy(&flags, changes->unanswered.bytes + at, sizeof flags);
    if (flags & BEFORE_ROWID_INSERT ? misses_inserts : misses_updates)
      return true;
  }
  return false;
}

int idemp_replay(Call *call, Link *link, Changes *changes, bool is_midway, Snapshot *snapshot,
                 Doubt *doubt) {
  assert(snapshot->references == 1 && snapshot->layout == link->layout && !changes->has_null_key);
  /* A nested write can change a unique key after the probe for it. */
  bool may_have_replaced =
      changes->may_have_replaced || (link->user_triggers.nest_writes && link->table.unique_keys);
  raise_doubt(doubt, may_have_replaced || may_miss_group(link, changes) ? DOUBT_COUNT : NO_DOUBT);
  if (changes->keys.keys.count == 0)
    return SQLITE_OK;
  Replay replay = {call,
                   link,
                   changes,
                   doubt,
                   .keys.tree = &snapshot->trees[BY_KEY],
                   .deltas = {idemp_delta_new(), idemp_delta_new()}};
  int rc = replay.deltas[0] && replay.deltas[1] ? find_edits(&replay, is_midway) : SQLITE_NOMEM;
  sqlite3_free(replay.order);
  free_cursor(&replay.keys);
  buffer_free(&replay.fresh);
  buffer_free(&replay.room);
  idemp_column_free(&replay.by_rank);
  buffer_free(&replay.inserts);
  for (TreeKind kind = 0; kind < TREES; kind++) {
    if (rc == SQLITE_OK)
      rc = idemp_tree_apply(&snapshot->trees[kind], replay.deltas[kind]);
    idemp_delta_release(replay.deltas[kind]);
  }
  return rc;
}
