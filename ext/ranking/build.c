/*
 * One scan gathers the records in batches. Each batch is sorted by rank and then by key, into two
 * runs; if there is only one batch, those are the trees. New nodes take ids above all the old, so
 * nothing is lost until the roots are replaced.
 */
#include "host/statement.h"
#include "ranking/batch.h"
#include "ranking/merge.h"
#include "ranking/ranking.h"
#include "ranking/survey.h"

#ifndef IDEMP_BATCH_BYTES
#define IDEMP_BATCH_BYTES (256 << 20)
#endif

_Static_assert(IDEMP_BATCH_BYTES / 8 < IDEMP_MAX_ROWS, "a full batch is within the row limit");

enum {
  /*
   * A batch takes this share of what a heap limit leaves, since its buffers and SQLite's cache
   * also grow.
   */
  HEAP_SHARE = 3,
  SMALLEST_BATCH_BYTES = 256 << 10,
};

static int take_values(Scan *base, const Value *values, sqlite3_value **origins) {
  RecordScan *scan = (RecordScan *)base;
  int rc = idemp_record_write(base->call, scan->layout, values, &scan->record);
  if (rc != SQLITE_OK || scan->record.size == 0)
    return rc;
  rc = scan->survey ? idemp_survey_row(scan->survey, base, values, origins) : SQLITE_OK;
  return rc == SQLITE_OK ? scan->take_record(scan) : rc;
}

int idemp_scan_records(Call *call, const Followed *followed, RecordScan *scan) {
  scan->scan = (Scan){call, &followed->table.relation, .column_count = followed->column_count,
                      .take_row = take_values};
  memcpy(scan->scan.columns, followed->columns, sizeof followed->columns);
  int rc = idemp_scan(&scan->scan);
  buffer_free(&scan->record);
  return rc == SQLITE_OK && scan->survey ? idemp_survey_finish(scan->survey, &scan->scan) : rc;
}

typedef struct {
  RecordScan scan;
  NodeStore *store;
  Batch batch;
  uint64_t batch_limit;
  Buffer run_roots[TREES];
  TreeBuilder builders[TREES];
} Build;

static uint64_t batch_limit(void) {
  sqlite3_int64 limit = sqlite3_soft_heap_limit64(-1);
  sqlite3_int64 share =
      limit > 0 ? (limit - sqlite3_memory_used()) / HEAP_SHARE : IDEMP_BATCH_BYTES;
  share = share < SMALLEST_BATCH_BYTES ? SMALLEST_BATCH_BYTES : share;
  return (uint64_t)(share < IDEMP_BATCH_BYTES ? share : IDEMP_BATCH_BYTES);
}

static int add_by_rank(void *context, String record) {
  Build *build = context;
  size_t class_size = 0;
  int rc = idemp_record_measure(build->scan.layout, record, build->scan.layout->class_count,
                                &class_size);
  return rc == SQLITE_OK ? idemp_builder_add(&build->builders[BY_RANK], record, class_size) : rc;
}

static int add_by_key(void *context, String record) {
  return idemp_builder_add(&((Build *)context)->builders[BY_KEY], record, 0);
}

static RecordSink *const add_to_tree[TREES] = {[BY_RANK] = add_by_rank, [BY_KEY] = add_by_key};

static void restart_builder(Build *build, TreeKind tree) {
  idemp_builder_free(&build->builders[tree]);
  build->builders[tree] = (TreeBuilder){.store = build->store};
}

static int write_batch(Build *build, bool is_a_run) {
  int rc = idemp_batch_drain(build->scan.scan.call, &build->batch, add_to_tree, build);
  for (TreeKind tree = 0; is_a_run && tree < TREES && rc == SQLITE_OK; tree++) {
    rc = idemp_run_finish(&build->builders[tree], &build->run_roots[tree]);
    restart_builder(build, tree);
  }
  return rc;
}

static int gather_record(RecordScan *scan) {
  Build *build = (Build *)scan;
  int rc = idemp_batch_add(scan->scan.call, &build->batch, string_of(&scan->record));
  bool is_full = idemp_batch_bytes(&build->batch) >= build->batch_limit;
  return rc == SQLITE_OK && is_full ? write_batch(build, true) : rc;
}

static int build_trees(Call *call, const Followed *followed, Build *build, Node *roots[TREES]) {
  int rc = idemp_scan_records(call, followed, &build->scan);
  bool has_runs = build->run_roots[BY_RANK].size > 0;
  if (rc == SQLITE_OK)
    rc = write_batch(build, has_runs);
  idemp_column_free(&build->batch.records);
  for (TreeKind tree = 0; tree < TREES && rc == SQLITE_OK; tree++) {
    if (has_runs)
      rc = idemp_runs_merge(build->store, &build->run_roots[tree], add_to_tree[tree], build);
    if (rc == SQLITE_OK)
      rc = idemp_builder_finish(&build->builders[tree], &roots[tree]);
  }
  return rc;
}

/* SQLite gives a lone INSERT no statement journal, so a command that fails must tidy up itself. */
static void discard_nodes(const Call *call, const Shadow *shadow, int64_t first_new, int rc) {
  Call tidying = {call->db, .function = call->function};
  if (!is_fatal(rc))
    idemp_shadow_remove_nodes(&tidying, shadow, first_new, INT64_MAX);
  sqlite3_free(tidying.message);
}

int idemp_ranking_build(Call *call, Ranking *ranking, const Followed *followed, Survey *survey) {
  NodeStore *store = &ranking->shadow.nodes;
  int64_t first_new = 0;
  ranking->all->changes++;
  int rc = idemp_shadow_remove_nodes(call, &ranking->shadow, LAST_NODE_ID / 2, INT64_MAX);
  if (rc == SQLITE_OK)
    rc = store->new_id(store, &first_new);
  Build *build = rc == SQLITE_OK ? allocate_zeroed(sizeof *build) : NULL;
  if (!build)
    return rc == SQLITE_OK ? SQLITE_NOMEM : rc;
  build->scan =
      (RecordScan){.layout = &ranking->layout, .survey = survey, .take_record = gather_record};
  build->store = build->builders[BY_RANK].store = build->builders[BY_KEY].store = store;
  build->batch.layout = &ranking->layout;
  build->batch_limit = batch_limit();

  Node *roots[TREES] = {0};
  rc = build_trees(call, followed, build, roots);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_remove_nodes(call, &ranking->shadow, INT64_MIN, first_new - 1);
  else
    discard_nodes(call, &ranking->shadow, first_new, rc);
  for (TreeKind tree = 0; tree < TREES; tree++) {
    if (rc == SQLITE_OK) {
      roots[tree]->id = root_of(tree);
      rc = idemp_node_save(store, roots[tree]);
    }
    idemp_builder_free(&build->builders[tree]);
    buffer_free(&build->run_roots[tree]);
  }
  sqlite3_free(build);
  return rc;
}
