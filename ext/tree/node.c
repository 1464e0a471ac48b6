#include "tree/node.h"

#include <assert.h>

/* Offsets in the header. */
enum { LEVEL_AT = 8, SIZE_AT = 9 };

/* No tree comes near this, and sums of counts that are within it cannot overflow. */
#define MAX_ROWS_IN_NODE (INT64_C(1) << 48)

/* Four lanes let the multiplications overlap. Damage within one word always changes the sum. */
uint64_t idemp_checksum(int64_t id, String stored) {
  uint64_t lanes[4] = {(uint64_t)id, stored.size, 2, 3};
  size_t at = CHECKSUM_BYTES;
  for (; at + sizeof lanes <= stored.size; at += sizeof lanes)
    for (size_t i = 0; i < 4; i++)
      lanes[i] = mix_word(lanes[i], load_le64(stored.bytes + at + 8 * i));
  uint64_t sum = mix_word(mix_word(mix_word(mix_word(0, lanes[0]), lanes[1]), lanes[2]), lanes[3]);
  for (; at < stored.size; at++)
    sum = mix_word(sum, stored.bytes[at]);
  return sum;
}

bool idemp_has_checksum(int64_t id, String stored) {
  return stored.size >= CHECKSUM_BYTES && load_le64(stored.bytes) == idemp_checksum(id, stored);
}

/* A block's first entry shares nothing, so its record stands whole in the node. */
bool idemp_block_parse(String bytes, Block *block) {
  const unsigned char *at = bytes.bytes;
  const unsigned char *end = at + bytes.size;
  uint64_t size, rows, classes;
  if (!(at = load_varint(at, end, &size)) || !(at = load_varint(at, end, &rows)) ||
      !(at = load_varint(at, end, &classes)) || size == 0 || size > (uint64_t)(end - at) ||
      rows == 0 || rows > MAX_ROWS_IN_NODE || classes / 2 > rows)
    return false;
  EntrySizes sizes = {0};
  const unsigned char *record = parse_entry_sizes(at, at + size, &sizes);
  *block = (Block){{bytes.bytes, (size_t)(at + size - bytes.bytes)},
                   at,
                   {{record, (size_t)(sizes.head_rest + sizes.tail_rest)}, (size_t)sizes.head},
                   classes % 2,
                   .counts = {(int64_t)rows, (int64_t)(classes / 2)}};
  return record && sizes.head_rest == sizes.head;
}

/* Lists the blocks, so that a search can bisect them, and adds up their counts. */
static int index_blocks(Node *node) {
  String rest = {node->stored + NODE_HEADER_BYTES, (size_t)load_le(node->stored + SIZE_AT, 4)};
  node->level = node->stored[LEVEL_AT];
  if (rest.size > node->size - NODE_HEADER_BYTES || node->level >= TREE_MAX_LEVELS - 1 ||
      (node->level > 0 && rest.size == 0))
    return SQLITE_CORRUPT_VTAB;
  enum { USUAL_BLOCKS = 10 }; /* which a buffer doubles */
  Buffer blocks = {0};
  int rc = buffer_room(&blocks, USUAL_BLOCKS * sizeof(Block)) ? SQLITE_OK : SQLITE_NOMEM;
  for (Block block; rest.size > 0 && rc == SQLITE_OK; node->block_count++) {
    if (!idemp_block_parse(rest, &block) || node->ref.counts.rows > MAX_ROWS_IN_NODE) {
      rc = SQLITE_CORRUPT_VTAB;
      break;
    }
    block.before = node->ref.counts;
    node->ref.counts = add_counts(block.before, block.counts);
    rest = (String){rest.bytes + block.bytes.size, rest.size - block.bytes.size};
    rc = buffer_append(&blocks, &block, sizeof block);
  }
  node->blocks = (Block *)(void *)blocks.bytes;
  return rc;
}

static Node *allocate_node(int64_t id, size_t size) {
  Node *node = sqlite3_malloc64(sizeof *node + size);
  if (node)
    *node = (Node){.references = 1, .ref.id = id, .size = size};
  return node;
}

static int finish_node(Node **node) {
  (*node)->ref.checksum = load_le64((*node)->stored);
  int rc = index_blocks(*node);
  if (rc != SQLITE_OK) {
    idemp_node_release(*node);
    *node = NULL;
  }
  return rc;
}

int idemp_node_open(int64_t id, String stored, Node **node) {
  if (stored.size < NODE_HEADER_BYTES || !idemp_has_checksum(id, stored))
    return SQLITE_CORRUPT_VTAB;
  if (!(*node = allocate_node(id, stored.size)))
    return SQLITE_NOMEM;
  memcpy((*node)->stored, stored.bytes, stored.size);
  return finish_node(node);
}

/* Nodes of one size can be overwritten where they lie. */
int idemp_node_make(int64_t id, int level, String blocks, size_t node_bytes, Node **node) {
  size_t used = NODE_HEADER_BYTES + blocks.size;
  if (!(*node = allocate_node(id, used < node_bytes ? node_bytes : used)))
    return SQLITE_NOMEM;
  unsigned char *stored = (*node)->stored;
  stored[LEVEL_AT] = (unsigned char)level;
  store_le(stored + SIZE_AT, 4, blocks.size);
  if (blocks.size > 0)
    memcpy(stored + NODE_HEADER_BYTES, blocks.bytes, blocks.size);
  memset(stored + used, 0, (*node)->size - used);
  store_le(stored, CHECKSUM_BYTES, idemp_checksum(id, (String){stored, (*node)->size}));
  return finish_node(node);
}

void idemp_node_release(Node *node) {
  assert(!node || node->references > 0);
  if (node && --node->references == 0) {
    sqlite3_free(node->blocks);
    sqlite3_free(node);
  }
}

int idemp_node_load(NodeStore *store, const Node *parent, const NodeRef *ref, Node **node) {
  *node = NULL;
  int rc = store->load(store, ref, node);
  if (rc != SQLITE_OK ||
      ((*node)->ref.checksum == ref->checksum && same_counts((*node)->ref.counts, ref->counts) &&
       (!parent || (*node)->level == parent->level - 1)))
    return rc;
  idemp_node_release(*node);
  *node = NULL;
  return SQLITE_CORRUPT_VTAB;
}
