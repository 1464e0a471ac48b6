#include "ranking/store/snapshot.h"

#include <assert.h>

Snapshot *idemp_snapshot_new(Layout *layout) {
  Snapshot *snapshot = sqlite3_malloc(sizeof *snapshot);
  if (snapshot)
    *snapshot = (Snapshot){.references = 1, .layout = retain_layout(layout)};
  return snapshot;
}

Snapshot *idemp_snapshot_copy(const Snapshot *snapshot) {
  assert(!snapshot->format_1);
  Snapshot *copy = idemp_snapshot_new(snapshot->layout);
  for (TreeKind kind = 0; copy && kind < TREES; kind++)
    copy->trees[kind] = idemp_tree_copy(&snapshot->trees[kind]);
  if (copy && (copy->memory = snapshot->memory))
    copy->memory->references++;
  return copy;
}

void idemp_snapshot_release(Snapshot *snapshot) {
  if (!snapshot || --snapshot->references > 0)
    return;
  for (TreeKind kind = 0; kind < TREES; kind++) {
    idemp_tree_release(&snapshot->trees[kind]);
    if (snapshot->format_1)
      clear_cache(&snapshot->format_1[kind].cache);
  }
  sqlite3_free(snapshot->format_1);
  idemp_memory_store_release(snapshot->memory);
  idemp_layout_release(snapshot->layout);
  sqlite3_free(snapshot);
}

int idemp_snapshot_of_format_1(Shadow *shadow, Layout *layout, Snapshot **snapshot) {
  if (!(*snapshot = idemp_snapshot_new(layout)) ||
      !((*snapshot)->format_1 = allocate_zeroed(TREES * sizeof(Format1Store))))
    return SQLITE_NOMEM;
  int rc = SQLITE_OK;
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++)
    rc = idemp_format_1_open(shadow, layout, kind, &(*snapshot)->format_1[kind],
                             &(*snapshot)->trees[kind].base);
  return rc;
}

static int pin_node(void *store, Node *node, const Record *first) {
  (void)first;
  return ((NodeStore *)store)->save(store, node);
}

/* Where it is damaged, a scan finds a node missing, and so still says that it is. */
int idemp_snapshot_pin(Snapshot *snapshot) {
  if (snapshot->memory)
    return SQLITE_OK;
  MemoryStore *memory = idemp_memory_store_new(IDEMP_NODE_BYTES);
  int rc = memory ? SQLITE_OK : SQLITE_NOMEM;
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++) {
    rc = idemp_base_walk(&snapshot->trees[kind].base, pin_node, &memory->nodes);
    rc = rc == SQLITE_CORRUPT_VTAB ? SQLITE_OK : rc;
  }
  if (rc != SQLITE_OK) {
    idemp_memory_store_release(memory);
    return rc;
  }
  snapshot->memory = memory;
  for (TreeKind kind = 0; kind < TREES; kind++)
    snapshot->trees[kind].base.store = &memory->nodes;
  return SQLITE_OK;
}
