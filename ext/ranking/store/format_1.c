/*
 * A node of format 1 has a header of 25 bytes: its checksum, level, rows, marks and size. Each
 * entry keeps the rest of its key after what that shares with the one before. A branch's key is
 * above all of its child's, so it serves a search as the first record of the next child would.
 */
#include "ranking/store/format_1.h"

#include "host/statement.h"
#include "idemperm.h"

enum { OLD_LEVEL_AT = 8, OLD_SIZE_AT = 21, OLD_HEADER_BYTES = 25, LONG_SHARED = 15, LONG_REST = 7 };

typedef struct {
  const Format1Store *store;
  Node **node;
  EntryWriter writer;
  Buffer key;
} NodeConversion;

/* Reads an entry's first byte and its key, after which a branch's has three varints. */
static int read_key(const unsigned char **at, const unsigned char *end, Buffer *key) {
  uint64_t shared = **at >> 3 & LONG_SHARED;
  uint64_t rest = *(*at)++ & LONG_REST;
  if ((shared == LONG_SHARED && !(*at = load_varint(*at, end, &shared))) ||
      (rest == LONG_REST && !(*at = load_varint(*at, end, &rest))) || shared > key->size ||
      rest > (uint64_t)(end - *at))
    return SQLITE_CORRUPT_VTAB;
  key->size = (size_t)shared;
  *at += rest;
  return buffer_append(key, *at - rest, (size_t)rest);
}

/* The tree of keys had no marks, where now each row is a class. */
static int convert_row(NodeConversion *conversion, const unsigned char **at,
                       const unsigned char *end) {
  const Format1Store *store = conversion->store;
  Entry entry = {.child.counts = {1, store->kind == BY_KEY || **at >> 7}};
  int rc = read_key(at, end, &conversion->key);
  if (rc == SQLITE_OK)
    rc = idemp_record_split(store->layout, store->kind, string_of(&conversion->key), &entry.record);
  return rc == SQLITE_OK ? idemp_writer_add(&conversion->writer, &entry) : rc;
}

static int convert_child(NodeConversion *conversion, const unsigned char **at,
                         const unsigned char *end) {
  Buffer bound = {0};
  uint64_t numbers[3] = {0};
  int rc = buffer_set(&bound, string_of(&conversion->key));
  if (rc == SQLITE_OK)
    rc = read_key(at, end, &conversion->key);
  for (int i = 0; i < 3 && rc == SQLITE_OK; i++)
    rc = (*at = load_varint(*at, end, &numbers[i])) && numbers[i] >> 48 == 0 ? SQLITE_OK
                                                                             : SQLITE_CORRUPT_VTAB;
  Counts counts = {(int64_t)numbers[1],
                   (int64_t)numbers[conversion->store->kind == BY_KEY ? 1 : 2]};
  if (rc == SQLITE_OK)
    rc = idemp_writer_add(&conversion->writer,
                          &(Entry){{string_of(&bound), 0}, {(int64_t)numbers[0], 0, counts}});
  buffer_free(&bound);
  return rc;
}

static int convert_node(void *context, int64_t id, String stored) {
  NodeConversion *conversion = context;
  if (stored.size < OLD_HEADER_BYTES || !idemp_has_checksum(id, stored) ||
      load_le(stored.bytes + OLD_SIZE_AT, 4) > stored.size - OLD_HEADER_BYTES)
    return SQLITE_CORRUPT_VTAB;
  const unsigned char *at = stored.bytes + OLD_HEADER_BYTES;
  const unsigned char *end = at + load_le(stored.bytes + OLD_SIZE_AT, 4);
  int level = stored.bytes[OLD_LEVEL_AT];
  conversion->writer = (EntryWriter){level > 0, .block_bytes = 256};
  int rc = SQLITE_OK;
  while (rc == SQLITE_OK && at < end)
    rc = (level > 0 ? convert_child : convert_row)(conversion, &at, end);
  if (rc == SQLITE_OK)
    rc = idemp_writer_close_block(&conversion->writer);
  return rc == SQLITE_OK ? idemp_node_make(id, level, string_of(&conversion->writer.blocks), 0,
                                           conversion->node)
                         : rc;
}

/* A parent did not know its child's checksum, so that is 0 on both sides. */
static int load_converted(NodeStore *base, const NodeRef *ref, Node **node) {
  Format1Store *store = (Format1Store *)base;
  if ((*node = find_cached(&store->cache, ref)))
    return SQLITE_OK;
  NodeConversion conversion = {.store = store, .node = node};
  int rc = idemp_shadow_read(store->shadow, ref->id, convert_node, &conversion);
  idemp_writer_free(&conversion.writer);
  buffer_free(&conversion.key);
  if (rc == SQLITE_OK) {
    (*node)->ref.checksum = 0;
    rc = cache_node(&store->cache, *node);
  }
  if (rc != SQLITE_OK) {
    idemp_node_release(*node);
    *node = NULL;
  }
  return rc;
}

int idemp_format_1_open(Shadow *shadow, const Layout *layout, TreeKind kind, Format1Store *store,
                        BaseTree *tree) {
  *store = (Format1Store){{.load = load_converted}, shadow, layout, .kind = kind};
  Node *root = NULL;
  int rc = load_converted(&store->nodes, &(NodeRef){.id = 1 + (int64_t)kind}, &root);
  if (rc == SQLITE_OK)
    *tree = (BaseTree){&store->nodes, root->ref};
  idemp_node_release(root);
  return rc;
}

/* ---- Its other tables, and its triggers ---- */

static int note_stored_column(Call *call, sqlite3_stmt *row, void *layout) {
  const char *texts[4];
  for (int i = 0; i < 4; i++) {
    int rc = idemp_column_text(call, row, i, &texts[i]);
    if (rc != SQLITE_OK)
      return rc;
  }
  return idemp_layout_add(layout,
                          (RankedColumn){texts[0], affinity_of(texts[1]), texts[2],
                                         *texts[3] ? texts[3] : NULL, .is_not_null = false});
}

int idemp_format_1_read_columns(Call *call, const Shadow *shadow, Layout *layout) {
  return idemp_query(call, note_stored_column, layout,
                     "SELECT ifnull(name, ''), ifnull(affinity, ''), ifnull(collation, ''), "
                     "ifnull(key_collation, '') "
                     "FROM \"%w\".\"%w_columns\" ORDER BY place",
                     shadow->schema, shadow->name);
}

int idemp_format_1_read_encoding(Call *call, const Shadow *shadow, int64_t *encoding) {
  *encoding = 0;
  return idemp_query(call, idemp_note_integer, encoding, "SELECT encoding FROM \"%w\".\"%w_state\"",
                     shadow->schema, shadow->name);
}

#define EVENT_POINTER_TYPE "idemperm event " IDEMP_VERSION

/* Any write ends format 1, so it no longer matters which. */
static void call_event(sqlite3_context *context, int argc, sqlite3_value **argv) {
  enum { EVENT_KINDS = 6 };
  sqlite3_int64 kind = argc > 1 ? sqlite3_value_int64(argv[0]) : -1;
  if (kind < 0 || kind >= EVENT_KINDS)
    sqlite3_result_error(context, "_idemp_event: this function is private to idemperm", -1);
  else
    sqlite3_result_pointer(context, sqlite3_user_data(context), EVENT_POINTER_TYPE, NULL);
}

const SqlFunction idemp_event_functions[] = {
    {"_idemp_event", -1, .scalar = call_event, .varies = true},
    {0},
};

bool idemp_is_event(sqlite3_value *value) {
  return sqlite3_value_pointer(value, EVENT_POINTER_TYPE) != NULL;
}
