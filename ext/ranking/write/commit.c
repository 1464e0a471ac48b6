/*
 * A change to one row touches three leaves, where an index has two. So changes are stored first as
 * deltas, which share a few pages and cost a new connection little to load. Once those have grown,
 * they are merged into the nodes, each of which is then written once for many changes.
 */
#include "ranking/write/commit.h"

#include "host/statement.h"
#include "ranking/build/build.h"
#include "tree/merge.h"

#include <assert.h>

/* Each new connection reads all the deltas. */
enum { MAX_DELTA_BYTES = 24 * IDEMP_NODE_BYTES, STORED_EDIT_BYTES = 4 };

static uint64_t size_of_deltas(const Snapshot *snapshot) {
  uint64_t bytes = 0;
  for (TreeKind kind = 0; kind < TREES; kind++) {
    for (int i = 0; i < snapshot->trees[kind].delta_count; i++) {
      const Delta *delta = snapshot->trees[kind].deltas[i];
      bytes += delta->records.size + (uint64_t)delta->count * STORED_EDIT_BYTES;
    }
  }
  return bytes;
}

bool idemp_stores_only_deltas(const Snapshot *snapshot) {
  return snapshot && is_stored(snapshot) && size_of_deltas(snapshot) <= MAX_DELTA_BYTES;
}

/* ---- Merging ---- */

/* Holds new nodes back. Each takes the id of an old one if it can, and so overwrites its page. */
typedef struct {
  NodeStore nodes;
  Shadow *shadow;
  Buffer free_ids;
  size_t taken_ids;
  int64_t next_id;
  Buffer staged; /* of Node pointers */
} Stage;

static bool take_free_id(Stage *stage, int64_t *id) {
  if (stage->taken_ids * sizeof *id == stage->free_ids.size)
    return false;
  memcpy(id, stage->free_ids.bytes + stage->taken_ids++ * sizeof *id, sizeof *id);
  return true;
}

static int new_staged_id(NodeStore *store, int64_t *id) {
  Stage *stage = (Stage *)store;
  if (take_free_id(stage, id))
    return SQLITE_OK;
  if (stage->next_id >= LAST_NODE_ID)
    return SQLITE_CORRUPT_VTAB;
  *id = stage->next_id++;
  return reserve_room(stage->shadow, store->node_bytes);
}

static int stage_node(NodeStore *store, Node *node) {
  Stage *stage = (Stage *)store;
  int rc = reserve_room(stage->shadow, node->size - store->node_bytes);
  if (rc == SQLITE_OK && !(rc = buffer_append(&stage->staged, &node, sizeof(Node *))))
    retain_node(node);
  return rc;
}

static int free_staged_id(NodeStore *store, int64_t id) {
  return buffer_append(&((Stage *)store)->free_ids, &id, sizeof id);
}

static int merge_tree(Stage *stage, Tree *tree) {
  NodeRef root = tree->base.root;
  int rc = idemp_tree_flatten(tree);
  if (rc == SQLITE_OK && tree->delta_count > 0)
    rc = idemp_merge(&tree->base, tree->deltas[0], &stage->nodes, &root);
  idemp_tree_release(tree);
  tree->base.root = root;
  return rc;
}

static int merge_deltas(Shadow *shadow, Snapshot *snapshot, bool *is_torn) {
  Stage stage = {{shadow->nodes.node_bytes, NULL, new_staged_id, stage_node, free_staged_id},
                 .shadow = shadow};
  int rc = shadow->nodes.new_id(&shadow->nodes, &stage.next_id);
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++)
    rc = merge_tree(&stage, &snapshot->trees[kind]);

  Node **nodes = (Node **)(void *)stage.staged.bytes;
  for (size_t i = 0; i < stage.staged.size / sizeof(Node *); i++) {
    if (rc == SQLITE_OK) {
      rc = idemp_shadow_write(shadow, nodes[i]->ref.id, (String){nodes[i]->stored, nodes[i]->size});
      *is_torn |= rc == SQLITE_OK;
    }
    idemp_node_release(nodes[i]);
  }
  for (int64_t id; rc == SQLITE_OK && take_free_id(&stage, &id);)
    rc = shadow->nodes.remove(&shadow->nodes, id);
  buffer_free(&stage.free_ids);
  buffer_free(&stage.staged);
  return rc;
}

/* ---- Building anew ---- */

/* SQLite gives a lone INSERT no statement journal, so a command that fails must tidy up itself. */
static int discard_nodes(const Call *call, const Shadow *shadow, int64_t first_new, int rc) {
  Call tidying = {call->db, .function = call->function};
  int tidying_rc = !is_fatal(rc) || shadow->room < 0
                       ? idemp_shadow_remove_range(&tidying, shadow, first_new, INT64_MAX)
                       : SQLITE_OK;
  sqlite3_free(tidying.message);
  return tidying_rc;
}

/* New nodes take ids above all the old, so nothing is lost until those are removed. */
static int build_anew(Call *call, Follower *follower, Validator *validator, Snapshot *snapshot,
                      bool *is_torn) {
  Shadow *shadow = follower->shadow;
  int64_t first_new = 0;
  int64_t first_kept = 0;
  int rc = idemp_shadow_remove_range(call, shadow, LAST_NODE_ID / 2, INT64_MAX);
  if (rc == SQLITE_OK)
    rc = shadow->nodes.new_id(&shadow->nodes, &first_new);
  if (rc != SQLITE_OK)
    return rc;
  rc = idemp_build(call, &follower->link.table, validator, &shadow->nodes, snapshot, &first_kept);
  if (rc != SQLITE_OK) {
    int tidying_rc = discard_nodes(call, shadow, first_new, rc);
    *is_torn = is_fatal(tidying_rc);
    return *is_torn ? tidying_rc : rc;
  }
  *is_torn = true;
  follower->header = (Header){0};
  return idemp_shadow_remove_range(call, shadow, INT64_MIN, first_kept - 1);
}

/* An authorizer must refuse before the first write, and not when SQLite prepares one again. */
static int prepare_writes(Follower *follower) {
  if (follower->link.has_prepared_writes)
    return SQLITE_OK;
  int rc = idemp_shadow_prepare_writes(follower->shadow);
  if (rc == SQLITE_OK)
    rc = idemp_log_prepare_writes(&follower->log);
  follower->link.has_prepared_writes = rc == SQLITE_OK;
  return rc;
}

int idemp_store(Call *call, Follower *follower, Snapshot *snapshot, Validator *validator,
                bool *is_torn) {
  assert(!snapshot || (snapshot->references == 1 && is_stored(snapshot)));
  Shadow *shadow = follower->shadow;
  Snapshot *built = snapshot ? NULL : idemp_snapshot_new(follower->link.layout);
  Snapshot *stored = snapshot ? snapshot : built;
  int rc = stored ? prepare_writes(follower) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = built ? build_anew(call, follower, validator, built, is_torn)
         : idemp_stores_only_deltas(snapshot) ? reserve_room(shadow, size_of_deltas(snapshot))
                                              : merge_deltas(shadow, snapshot, is_torn);
  if (rc == SQLITE_OK) {
    *is_torn = true;
    rc = idemp_header_write(shadow, stored, follower->link.drift, &follower->header);
  }
  if (rc == SQLITE_OK)
    rc = idemp_log_reset(&follower->log, follower->header.stamp);
  *is_torn &= rc != SQLITE_OK;
  if (rc == SQLITE_OK)
    idemp_follow_from(follower, stored);
  else if (*is_torn)
    idemp_follower_forget(follower);
  idemp_snapshot_release(built);
  return rc;
}
