#include "tree/tree.h"

void idemp_tree_forget(Tree *tree) {
  for (int level = 0; level < tree->levels_used; level++) {
    tree->levels[level].node.id = 0;
    tree->levels[level].is_dirty = false;
  }
  tree->height = 0;
  tree->is_placed = false;
}

void idemp_tree_free(Tree *tree) {
  for (int level = 0; level < tree->levels_used; level++) {
    buffer_free(&tree->levels[level].node.bytes);
    buffer_free(&tree->levels[level].reader.previous);
  }
  buffer_free(&tree->key);
  buffer_free(&tree->spare.bytes);
  idemp_tree_forget(tree);
}

int idemp_tree_open(Tree *tree) {
  if (tree->height > 0)
    return SQLITE_OK;
  int rc = idemp_node_load(tree->store, tree->root_id, &tree->spare);
  if (rc != SQLITE_OK || tree->spare.level >= TREE_MAX_LEVELS - 1)
    return rc == SQLITE_OK ? SQLITE_CORRUPT_VTAB : rc;
  tree->height = tree->spare.level + 1;
  if (tree->levels_used < tree->height)
    tree->levels_used = tree->height;
  swap_nodes(&tree->spare, &tree->levels[tree->height - 1].node);
  return SQLITE_OK;
}

static bool is_child(const Entry *entry, int level, const Node *node) {
  return node->level == level && node->counts.rows == entry->counts.rows &&
         node->counts.marks == entry->counts.marks;
}

int idemp_load_child(NodeStore *store, const Entry *entry, int level, Node *child) {
  int rc = idemp_node_load(store, entry->child, child);
  return rc == SQLITE_OK && !is_child(entry, level, child) ? SQLITE_CORRUPT_VTAB : rc;
}

static int enter_child(Tree *tree, int level) {
  TreeLevel *at = &tree->levels[level];
  const Entry *entry = &tree->levels[level + 1].reader.entry;
  if (at->node.id != 0 && at->node.id == entry->child)
    return is_child(entry, level, &at->node) ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
  int rc = at->is_dirty ? idemp_node_save(tree->store, &at->node) : SQLITE_OK;
  at->is_dirty = false;
  return rc == SQLITE_OK ? idemp_load_child(tree->store, entry, level, &at->node) : rc;
}

static int64_t counted(Counts counts, Target target) {
  return target.kind == AT_MARK ? counts.marks : counts.rows;
}

/* A row or a mark in the leaf that is held needs no descent, and one further on no new start. */
static bool find_in_leaf(Tree *tree, Target target, int *rc) {
  TreeLevel *leaf = &tree->levels[0];
  target.number -= counted(tree->leaf_start, target);
  if (!tree->is_placed || target.kind > AT_MARK || target.number < 0 ||
      target.number >= counted(leaf->node.counts, target))
    return false;
  *rc = target.number < counted(leaf->reader.before, target)
            ? idemp_reader_begin(&leaf->reader, &leaf->node)
            : SQLITE_OK;
  if (*rc == SQLITE_OK)
    *rc = idemp_reader_find(&leaf->reader, target);
  return true;
}

int idemp_tree_find(Tree *tree, Target target) {
  int rc = idemp_tree_open(tree);
  if (rc != SQLITE_OK || find_in_leaf(tree, target, &rc))
    return rc;
  tree->leaf_start = (Counts){0};
  for (int level = tree->height - 1; level >= 0 && rc == SQLITE_OK; level--) {
    NodeReader *reader = &tree->levels[level].reader;
    rc = idemp_reader_begin(reader, &tree->levels[level].node);
    if (rc == SQLITE_OK)
      rc = idemp_reader_find(reader, target);
    if (rc == SQLITE_OK && level > 0) {
      tree->leaf_start.rows += reader->before.rows;
      tree->leaf_start.marks += reader->before.marks;
      target.number -= counted(reader->before, target);
      rc = enter_child(tree, level - 1);
    }
  }
  tree->is_placed = rc == SQLITE_OK;
  return rc;
}

int idemp_tree_fetch(Tree *tree, int64_t place) {
  int rc = idemp_tree_find(tree, (Target){AT_ROW, .number = place});
  if (rc != SQLITE_OK)
    return rc;
  const NodeReader *leaf = &tree->levels[0].reader;
  return reader_at_end(leaf) || place < 0 ? SQLITE_CORRUPT_VTAB
                                          : idemp_reader_key(leaf, &tree->key);
}

int idemp_tree_fetch_prefixed(Tree *tree, String prefix, bool *found) {
  *found = false;
  int rc = idemp_tree_find(tree, (Target){AT_KEY, .key = prefix});
  if (rc != SQLITE_OK || tree_place(tree).rows == tree_total(tree).rows)
    return rc;
  rc = idemp_tree_fetch(tree, tree_place(tree).rows);
  *found = rc == SQLITE_OK && begins_with(string_of(&tree->key), prefix);
  return rc;
}

int idemp_tree_place_of_mark(Tree *tree, int64_t mark, int64_t *place) {
  int rc = idemp_tree_find(tree, (Target){AT_MARK, .number = mark});
  *place = tree_place(tree).rows;
  return rc;
}
