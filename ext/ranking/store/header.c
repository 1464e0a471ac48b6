/* It is stored as words of 8 bytes: a checksum, and then the members of a Header in their order. */
#include "ranking/store/header.h"

enum {
  FIRST_WORDS = 4,
  TREE_WORDS = 5,
  MAX_WORDS = FIRST_WORDS + TREES * (TREE_WORDS + MAX_DELTAS)
};

static int64_t id_of_delta(TreeKind kind, int depth) {
  return FIRST_DELTA_ID - (depth * TREES + (int)kind);
}

static int parse_header(void *context, int64_t id, String stored) {
  uint64_t words[MAX_WORDS] = {0};
  if (stored.size > sizeof words || !idemp_has_checksum(id, stored))
    return SQLITE_CORRUPT_VTAB;
  for (size_t i = 0; i < stored.size / 8; i++)
    words[i] = load_le64(stored.bytes + 8 * i);
  Header *header = context;
  *header = (Header){(int64_t)words[1], words[2], .drift = (int64_t)words[3]};
  const uint64_t *at = words + FIRST_WORDS;
  for (TreeKind kind = 0; kind < TREES; kind++) {
    if (at[4] >= MAX_DELTAS)
      return SQLITE_CORRUPT_VTAB;
    header->trees[kind].root = (NodeRef){(int64_t)at[0], at[1], {(int64_t)at[2], (int64_t)at[3]}};
    header->trees[kind].delta_count = (int)at[4];
    memcpy(header->trees[kind].deltas, at + TREE_WORDS, (size_t)at[4] * sizeof *at);
    at += TREE_WORDS + at[4];
  }
  return (size_t)(at - words) * 8 == stored.size ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

int idemp_header_read(Shadow *shadow, Header *header) {
  return idemp_shadow_read(shadow, HEADER_ID, parse_header, header);
}

static int parse_delta(void *delta, int64_t id, String stored) {
  return idemp_delta_read(id, stored, delta);
}

/* The root is read so that no count is believed that it does not bear out. */
static int open_tree(Shadow *shadow, const Header *header, TreeKind kind, Tree *tree) {
  tree->base = (BaseTree){&shadow->nodes, header->trees[kind].root};
  Node *root = NULL;
  int rc = idemp_node_load(&shadow->nodes, NULL, &tree->base.root, &root);
  idemp_node_release(root);
  for (int depth = 0; depth < header->trees[kind].delta_count && rc == SQLITE_OK; depth++) {
    Delta **delta = &tree->deltas[tree->delta_count++];
    rc = idemp_shadow_read(shadow, id_of_delta(kind, depth), parse_delta, delta);
    if (rc == SQLITE_OK && (*delta)->checksum != header->trees[kind].deltas[depth])
      rc = SQLITE_CORRUPT_VTAB;
  }
  return rc;
}

int idemp_header_open(Shadow *shadow, const Header *header, Layout *layout, Snapshot **snapshot) {
  int rc = (*snapshot = idemp_snapshot_new(layout)) ? SQLITE_OK : SQLITE_NOMEM;
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++)
    rc = open_tree(shadow, header, kind, &(*snapshot)->trees[kind]);
  if (rc == SQLITE_OK && (rows_in(*snapshot) < 0 ||
                          rows_in(*snapshot) != idemp_tree_total(&(*snapshot)->trees[BY_KEY]).rows))
    return SQLITE_CORRUPT_VTAB;
  return rc;
}

static int write_deltas(Shadow *shadow, const Tree *tree, TreeKind kind, Header *header) {
  uint64_t *checksums = header->trees[kind].deltas;
  int *count = &header->trees[kind].delta_count;
  Buffer stored = {0};
  int rc = SQLITE_OK;
  while (*count > tree->delta_count && rc == SQLITE_OK)
    rc = shadow->nodes.remove(&shadow->nodes, id_of_delta(kind, --*count));
  for (int depth = 0; depth < tree->delta_count && rc == SQLITE_OK; depth++) {
    Delta *delta = tree->deltas[depth];
    if (depth < *count && delta->checksum == checksums[depth])
      continue;
    rc = idemp_delta_write(delta, id_of_delta(kind, depth), &stored);
    if (rc == SQLITE_OK) {
      checksums[depth] = delta->checksum = load_le64(stored.bytes);
      rc = idemp_shadow_write(shadow, id_of_delta(kind, depth), string_of(&stored));
    }
  }
  *count = tree->delta_count;
  buffer_free(&stored);
  return rc;
}

int idemp_header_write(Shadow *shadow, const Snapshot *snapshot, int64_t drift, Header *header) {
  sqlite3_randomness(sizeof header->stamp, &header->stamp);
  header->stamp |= 1; /* which tells it from a NULL */
  header->fingerprint = idemp_layout_fingerprint(snapshot->layout);
  header->drift = drift;
  uint64_t words[MAX_WORDS] = {0, (uint64_t)header->stamp, header->fingerprint, (uint64_t)drift};
  size_t count = FIRST_WORDS;
  for (TreeKind kind = 0; kind < TREES; kind++) {
    const Tree *tree = &snapshot->trees[kind];
    int rc = write_deltas(shadow, tree, kind, header);
    if (rc != SQLITE_OK)
      return rc;
    NodeRef root = header->trees[kind].root = tree->base.root;
    const uint64_t facts[TREE_WORDS] = {(uint64_t)root.id, root.checksum,
                                        (uint64_t)root.counts.rows, (uint64_t)root.counts.classes,
                                        (uint64_t)tree->delta_count};
    for (int i = 0; i < TREE_WORDS + tree->delta_count; i++)
      words[count++] = i < TREE_WORDS ? facts[i] : header->trees[kind].deltas[i - TREE_WORDS];
  }
  unsigned char bytes[sizeof words];
  String stored = {bytes, 8 * count};
  for (size_t i = 0; i < count; i++)
    store_le(bytes + 8 * i, 8, words[i]);
  store_le(bytes, CHECKSUM_BYTES, idemp_checksum(HEADER_ID, stored));
  return idemp_shadow_write(shadow, HEADER_ID, stored);
}
