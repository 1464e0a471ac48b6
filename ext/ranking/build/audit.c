/*
 * The table and each tree are read once, in their own order. They hold the same records if the sums
 * of their hashes agree, and with a random seed nobody can arrange that by other means.
 */
#include "ranking/build/audit.h"

#include "host/statement.h"
#include "ranking/build/rows.h"
#include "source/intake/siphash.h"

typedef struct {
  uint64_t seed[2];
  uint64_t sum;
} Digest;

static Digest new_digest(void) {
  Digest digest = {{0}, 0};
  sqlite3_randomness(sizeof digest.seed, digest.seed);
  return digest;
}

static int digest_record(void *context, String record) {
  Digest *digest = context;
  digest->sum += siphash(digest->seed, record.bytes, record.size);
  return SQLITE_OK;
}

/* Searches for the record, its class and its end must find what a scan has passed. */
static int check_place(TreeCursor *probe, const Layout *layout, TreeKind kind, Record record,
                       String previous, Counts *passed) {
  Record split;
  Counts found = {0};
  bool begins_class = !begins_with(previous, head_of(record));
  int rc = idemp_record_split(layout, kind, record.bytes, &split);
  if (rc == SQLITE_OK)
    rc = idemp_cursor_count(probe, begins_class ? head_of(record) : record.bytes, false, &found);
  if (rc == SQLITE_OK &&
      (split.head_size != record.head_size || compare_strings(previous, record.bytes) >= 0 ||
       found.rows != passed->rows || (begins_class && found.classes != passed->classes)))
    return SQLITE_CORRUPT_VTAB;
  *passed = add_counts(*passed, (Counts){1, begins_class});
  if (rc == SQLITE_OK)
    rc = idemp_cursor_count(probe, record.bytes, true, &found);
  return rc == SQLITE_OK && found.rows != passed->rows ? SQLITE_CORRUPT_VTAB : rc;
}

static int digest_tree(Call *call, const Snapshot *snapshot, TreeKind kind, bool checks_places,
                       Digest *digest) {
  const Tree *tree = &snapshot->trees[kind];
  TreeCursor scan = {.tree = tree};
  TreeCursor probe = {.tree = tree};
  Buffer previous = {0};
  Buffer turned = {0};
  Counts passed = {0};
  Counts total = idemp_tree_total(tree);
  int rc = SQLITE_OK;
  for (int64_t place = 0; place < total.rows && rc == SQLITE_OK; place++) {
    Record record;
    rc = idemp_cursor_fetch(&scan, place, &record);
    if (rc == SQLITE_OK && checks_places &&
        !(rc = check_place(&probe, snapshot->layout, kind, record, string_of(&previous), &passed)))
      rc = buffer_set(&previous, record.bytes);
    if (rc == SQLITE_OK && kind == BY_KEY && !(rc = buffer_set(&turned, record.bytes)))
      rc = idemp_record_turn(snapshot->layout, BY_KEY, turned.bytes, turned.size);
    if (rc == SQLITE_OK) {
      digest_record(digest, kind == BY_KEY ? string_of(&turned) : record.bytes);
      rc = poll_interrupt(call, (size_t)place);
    }
  }
  free_cursor(&scan);
  free_cursor(&probe);
  buffer_free(&previous);
  buffer_free(&turned);
  return rc == SQLITE_OK && checks_places && !same_counts(passed, total) ? SQLITE_CORRUPT_VTAB : rc;
}

int idemp_audit_rows(Call *call, const RankedTable *table, const Snapshot *snapshot,
                     bool *matches) {
  Digest of_tree = new_digest();
  Digest of_table = of_tree;
  int rc = digest_tree(call, snapshot, BY_RANK, false, &of_tree);
  if (rc == SQLITE_OK)
    rc = idemp_scan_records(call, table, snapshot->layout, NULL, digest_record, &of_table);
  *matches = of_table.sum == of_tree.sum;
  return rc;
}

/* Only the rows themselves tell how many IGNORE NULLS leaves. */
int idemp_audit_count(Call *call, const RankedTable *table, const Snapshot *snapshot,
                      bool *matches) {
  if (idemp_layout_omits_rows(snapshot->layout))
    return idemp_audit_rows(call, table, snapshot, matches);
  int64_t count = -1;
  int rc = idemp_query(call, idemp_note_integer, &count, "SELECT count(*) FROM \"%w\".\"%w\"",
                       table->relation.schema, table->relation.name);
  *matches = count == rows_in(snapshot);
  return rc;
}

typedef struct {
  int64_t unreached;
  bool has_exact_branches; /* format 1's only bound their children */
} NodeAudit;

static int audit_node(void *context, Node *node, const Record *first) {
  NodeAudit *audit = context;
  audit->unreached--;
  bool is_sound = !first || !audit->has_exact_branches ||
                  compare_strings(first->bytes, node->blocks[0].first.bytes) == 0;
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

/* Each edit must have the place that it claims in the tree below, and a removal its record. */
static int audit_delta(const Tree *below, const Delta *delta) {
  TreeCursor cursor = {.tree = below};
  int rc = SQLITE_OK;
  for (size_t i = 0; i < delta->count && rc == SQLITE_OK; i++) {
    String record = record_of_edit(delta, i).bytes;
    Record found;
    int64_t place = 0;
    rc = idemp_cursor_find(&cursor, record, &place, &found);
    if (rc == SQLITE_OK && (place != edit_at(delta, i)->place ||
                            is_insertion(delta, i) == (compare_strings(found.bytes, record) == 0)))
      rc = SQLITE_CORRUPT_VTAB;
  }
  free_cursor(&cursor);
  return rc;
}

int idemp_audit_trees(Call *call, const Shadow *shadow, const Snapshot *snapshot) {
  Digest digests[TREES] = {new_digest()};
  digests[BY_KEY] = digests[BY_RANK];
  NodeAudit nodes = {0, !snapshot->format_1};
  int rc = idemp_shadow_count_nodes(call, shadow, &nodes.unreached);
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++) {
    Tree below = snapshot->trees[kind];
    rc = idemp_base_walk(&below.base, audit_node, &nodes);
    while (rc == SQLITE_OK && below.delta_count-- > 0)
      rc = audit_delta(&below, below.deltas[below.delta_count]);
    if (rc == SQLITE_OK)
      rc = digest_tree(call, snapshot, kind, true, &digests[kind]);
  }
  return rc == SQLITE_OK && (nodes.unreached != 0 || digests[BY_RANK].sum != digests[BY_KEY].sum)
             ? SQLITE_CORRUPT_VTAB
             : rc;
}
