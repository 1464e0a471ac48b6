/*
 * A counted B+ tree of byte strings, none of which begins another. It finds the place of a key, and
 * the key at a place, in O(log n). Keys that share a prefix may form a class, whose first is
 * marked; that is the paper's pi_inv, and counting its marks gives every kind of rank.
 *
 * A Tree stands at one place, and holds the nodes on the way there. After any failure, or after the
 * store has changed by another way, call idemp_tree_forget.
 */
#ifndef IDEMP_TREE_TREE_H
#define IDEMP_TREE_TREE_H

#include "tree/node.h"

/* Branches have two children or more, but for the last on each level. */
enum { TREE_MAX_LEVELS = 40 };

typedef struct {
  Node node;
  NodeReader reader;
  bool is_dirty;
} TreeLevel;

/* Set `store` and `root_id`, and zero the rest. */
typedef struct {
  NodeStore *store;
  int64_t root_id; /* never changes: a root that splits moves its entries down */
  int height;      /* 0 until the root is read */
  bool is_placed;  /* whether the readers are on the way to one place */
  Counts leaf_start;
  Buffer key;
  Node spare;
  int levels_used;
  TreeLevel levels[TREE_MAX_LEVELS]; /* the leaf first */
} Tree;

void idemp_tree_forget(Tree *tree);
void idemp_tree_free(Tree *tree);

/* ---- Reading ---- */

/* Reads the root, if it is not held. */
int idemp_tree_open(Tree *tree);

/* For an open tree. */
static inline Counts tree_total(const Tree *tree) {
  return tree->levels[tree->height - 1].node.counts;
}

/* The rows and marks before where it stands. */
static inline Counts tree_place(const Tree *tree) {
  Counts in_leaf = tree->levels[0].reader.before;
  return (Counts){tree->leaf_start.rows + in_leaf.rows, tree->leaf_start.marks + in_leaf.marks};
}

/* Finds a place, but may stop at the end of the leaf before it. */
int idemp_tree_find(Tree *tree, Target target);

/* Goes to a row that must exist, and puts its key in tree->key. */
int idemp_tree_fetch(Tree *tree, int64_t place);

/* Finds the place of a prefix, and fetches the row there if that begins with it. */
int idemp_tree_fetch_prefixed(Tree *tree, String prefix, bool *found);

static inline bool tree_at_mark(const Tree *tree) {
  return tree->levels[0].reader.entry.counts.marks > 0;
}

/* The place of a mark, counted from 0, or the number of rows if there are not that many. */
int idemp_tree_place_of_mark(Tree *tree, int64_t mark, int64_t *place);

/* ---- Writing. Changes are stored as nodes are left, and by idemp_tree_flush. ---- */

/* A key's first `class_size` bytes are its class. With 0, it has none. */
int idemp_tree_insert(Tree *tree, String key, size_t class_size);

/* Damage if there is no such key. */
int idemp_tree_remove(Tree *tree, String key, size_t class_size);

/* Replaces the row just fetched by one that differs only past where it differs from any other. */
int idemp_tree_overwrite(Tree *tree, String key);

int idemp_tree_flush(Tree *tree);

/* ---- Checking ---- */

typedef struct TreeCheck {
  /* Given every row in order. */
  int (*visit)(struct TreeCheck *check, String key, bool is_marked);
  int64_t node_count;
} TreeCheck;

/* Checks every node, its counts and the order of all keys. */
int idemp_tree_check(NodeStore *store, int64_t root_id, TreeCheck *check);

/* ---- For this folder ---- */

/* Reads the child that an entry names, and checks that it is what the entry says. */
int idemp_load_child(NodeStore *store, const Entry *entry, int level, Node *child);

#endif
