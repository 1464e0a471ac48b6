#include "ranking/merge.h"

int idemp_run_finish(TreeBuilder *builder, Buffer *roots) {
  Node *root = NULL;
  int rc = idemp_builder_finish(builder, &root);
  if (rc == SQLITE_OK)
    rc = idemp_node_save(builder->store, root);
  return rc == SQLITE_OK ? buffer_append(roots, &root->id, sizeof root->id) : rc;
}

/* A run's next record is in its tree's `key`. */
typedef struct {
  Tree tree;
  int64_t next_place;
} Run;

/*
 * Goes on to the next record, if there is one. The nodes that it leaves make room for the merged
 * tree.
 */
static int advance_run(Run *run, bool *has_more) {
  Tree *tree = &run->tree;
  int rc = idemp_tree_open(tree);
  if (rc != SQLITE_OK)
    return rc;
  *has_more = run->next_place < tree_total(tree).rows;
  for (int level = 0; level < tree->height && rc == SQLITE_OK; level++) {
    if (*has_more && (run->next_place == 0 || !reader_at_last(&tree->levels[level].reader)))
      break;
    rc = tree->store->remove(tree->store, tree->levels[level].node.id);
  }
  return rc == SQLITE_OK && *has_more ? idemp_tree_fetch(tree, run->next_place++) : rc;
}

static bool comes_first(const Run *a, const Run *b) {
  return compare_strings(string_of(&a->tree.key), string_of(&b->tree.key)) < 0;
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

static int merge_heap(Run **heap, size_t count, RecordSink *sink, void *context) {
  for (size_t i = count; i-- > 0;)
    sift_down(heap, count, i);
  int rc = SQLITE_OK;
  while (count > 0 && rc == SQLITE_OK) {
    bool has_more = false;
    rc = sink(context, string_of(&heap[0]->tree.key));
    if (rc == SQLITE_OK)
      rc = advance_run(heap[0], &has_more);
    if (!has_more)
      heap[0] = heap[--count];
    sift_down(heap, count, 0);
  }
  return rc;
}

int idemp_runs_merge(NodeStore *store, const Buffer *roots, RecordSink *sink, void *context) {
  size_t run_count = roots->size / sizeof(int64_t);
  Run *runs = allocate_zeroed(run_count * sizeof *runs);
  Run **heap = allocate_array(run_count, sizeof(Run *));
  int rc = runs && heap ? SQLITE_OK : SQLITE_NOMEM;
  size_t count = 0;
  for (size_t i = 0; i < run_count && rc == SQLITE_OK; i++) {
    bool has_more = false;
    runs[i].tree.store = store;
    memcpy(&runs[i].tree.root_id, roots->bytes + i * sizeof(int64_t), sizeof(int64_t));
    rc = advance_run(&runs[i], &has_more);
    if (has_more)
      heap[count++] = &runs[i];
  }
  if (rc == SQLITE_OK)
    rc = merge_heap(heap, count, sink, context);
  for (size_t i = 0; runs && i < run_count; i++)
    idemp_tree_free(&runs[i].tree);
  sqlite3_free(runs);
  sqlite3_free(heap);
  return rc;
}
