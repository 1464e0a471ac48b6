/* The counted tree alone, with tiny nodes, against a sorted array. */
#include "support/check.h"
#include "support/inputs.h"
#include "tree/builder.h"

enum { ROOT = 1, MAX_NODES = 20000, MAX_ROWS = 1500, CLASS_BYTES = 2, ID_BYTES = 2, MAX_KEY = 400 };

typedef struct {
  NodeStore base;
  Buffer nodes[MAX_NODES];
  int64_t live;
} MemoryStore;

static int read_node(NodeStore *store, int64_t id, Buffer *bytes) {
  const Buffer *node = &((MemoryStore *)store)->nodes[id];
  CHECK(node->size > 0);
  return buffer_append(bytes, node->bytes, node->size);
}

static int write_node(NodeStore *base, int64_t id, String bytes) {
  MemoryStore *store = (MemoryStore *)base;
  store->live += store->nodes[id].size == 0;
  return buffer_set(&store->nodes[id], bytes);
}

static int remove_node(NodeStore *base, int64_t id) {
  MemoryStore *store = (MemoryStore *)base;
  CHECK(id != ROOT && store->nodes[id].size > 0);
  buffer_free(&store->nodes[id]);
  store->live--;
  return SQLITE_OK;
}

static int new_id(NodeStore *store, int64_t *id) {
  for (*id = ROOT + 1; ((MemoryStore *)store)->nodes[*id].size > 0; ++*id)
    CHECK(*id + 1 < MAX_NODES);
  return SQLITE_OK;
}

/* A class, an id that is unique within it, and a tail of any length. */
typedef struct {
  unsigned char bytes[MAX_KEY];
  size_t size;
} Key;

typedef struct {
  TreeCheck check;
  Key *keys[MAX_ROWS + 1];
  int64_t count;
  int64_t visited;
} Model;

static String string_of_key(const Key *key) {
  return (String){key->bytes, key->size};
}

static bool begins_a_class(const Model *model, int64_t place) {
  return place == 0 ||
         memcmp(model->keys[place - 1]->bytes, model->keys[place]->bytes, CLASS_BYTES) != 0;
}

/* The number of keys whose first bytes are below these, or with `past`, not above. */
static int64_t count_before(const Model *model, const Key *key, size_t size, bool past) {
  int64_t place = 0;
  while (place < model->count && memcmp(model->keys[place]->bytes, key->bytes, size) < past)
    place++;
  return place;
}

static int visit_row(TreeCheck *check, String key, bool is_marked) {
  Model *model = (Model *)check;
  CHECK(model->visited < model->count && is_marked == begins_a_class(model, model->visited));
  CHECK(compare_strings(key, string_of_key(model->keys[model->visited++])) == 0);
  return SQLITE_OK;
}

typedef struct {
  size_t node_bytes;
  size_t classes;
  size_t longest_tail;
} Trial;

static Key *random_key(Random *random, Trial trial) {
  Key *key = must_allocate(1, sizeof *key);
  store_be(store_be(key->bytes, CLASS_BYTES, random_below(random, trial.classes)), ID_BYTES,
           random_bits(random));
  key->size = CLASS_BYTES + ID_BYTES +
              (random_below(random, 4) ? 0 : random_below(random, trial.longest_tail + 1));
  memset(key->bytes + CLASS_BYTES + ID_BYTES, 'x', MAX_KEY - CLASS_BYTES - ID_BYTES);
  return key;
}

/* Takes over the key. False if its class and id are there already. */
static bool add_to_model(Model *model, Key *key) {
  int64_t place = count_before(model, key, CLASS_BYTES + ID_BYTES, false);
  if (place < count_before(model, key, CLASS_BYTES + ID_BYTES, true)) {
    free(key);
    return false;
  }
  memmove(model->keys + place + 1, model->keys + place,
          (size_t)(model->count++ - place) * sizeof(Key *));
  model->keys[place] = key;
  return true;
}

static void remove_row(Tree *tree, Model *model, int64_t place) {
  CHECK(idemp_tree_remove(tree, string_of_key(model->keys[place]), CLASS_BYTES) == SQLITE_OK);
  free(model->keys[place]);
  memmove(model->keys + place, model->keys + place + 1,
          (size_t)(--model->count - place) * sizeof(Key *));
}

static void compare_searches(Tree *tree, const Model *model, Random *random, Trial trial) {
  Key *key = random_key(random, trial);
  size_t size = random_below(random, CLASS_BYTES + ID_BYTES + 1);
  for (int past = 0; past <= 1; past++) {
    CHECK(idemp_tree_find(tree, (Target){past ? PAST_PREFIX : AT_KEY, .key = {key->bytes, size}}) ==
          SQLITE_OK);
    CHECK(tree_place(tree).rows == count_before(model, key, size, past));
  }
  free(key);
  if (model->count == 0)
    return;

  int64_t place = (int64_t)random_below(random, (size_t)model->count);
  int64_t marks = 0;
  for (int64_t i = 0; i < place; i++)
    marks += begins_a_class(model, i);
  CHECK(idemp_tree_fetch(tree, place) == SQLITE_OK && tree_place(tree).marks == marks);
  CHECK(compare_strings(string_of(&tree->key), string_of_key(model->keys[place])) == 0);
  int64_t next = 0;
  CHECK(idemp_tree_place_of_mark(tree, marks + begins_a_class(model, place), &next) == SQLITE_OK);
  CHECK(next == count_before(model, model->keys[place], CLASS_BYTES, true));
}

/* No node is lost, and the nodes are on average at least a quarter full. */
static void compare_all(Tree *tree, Model *model, Trial trial) {
  CHECK(idemp_tree_flush(tree) == SQLITE_OK);
  idemp_tree_forget(tree);
  model->check = (TreeCheck){visit_row, 0};
  model->visited = 0;
  CHECK(idemp_tree_check(tree->store, ROOT, &model->check) == SQLITE_OK &&
        model->visited == model->count);
  const MemoryStore *store = (MemoryStore *)tree->store;
  CHECK(model->check.node_count == store->live);
  size_t bytes = 0;
  for (int64_t i = 0; i < model->count; i++)
    bytes += model->keys[i]->size + 1;
  CHECK((size_t)store->live <= 8 * bytes / (trial.node_bytes - NODE_HEADER_BYTES) + 4);
}

static void build_from(Tree *tree, const Model *model) {
  TreeBuilder builder = {.store = tree->store};
  for (int64_t i = 0; i < model->count; i++)
    CHECK(idemp_builder_add(&builder, string_of_key(model->keys[i]), CLASS_BYTES) == SQLITE_OK);
  Node *root = NULL;
  CHECK(idemp_builder_finish(&builder, &root) == SQLITE_OK);
  root->id = ROOT;
  CHECK(idemp_node_save(tree->store, root) == SQLITE_OK);
  idemp_builder_free(&builder);
}

static void change_one_row(Tree *tree, Model *model, Random *random, Trial trial, bool grows) {
  int64_t place = model->count ? (int64_t)random_below(random, (size_t)model->count) : 0;
  Key *key = random_key(random, trial);
  if (grows) {
    if (add_to_model(model, key))
      CHECK(idemp_tree_insert(tree, string_of_key(key), CLASS_BYTES) == SQLITE_OK);
    return;
  }
  if (random_below(random, 4) == 0) {
    model->keys[place]->size = key->size;
    CHECK(idemp_tree_fetch(tree, place) == SQLITE_OK);
    CHECK(idemp_tree_overwrite(tree, string_of_key(model->keys[place])) == SQLITE_OK);
  } else {
    remove_row(tree, model, trial.classes % 2 ? place : place % 2 * (model->count - 1));
  }
  free(key);
}

/* It is built, grows with churn, and shrinks with churn to nothing. */
static void run_trial(Trial trial, Random *random, int64_t built_rows) {
  MemoryStore *store = memset(must_allocate(1, sizeof *store), 0, sizeof *store);
  store->base = (NodeStore){trial.node_bytes, read_node, write_node, remove_node, new_id};
  Model model = {0};
  while (model.count < built_rows)
    add_to_model(&model, random_key(random, trial));
  Tree tree = {&store->base, .root_id = ROOT};
  build_from(&tree, &model);

  bool rising = true;
  for (int step = 0; rising || model.count > 0; step++) {
    if (step % 97 == 0)
      compare_all(&tree, &model, trial);
    rising &= model.count < MAX_ROWS;
    bool grows =
        model.count == 0 || (model.count < MAX_ROWS && (random_below(random, 5) > 0) == rising);
    change_one_row(&tree, &model, random, trial, grows);
    if (step % 3 == 0)
      compare_searches(&tree, &model, random, trial);
  }
  compare_all(&tree, &model, trial);
  CHECK(store->live == 1);
  idemp_tree_free(&tree);
  buffer_free(&store->nodes[ROOT]);
  free(store);
}

int main(void) {
  static const Trial trials[] = {{48, 1, 0},    {48, 7, 3},     {64, 60000, 0}, {64, 301, 300},
                                 {100, 40, 40}, {200, 1000, 9}, {1000, 3, 390}};
  Random random = {1};
  for (size_t i = 0; i < COUNT_OF(trials); i++) {
    run_trial(trials[i], &random, 0);
    run_trial(trials[i], &random, 1 + (int64_t)random_below(&random, MAX_ROWS - 1));
  }
  return 0;
}
