/* Finding a place in a tree of nodes, and visiting all of them. */
#ifndef IDEMP_TREE_BASE_H
#define IDEMP_TREE_BASE_H

#include "tree/entry.h"

typedef struct {
  NodeStore *store;
  NodeRef root;
} BaseTree;

/* It holds one leaf, in which a search nearby needs no descent. All zeros holds none. */
typedef struct {
  Node *leaf;
  Counts leaf_start;
  EntryReader reader;
} BaseCursor;

/*
 * Gives the counts before a target. For a row, which must exist, its record is then the reader's. A
 * cursor stays with one tree until it is reset.
 */
int idemp_base_seek(BaseCursor *cursor, const BaseTree *tree, const Target *target, Counts *before);

static inline void reset_base_cursor(BaseCursor *cursor) {
  idemp_node_release(cursor->leaf);
  cursor->leaf = NULL;
}

static inline void free_base_cursor(BaseCursor *cursor) {
  reset_base_cursor(cursor);
  buffer_free(&cursor->reader.record);
}

/* `first` is what the node's parent takes for its first record, and is NULL for the root. */
typedef int NodeVisitor(void *context, Node *node, const Record *first);

/* Visits every node, each before its children. */
int idemp_base_walk(const BaseTree *tree, NodeVisitor *visit, void *context);

#endif
