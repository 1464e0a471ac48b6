/* Merges a delta into the nodes of a tree. Only those that it touches are made anew. */
#ifndef IDEMP_TREE_MERGE_H
#define IDEMP_TREE_MERGE_H

#include "tree/base.h"
#include "tree/delta.h"

/*
 * Reads `tree`, and leaves it as it is. Each node that the new tree does without is removed from
 * `target`, before those that replace it are saved there.
 */
int idemp_merge(const BaseTree *tree, const Delta *delta, NodeStore *target, NodeRef *root);

#endif
