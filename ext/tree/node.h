/*
 * A node of a counted B+ tree, as it is stored. docs/ranking-format.md is the promise.
 *
 *   8  checksum of all that follows, seeded with the node's id
 *   1  level: 0 for a leaf
 *   6  rows in or under it
 *   6  marked rows among those
 *   4  size of the entries
 *      the entries, in ascending order of key, then zeros up to the usual size of a node
 *
 * An entry keeps only what its key does not share with the one before:
 *
 *   1  marked << 7 | shared << 3 | size of the rest; 15 and 7 mean that a varint follows instead
 *      the rest of the key
 *      in a branch, three varints: the child's id, rows and marks
 *
 * A branch's key is above all of its child's keys, and at most any of the next child's. The last
 * one on each level is empty.
 *
 * Nothing that is read is trusted: damage gives SQLITE_CORRUPT_VTAB. Of SQLite, this folder uses
 * only the allocator and the result codes.
 */
#ifndef IDEMP_TREE_NODE_H
#define IDEMP_TREE_NODE_H

#include "host/buffer.h"
#include "sort/bits.h"
#include "sort/strings.h"

enum { NODE_HEADER_BYTES = 25 };

typedef struct {
  int64_t rows;
  int64_t marks;
} Counts;

typedef struct {
  String key;
  Counts counts; /* in a leaf: one row, and its mark */
  int64_t child;
} Entry;

typedef struct {
  int64_t id; /* 0 until it is first stored */
  int level;
  Counts counts;
  Buffer bytes; /* the header, which is filled in only when it is stored, and the entries */
} Node;

/* Where nodes are kept. Each callback returns a result code. */
typedef struct NodeStore {
  size_t node_bytes; /* the usual size; a node with few and long keys may be larger */
  /* Appends to `bytes`. A missing node is damage. */
  int (*read)(struct NodeStore *store, int64_t id, Buffer *bytes);
  int (*write)(struct NodeStore *store, int64_t id, String bytes);
  int (*remove)(struct NodeStore *store, int64_t id);
  /* An id that is not in use. It is written before the next is asked for. */
  int (*new_id)(struct NodeStore *store, int64_t *id);
} NodeStore;

/* Makes it an empty node, with no id. */
int idemp_node_clear(Node *node, int level);

static inline void swap_nodes(Node *a, Node *b) {
  Node kept = *a;
  *a = *b;
  *b = kept;
}

int idemp_node_load(NodeStore *store, int64_t id, Node *node);
int idemp_node_save(NodeStore *store, Node *node);

uint64_t idemp_node_checksum(int64_t id, String stored);

/* `shared` may be any part of what the key shares with the last. */
int idemp_node_append(Node *node, const Entry *entry, size_t shared);

/* Stands at an entry, or at the end. All zeros may be begun. */
typedef struct {
  const Node *node;
  size_t offset;
  size_t next;     /* the offset of the entry after */
  Counts before;   /* in the entries before this one */
  Buffer previous; /* the key before this one */
  size_t shared;
  Entry entry; /* whose key is only the part that is not shared */
} NodeReader;

static inline bool reader_at_end(const NodeReader *reader) {
  return reader->offset == reader->node->bytes.size;
}

static inline bool reader_at_last(const NodeReader *reader) {
  return reader->next == reader->node->bytes.size;
}

int idemp_reader_begin(NodeReader *reader, const Node *node);
int idemp_reader_advance(NodeReader *reader);

/* Copies the whole of the entry's key into `key`. */
int idemp_reader_key(const NodeReader *reader, Buffer *key);

typedef enum { AT_ROW, AT_MARK, AT_KEY, PAST_PREFIX } TargetKind;

/* What a search stops at: the first entry that is not before it. */
typedef struct {
  TargetKind kind;
  int64_t number; /* of the row or the mark within the node, from 0 */
  String key;
} Target;

/*
 * Goes on to the target, but in a branch no further than the last entry. A key is sought from the
 * start.
 */
int idemp_reader_find(NodeReader *reader, Target target);

/* Appends the entries from a reader on. `last_key` is the node's last, or may be empty. */
int idemp_node_append_rest(Node *node, String last_key, const NodeReader *reader);

/*
 * Takes out `removed` entries where the reader stands, and puts in `count` others. The reader then
 * stands at the same offset. `spare` is any node, whose memory is used.
 */
int idemp_node_replace(Node *node, NodeReader *reader, int removed, const Entry *entries, int count,
                       Node *spare);

static inline String string_of(const Buffer *buffer) {
  return (String){buffer->bytes, buffer->size};
}

static inline bool begins_with(String string, String prefix) {
  return string.size >= prefix.size &&
         common_prefix(string.bytes, prefix.bytes, prefix.size) == prefix.size;
}

static inline size_t shared_bytes(String a, String b) {
  return common_prefix(a.bytes, b.bytes, smaller(a.size, b.size));
}

/* Negative, zero or positive. */
static inline int compare_strings(String a, String b) {
  size_t same = shared_bytes(a, b);
  return same < a.size && same < b.size ? a.bytes[same] - b.bytes[same]
                                        : (a.size > same) - (b.size > same);
}

static inline int buffer_set(Buffer *buffer, String string) {
  buffer->size = 0;
  return buffer_append(buffer, string.bytes, string.size);
}

#endif
