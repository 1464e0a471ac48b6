#include "tree/tree.h"

typedef struct {
  NodeStore *store;
  TreeCheck *check;
  Buffer last; /* the last row, or the last bound after it */
  bool last_is_row;
} TreeWalk;

/* Rows and bounds ascend together. Only a row may equal the bound before it. */
static int pass_key(TreeWalk *walk, String key, bool is_row) {
  int order = compare_strings(key, string_of(&walk->last));
  if (order < 0 || (order == 0 && (walk->last_is_row || !is_row)))
    return SQLITE_CORRUPT_VTAB;
  walk->last_is_row = is_row;
  return buffer_set(&walk->last, key);
}

static int check_node(TreeWalk *walk, const Node *node, String bound);

static int check_child(TreeWalk *walk, const NodeReader *reader, String key, String bound) {
  Node child = {0};
  int rc = idemp_load_child(walk->store, &reader->entry, reader->node->level - 1, &child);
  if (rc == SQLITE_OK)
    rc = check_node(walk, &child, key);
  buffer_free(&child.bytes);
  if (rc != SQLITE_OK || !reader_at_last(reader))
    return rc == SQLITE_OK ? pass_key(walk, key, false) : rc;
  return compare_strings(key, bound) == 0 ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

static int check_node(TreeWalk *walk, const Node *node, String bound) {
  NodeReader reader = {0};
  Buffer key = {0};
  walk->check->node_count++;
  int rc = idemp_reader_begin(&reader, node);
  while (rc == SQLITE_OK && !reader_at_end(&reader)) {
    rc = idemp_reader_key(&reader, &key);
    if (rc == SQLITE_OK)
      rc = node->level > 0 ? check_child(walk, &reader, string_of(&key), bound)
                           : pass_key(walk, string_of(&key), true);
    if (rc == SQLITE_OK && node->level == 0)
      rc = walk->check->visit(walk->check, string_of(&key), reader.entry.counts.marks > 0);
    if (rc == SQLITE_OK)
      rc = idemp_reader_advance(&reader);
  }
  buffer_free(&reader.previous);
  buffer_free(&key);
  return rc;
}

int idemp_tree_check(NodeStore *store, int64_t root_id, TreeCheck *check) {
  TreeWalk walk = {store, .check = check};
  Node root = {0};
  int rc = idemp_node_load(store, root_id, &root);
  if (rc == SQLITE_OK)
    rc = root.level < TREE_MAX_LEVELS - 1 ? check_node(&walk, &root, (String){0})
                                          : SQLITE_CORRUPT_VTAB;
  buffer_free(&root.bytes);
  buffer_free(&walk.last);
  return rc;
}
