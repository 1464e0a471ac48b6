#include "tree/node.h"

enum {
  /* Offsets in the header. */
  LEVEL_AT = 8,
  ROWS_AT = 9,
  MARKS_AT = 15,
  SIZE_AT = 21,
  COUNT_BYTES = 6,

  /* An entry's first byte. */
  MARK_SHIFT = 7,
  SHARED_SHIFT = 3,
  LONG_SHARED = 15,
  LONG_REST = 7,

  ENTRY_OVERHEAD_BYTES = 1 + 5 * VARINT_MAX_BYTES,

  /* A short key is copied as a whole word, so buffers have this much to spare. */
  SLACK_BYTES = 8,
};

/* Four lanes let the multiplications overlap. Damage within one word always changes the sum. */
uint64_t idemp_node_checksum(int64_t id, String stored) {
  uint64_t lanes[4] = {(uint64_t)id, stored.size, 2, 3};
  size_t at = LEVEL_AT;
  for (; at + sizeof lanes <= stored.size; at += sizeof lanes)
    for (size_t i = 0; i < 4; i++)
      lanes[i] = mix_word(lanes[i], load_le64(stored.bytes + at + 8 * i));
  uint64_t sum = mix_word(mix_word(mix_word(mix_word(0, lanes[0]), lanes[1]), lanes[2]), lanes[3]);
  for (; at < stored.size; at++)
    sum = mix_word(sum, stored.bytes[at]);
  return sum;
}

int idemp_node_clear(Node *node, int level) {
  *node = (Node){.level = level, .bytes = node->bytes};
  node->bytes.size = 0;
  if (!buffer_room(&node->bytes, NODE_HEADER_BYTES + SLACK_BYTES))
    return SQLITE_NOMEM;
  node->bytes.size = NODE_HEADER_BYTES;
  return SQLITE_OK;
}

int idemp_node_load(NodeStore *store, int64_t id, Node *node) {
  node->id = 0;
  node->bytes.size = 0;
  int rc = store->read(store, id, &node->bytes);
  if (rc == SQLITE_OK && !buffer_room(&node->bytes, SLACK_BYTES))
    rc = SQLITE_NOMEM;
  if (rc != SQLITE_OK)
    return rc;
  String stored = string_of(&node->bytes);
  if (id < 1 || stored.size < NODE_HEADER_BYTES ||
      load_le64(stored.bytes) != idemp_node_checksum(id, stored) ||
      load_le(stored.bytes + SIZE_AT, 4) > stored.size - NODE_HEADER_BYTES)
    return SQLITE_CORRUPT_VTAB;
  node->id = id;
  node->level = stored.bytes[LEVEL_AT];
  node->counts = (Counts){(int64_t)load_le(stored.bytes + ROWS_AT, COUNT_BYTES),
                          (int64_t)load_le(stored.bytes + MARKS_AT, COUNT_BYTES)};
  node->bytes.size = NODE_HEADER_BYTES + (size_t)load_le(stored.bytes + SIZE_AT, 4);
  return SQLITE_OK;
}

/* Nodes of one size can be overwritten where they lie. */
int idemp_node_save(NodeStore *store, Node *node) {
  size_t used = node->bytes.size;
  size_t padding = used < store->node_bytes ? store->node_bytes - used : 0;
  unsigned char *end = buffer_room(&node->bytes, padding);
  if (!end)
    return SQLITE_NOMEM;
  memset(end, 0, padding);
  int rc = node->id == 0 ? store->new_id(store, &node->id) : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;

  unsigned char *header = node->bytes.bytes;
  String stored = {header, used + padding};
  header[LEVEL_AT] = (unsigned char)node->level;
  store_le(header + ROWS_AT, COUNT_BYTES, (uint64_t)node->counts.rows);
  store_le(header + MARKS_AT, COUNT_BYTES, (uint64_t)node->counts.marks);
  store_le(header + SIZE_AT, 4, used - NODE_HEADER_BYTES);
  store_le(header, 8, idemp_node_checksum(node->id, stored));
  return store->write(store, node->id, stored);
}

int idemp_node_append(Node *node, const Entry *entry, size_t shared) {
  size_t rest = entry->key.size - shared;
  unsigned char *at = buffer_room(&node->bytes, ENTRY_OVERHEAD_BYTES + rest + SLACK_BYTES);
  if (!at)
    return SQLITE_NOMEM;
  size_t mark = node->level == 0 && entry->counts.marks > 0;
  *at++ = (unsigned char)(mark << MARK_SHIFT | smaller(shared, LONG_SHARED) << SHARED_SHIFT |
                          smaller(rest, LONG_REST));
  if (shared >= LONG_SHARED)
    at = store_varint(at, shared);
  if (rest >= LONG_REST)
    at = store_varint(at, rest);
  if (rest > 0)
    memcpy(at, entry->key.bytes + shared, rest);
  at += rest;
  if (node->level > 0) {
    at = store_varint(at, (uint64_t)entry->child);
    at = store_varint(at, (uint64_t)entry->counts.rows);
    at = store_varint(at, (uint64_t)entry->counts.marks);
  }
  buffer_end_at(&node->bytes, at);
  node->counts.rows += entry->counts.rows;
  node->counts.marks += entry->counts.marks;
  return SQLITE_OK;
}

/* False for damage. The entries' counts must add up to the node's. */
static inline bool parse_entry(NodeReader *reader) {
  const Node *node = reader->node;
  const unsigned char *at = node->bytes.bytes + reader->offset;
  const unsigned char *end = node->bytes.bytes + node->bytes.size;
  uint64_t rows_left = (uint64_t)(node->counts.rows - reader->before.rows);
  uint64_t marks_left = (uint64_t)(node->counts.marks - reader->before.marks);
  if (at == end) {
    reader->next = reader->offset;
    return rows_left == 0 && marks_left == 0;
  }
  uint64_t shared = *at >> SHARED_SHIFT & LONG_SHARED;
  uint64_t rest = *at & LONG_REST;
  uint64_t child = 0;
  uint64_t rows = 1;
  uint64_t marks = *at++ >> MARK_SHIFT;
  if ((shared == LONG_SHARED && !(at = load_varint(at, end, &shared))) ||
      (rest == LONG_REST && !(at = load_varint(at, end, &rest))) ||
      shared > reader->previous.size || rest > (uint64_t)(end - at))
    return false;
  String key = {at, (size_t)rest};
  at += rest;
  if (node->level > 0 &&
      (!(at = load_varint(at, end, &child)) || !(at = load_varint(at, end, &rows)) ||
       !(at = load_varint(at, end, &marks))))
    return false;
  reader->shared = (size_t)shared;
  reader->entry = (Entry){key, {(int64_t)rows, (int64_t)marks}, (int64_t)child};
  reader->next = (size_t)(at - node->bytes.bytes);
  return rows <= rows_left && marks <= marks_left;
}

/* A key is made of pieces of its node, so it is never longer than that. */
static int reserve_and_parse(NodeReader *reader) {
  if (!buffer_room(&reader->previous, reader->node->bytes.size + SLACK_BYTES))
    return SQLITE_NOMEM;
  return parse_entry(reader) ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

int idemp_reader_begin(NodeReader *reader, const Node *node) {
  *reader = (NodeReader){node, NODE_HEADER_BYTES, .previous = reader->previous};
  reader->previous.size = 0;
  return node->level > 0 && reader_at_end(reader) ? SQLITE_CORRUPT_VTAB : reserve_and_parse(reader);
}

/* Leaves the next entry unparsed. */
static inline void pass_entry(NodeReader *reader) {
  String rest = reader->entry.key;
  if (rest.size <= SLACK_BYTES)
    memcpy(reader->previous.bytes + reader->shared, rest.bytes, SLACK_BYTES);
  else
    memcpy(reader->previous.bytes + reader->shared, rest.bytes, rest.size);
  reader->previous.size = reader->shared + rest.size;
  reader->before.rows += reader->entry.counts.rows;
  reader->before.marks += reader->entry.counts.marks;
  reader->offset = reader->next;
}

int idemp_reader_advance(NodeReader *reader) {
  if (reader_at_end(reader))
    return SQLITE_CORRUPT_VTAB;
  pass_entry(reader);
  return parse_entry(reader) ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

int idemp_reader_key(const NodeReader *reader, Buffer *key) {
  int rc = buffer_set(key, (String){reader->previous.bytes, reader->shared});
  return rc == SQLITE_OK ? buffer_append(key, reader->entry.key.bytes, reader->entry.key.size) : rc;
}

/*
 * *matched is how much the key before shares with the target. A key that shares more than that
 * with the one before is on the same side of the target, and need not be looked at.
 */
static inline bool key_is_before(const NodeReader *reader, Target target, size_t *matched) {
  if (reader->shared > *matched)
    return true;
  String rest = reader->entry.key;
  String wanted = {target.key.bytes + reader->shared, target.key.size - reader->shared};
  size_t same = shared_bytes(rest, wanted);
  *matched = reader->shared + same;
  if (same == wanted.size)
    return target.kind == PAST_PREFIX || (reader->node->level > 0 && same == rest.size);
  return same == rest.size || rest.bytes[same] < wanted.bytes[same];
}

static inline bool entry_is_before(const NodeReader *reader, Target target, size_t *matched) {
  if (target.kind == AT_ROW)
    return reader->before.rows + reader->entry.counts.rows <= target.number;
  if (target.kind == AT_MARK)
    return reader->before.marks + reader->entry.counts.marks <= target.number;
  return key_is_before(reader, target, matched);
}

/*
 * Passes the short entries that their first two bytes show to be before the target, which is most
 * of a search. One is before a key if it shares more than `matched`, or as much and then is lower.
 */
static inline void skim_leaf(NodeReader *reader, Target target, size_t matched) {
  const Node *node = reader->node;
  bool is_key = target.kind >= AT_KEY;
  Counts most = node->counts;
  int64_t *sought = target.kind == AT_MARK ? &most.marks : &most.rows;
  if (!is_key && target.number < *sought)
    *sought = target.number;
  size_t wanted = is_key && matched < target.key.size ? target.key.bytes[matched] : 0;
  size_t least = is_key ? (matched + 1) * 256 - wanted : 0;
  while (reader->offset + LONG_REST < node->bytes.size && reader->before.rows < most.rows) {
    const unsigned char *at = node->bytes.bytes + reader->offset;
    size_t shared = *at >> SHARED_SHIFT & LONG_SHARED;
    size_t rest = *at & LONG_REST;
    if (rest == LONG_REST || shared == LONG_SHARED || shared > reader->previous.size ||
        shared * 256 + (255U - at[1]) < least ||
        reader->before.marks + (*at >> MARK_SHIFT) > most.marks)
      return;
    reader->before.rows++;
    reader->before.marks += *at >> MARK_SHIFT;
    memcpy(reader->previous.bytes + shared, at + 1, SLACK_BYTES);
    reader->previous.size = shared + rest;
    reader->offset += 1 + rest;
  }
}

/* It works on copies, which the compiler can keep in registers while bytes are written. */
int idemp_reader_find(NodeReader *reader, Target target) {
  const Node node = *reader->node;
  NodeReader at = *reader;
  at.node = &node;
  size_t matched = 0;
  bool is_sound = true;
  while (is_sound && !(node.level > 0 ? reader_at_last(&at) : reader_at_end(&at)) &&
         entry_is_before(&at, target, &matched)) {
    pass_entry(&at);
    if (node.level == 0)
      skim_leaf(&at, target, matched);
    is_sound = parse_entry(&at);
  }
  at.node = reader->node;
  *reader = at;
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

/* Only the first needs to be written anew. */
int idemp_node_append_rest(Node *node, String last_key, const NodeReader *reader) {
  if (reader_at_end(reader))
    return SQLITE_OK;
  const Node *from = reader->node;
  Buffer key = {0};
  Entry entry = reader->entry;
  int rc = idemp_reader_key(reader, &key);
  entry.key = string_of(&key);
  if (rc == SQLITE_OK)
    rc = idemp_node_append(node, &entry, shared_bytes(last_key, entry.key));
  buffer_free(&key);
  if (rc == SQLITE_OK && !buffer_room(&node->bytes, from->bytes.size - reader->next + SLACK_BYTES))
    rc = SQLITE_NOMEM;
  if (rc != SQLITE_OK)
    return rc;
  node->counts.rows += from->counts.rows - reader->before.rows - entry.counts.rows;
  node->counts.marks += from->counts.marks - reader->before.marks - entry.counts.marks;
  return buffer_append(&node->bytes, from->bytes.bytes + reader->next,
                       from->bytes.size - reader->next);
}

int idemp_node_replace(Node *node, NodeReader *reader, int removed, const Entry *entries, int count,
                       Node *spare) {
  *spare = (Node){node->id, node->level, reader->before, spare->bytes};
  spare->bytes.size = 0;
  int rc = buffer_room(&spare->bytes, node->bytes.size + SLACK_BYTES) ? SQLITE_OK : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = buffer_append(&spare->bytes, node->bytes.bytes, reader->offset);
  String last_key = string_of(&reader->previous);
  for (int i = 0; i < count && rc == SQLITE_OK; last_key = entries[i++].key)
    rc = idemp_node_append(spare, &entries[i], shared_bytes(last_key, entries[i].key));

  NodeReader kept = *reader;
  kept.previous = (Buffer){0};
  if (rc == SQLITE_OK)
    rc = buffer_set(&kept.previous, string_of(&reader->previous));
  if (rc == SQLITE_OK)
    rc = reserve_and_parse(&kept);
  for (int i = 0; i < removed && rc == SQLITE_OK; i++)
    rc = idemp_reader_advance(&kept);
  if (rc == SQLITE_OK)
    rc = idemp_node_append_rest(spare, last_key, &kept);
  buffer_free(&kept.previous);
  if (rc != SQLITE_OK)
    return rc;

  swap_nodes(node, spare);
  return reserve_and_parse(reader);
}
