/*
 * A change is made in a leaf. On the way up, each node is joined or split if need be, and counted
 * anew.
 */
#include "tree/tree.h"

/* A node is joined with a neighbour once it is this many times too small. */
enum { JOIN_RATIO = 3 };

static int replace_at(Tree *tree, int level, int removed, const Entry *entries, int count) {
  TreeLevel *at = &tree->levels[level];
  at->is_dirty = true;
  return idemp_node_replace(&at->node, &at->reader, removed, entries, count, &tree->spare);
}

/* Replaces the parent's entry for a node by `below` if there is one, and then by its own. */
static int update_parent(Tree *tree, int level, const Entry *below, const Node *node) {
  Buffer bound = {0};
  int rc = idemp_reader_key(&tree->levels[level + 1].reader, &bound);
  Entry entries[2] = {below ? *below : (Entry){.child = 0},
                      {string_of(&bound), node->counts, node->id}};
  if (rc == SQLITE_OK)
    rc = replace_at(tree, level + 1, 1, below ? entries : entries + 1, below ? 2 : 1);
  buffer_free(&bound);
  return rc;
}

/* ---- Joining ---- */

static int has_one_child(TreeLevel *at, bool *is_single) {
  NodeReader reader = {0};
  *is_single = false;
  if (at->node.level == 0)
    return SQLITE_OK;
  int rc = idemp_reader_begin(&reader, &at->node);
  *is_single = rc == SQLITE_OK && reader_at_last(&reader);
  buffer_free(&reader.previous);
  return rc;
}

/* Brings a branch's reader to the entry that ends at `offset`. */
static int step_back_to(NodeReader *reader, size_t offset) {
  int rc = idemp_reader_begin(reader, reader->node);
  while (rc == SQLITE_OK && reader->next < offset)
    rc = idemp_reader_advance(reader);
  return rc;
}

/* `left` takes over the entries and the id of `right`. */
static int absorb(Tree *tree, Node *left, const Node *right) {
  NodeReader reader = {0};
  int rc = left->id == right->id ? SQLITE_CORRUPT_VTAB : idemp_reader_begin(&reader, right);
  if (rc == SQLITE_OK)
    rc = idemp_node_append_rest(left, (String){0}, &reader);
  if (rc == SQLITE_OK)
    rc = tree->store->remove(tree->store, left->id);
  left->id = right->id;
  buffer_free(&reader.previous);
  return rc;
}

/* Afterwards the parent's reader stands at the entry for both, whose counts are still old. */
static int join_with_neighbour(Tree *tree, int level) {
  Node *node = &tree->levels[level].node;
  NodeReader *parent = &tree->levels[level + 1].reader;
  bool is_last = reader_at_last(parent);
  if (is_last && parent->offset == NODE_HEADER_BYTES)
    return SQLITE_OK;
  tree->is_placed = false;
  tree->levels[level].is_dirty = true;

  Node neighbour = {0};
  int rc = is_last ? step_back_to(parent, parent->offset) : replace_at(tree, level + 1, 1, NULL, 0);
  if (rc == SQLITE_OK)
    rc = idemp_load_child(tree->store, &parent->entry, level, &neighbour);
  if (rc == SQLITE_OK && is_last) {
    swap_nodes(node, &neighbour);
    rc = replace_at(tree, level + 1, 1, NULL, 0);
  }
  if (rc == SQLITE_OK)
    rc = absorb(tree, node, &neighbour);
  buffer_free(&neighbour.bytes);
  return rc;
}

static int join_if_small(Tree *tree, int level) {
  TreeLevel *at = &tree->levels[level];
  bool is_small = (at->node.bytes.size - NODE_HEADER_BYTES) * JOIN_RATIO <
                  tree->store->node_bytes - NODE_HEADER_BYTES;
  int rc = is_small ? SQLITE_OK : has_one_child(at, &is_small);
  return rc == SQLITE_OK && is_small ? join_with_neighbour(tree, level) : rc;
}

/* ---- Splitting ---- */

/*
 * Leaves the reader where the right half begins, or at the start if the node has too few entries
 * to split.
 */
static int find_split(TreeLevel *at, size_t wanted_offset) {
  int least = at->node.level > 0 ? 2 : 1;
  int count = 0;
  int before_wanted = 0;
  int rc = idemp_reader_begin(&at->reader, &at->node);
  for (; rc == SQLITE_OK && !reader_at_end(&at->reader); count++) {
    before_wanted += at->reader.offset < wanted_offset;
    rc = idemp_reader_advance(&at->reader);
  }
  int left = before_wanted < least           ? least
             : before_wanted > count - least ? count - least
                                             : before_wanted;
  if (rc == SQLITE_OK)
    rc = idemp_reader_begin(&at->reader, &at->node);
  for (int i = 0; i < left && count >= 2 * least && rc == SQLITE_OK; i++)
    rc = idemp_reader_advance(&at->reader);
  return rc;
}

/* Between two leaves, as little of the next key as tells it from the last. */
static int bound_at(const NodeReader *reader, Buffer *bound) {
  if (reader->node->level > 0)
    return buffer_set(bound, string_of(&reader->previous));
  int rc = idemp_reader_key(reader, bound);
  bound->size =
      smaller(bound->size, shared_bytes(string_of(&reader->previous), string_of(bound)) + 1);
  return rc;
}

/* Moves the entries from the reader on to a new node, and tells the parent of both halves. */
static int split_at_reader(Tree *tree, int level) {
  TreeLevel *at = &tree->levels[level];
  Node right = {0};
  Buffer bound = {0};
  int rc = idemp_node_clear(&right, level);
  if (rc == SQLITE_OK)
    rc = idemp_node_append_rest(&right, (String){0}, &at->reader);
  if (rc == SQLITE_OK)
    rc = bound_at(&at->reader, &bound);
  if (rc == SQLITE_OK)
    rc = idemp_node_save(tree->store, &right);
  at->node.bytes.size = at->reader.offset;
  at->node.counts = at->reader.before;
  at->is_dirty = true;
  if (rc == SQLITE_OK && at->node.id == 0)
    rc = idemp_node_save(tree->store, &at->node);
  if (rc == SQLITE_OK)
    rc = update_parent(tree, level, &(Entry){string_of(&bound), at->node.counts, at->node.id},
                       &right);
  buffer_free(&right.bytes);
  buffer_free(&bound);
  return rc;
}

/* Puts a new root above the old, which gives up its id. */
static int grow_root(Tree *tree) {
  if (tree->height == TREE_MAX_LEVELS - 1)
    return SQLITE_CORRUPT_VTAB;
  Node *old = &tree->levels[tree->height - 1].node;
  TreeLevel *root = &tree->levels[tree->height];
  int rc = idemp_node_clear(&root->node, tree->height++);
  if (tree->levels_used < tree->height)
    tree->levels_used = tree->height;
  root->node.id = tree->root_id;
  old->id = 0;
  if (rc == SQLITE_OK)
    rc = idemp_node_append(&root->node, &(Entry){.counts = old->counts}, 0);
  return rc == SQLITE_OK ? idemp_reader_begin(&root->reader, &root->node) : rc;
}

/* Rows that come in order, as new rowids do, leave full leaves behind them. */
static int split_if_large(Tree *tree, int level, bool is_appending, bool *has_split) {
  TreeLevel *at = &tree->levels[level];
  *has_split = false;
  if (at->node.bytes.size <= tree->store->node_bytes)
    return SQLITE_OK;
  tree->is_placed = false;
  size_t middle = (NODE_HEADER_BYTES + at->node.bytes.size) / 2;
  int rc = find_split(at, is_appending && level == 0 ? at->node.bytes.size : middle);
  *has_split = at->reader.offset > NODE_HEADER_BYTES;
  if (rc == SQLITE_OK && *has_split && level == tree->height - 1)
    rc = grow_root(tree);
  return rc == SQLITE_OK && *has_split ? split_at_reader(tree, level) : rc;
}

/* While the root has one child, that child takes its place. */
static int shrink_root(Tree *tree) {
  for (;;) {
    TreeLevel *root = &tree->levels[tree->height - 1];
    bool is_single = false;
    int rc = has_one_child(root, &is_single);
    if (rc == SQLITE_OK && is_single)
      rc = idemp_tree_find(tree, (Target){AT_KEY, .key = {root->node.bytes.bytes, 0}});
    if (rc != SQLITE_OK || !is_single)
      return rc;
    TreeLevel *child = root - 1;
    rc = tree->store->remove(tree->store, child->node.id);
    if (rc != SQLITE_OK)
      return rc;
    child->node.id = tree->root_id;
    child->is_dirty = true;
    root->node.id = 0;
    root->is_dirty = false;
    tree->height--;
  }
}

/* ---- Rows ---- */

static bool is_up_to_date(const Entry *entry, const Node *node) {
  return entry->counts.rows == node->counts.rows && entry->counts.marks == node->counts.marks;
}

static int change_leaf(Tree *tree, int removed, const Entry *row) {
  bool is_appending = tree_place(tree).rows == tree_total(tree).rows;
  int rc = replace_at(tree, 0, removed, row, row ? 1 : 0);
  for (int level = 0; level < tree->height && rc == SQLITE_OK; level++) {
    bool has_split = false;
    if (!row && level < tree->height - 1)
      rc = join_if_small(tree, level);
    if (rc == SQLITE_OK)
      rc = split_if_large(tree, level, is_appending, &has_split);
    const Node *node = &tree->levels[level].node;
    if (rc == SQLITE_OK && !has_split && level < tree->height - 1 &&
        !is_up_to_date(&tree->levels[level + 1].reader.entry, node))
      rc = update_parent(tree, level, NULL, node);
  }
  return rc == SQLITE_OK && !row ? shrink_root(tree) : rc;
}

/* Sets or clears the mark of the row at a place, if there is one there and it is of the class. */
static int mark_if_of_class(Tree *tree, int64_t place, String class, bool is_marked) {
  if (place == tree_total(tree).rows)
    return SQLITE_OK;
  int rc = idemp_tree_fetch(tree, place);
  if (rc != SQLITE_OK || !begins_with(string_of(&tree->key), class))
    return rc;
  return change_leaf(tree, 1, &(Entry){string_of(&tree->key), {1, is_marked}, 0});
}

/* Finds where a key goes, and whether the row before that is of its class. */
static int find_follower(Tree *tree, String key, String class, bool *follows_class) {
  Target target = {AT_KEY, .key = key};
  int rc = idemp_tree_find(tree, target);
  const NodeReader *leaf = &tree->levels[0].reader;
  *follows_class = rc == SQLITE_OK && begins_with(string_of(&leaf->previous), class);
  if (rc != SQLITE_OK || *follows_class || leaf->before.rows > 0 || tree_place(tree).rows == 0)
    return rc;
  rc = idemp_tree_fetch(tree, tree_place(tree).rows - 1);
  *follows_class = rc == SQLITE_OK && begins_with(string_of(&tree->key), class);
  return rc == SQLITE_OK ? idemp_tree_find(tree, target) : rc;
}

int idemp_tree_insert(Tree *tree, String key, size_t class_size) {
  String class = {key.bytes, class_size};
  bool follows_class = false;
  int rc = find_follower(tree, key, class, &follows_class);
  int64_t place = tree_place(tree).rows;
  if (rc == SQLITE_OK)
    rc = change_leaf(tree, 0, &(Entry){key, {1, !follows_class}, 0});
  return rc == SQLITE_OK && !follows_class ? mark_if_of_class(tree, place + 1, class, false) : rc;
}

int idemp_tree_remove(Tree *tree, String key, size_t class_size) {
  bool found = false;
  int rc = idemp_tree_fetch_prefixed(tree, key, &found);
  if (rc != SQLITE_OK || !found)
    return rc == SQLITE_OK ? SQLITE_CORRUPT_VTAB : rc;
  int64_t place = tree_place(tree).rows;
  bool was_marked = tree_at_mark(tree);
  rc = change_leaf(tree, 1, NULL);
  return rc == SQLITE_OK && was_marked
             ? mark_if_of_class(tree, place, (String){key.bytes, class_size}, true)
             : rc;
}

int idemp_tree_overwrite(Tree *tree, String key) {
  return change_leaf(tree, 1, &(Entry){key, {1, tree_at_mark(tree)}, 0});
}

int idemp_tree_flush(Tree *tree) {
  int rc = SQLITE_OK;
  for (int level = 0; level < tree->height && rc == SQLITE_OK; level++) {
    if (tree->levels[level].is_dirty)
      rc = idemp_node_save(tree->store, &tree->levels[level].node);
    tree->levels[level].is_dirty = false;
  }
  return rc;
}
