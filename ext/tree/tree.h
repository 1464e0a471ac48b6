/*
 * A counted, ordered set of records. It finds the rows and classes before a key, and the record at
 * a place, in O(log n). A class is the paper's run of ties, so those counts give every kind of
 * rank.
 *
 * It is a B+ tree of nodes under a stack of deltas, each at most an eighth of the one below. A
 * change pushes a delta and writes no node. Nodes and deltas never change, so a copy of a Tree is a
 * snapshot. Of SQLite, this folder uses only the allocator and the result codes.
 */
#ifndef IDEMP_TREE_TREE_H
#define IDEMP_TREE_TREE_H

#include "tree/base.h"
#include "tree/delta.h"

enum { MAX_DELTAS = 12 };

/* All zeros may be released. */
typedef struct {
  BaseTree base;
  int delta_count;
  Delta *deltas[MAX_DELTAS]; /* the oldest first */
} Tree;

/* A copy, which is released on its own. */
Tree idemp_tree_copy(const Tree *tree);
void idemp_tree_release(Tree *tree);

Counts idemp_tree_total(const Tree *tree);

/* Applies a delta, whose places and classes it fills in. After a failure, only release the tree. */
int idemp_tree_apply(Tree *tree, Delta *delta);

/* Combines the deltas into one. */
int idemp_tree_flatten(Tree *tree);

/* All zeros may be begun or freed. */
typedef struct {
  const Tree *tree;
  BaseCursor base;
} TreeCursor;

static inline void begin_cursor(TreeCursor *cursor, const Tree *tree) {
  reset_base_cursor(&cursor->base);
  cursor->tree = tree;
}

static inline void free_cursor(TreeCursor *cursor) {
  free_base_cursor(&cursor->base);
}

/*
 * The counts before the records that begin with a prefix, or with `is_past`, through them. Classes
 * are counted only for a prefix that is no longer than a head.
 */
int idemp_cursor_count(TreeCursor *cursor, String prefix, bool is_past, Counts *counts);

/* The record lasts until the cursor is used again. A place that is not there is damage. */
int idemp_cursor_fetch(TreeCursor *cursor, int64_t place, Record *record);

/* Fetches the first record that begins with `head`, if there is one. Otherwise its size is 0. */
int idemp_cursor_find(TreeCursor *cursor, String head, int64_t *place, Record *record);

#endif
