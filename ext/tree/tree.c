#include "tree/tree.h"

#include <assert.h>

/* Each edit is copied about half this many times on each level of the stack. */
enum { DELTA_RATIO = 8 };

Tree idemp_tree_copy(const Tree *tree) {
  for (int i = 0; i < tree->delta_count; i++)
    tree->deltas[i]->references++;
  return *tree;
}

void idemp_tree_release(Tree *tree) {
  while (tree->delta_count > 0)
    idemp_delta_release(tree->deltas[--tree->delta_count]);
}

Counts idemp_tree_total(const Tree *tree) {
  Counts total = tree->base.root.counts;
  for (int i = 0; i < tree->delta_count; i++)
    total = add_counts(total, counts_before_edit(tree->deltas[i], tree->deltas[i]->count));
  return total;
}

/* ---- Reading ---- */

int idemp_cursor_count(TreeCursor *cursor, String prefix, bool is_past, Counts *counts) {
  const Tree *tree = cursor->tree;
  if (prefix.size == 0) {
    *counts = is_past ? idemp_tree_total(tree) : (Counts){0};
    return SQLITE_OK;
  }
  Target target = {is_past ? PAST_PREFIX : AT_KEY, .key = prefix};
  int rc = idemp_base_seek(&cursor->base, &tree->base, &target, counts);
  for (int i = 0; i < tree->delta_count; i++) {
    const Delta *delta = tree->deltas[i];
    *counts = add_counts(*counts, counts_before_edit(delta, idemp_delta_find(delta, &target)));
  }
  return rc;
}

int idemp_cursor_fetch(TreeCursor *cursor, int64_t place, Record *record) {
  const Tree *tree = cursor->tree;
  for (int i = tree->delta_count; i-- > 0;)
    if (idemp_delta_fetch(tree->deltas[i], &place, record))
      return SQLITE_OK;
  int rc =
      idemp_base_seek(&cursor->base, &tree->base, &(Target){AT_ROW, .row = place}, &(Counts){0});
  *record = cursor->base.reader.entry.record;
  return rc;
}

int idemp_cursor_find(TreeCursor *cursor, String head, int64_t *place, Record *record) {
  Counts before;
  int rc = idemp_cursor_count(cursor, head, false, &before);
  *place = before.rows;
  bool has_next = rc == SQLITE_OK && before.rows < idemp_tree_total(cursor->tree).rows;
  if (has_next)
    rc = idemp_cursor_fetch(cursor, before.rows, record);
  if (!has_next || rc != SQLITE_OK || !begins_with(record->bytes, head))
    *record = (Record){{head.bytes, 0}, 0};
  return rc;
}

/* ---- Changing ---- */

static size_t end_of_class(const Delta *delta, size_t first) {
  String head = head_of(record_of_edit(delta, first));
  size_t end = first + 1;
  while (end < delta->count && begins_with(record_of_edit(delta, end).bytes, head))
    end++;
  return end;
}

/*
 * Places the edits of one class, and adds to *classes if that comes or goes. The searches rise, so
 * that most need no descent.
 */
static int place_class(TreeCursor *cursor, Delta *delta, size_t first, size_t end,
                       int32_t *classes) {
  String head = head_of(record_of_edit(delta, first));
  int64_t growth = edit_at(delta, end)->rows - edit_at(delta, first)->rows;
  Counts before = {0};
  Counts through = {0};
  int rc = growth != 0 ? idemp_cursor_count(cursor, head, false, &before) : SQLITE_OK;
  for (size_t i = first; i < end && rc == SQLITE_OK; i++) {
    rc = idemp_cursor_count(cursor, record_of_edit(delta, i).bytes, false, &through);
    edit_at(delta, i)->place = through.rows;
    edit_at(delta, i)->classes = *classes;
  }
  if (rc != SQLITE_OK || growth == 0)
    return rc;
  rc = idemp_cursor_count(cursor, head, true, &through);
  int64_t size = through.rows - before.rows;
  *classes += (size + growth > 0) - (size > 0);
  return rc == SQLITE_OK && size + growth < 0 ? SQLITE_CORRUPT_VTAB : rc;
}

static int place_edits(const Tree *tree, Delta *delta) {
  TreeCursor cursor = {.tree = tree};
  int32_t classes = 0;
  int rc = SQLITE_OK;
  for (size_t first = 0, end; first < delta->count && rc == SQLITE_OK; first = end) {
    end = end_of_class(delta, first);
    rc = place_class(&cursor, delta, first, end, &classes);
  }
  edit_at(delta, delta->count)->classes = classes;
  free_cursor(&cursor);
  return rc;
}

static int combine_top(Tree *tree) {
  Delta **top = &tree->deltas[tree->delta_count - 1];
  Delta *both = NULL;
  int rc = idemp_delta_combine(top[-1], top[0], &both);
  idemp_delta_release(rc == SQLITE_OK ? top[-1] : both);
  if (rc != SQLITE_OK)
    return rc;
  idemp_delta_release(top[0]);
  top[-1] = both;
  tree->delta_count--;
  return SQLITE_OK;
}

static bool is_top_heavy(const Tree *tree) {
  int count = tree->delta_count;
  return count == MAX_DELTAS || (count > 1 && tree->deltas[count - 1]->count * DELTA_RATIO >
                                                  tree->deltas[count - 2]->count);
}

int idemp_tree_apply(Tree *tree, Delta *delta) {
  assert(tree->delta_count < MAX_DELTAS && delta->references == 1);
  int rc = place_edits(tree, delta);
  if (rc != SQLITE_OK || delta->count == 0)
    return rc;
  delta->references++;
  tree->deltas[tree->delta_count++] = delta;
  while (rc == SQLITE_OK && is_top_heavy(tree))
    rc = combine_top(tree);
  return rc;
}

int idemp_tree_flatten(Tree *tree) {
  int rc = SQLITE_OK;
  while (rc == SQLITE_OK && tree->delta_count > 1)
    rc = combine_top(tree);
  return rc;
}
