#include "ranking/update.h"

#include "ranking/arrivals.h"
#include "ranking/lookups.h"

typedef struct {
  const Layout *layout;
  Updater *updater;
} RowReading;

/* The table's own spelling of the key is taken, in case affinity has changed the one asked for. */
static int note_fresh_row(Call *call, sqlite3_stmt *row, void *context) {
  const RowReading *reading = context;
  const Layout *layout = reading->layout;
  Buffer *fresh = reading->updater->fresh;
  Value values[MAX_RANKED_COLUMNS];
  int rc = idemp_fetch_row(call, row, layout->column_count, values);
  reading->updater->key.size = 0;
  if (rc == SQLITE_OK)
    rc = idemp_spell_key(call, layout, values, &reading->updater->key);
  if (rc == SQLITE_OK)
    rc = idemp_record_write(call, layout, values, &fresh[BY_RANK]);
  if (rc == SQLITE_OK)
    rc = buffer_set(&fresh[BY_KEY], string_of(&fresh[BY_RANK]));
  if (rc == SQLITE_OK && fresh[BY_KEY].size > 0)
    rc = idemp_record_turn(layout, BY_RANK, fresh[BY_KEY].bytes, fresh[BY_KEY].size);
  return rc == SQLITE_OK ? SQLITE_DONE : rc;
}

static int read_fresh_row(Call *call, Ranking *ranking, Updater *updater, String key) {
  const Layout *layout = &ranking->layout;
  Value values[MAX_KEY_COLUMNS];
  updater->fresh[BY_RANK].size = updater->fresh[BY_KEY].size = 0;
  int rc = buffer_set(&updater->key, key);
  if (rc == SQLITE_OK)
    rc = idemp_read_fields(layout, layout->key_start, layout->key_count, key, values,
                           &updater->room);
  return rc == SQLITE_OK ? idemp_look_up_row(call, ranking, values, note_fresh_row,
                                             &(RowReading){layout, updater})
                         : rc;
}

static int change_ranks(const Layout *layout, Tree *tree, const Buffer *record,
                        int (*change)(Tree *, String, size_t)) {
  size_t class_size = 0;
  int rc = idemp_record_measure(layout, string_of(record), layout->class_count, &class_size);
  return rc == SQLITE_OK ? change(tree, string_of(record), class_size) : rc;
}

/*
 * Takes the record that the tree of keys has just fetched out of the ranks, and out of the keys
 * unless it is replaced there.
 */
static int retire_row(const Layout *layout, Updater *updater) {
  Tree *keys = &updater->trees[BY_KEY];
  Buffer *stale = &updater->stale;
  int rc = buffer_set(stale, string_of(&keys->key));
  if (rc == SQLITE_OK)
    rc = updater->fresh[BY_KEY].size
             ? idemp_tree_overwrite(keys, string_of(&updater->fresh[BY_KEY]))
             : idemp_tree_remove(keys, string_of(stale), 0);
  if (rc == SQLITE_OK)
    rc = idemp_record_turn(layout, BY_KEY, stale->bytes, stale->size);
  return rc == SQLITE_OK ? change_ranks(layout, &updater->trees[BY_RANK], stale, idemp_tree_remove)
                         : rc;
}

int idemp_update_row(Call *call, Ranking *ranking, Updater *updater, String key) {
  for (TreeKind kind = 0; kind < TREES; kind++)
    begin_tree(&updater->trees[kind], ranking, kind);
  Tree *keys = &updater->trees[BY_KEY];
  bool was_ranked = false;
  int rc = read_fresh_row(call, ranking, updater, key);
  if (rc == SQLITE_OK)
    rc = idemp_tree_fetch_prefixed(keys, string_of(&updater->key), &was_ranked);
  String fresh = string_of(&updater->fresh[BY_KEY]);
  if (rc != SQLITE_OK ||
      (was_ranked ? compare_strings(string_of(&keys->key), fresh) == 0 : fresh.size == 0))
    return rc;

  ranking->all->changes++;
  updater->stale.size = 0;
  rc = was_ranked ? retire_row(&ranking->layout, updater) : idemp_tree_insert(keys, fresh, 0);
  if (rc != SQLITE_OK || fresh.size == 0)
    return rc;
  rc = idemp_note_arrival(ranking, string_of(&updater->stale), string_of(&updater->fresh[BY_RANK]));
  return rc == SQLITE_OK ? change_ranks(&ranking->layout, &updater->trees[BY_RANK],
                                        &updater->fresh[BY_RANK], idemp_tree_insert)
                         : rc;
}

int idemp_updater_finish(Updater *updater, int rc) {
  for (TreeKind kind = 0; kind < TREES; kind++) {
    if (rc == SQLITE_OK)
      rc = idemp_tree_flush(&updater->trees[kind]);
    idemp_tree_forget(&updater->trees[kind]);
  }
  return rc;
}

void idemp_updater_free(Updater *updater) {
  for (TreeKind kind = 0; kind < TREES; kind++) {
    idemp_tree_free(&updater->trees[kind]);
    buffer_free(&updater->fresh[kind]);
  }
  buffer_free(&updater->stale);
  buffer_free(&updater->key);
  buffer_free(&updater->room);
}
