/*
 * The table and the two trees are each read once, in their own order. They hold the same records if
 * the sums of their hashes agree, and with a random seed nobody can arrange that by other means.
 */
#include "ranking/ranking.h"
#include "source/siphash.h"

typedef struct {
  const uint64_t *seed;
  uint64_t sum;
} Digest;

static void digest_record(Digest *digest, const Buffer *record) {
  digest->sum += siphash(digest->seed, record->bytes, record->size);
}

typedef struct {
  TreeCheck check;
  const Layout *layout;
  TreeKind kind;
  Digest digest;
  Buffer record; /* the last one, BY_RANK */
} TreeAudit;

static int audit_row(TreeCheck *check, String key, bool is_marked) {
  TreeAudit *audit = (TreeAudit *)check;
  size_t class_size = 0;
  int rc = audit->kind == BY_RANK
               ? idemp_record_measure(audit->layout, key, audit->layout->class_count, &class_size)
               : SQLITE_OK;
  if (rc == SQLITE_OK &&
      is_marked == begins_with(string_of(&audit->record), (String){key.bytes, class_size}))
    rc = SQLITE_CORRUPT_VTAB;
  if (rc == SQLITE_OK)
    rc = buffer_set(&audit->record, key);
  if (rc == SQLITE_OK && audit->kind == BY_KEY)
    rc = idemp_record_turn(audit->layout, BY_KEY, audit->record.bytes, audit->record.size);
  if (rc == SQLITE_OK)
    digest_record(&audit->digest, &audit->record);
  return rc;
}

typedef struct {
  RecordScan scan;
  Digest digest;
} TableAudit;

static int audit_table_row(RecordScan *scan) {
  digest_record(&((TableAudit *)scan)->digest, &scan->record);
  return SQLITE_OK;
}

int idemp_ranking_audit(Call *call, Ranking *ranking, bool *matches) {
  uint64_t seed[2];
  sqlite3_randomness(sizeof seed, seed);
  uint64_t sums[TREES] = {0};
  int64_t unreached = 0;
  int rc = idemp_shadow_count_nodes(call, &ranking->shadow, &unreached);
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++) {
    TreeAudit tree = {{audit_row, 0}, &ranking->layout, kind, .digest = {seed, 0}};
    rc = idemp_tree_check(&ranking->shadow.nodes, root_of(kind), &tree.check);
    buffer_free(&tree.record);
    sums[kind] = tree.digest.sum;
    unreached -= tree.check.node_count;
  }
  if (rc == SQLITE_OK && (unreached != 0 || sums[BY_RANK] != sums[BY_KEY]))
    rc = SQLITE_CORRUPT_VTAB;

  TableAudit table = {{.layout = &ranking->layout, .take_record = audit_table_row}, {seed, 0}};
  if (rc == SQLITE_OK)
    rc = idemp_scan_records(call, &ranking->link.followed, &table.scan);
  *matches = table.digest.sum == sums[BY_RANK];
  return rc;
}
