/* Reading and writing the entries of a node's blocks. node.h has their format. */
#ifndef IDEMP_TREE_ENTRY_H
#define IDEMP_TREE_ENTRY_H

#include "tree/node.h"

/* What a search stops at: the first record that is not before it. */
typedef struct {
  enum { AT_ROW, AT_KEY, PAST_PREFIX } kind;
  int64_t row; /* from 0 */
  String key;
} Target;

/* For a target that has a key. */
static inline bool is_before_key(String record, const Target *target) {
  size_t same = shared_bytes(record, target->key);
  if (same == target->key.size)
    return target->kind == PAST_PREFIX;
  return same == record.size || record.bytes[same] < target->key.bytes[same];
}

/* Stands at an entry of a block, or at its end. All zeros may be begun. */
typedef struct {
  const Block *block;
  bool is_branch;
  bool at_end;
  Entry entry;   /* whose record lasts until the reader moves */
  Counts before; /* in the node's entries before this one */
  const unsigned char *next;
  size_t tail_shared;
  Buffer record;
} EntryReader;

int idemp_reader_begin(EntryReader *reader, const Node *node, const Block *block);
int idemp_reader_advance(EntryReader *reader);

/* In a leaf, goes on to the target or to the end of the block. A row is counted within the node. */
int idemp_reader_find(EntryReader *reader, const Target *target);

/* Appends entries to a run of blocks. Set the first two members, and zero the rest. */
typedef struct {
  bool is_branch;
  size_t block_bytes; /* at which a block is closed */
  Buffer blocks;      /* the closed ones */

  Buffer entries; /* of the open block */
  int entry_count;
  bool begins_class;
  Counts counts;
  Buffer last; /* the last record that was added */
  size_t last_head_size;
  size_t tail_shared;
} EntryWriter;

int idemp_writer_add(EntryWriter *writer, const Entry *entry);

/* Does nothing if no block is open. */
int idemp_writer_close_block(EntryWriter *writer);

void idemp_writer_free(EntryWriter *writer);

#endif
