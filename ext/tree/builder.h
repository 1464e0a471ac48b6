/* Builds a tree from the leaves up, out of records, blocks and whole subtrees, in their order. */
#ifndef IDEMP_TREE_BUILDER_H
#define IDEMP_TREE_BUILDER_H

#include "tree/entry.h"

typedef struct {
  NodeStore *store;
  int height;
  int64_t top_count; /* of the entries on the highest level */
  NodeRef top;       /* the last of them */
  EntryWriter levels[TREE_MAX_LEVELS];
} TreeBuilder;

/* With `is_merging`, blocks may grow by half, so that one more record seldom splits one. */
void idemp_builder_begin(TreeBuilder *builder, NodeStore *store, bool is_merging);

/* For a tree that is built of records alone. One that is not above the last is damage. */
int idemp_builder_append(TreeBuilder *builder, Record record);

int idemp_builder_add_record(TreeBuilder *builder, Record record, bool begins_class);

/* Each is false while what came before is too little to stand alone. Then add the parts instead. */
bool idemp_builder_can_add_block(const TreeBuilder *builder);
bool idemp_builder_can_add_subtree(const TreeBuilder *builder, int level);

/* The block is a leaf's. */
int idemp_builder_add_block(TreeBuilder *builder, const Block *block);

/* `level` is that of the entry's child. */
int idemp_builder_add_subtree(TreeBuilder *builder, int level, const Entry *entry);

/* Saves the nodes that are left. */
int idemp_builder_finish(TreeBuilder *builder, NodeRef *root);

void idemp_builder_free(TreeBuilder *builder);

#endif
