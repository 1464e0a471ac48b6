/*
 * A stored node of a counted B+ tree. docs/maintainers/ranking-format.md is the promise.
 *
 *   8  checksum of all that follows, seeded with the node's id
 *   1  level: 0 for a leaf
 *   4  size of the blocks
 *      the blocks, in ascending order, then zeros up to the usual size of a node
 *
 * A block is a few entries that can be read, or copied, without those before them:
 *
 *      three varints: the size of its entries, its rows, and 2 * its classes + 1 if it begins one
 *      the entries
 *
 * An entry keeps only what its record's head and tail do not share with those of the one before:
 *
 *   1  128 if two varints follow | rest of the head << 4 | rest of the tail
 *      those varints: the head's size and the tail's shared bytes, which otherwise stay the same
 *      a varint for a rest of the head of 7 or more, and one for a rest of the tail of 15 or more
 *      the rest of the head, then the rest of the tail
 *      in a branch: the child's checksum; varints for its id, rows, classes and a size; and that
 *      many bytes, which are kept for a running sum
 *
 * A branch's record is the first under its child. A node never changes once it is made. Nothing
 * that is read is trusted: damage gives SQLITE_CORRUPT_VTAB.
 */
#ifndef IDEMP_TREE_NODE_H
#define IDEMP_TREE_NODE_H

#include "host/bytes.h"

enum { CHECKSUM_BYTES = 8, NODE_HEADER_BYTES = 13, TREE_MAX_LEVELS = 40 };

/* Records with the same head form a class. No head begins another. */
typedef struct {
  String bytes;
  size_t head_size;
} Record;

static inline String head_of(Record record) {
  return (String){record.bytes.bytes, record.head_size};
}

typedef struct {
  int64_t rows;
  int64_t classes; /* that begin among those rows */
} Counts;

static inline Counts add_counts(Counts a, Counts b) {
  return (Counts){a.rows + b.rows, a.classes + b.classes};
}

static inline bool same_counts(Counts a, Counts b) {
  return a.rows == b.rows && a.classes == b.classes;
}

/* What a parent knows of its child. The checksum ties the two together. */
typedef struct {
  int64_t id;
  uint64_t checksum;
  Counts counts;
} NodeRef;

/* In a leaf, `child` has only its counts: one row, and one class if the record begins it. */
typedef struct {
  Record record;
  NodeRef child;
} Entry;

/* An entry's first byte. */
enum { HAS_SIZES = 128, HEAD_REST_SHIFT = 4, LONG_HEAD_REST = 7, LONG_TAIL_REST = 15 };

typedef struct {
  uint64_t head, head_rest, tail_shared, tail_rest;
} EntrySizes;

/* `sizes` holds those of the entry before. Returns where the rests are, or NULL for damage. */
static inline const unsigned char *parse_entry_sizes(const unsigned char *at,
                                                     const unsigned char *end, EntrySizes *sizes) {
  unsigned first = *at++;
  sizes->head_rest = first >> HEAD_REST_SHIFT & LONG_HEAD_REST;
  sizes->tail_rest = first & LONG_TAIL_REST;
  if ((first & HAS_SIZES && (!(at = load_varint(at, end, &sizes->head)) ||
                             !(at = load_varint(at, end, &sizes->tail_shared)))) ||
      (sizes->head_rest == LONG_HEAD_REST && !(at = load_varint(at, end, &sizes->head_rest))) ||
      (sizes->tail_rest == LONG_TAIL_REST && !(at = load_varint(at, end, &sizes->tail_rest))))
    return NULL;
  bool fits = sizes->head_rest + sizes->tail_rest <= (uint64_t)(end - at);
  return fits && sizes->head_rest <= sizes->head ? at : NULL;
}

typedef struct {
  String bytes;
  const unsigned char *entries;
  Record first;
  bool begins_class;
  Counts counts;
  Counts before; /* in the node's earlier blocks */
} Block;

/* Reads the block that `bytes` begin with, but for `before`. False if it is malformed. */
bool idemp_block_parse(String bytes, Block *block);

typedef struct {
  int references;
  int level;
  NodeRef ref;
  Block *blocks;
  size_t block_count;
  size_t size;
  unsigned char stored[];
} Node;

/* Of anything that is stored with its checksum in front. */
uint64_t idemp_checksum(int64_t id, String stored);
bool idemp_has_checksum(int64_t id, String stored);

/* Copies a stored node, and checks it against its own checksum. */
int idemp_node_open(int64_t id, String stored, Node **node);

/* Makes a node of whole blocks, and pads it to `node_bytes`. */
int idemp_node_make(int64_t id, int level, String blocks, size_t node_bytes, Node **node);

static inline Node *retain_node(Node *node) {
  node->references++;
  return node;
}

/* It may be NULL. */
void idemp_node_release(Node *node);

/* Where nodes are kept. Each callback returns a result code. */
typedef struct NodeStore {
  size_t node_bytes; /* the usual size; a node with few and long records may be larger */
  /* The caller releases the node. A missing one is damage. */
  int (*load)(struct NodeStore *store, const NodeRef *ref, Node **node);
  /* An id that is not in use. It is saved before the next is asked for. */
  int (*new_id)(struct NodeStore *store, int64_t *id);
  int (*save)(struct NodeStore *store, Node *node);
  int (*remove)(struct NodeStore *store, int64_t id);
} NodeStore;

/* Loads a node, and checks that it is what its parent says. `parent` is NULL for a root. */
int idemp_node_load(NodeStore *store, const Node *parent, const NodeRef *ref, Node **node);

#endif
