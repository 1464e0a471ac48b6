#include "list/multiset.h"

/* A frame of a hundred rows stays in one leaf, where moving its items costs less than a descent. */
enum { NODE_ITEMS = 128 };

typedef struct MultisetNode MultisetNode;

typedef struct {
  MultisetNode *node;
  size_t count; /* of the items under it */
} Subtree;

/* In a branch, items[i] is at most all under subtrees[i], and at least all before that. */
struct MultisetNode {
  size_t used;
  bool is_branch;
  Item items[NODE_ITEMS];
  Subtree subtrees[];
};

static inline bool is_less(Item a, Item b) {
  if (a.weight != b.weight)
    return a.weight < b.weight;
  return (a.key < b.key) | ((a.key == b.key) & (a.excess < b.excess));
}

/* With no branch to mispredict. */
static size_t count_less(const Item *items, size_t n, Item item) {
  size_t low = 0;
  for (; n > 1; n -= n / 2)
    low += is_less(items[low + n / 2 - 1], item) * (n / 2);
  return low + (n == 1 && is_less(items[low], item));
}

static size_t subtree_for(const MultisetNode *branch, Item item) {
  return count_less(branch->items + 1, branch->used - 1, item);
}

/* Also makes *place count from the start of that subtree. */
static size_t subtree_at(const MultisetNode *branch, size_t *place) {
  size_t i = 0;
  for (; *place >= branch->subtrees[i].count; i++)
    *place -= branch->subtrees[i].count;
  return i;
}

static MultisetNode *new_node(bool is_branch) {
  MultisetNode *node =
      sqlite3_malloc64(sizeof *node + (is_branch ? NODE_ITEMS * sizeof(Subtree) : 0));
  if (node) {
    node->used = 0;
    node->is_branch = is_branch;
  }
  return node;
}

/*
 * Moves all of a node's slots from `start` on to a place in another node, or the same, which then
 * ends there.
 */
static void move_slots(MultisetNode *to, size_t place, MultisetNode *from, size_t start) {
  size_t count = from->used - start;
  memmove(to->items + place, from->items + start, count * sizeof(Item));
  if (from->is_branch)
    memmove(to->subtrees + place, from->subtrees + start, count * sizeof(Subtree));
  from->used = start;
  to->used = place + count;
}

static int split_subtree(MultisetNode *branch, size_t i) {
  MultisetNode *left = branch->subtrees[i].node;
  MultisetNode *right = new_node(left->is_branch);
  if (!right)
    return SQLITE_NOMEM;
  move_slots(right, 0, left, NODE_ITEMS / 2);
  size_t moved = 0;
  for (size_t j = 0; j < right->used; j++)
    moved += right->is_branch ? right->subtrees[j].count : 1;
  move_slots(branch, i + 2, branch, i + 1);
  branch->items[i + 1] = right->items[0];
  branch->subtrees[i + 1] = (Subtree){right, moved};
  branch->subtrees[i].count -= moved;
  return SQLITE_OK;
}

/* The node is not full. A full subtree is split before it is entered. */
static int add_under(MultisetNode *node, Item item) {
  if (!node->is_branch) {
    size_t place = count_less(node->items, node->used, item);
    move_slots(node, place + 1, node, place);
    node->items[place] = item;
    return SQLITE_OK;
  }
  size_t i = subtree_for(node, item);
  if (node->subtrees[i].node->used == NODE_ITEMS) {
    if (split_subtree(node, i) != SQLITE_OK)
      return SQLITE_NOMEM;
    i = subtree_for(node, item);
  }
  int rc = add_under(node->subtrees[i].node, item);
  node->subtrees[i].count += rc == SQLITE_OK;
  return rc;
}

int idemp_multiset_add(Multiset *set, Item item) {
  if (!set->root || set->root->used == NODE_ITEMS) {
    MultisetNode *root = new_node(set->root != NULL);
    if (!root)
      return SQLITE_NOMEM;
    if (set->root) {
      root->items[0] = set->root->items[0];
      root->subtrees[root->used++] = (Subtree){set->root, set->count};
    }
    set->root = root;
  }
  int rc = add_under(set->root, item);
  set->count += rc == SQLITE_OK;
  return rc;
}

/*
 * Joins a subtree and the next if they fit in one node, with room enough that it is not split
 * again soon.
 */
static bool join_subtrees(MultisetNode *branch, size_t i) {
  MultisetNode *left = branch->subtrees[i].node;
  MultisetNode *right = branch->subtrees[i + 1].node;
  if (left->used + right->used > NODE_ITEMS * 3 / 4 && left->used > 0 && right->used > 0)
    return false;
  move_slots(left, left->used, right, 0);
  sqlite3_free(right);
  branch->subtrees[i].count += branch->subtrees[i + 1].count;
  move_slots(branch, i + 1, branch, i + 2);
  return true;
}

static bool remove_under(MultisetNode *node, size_t place, Item item) {
  if (!node->is_branch) {
    if (is_less(item, node->items[place]))
      return false;
    move_slots(node, place, node, place + 1);
    return true;
  }
  size_t i = subtree_at(node, &place);
  if (!remove_under(node->subtrees[i].node, place, item))
    return false;
  node->subtrees[i].count--;
  if (!(i > 0 && join_subtrees(node, i - 1)) && i + 1 < node->used)
    join_subtrees(node, i);
  return true;
}

bool idemp_multiset_remove(Multiset *set, Item item) {
  size_t place = idemp_multiset_count_below(set, item);
  if (place == set->count || !remove_under(set->root, place, item))
    return false;
  set->count--;
  while (set->root->is_branch && set->root->used == 1) {
    MultisetNode *root = set->root;
    set->root = root->subtrees[0].node;
    sqlite3_free(root);
  }
  return true;
}

size_t idemp_multiset_count_below(const Multiset *set, Item item) {
  size_t count = 0;
  const MultisetNode *node = set->root;
  while (node && node->is_branch) {
    size_t i = subtree_for(node, item);
    for (size_t j = 0; j < i; j++)
      count += node->subtrees[j].count;
    node = node->subtrees[i].node;
  }
  return node ? count + count_less(node->items, node->used, item) : 0;
}

Item idemp_multiset_at(const Multiset *set, size_t place) {
  const MultisetNode *node = set->root;
  while (node->is_branch)
    node = node->subtrees[subtree_at(node, &place)].node;
  return node->items[place];
}

static void free_node(MultisetNode *node) {
  for (size_t i = 0; node->is_branch && i < node->used; i++)
    free_node(node->subtrees[i].node);
  sqlite3_free(node);
}

void idemp_multiset_free(Multiset *set) {
  if (set->root)
    free_node(set->root);
  *set = (Multiset){0};
}
