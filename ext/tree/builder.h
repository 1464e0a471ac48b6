/* Builds a tree from the leaves up, out of rows that come in ascending order. */
#ifndef IDEMP_TREE_BUILDER_H
#define IDEMP_TREE_BUILDER_H

#include "tree/tree.h"

/* Set `store`, and zero the rest. */
typedef struct {
  NodeStore *store;
  int height;
  struct {
    Node node;
    Buffer last_key;
    int count;
  } levels[TREE_MAX_LEVELS];
} TreeBuilder;

/* `class_size` is as for idemp_tree_insert. */
int idemp_builder_add(TreeBuilder *builder, String key, size_t class_size);

/*
 * Stores all but the root, which the caller may then store under any id. It lasts as the builder
 * does.
 */
int idemp_builder_finish(TreeBuilder *builder, Node **root);

void idemp_builder_free(TreeBuilder *builder);

#endif
