/*
 * The old tree is poured into a builder: whole subtrees and blocks where no edit falls, and record
 * by record elsewhere. An edit belongs to the last subtree or block that begins at or before it.
 *
 * Whether a record begins a class depends on the one before. So whatever follows an edit is taken
 * apart, and the head that comes before a block is told from the block's own first record.
 */
#include "tree/merge.h"

#include "tree/builder.h"

typedef struct {
  NodeStore *source;
  const Delta *delta;
  size_t next;       /* the first edit that is yet to be made */
  bool follows_edit; /* rather than something of the old tree */
  bool knows_head;   /* of the last record in the new tree */
  Buffer head;       /* empty if the next record is sure to have another */
  EntryReader leaf_reader;
  TreeBuilder builder;
} Merge;

static bool has_edit_before(const Merge *merge, const Record *limit) {
  return merge->next < merge->delta->count &&
         (!limit ||
          compare_strings(record_of_edit(merge->delta, merge->next).bytes, limit->bytes) < 0);
}

static int add_record(Merge *merge, Record record) {
  bool begins_class = compare_strings(head_of(record), string_of(&merge->head)) != 0;
  int rc = begins_class ? buffer_set(&merge->head, head_of(record)) : SQLITE_OK;
  return rc == SQLITE_OK ? idemp_builder_add_record(&merge->builder, record, begins_class) : rc;
}

/* A removal that has not met its record by now never will. */
static int insert_before(Merge *merge, const Record *limit) {
  int rc = SQLITE_OK;
  for (; rc == SQLITE_OK && has_edit_before(merge, limit); merge->next++) {
    merge->follows_edit = true;
    rc = is_insertion(merge->delta, merge->next)
             ? add_record(merge, record_of_edit(merge->delta, merge->next))
             : SQLITE_CORRUPT_VTAB;
  }
  return rc;
}

static int merge_record(Merge *merge, Record record) {
  int order = merge->next < merge->delta->count
                  ? compare_strings(record_of_edit(merge->delta, merge->next).bytes, record.bytes)
                  : 1;
  if (order < 0) {
    int rc = insert_before(merge, &record);
    return rc == SQLITE_OK ? merge_record(merge, record) : rc;
  }
  merge->follows_edit = order == 0;
  if (order > 0)
    return add_record(merge, record);
  return is_insertion(merge->delta, merge->next++) ? SQLITE_CORRUPT_VTAB : SQLITE_OK;
}

static bool is_untouched(const Merge *merge, const Record *limit) {
  return !merge->follows_edit && !has_edit_before(merge, limit);
}

/* `limit` is the first record of whatever follows, and is NULL at the end of the tree. */
static int merge_block(Merge *merge, const Node *leaf, const Block *block, const Record *limit) {
  if (is_untouched(merge, limit) && idemp_builder_can_add_block(&merge->builder)) {
    merge->knows_head = false;
    return idemp_builder_add_block(&merge->builder, block);
  }
  EntryReader *reader = &merge->leaf_reader;
  int rc = idemp_reader_begin(reader, leaf, block);
  if (rc == SQLITE_OK && !merge->knows_head)
    rc = buffer_set(&merge->head, block->begins_class ? (String){0} : head_of(block->first));
  merge->knows_head = true;
  while (rc == SQLITE_OK && !reader->at_end) {
    rc = merge_record(merge, reader->entry.record);
    if (rc == SQLITE_OK)
      rc = idemp_reader_advance(reader);
  }
  return rc == SQLITE_OK ? insert_before(merge, limit) : rc;
}

static int merge_node(Merge *merge, const Node *parent, const NodeRef *ref, const Record *limit);

static int merge_child(Merge *merge, const Node *branch, const Entry *entry, const Record *limit) {
  if (!is_untouched(merge, limit) ||
      !idemp_builder_can_add_subtree(&merge->builder, branch->level - 1))
    return merge_node(merge, branch, &entry->child, limit);
  merge->knows_head = false;
  return idemp_builder_add_subtree(&merge->builder, branch->level - 1, entry);
}

/* A second reader goes one entry ahead, to find each child's limit. */
static int merge_children(Merge *merge, const Node *branch, const Block *block,
                          const Record *limit) {
  EntryReader reader = {0};
  EntryReader ahead = {0};
  int rc = idemp_reader_begin(&reader, branch, block);
  if (rc == SQLITE_OK)
    rc = idemp_reader_begin(&ahead, branch, block);
  while (rc == SQLITE_OK && !reader.at_end) {
    rc = idemp_reader_advance(&ahead);
    if (rc == SQLITE_OK)
      rc = merge_child(merge, branch, &reader.entry, ahead.at_end ? limit : &ahead.entry.record);
    if (rc == SQLITE_OK)
      rc = idemp_reader_advance(&reader);
  }
  buffer_free(&reader.record);
  buffer_free(&ahead.record);
  return rc;
}

static int merge_node(Merge *merge, const Node *parent, const NodeRef *ref, const Record *limit) {
  NodeStore *target = merge->builder.store;
  Node *node = NULL;
  int rc = idemp_node_load(merge->source, parent, ref, &node);
  if (rc == SQLITE_OK)
    rc = target->remove(target, ref->id);
  for (size_t i = 0; rc == SQLITE_OK && i < node->block_count; i++) {
    const Record *next = i + 1 < node->block_count ? &node->blocks[i + 1].first : limit;
    rc = (node->level > 0 ? merge_children : merge_block)(merge, node, &node->blocks[i], next);
  }
  idemp_node_release(node);
  return rc;
}

int idemp_merge(const BaseTree *tree, const Delta *delta, NodeStore *target, NodeRef *root) {
  Merge *merge = allocate_zeroed(sizeof *merge);
  if (!merge)
    return SQLITE_NOMEM;
  merge->source = tree->store;
  merge->delta = delta;
  idemp_builder_begin(&merge->builder, target, true);
  int rc = merge_node(merge, NULL, &tree->root, NULL);
  if (rc == SQLITE_OK) /* Only an empty tree has left any. */
    rc = insert_before(merge, NULL);
  if (rc == SQLITE_OK)
    rc = idemp_builder_finish(&merge->builder, root);
  Counts expected = add_counts(tree->root.counts, counts_before_edit(delta, delta->count));
  if (rc == SQLITE_OK && !same_counts(root->counts, expected))
    rc = SQLITE_CORRUPT_VTAB;
  idemp_builder_free(&merge->builder);
  buffer_free(&merge->leaf_reader.record);
  buffer_free(&merge->head);
  sqlite3_free(merge);
  return rc;
}
