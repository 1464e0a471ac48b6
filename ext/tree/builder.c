#include "tree/builder.h"

/* One part in this many of each node is left free, so that the first writes seldom split one. */
enum { SPARE_RATIO = 16 };

static int add_entry(TreeBuilder *builder, int level, const Entry *entry, size_t shared);

/* Stores a level's node, under a bound, and begins another. */
static int close_node(TreeBuilder *builder, int level, String bound) {
  Node *node = &builder->levels[level].node;
  int rc = idemp_node_save(builder->store, node);
  if (rc == SQLITE_OK)
    rc = add_entry(builder, level + 1, &(Entry){bound, node->counts, node->id},
                   shared_bytes(string_of(&builder->levels[level + 1].last_key), bound));
  builder->levels[level].count = 0;
  return rc == SQLITE_OK ? idemp_node_clear(node, level) : rc;
}

static int add_entry(TreeBuilder *builder, int level, const Entry *entry, size_t shared) {
  Node *node = &builder->levels[level].node;
  Buffer *last_key = &builder->levels[level].last_key;
  size_t full = builder->store->node_bytes - builder->store->node_bytes / SPARE_RATIO;
  int rc = SQLITE_OK;
  if (level == builder->height) {
    rc = idemp_node_clear(node, builder->height++);
  } else if (builder->levels[level].count >= 2 &&
             node->bytes.size + entry->key.size - shared > full) {
    rc = close_node(builder, level,
                    level > 0 ? string_of(last_key) : (String){entry->key.bytes, shared + 1});
    shared = 0;
  }
  builder->levels[level].count++;
  if (rc == SQLITE_OK)
    rc = idemp_node_append(node, entry, shared);
  return rc == SQLITE_OK ? buffer_set(last_key, entry->key) : rc;
}

int idemp_builder_add(TreeBuilder *builder, String key, size_t class_size) {
  size_t shared = shared_bytes(string_of(&builder->levels[0].last_key), key);
  /* Only a damaged table could give one key twice. */
  if (shared == key.size)
    return SQLITE_CORRUPT_VTAB;
  return add_entry(builder, 0, &(Entry){key, {1, shared < class_size}, 0}, shared);
}

int idemp_builder_finish(TreeBuilder *builder, Node **root) {
  int rc = builder->height == 0 ? idemp_node_clear(&builder->levels[0].node, builder->height++)
                                : SQLITE_OK;
  for (int level = 0; level < builder->height - 1 && rc == SQLITE_OK; level++)
    rc = close_node(builder, level, (String){0});
  *root = &builder->levels[builder->height - 1].node;
  return rc;
}

void idemp_builder_free(TreeBuilder *builder) {
  for (int level = 0; level < builder->height; level++) {
    buffer_free(&builder->levels[level].node.bytes);
    buffer_free(&builder->levels[level].last_key);
  }
}
