#include "ranking/store/memory_store.h"

#include <stdlib.h>

typedef struct {
  int64_t id;
  Node *node; /* NULL once it is removed */
} NodeSlot;

static NodeSlot *slots_of(const MemoryStore *store, size_t *count) {
  *count = store->slots.size / sizeof(NodeSlot);
  return (NodeSlot *)(void *)store->slots.bytes;
}

static int compare_ids(const void *a, const void *b) {
  const NodeSlot *first = a;
  const NodeSlot *second = b;
  return (first->id > second->id) - (first->id < second->id);
}

static NodeSlot *find_slot(MemoryStore *store, int64_t id) {
  size_t count;
  NodeSlot *slots = slots_of(store, &count);
  if (!store->is_sorted)
    qsort(slots, count, sizeof *slots, compare_ids);
  store->is_sorted = true;
  return count ? bsearch(&(NodeSlot){id, NULL}, slots, count, sizeof *slots, compare_ids) : NULL;
}

static int load_from_memory(NodeStore *store, const NodeRef *ref, Node **node) {
  const NodeSlot *slot = find_slot((MemoryStore *)store, ref->id);
  *node = slot && slot->node ? retain_node(slot->node) : NULL;
  return *node ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

static int new_memory_id(NodeStore *store, int64_t *id) {
  *id = (int64_t)(((MemoryStore *)store)->slots.size / sizeof(NodeSlot)) + 1;
  return SQLITE_OK;
}

static int save_in_memory(NodeStore *base, Node *node) {
  MemoryStore *store = (MemoryStore *)base;
  size_t count;
  const NodeSlot *slots = slots_of(store, &count);
  store->is_sorted &= count == 0 || slots[count - 1].id < node->ref.id;
  int rc = buffer_append(&store->slots, &(NodeSlot){node->ref.id, node}, sizeof(NodeSlot));
  if (rc == SQLITE_OK)
    retain_node(node);
  return rc;
}

static int remove_from_memory(NodeStore *store, int64_t id) {
  NodeSlot *slot = find_slot((MemoryStore *)store, id);
  if (slot) {
    idemp_node_release(slot->node);
    slot->node = NULL;
  }
  return SQLITE_OK;
}

MemoryStore *idemp_memory_store_new(size_t node_bytes) {
  MemoryStore *store = sqlite3_malloc(sizeof *store);
  if (store)
    *store = (MemoryStore){
        {node_bytes, load_from_memory, new_memory_id, save_in_memory, remove_from_memory},
        .references = 1,
        .is_sorted = true};
  return store;
}

void idemp_memory_store_release(MemoryStore *store) {
  if (!store || --store->references > 0)
    return;
  size_t count;
  const NodeSlot *slots = slots_of(store, &count);
  for (size_t i = 0; i < count; i++)
    idemp_node_release(slots[i].node);
  buffer_free(&store->slots);
  sqlite3_free(store);
}
