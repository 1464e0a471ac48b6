#include "list/multiset.h"

#include <assert.h>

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
  return (a.key < b.key) | ((a.key == b.key) & (a.rest < b.rest));
}

static int compare_items(const Multiset *set, Item a, Item b) {
  if (set->texts && a.weight == b.weight && a.key == b.key)
    return compare_values(value_at(set->texts, (size_t)a.rest),
                          value_at(set->texts, (size_t)b.rest), COLLATE_BINARY);
  return is_less(b, a) - is_less(a, b);
}

/* Whether a search ends before the items that equal the one sought, or after them. */
typedef enum { LOWER_BOUND, UPPER_BOUND } SearchEnd;

static size_t search_texts(const Multiset *set, const Item *items, size_t n, Item item,
                           SearchEnd end) {
  size_t low = 0;
  while (low < n) {
    size_t middle = low + (n - low) / 2;
    if (compare_items(set, items[middle], item) < (int)end)
      low = middle + 1;
    else
      n = middle;
  }
  return low;
}

/* Rising values need no search, and other numbers leave no branch to mispredict. */
static inline size_t search_items(const Multiset *set, const Item *items, size_t n, Item item,
                                  SearchEnd end) {
  if (set->texts)
    return search_texts(set, items, n, item, end);
  item.rest += (int32_t)end;
  if (n == 0 || is_less(items[n - 1], item))
    return n;
  size_t low = 0;
  for (; n > 1; n -= n / 2)
    low += is_less(items[low + n / 2 - 1], item) * (n / 2);
  return low;
}

static size_t subtree_for(const Multiset *set, const MultisetNode *branch, Item item,
                          SearchEnd end) {
  return search_items(set, branch->items + 1, branch->used - 1, item, end);
}

static size_t count_before(const Multiset *set, const MultisetNode *node, Item item,
                           SearchEnd end) {
  size_t count = 0;
  while (node && node->is_branch) {
    size_t i = subtree_for(set, node, item, end);
    for (size_t j = 0; j < i; j++)
      count += node->subtrees[j].count;
    node = node->subtrees[i].node;
  }
  return node ? count + search_items(set, node->items, node->used, item, end) : 0;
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

/* A full subtree is split before it is entered. */
static int add_under(Multiset *set, MultisetNode *node, Item item) {
  assert(node->used < NODE_ITEMS);
  if (!node->is_branch) {
    size_t place = search_items(set, node->items, node->used, item, UPPER_BOUND);
    move_slots(node, place + 1, node, place);
    node->items[place] = item;
    if (set->finger && set->finger != node)
      set->finger_start += compare_items(set, item, set->finger->items[set->finger->used - 1]) < 0;
    return SQLITE_OK;
  }
  size_t i = subtree_for(set, node, item, UPPER_BOUND);
  if (node->subtrees[i].node->used == NODE_ITEMS) {
    set->finger = NULL;
    if (split_subtree(node, i) != SQLITE_OK)
      return SQLITE_NOMEM;
    i = subtree_for(set, node, item, UPPER_BOUND);
  }
  int rc = add_under(set, node->subtrees[i].node, item);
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
  int rc = add_under(set, set->root, item);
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

static bool remove_under(Multiset *set, MultisetNode *node, size_t place, Item item) {
  if (!node->is_branch) {
    if (compare_items(set, item, node->items[place]) != 0)
      return false;
    move_slots(node, place, node, place + 1);
    if (node->used == 0)
      set->finger = NULL;
    return true;
  }
  size_t i = subtree_at(node, &place);
  if (!remove_under(set, node->subtrees[i].node, place, item))
    return false;
  node->subtrees[i].count--;
  if ((i > 0 && join_subtrees(node, i - 1)) || (i + 1 < node->used && join_subtrees(node, i)))
    set->finger = NULL;
  return true;
}

bool idemp_multiset_remove(Multiset *set, Item item) {
  size_t place = count_before(set, set->root, item, LOWER_BOUND);
  if (place == set->count || !remove_under(set, set->root, place, item))
    return false;
  set->count--;
  set->finger_start -= place < set->finger_start;
  while (set->root->is_branch && set->root->used == 1) {
    MultisetNode *root = set->root;
    set->root = root->subtrees[0].node;
    sqlite3_free(root);
  }
  return true;
}

/* Nothing need be added up above the lowest node that holds them all. */
size_t idemp_multiset_count(const Multiset *set, Item item) {
  const MultisetNode *node = set->root;
  while (node && node->is_branch) {
    size_t i = subtree_for(set, node, item, LOWER_BOUND);
    if (i + 1 < node->used && compare_items(set, node->items[i + 1], item) == 0)
      break;
    node = node->subtrees[i].node;
  }
  return count_before(set, node, item, UPPER_BOUND) - count_before(set, node, item, LOWER_BOUND);
}

Item idemp_multiset_at(Multiset *set, size_t place) {
  assert(place < set->count);
  if (!set->finger || place - set->finger_start >= set->finger->used) {
    size_t within = place;
    const MultisetNode *node = set->root;
    while (node->is_branch)
      node = node->subtrees[subtree_at(node, &within)].node;
    set->finger = node;
    set->finger_start = place - within;
  }
  return set->finger->items[place - set->finger_start];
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
