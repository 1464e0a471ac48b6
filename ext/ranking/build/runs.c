#include "ranking/build/runs.h"

#include "tree/base.h"

typedef struct {
  BaseTree tree;
  BaseCursor cursor; /* at its next record */
  int64_t next_row;
} Run;

static Record record_of_run(const Run *run) {
  return run->cursor.reader.entry.record;
}

/* Goes on to the next record, if there is one. The leaf that it leaves makes room for a new one. */
static int advance_run(Run *run, bool *has_more) {
  const Node *leaf = run->cursor.leaf;
  bool leaves = leaf && run->next_row == run->cursor.leaf_start.rows + leaf->ref.counts.rows;
  int rc = leaves ? run->tree.store->remove(run->tree.store, leaf->ref.id) : SQLITE_OK;
  *has_more = run->next_row < run->tree.root.counts.rows;
  return rc == SQLITE_OK && *has_more
             ? idemp_base_seek(&run->cursor, &run->tree, &(Target){AT_ROW, .row = run->next_row++},
                               &(Counts){0})
             : rc;
}

static bool comes_first(const Run *a, const Run *b) {
  return compare_strings(record_of_run(a).bytes, record_of_run(b).bytes) < 0;
}

static void sift_down(Run **heap, size_t count, size_t i) {
  for (size_t child; (child = 2 * i + 1) < count; i = child) {
    child += child + 1 < count && comes_first(heap[child + 1], heap[child]);
    if (!comes_first(heap[child], heap[i]))
      return;
    Run *run = heap[i];
    heap[i] = heap[child];
    heap[child] = run;
  }
}

static int merge_heap(Run **heap, size_t count, TreeBuilder *builder) {
  for (size_t i = count; i-- > 0;)
    sift_down(heap, count, i);
  int rc = SQLITE_OK;
  while (count > 0 && rc == SQLITE_OK) {
    bool has_more = false;
    rc = idemp_builder_append(builder, record_of_run(heap[0]));
    if (rc == SQLITE_OK)
      rc = advance_run(heap[0], &has_more);
    if (!has_more)
      heap[0] = heap[--count];
    sift_down(heap, count, 0);
  }
  return rc;
}

int idemp_runs_merge(const Buffer *roots, TreeBuilder *builder) {
  size_t count = roots->size / sizeof(NodeRef);
  Run *runs = allocate_zeroed(count * sizeof *runs);
  Run **heap = allocate_array(count, sizeof(Run *));
  int rc = runs && heap ? SQLITE_OK : SQLITE_NOMEM;
  for (size_t i = 0; i < count && rc == SQLITE_OK; i++) {
    heap[i] = &runs[i];
    runs[i].tree.store = builder->store;
    memcpy(&runs[i].tree.root, roots->bytes + i * sizeof(NodeRef), sizeof(NodeRef));
    rc = advance_run(&runs[i], &(bool){false});
  }
  if (rc == SQLITE_OK)
    rc = merge_heap(heap, count, builder);
  for (size_t i = 0; runs && i < count; i++)
    free_base_cursor(&runs[i].cursor);
  sqlite3_free(runs);
  sqlite3_free(heap);
  return rc;
}
