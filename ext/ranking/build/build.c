/*
 * One scan gathers the records in batches. Each batch is sorted by rank and then by key, into two
 * runs; if there is only one batch, those are the trees.
 */
#include "ranking/build/build.h"

#include "ranking/build/batch.h"
#include "ranking/build/rows.h"
#include "ranking/build/runs.h"

#ifndef IDEMP_BATCH_BYTES
#define IDEMP_BATCH_BYTES (256 << 20)
#endif

_Static_assert(IDEMP_BATCH_BYTES / 8 < IDEMP_MAX_ROWS, "a full batch is within the row limit");

enum {
  /* A batch's buffers and SQLite's cache also grow. */
  HEAP_SHARE = 3,
  SMALLEST_BATCH_BYTES = 256 << 10,
};

typedef struct {
  Call *call;
  NodeStore *store;
  Batch batch;
  uint64_t batch_limit;
  Buffer run_roots[TREES];
  TreeBuilder builders[TREES];
} Build;

uint64_t idemp_batch_limit(void) {
  sqlite3_int64 limit = sqlite3_soft_heap_limit64(-1);
  sqlite3_int64 share =
      limit > 0 ? (limit - sqlite3_memory_used()) / HEAP_SHARE : IDEMP_BATCH_BYTES;
  share = share < SMALLEST_BATCH_BYTES ? SMALLEST_BATCH_BYTES : share;
  return (uint64_t)(share < IDEMP_BATCH_BYTES ? share : IDEMP_BATCH_BYTES);
}

static inline int add_to_tree(Build *build, TreeKind kind, String bytes) {
  Record record;
  int rc = idemp_record_split(build->batch.layout, kind, bytes, &record);
  return rc == SQLITE_OK ? idemp_builder_append(&build->builders[kind], record) : rc;
}

static int add_by_rank(void *build, String record) {
  return add_to_tree(build, BY_RANK, record);
}

static int add_by_key(void *build, String record) {
  return add_to_tree(build, BY_KEY, record);
}

static int drain_batch(Build *build) {
  static RecordSink *const sinks[TREES] = {[BY_RANK] = add_by_rank, [BY_KEY] = add_by_key};
  return idemp_batch_drain(build->call, &build->batch, sinks, build);
}

static int save_runs(Build *build) {
  int rc = drain_batch(build);
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++) {
    NodeRef root;
    rc = idemp_builder_finish(&build->builders[kind], &root);
    if (rc == SQLITE_OK)
      rc = buffer_append(&build->run_roots[kind], &root, sizeof root);
    idemp_builder_free(&build->builders[kind]);
    idemp_builder_begin(&build->builders[kind], build->store, false);
  }
  return rc;
}

/* A full batch waits for one more record, so that the last run is never empty. */
static int gather_record(void *context, String record) {
  Build *build = context;
  int rc = idemp_batch_bytes(&build->batch) >= build->batch_limit ? save_runs(build) : SQLITE_OK;
  return rc == SQLITE_OK ? idemp_batch_add(build->call, &build->batch, record) : rc;
}

/* The runs by key are saved last and merged last, so the trees get ids above those of all runs. */
static int build_trees(Build *build, Snapshot *snapshot, int64_t *first_id) {
  bool has_runs = build->run_roots[BY_RANK].size > 0;
  int rc = has_runs ? save_runs(build) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = build->store->new_id(build->store, first_id);
  if (rc == SQLITE_OK && !has_runs)
    rc = drain_batch(build);
  for (TreeKind kind = 0; kind < TREES && rc == SQLITE_OK; kind++) {
    BaseTree *tree = &snapshot->trees[kind].base;
    tree->store = build->store;
    if (has_runs)
      rc = idemp_runs_merge(&build->run_roots[kind], &build->builders[kind]);
    if (rc == SQLITE_OK)
      rc = idemp_builder_finish(&build->builders[kind], &tree->root);
  }
  return rc;
}

int idemp_build(Call *call, const RankedTable *table, Validator *validator, NodeStore *store,
                Snapshot *snapshot, int64_t *first_id) {
  Build *build = sqlite3_malloc(sizeof *build);
  if (!build)
    return SQLITE_NOMEM;
  *build = (Build){call, store, {.layout = snapshot->layout}, .batch_limit = idemp_batch_limit()};
  for (TreeKind kind = 0; kind < TREES; kind++)
    idemp_builder_begin(&build->builders[kind], store, false);
  int rc = idemp_scan_records(call, table, snapshot->layout, validator, gather_record, build);
  if (rc == SQLITE_OK)
    rc = build_trees(build, snapshot, first_id);
  idemp_column_free(&build->batch.records);
  for (TreeKind kind = 0; kind < TREES; kind++) {
    idemp_builder_free(&build->builders[kind]);
    buffer_free(&build->run_roots[kind]);
  }
  sqlite3_free(build);
  return rc;
}
