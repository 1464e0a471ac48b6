/* The counted tree alone, with tiny nodes, against a sorted array. */
#include "tree/tree.h"
#include "support/check.h"
#include "support/inputs.h"
#include "tree/builder.h"
#include "tree/merge.h"

enum { MAX_NODES = 20000, MAX_ROWS = 1500, CLASS_BYTES = 2, ID_BYTES = 2, MAX_KEY = 400 };

/* A merge reads one, and writes a copy of it. */
typedef struct {
  NodeStore base;
  Node *nodes[MAX_NODES];
  int64_t live;
  int64_t saves;
} TestStore;

static int load_test_node(NodeStore *store, const NodeRef *ref, Node **node) {
  const Node *stored = ((TestStore *)store)->nodes[ref->id];
  CHECK(stored);
  return idemp_node_open(ref->id, (String){stored->stored, stored->size}, node);
}

static int save_test_node(NodeStore *base, Node *node) {
  TestStore *store = (TestStore *)base;
  CHECK(!store->nodes[node->ref.id]);
  store->nodes[node->ref.id] = retain_node(node);
  store->live++;
  store->saves++;
  return SQLITE_OK;
}

static int remove_test_node(NodeStore *base, int64_t id) {
  TestStore *store = (TestStore *)base;
  CHECK(store->nodes[id]);
  idemp_node_release(store->nodes[id]);
  store->nodes[id] = NULL;
  store->live--;
  return SQLITE_OK;
}

static int new_test_id(NodeStore *store, int64_t *id) {
  for (*id = 1; ((TestStore *)store)->nodes[*id]; ++*id)
    CHECK(*id + 1 < MAX_NODES);
  return SQLITE_OK;
}

static TestStore *copy_store(const TestStore *store) {
  TestStore *copy = memcpy(must_allocate(1, sizeof *copy), store, sizeof *copy);
  for (size_t id = 0; id < MAX_NODES; id++)
    if (copy->nodes[id])
      retain_node(copy->nodes[id]);
  copy->saves = 0;
  return copy;
}

static void free_store(TestStore *store) {
  for (size_t id = 0; id < MAX_NODES; id++)
    idemp_node_release(store->nodes[id]);
  free(store);
}

/* A class, an id that is unique within it, and a rest of any length. */
typedef struct {
  unsigned char bytes[MAX_KEY];
  size_t size;
  bool is_removed, is_new; /* by the next delta */
} Key;

typedef struct {
  Key *keys[2 * MAX_ROWS];
  int64_t count;
} Model;

static Record record_of_key(const Key *key) {
  return (Record){{key->bytes, key->size}, CLASS_BYTES};
}

/* The keys and classes whose first bytes are below these, or with `past`, not above. */
static Counts count_before(const Model *model, const Key *key, size_t size, bool past) {
  Counts counts = {0};
  for (Key *const *at = model->keys;
       counts.rows < model->count && memcmp((*at)->bytes, key->bytes, size) < past; at++)
    counts.classes += counts.rows++ == 0 || memcmp(at[-1]->bytes, (*at)->bytes, CLASS_BYTES) != 0;
  return counts;
}

typedef struct {
  size_t node_bytes;
  size_t classes;
  size_t longest_rest;
} Trial;

static Key *random_key(Random *random, Trial trial) {
  Key *key = memset(must_allocate(1, sizeof *key), 0, sizeof *key);
  store_be(store_be(key->bytes, CLASS_BYTES, random_below(random, trial.classes)), ID_BYTES,
           random_bits(random));
  key->size = CLASS_BYTES + ID_BYTES +
              (random_below(random, 4) ? 0 : random_below(random, trial.longest_rest + 1));
  memset(key->bytes + CLASS_BYTES + ID_BYTES, 'x', MAX_KEY - CLASS_BYTES - ID_BYTES);
  return key;
}

/* Takes over the key, unless its class and id are there already. */
static void add_to_model(Model *model, Key *key) {
  int64_t place = count_before(model, key, CLASS_BYTES + ID_BYTES, false).rows;
  if (place < count_before(model, key, CLASS_BYTES + ID_BYTES, true).rows) {
    free(key);
    return;
  }
  memmove(model->keys + place + 1, model->keys + place,
          (size_t)(model->count++ - place) * sizeof(Key *));
  /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the key that was here has moved up */
  model->keys[place] = key;
}

static void compare_searches(const Tree *tree, const Model *model, Random *random, Trial trial) {
  TreeCursor cursor = {.tree = tree};
  for (int i = 0; i < 8; i++) {
    Key *key = random_key(random, trial);
    size_t size = random_below(random, CLASS_BYTES + ID_BYTES + 1);
    Counts found;
    Counts wanted = count_before(model, key, size, i % 2);
    CHECK(idemp_cursor_count(&cursor, (String){key->bytes, size}, i % 2, &found) == SQLITE_OK);
    CHECK(found.rows == wanted.rows && (size > CLASS_BYTES || found.classes == wanted.classes));
    free(key);
    Record record;
    int64_t place = (int64_t)random_below(random, (size_t)model->count + 1);
    int rc = idemp_cursor_fetch(&cursor, place, &record);
    CHECK(place == model->count
              ? rc == SQLITE_CORRUPT_VTAB
              : rc == SQLITE_OK &&
                    compare_strings(record.bytes, record_of_key(model->keys[place]).bytes) == 0);
  }
  free_cursor(&cursor);
}

static int count_node(void *count, Node *node, const Record *first) {
  CHECK(!first || compare_strings(first->bytes, node->blocks[0].first.bytes) == 0);
  ++*(int64_t *)count;
  return SQLITE_OK;
}

/* No node is lost, and the nodes are on average at least a quarter full. */
static void compare_all(const Tree *tree, const Model *model, Trial trial) {
  TreeCursor cursor = {.tree = tree};
  size_t bytes = 0;
  for (int64_t place = 0; place < model->count; place++) {
    Record record;
    CHECK(idemp_cursor_fetch(&cursor, place, &record) == SQLITE_OK);
    CHECK(compare_strings(record.bytes, record_of_key(model->keys[place]).bytes) == 0);
    bytes += record.bytes.size + 1;
  }
  free_cursor(&cursor);
  CHECK(same_counts(idemp_tree_total(tree), count_before(model, &(Key){.size = 0}, 0, true)));
  int64_t reached = 0;
  CHECK(idemp_base_walk(&tree->base, count_node, &reached) == SQLITE_OK);
  CHECK(reached == ((TestStore *)tree->base.store)->live);
  CHECK((size_t)reached <= 8 * bytes / (trial.node_bytes - NODE_HEADER_BYTES) + 4);
}

static void build_from(BaseTree *tree, const Model *model) {
  TreeBuilder builder;
  idemp_builder_begin(&builder, tree->store, false);
  for (int64_t i = 0; i < model->count; i++)
    CHECK(idemp_builder_append(&builder, record_of_key(model->keys[i])) == SQLITE_OK);
  CHECK(model->count == 0 ||
        idemp_builder_append(&builder, record_of_key(model->keys[0])) == SQLITE_CORRUPT_VTAB);
  CHECK(idemp_builder_finish(&builder, &tree->root) == SQLITE_OK);
  idemp_builder_free(&builder);
}

/* Removals come anywhere, or else at the two ends. */
static void change_some_rows(Tree *tree, Model *model, Random *random, Trial trial, bool rising) {
  for (size_t left = 1 + random_below(random, random_below(random, 4) ? 3 : 60); left-- > 0;) {
    if (model->count == 0 || (random_below(random, 5) > 0) == rising) {
      Key *key = random_key(random, trial);
      key->is_new = true;
      add_to_model(model, key);
      continue;
    }
    size_t place = random_below(random, (size_t)model->count);
    size_t from_end = smaller(left, (size_t)model->count - 1);
    if (trial.classes % 2 == 0)
      place = place % 2 ? from_end : (size_t)model->count - 1 - from_end;
    model->keys[place]->is_removed = true;
  }
  Delta *delta = idemp_delta_new();
  int64_t kept = 0;
  for (int64_t place = 0; place < model->count; place++) {
    Key *key = model->keys[place];
    if (key->is_new != key->is_removed)
      CHECK(idemp_delta_append(delta, record_of_key(key), key->is_new, 0) == SQLITE_OK);
    key->is_new = false;
    if (key->is_removed)
      free(key);
    else
      model->keys[kept++] = key;
  }
  model->count = kept;
  CHECK(idemp_tree_apply(tree, delta) == SQLITE_OK);
  idemp_delta_release(delta);
}

/* The delta goes by way of its stored form. A few edits must leave most nodes as they are. */
static void merge_all(Tree *tree) {
  CHECK(idemp_tree_flatten(tree) == SQLITE_OK);
  if (tree->delta_count == 0)
    return;
  Buffer stored = {0};
  Delta *delta = NULL;
  CHECK(idemp_delta_write(tree->deltas[0], -1, &stored) == SQLITE_OK);
  CHECK(idemp_delta_read(-1, string_of(&stored), &delta) == SQLITE_OK);
  CHECK(memcmp(delta->edits.bytes, tree->deltas[0]->edits.bytes,
               delta->edits.size - sizeof(Edit)) == 0);
  TestStore *old = (TestStore *)tree->base.store;
  TestStore *store = copy_store(old);
  NodeRef root;
  CHECK(idemp_merge(&tree->base, delta, &store->base, &root) == SQLITE_OK);
  CHECK(store->saves <= 40 * (int64_t)delta->count);
  tree->base = (BaseTree){&store->base, root};
  idemp_tree_release(tree);
  idemp_delta_release(delta);
  buffer_free(&stored);
  free_store(old);
}

/* It is built, grows with churn, and shrinks with churn to nothing. */
static void run_trial(Trial trial, Random *random, int64_t built_rows) {
  TestStore *store = memset(must_allocate(1, sizeof *store), 0, sizeof *store);
  store->base =
      (NodeStore){trial.node_bytes, load_test_node, new_test_id, save_test_node, remove_test_node};
  Model model = {.count = 0};
  while (model.count < built_rows)
    add_to_model(&model, random_key(random, trial));
  Tree tree = {.base.store = &store->base};
  build_from(&tree.base, &model);

  for (bool rising = true; rising || model.count > 0;) {
    rising &= model.count < MAX_ROWS;
    change_some_rows(&tree, &model, random, trial, rising);
    compare_searches(&tree, &model, random, trial);
    if (random_below(random, 12) == 0) {
      merge_all(&tree);
      compare_all(&tree, &model, trial);
    }
  }
  merge_all(&tree);
  compare_all(&tree, &model, trial);
  store = (TestStore *)tree.base.store;
  CHECK(store->live == 1);
  free_store(store);
}

int main(void) {
  static const Trial trials[] = {{64, 1, 0},    {64, 7, 3},     {64, 60000, 0}, {64, 301, 300},
                                 {100, 40, 40}, {200, 1000, 9}, {1000, 3, 390}};
  Random random = {1};
  for (size_t i = 0; i < COUNT_OF(trials); i++) {
    run_trial(trials[i], &random, 0);
    run_trial(trials[i], &random, 1 + (int64_t)random_below(&random, MAX_ROWS - 1));
  }
  return 0;
}
