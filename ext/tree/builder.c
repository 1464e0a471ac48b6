#include "tree/builder.h"

#include <assert.h>

enum {
  BLOCKS_IN_NODE = 16,
  SMALLEST_BLOCK_BYTES = 16,
  /* One part in this many of each node is left free, so that the first writes seldom split one. */
  SPARE_RATIO = 32,
  /* A node or a block that is this many times too small is joined with the next. */
  JOIN_RATIO = 3,
};

static size_t capacity_of(const TreeBuilder *builder) {
  return builder->store->node_bytes - NODE_HEADER_BYTES;
}

void idemp_builder_begin(TreeBuilder *builder, NodeStore *store, bool is_merging) {
  *builder = (TreeBuilder){.store = store, .height = 1};
  size_t bytes = store->node_bytes / BLOCKS_IN_NODE;
  bytes = bytes < SMALLEST_BLOCK_BYTES ? SMALLEST_BLOCK_BYTES : bytes;
  for (int level = 0; level < TREE_MAX_LEVELS; level++)
    builder->levels[level] =
        (EntryWriter){level > 0, .block_bytes = bytes + (is_merging && level == 0) * bytes / 2};
}

/* The size of as many of the blocks as fit in `limit`, and of one at least. */
static size_t size_of_blocks(const Buffer *blocks, size_t limit) {
  size_t size = 0;
  Block block;
  while (size < blocks->size &&
         idemp_block_parse((String){blocks->bytes + size, blocks->size - size}, &block) &&
         (size == 0 || size + block.bytes.size <= limit))
    size += block.bytes.size;
  return size;
}

static int add_entry(TreeBuilder *builder, int level, const Entry *entry);

/* Makes a node of a level's first blocks, and enters it in the level above. */
static int save_node(TreeBuilder *builder, int level, size_t size) {
  NodeStore *store = builder->store;
  Buffer *blocks = &builder->levels[level].blocks;
  Node *node = NULL;
  int64_t id = 0;
  int rc = store->new_id(store, &id);
  if (rc == SQLITE_OK)
    rc = idemp_node_make(id, level, (String){blocks->bytes, size}, store->node_bytes, &node);
  if (rc == SQLITE_OK)
    rc = store->save(store, node);
  if (rc == SQLITE_OK) {
    Record first = size > 0 ? node->blocks[0].first : (Record){{node->stored, 0}, 0};
    rc = add_entry(builder, level + 1, &(Entry){first, node->ref});
  }
  idemp_node_release(node);
  if (size > 0)
    memmove(blocks->bytes, blocks->bytes + size, blocks->size -= size);
  return rc;
}

/* A node is cut off only once enough would be left for another. */
static int save_full_node(TreeBuilder *builder, int level) {
  const Buffer *blocks = &builder->levels[level].blocks;
  size_t capacity = capacity_of(builder);
  if (blocks->size <= capacity + capacity / JOIN_RATIO)
    return SQLITE_OK;
  size_t size = size_of_blocks(blocks, capacity - capacity / SPARE_RATIO);
  return size > 0 ? save_node(builder, level, size) : SQLITE_CORRUPT_VTAB;
}

static int add_entry(TreeBuilder *builder, int level, const Entry *entry) {
  assert(level < TREE_MAX_LEVELS);
  if (level >= builder->height) {
    builder->height = level + 1;
    builder->top_count = 0;
  }
  if (level == builder->height - 1) {
    builder->top_count++;
    builder->top = entry->child;
  }
  int rc = idemp_writer_add(&builder->levels[level], entry);
  return rc == SQLITE_OK && builder->levels[level].entry_count == 0 ? save_full_node(builder, level)
                                                                    : rc;
}

/* Saves all that a level holds: as one node if that fits, and otherwise in halves. */
static int flush_level(TreeBuilder *builder, int level) {
  const Buffer *blocks = &builder->levels[level].blocks;
  size_t capacity = capacity_of(builder);
  int rc = idemp_writer_close_block(&builder->levels[level]);
  while (rc == SQLITE_OK && blocks->size > 0) {
    size_t size = size_of_blocks(
        blocks, blocks->size <= capacity ? capacity : smaller(capacity, blocks->size / 2));
    rc = size > 0 ? save_node(builder, level, size) : SQLITE_CORRUPT_VTAB;
  }
  return rc;
}

int idemp_builder_add_record(TreeBuilder *builder, Record record, bool begins_class) {
  return add_entry(builder, 0, &(Entry){record, {.counts = {1, begins_class}}});
}

int idemp_builder_append(TreeBuilder *builder, Record record) {
  String last = string_of(&builder->levels[0].last);
  size_t same = shared_bytes(last, record.bytes);
  if (same == record.bytes.size ||
      (same < last.size && record.bytes.bytes[same] < last.bytes[same]))
    return SQLITE_CORRUPT_VTAB;
  return idemp_builder_add_record(builder, record, same < record.head_size);
}

bool idemp_builder_can_add_block(const TreeBuilder *builder) {
  const EntryWriter *leaf = &builder->levels[0];
  return leaf->entry_count == 0 || leaf->entries.size * JOIN_RATIO >= leaf->block_bytes;
}

int idemp_builder_add_block(TreeBuilder *builder, const Block *block) {
  EntryWriter *leaf = &builder->levels[0];
  int rc = idemp_writer_close_block(leaf);
  if (rc == SQLITE_OK)
    rc = buffer_append(&leaf->blocks, block->bytes.bytes, block->bytes.size);
  return rc == SQLITE_OK ? save_full_node(builder, 0) : rc;
}

/* Whatever a lower level holds will become one more entry of the next. */
bool idemp_builder_can_add_subtree(const TreeBuilder *builder, int level) {
  bool holds_any = false;
  for (int i = 0; i <= level; i++) {
    size_t size = builder->levels[i].blocks.size + builder->levels[i].entries.size;
    holds_any |= size > 0;
    if (holds_any && size * JOIN_RATIO < capacity_of(builder))
      return false;
  }
  return true;
}

int idemp_builder_add_subtree(TreeBuilder *builder, int level, const Entry *entry) {
  int rc = SQLITE_OK;
  for (int i = 0; i <= level && rc == SQLITE_OK; i++)
    rc = flush_level(builder, i);
  return rc == SQLITE_OK ? add_entry(builder, level + 1, entry) : rc;
}

/* The root is the child of the first level that is the highest and has one entry. */
int idemp_builder_finish(TreeBuilder *builder, NodeRef *root) {
  int rc = flush_level(builder, 0);
  if (rc == SQLITE_OK && builder->height == 1)
    rc = save_node(builder, 0, 0);
  for (int level = 1; rc == SQLITE_OK && (level < builder->height - 1 || builder->top_count > 1);
       level++)
    rc = flush_level(builder, level);
  *root = builder->top;
  return rc;
}

void idemp_builder_free(TreeBuilder *builder) {
  for (int level = 0; level < builder->height; level++)
    idemp_writer_free(&builder->levels[level]);
}
