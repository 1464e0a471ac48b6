#include "tree/base.h"

/* Whether a search may begin at a record, with these counts before it, and not miss its target. */
static bool leads_to(Record first, Counts before, const Target *target) {
  return target->kind == AT_ROW ? before.rows <= target->row : is_before_key(first.bytes, target);
}

/* The last block that leads to the target, or else the first. */
static const Block *find_block(const Node *node, const Target *target) {
  size_t low = 0;
  for (size_t high = node->block_count; high - low > 1;) {
    size_t middle = low + (high - low) / 2;
    if (leads_to(node->blocks[middle].first, node->blocks[middle].before, target))
      low = middle;
    else
      high = middle;
  }
  return &node->blocks[low];
}

/* The same for a branch's children. */
static int find_child(EntryReader *reader, const Node *branch, const Target *target, NodeRef *child,
                      Counts *before) {
  int rc = idemp_reader_begin(reader, branch, find_block(branch, target));
  for (bool leads = true; rc == SQLITE_OK && leads;) {
    *child = reader->entry.child;
    *before = reader->before;
    rc = idemp_reader_advance(reader);
    leads = !reader->at_end && leads_to(reader->entry.record, reader->before, target);
  }
  return rc;
}

/* Counts a target's row from the start of a node. */
static Target target_within(const Target *target, Counts start) {
  return (Target){target->kind, target->row - start.rows, target->key};
}

static int descend(BaseCursor *cursor, const BaseTree *tree, const Target *target) {
  Counts start = {0};
  Node *node = NULL;
  int rc = idemp_node_load(tree->store, NULL, &tree->root, &node);
  while (rc == SQLITE_OK && node->level > 0) {
    Node *branch = node;
    Target within = target_within(target, start);
    NodeRef child = {0};
    Counts before = {0};
    node = NULL;
    rc = find_child(&cursor->reader, branch, &within, &child, &before);
    start = add_counts(start, before);
    if (rc == SQLITE_OK)
      rc = idemp_node_load(tree->store, branch, &child, &node);
    idemp_node_release(branch);
  }
  reset_base_cursor(cursor);
  cursor->leaf = node;
  cursor->leaf_start = start;
  cursor->reader.block = NULL;
  return rc;
}

/* A key that leads into a leaf's last block might belong to a later leaf. */
static bool is_in_leaf(const BaseCursor *cursor, const BaseTree *tree, const Target *target) {
  const Node *leaf = cursor->leaf;
  if (!leaf || leaf->block_count == 0)
    return false;
  int64_t end = cursor->leaf_start.rows + leaf->ref.counts.rows;
  if (target->kind == AT_ROW)
    return target->row >= cursor->leaf_start.rows && target->row < end;
  return (cursor->leaf_start.rows == 0 || is_before_key(leaf->blocks[0].first.bytes, target)) &&
         (end == tree->root.counts.rows ||
          !is_before_key(leaf->blocks[leaf->block_count - 1].first.bytes, target));
}

/* A scan, or a run of rising keys, goes on from where the reader stands. */
static int find_in_leaf(EntryReader *reader, const Node *leaf, const Target *target) {
  const Block *block = reader->block;
  bool goes_on = block && !reader->at_end &&
                 leads_to(reader->entry.record, reader->before, target) &&
                 (block == &leaf->blocks[leaf->block_count - 1] ||
                  !leads_to(block[1].first, block[1].before, target));
  int rc = goes_on ? SQLITE_OK : idemp_reader_begin(reader, leaf, find_block(leaf, target));
  return rc == SQLITE_OK ? idemp_reader_find(reader, target) : rc;
}

int idemp_base_seek(BaseCursor *cursor, const BaseTree *tree, const Target *target,
                    Counts *before) {
  *before = (Counts){0};
  if (target->kind == AT_ROW && (target->row < 0 || target->row >= tree->root.counts.rows))
    return SQLITE_CORRUPT_VTAB;
  int rc = is_in_leaf(cursor, tree, target) ? SQLITE_OK : descend(cursor, tree, target);
  if (rc != SQLITE_OK || cursor->leaf->block_count == 0)
    return rc;
  Target within = target_within(target, cursor->leaf_start);
  rc = find_in_leaf(&cursor->reader, cursor->leaf, &within);
  *before = add_counts(cursor->leaf_start, cursor->reader.before);
  return rc;
}

static int walk_node(NodeStore *store, const Node *parent, const Entry *entry, NodeVisitor *visit,
                     void *context) {
  EntryReader reader = {0};
  Node *node = NULL;
  int rc = idemp_node_load(store, parent, &entry->child, &node);
  if (rc == SQLITE_OK)
    rc = visit(context, node, parent ? &entry->record : NULL);
  for (size_t i = 0; rc == SQLITE_OK && node->level > 0 && i < node->block_count; i++) {
    rc = idemp_reader_begin(&reader, node, &node->blocks[i]);
    while (rc == SQLITE_OK && !reader.at_end) {
      rc = walk_node(store, node, &reader.entry, visit, context);
      if (rc == SQLITE_OK)
        rc = idemp_reader_advance(&reader);
    }
  }
  buffer_free(&reader.record);
  idemp_node_release(node);
  return rc;
}

int idemp_base_walk(const BaseTree *tree, NodeVisitor *visit, void *context) {
  return walk_node(tree->store, NULL, &(Entry){.child = tree->root}, visit, context);
}
