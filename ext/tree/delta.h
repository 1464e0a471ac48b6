/*
 * A delta is a sorted list of records to insert into a tree, or to remove from it. Each edit knows
 * its place in that tree, so a search of the delta and one of the tree tell any count or row of the
 * two together. Stored, it is a checksum and then, for each edit:
 *
 *   a varint: 8 * the head's size + 4 for an insertion + 1 + the change in the number of classes
 *   a varint: the tail's size
 *   a varint: its place, less that of the edit before
 *   the record
 */
#ifndef IDEMP_TREE_DELTA_H
#define IDEMP_TREE_DELTA_H

#include "tree/entry.h"

typedef struct {
  int64_t place;   /* the tree's rows before its record */
  uint32_t offset; /* of that record */
  uint32_t head_size;
  /* What the edits before this one add up to. A class is counted at its last edit. */
  int32_t rows;
  int32_t classes;
} Edit;

/* It never changes once it is shared. */
typedef struct {
  int references;
  size_t count;
  Buffer edits; /* one more than `count`, so that the last holds the totals */
  Buffer records;
  uint64_t checksum; /* as it was last stored or loaded; 0 if it never was */
} Delta;

static inline Edit *edit_at(const Delta *delta, size_t i) {
  return (Edit *)(void *)delta->edits.bytes + i;
}

static inline Record record_of_edit(const Delta *delta, size_t i) {
  const Edit *edit = edit_at(delta, i);
  return (Record){{delta->records.bytes + edit->offset, edit[1].offset - edit->offset},
                  edit->head_size};
}

static inline bool is_insertion(const Delta *delta, size_t i) {
  return edit_at(delta, i + 1)->rows > edit_at(delta, i)->rows;
}

static inline Counts counts_before_edit(const Delta *delta, size_t i) {
  return (Counts){edit_at(delta, i)->rows, edit_at(delta, i)->classes};
}

/* An empty one, or NULL. */
Delta *idemp_delta_new(void);

/* It may be NULL. */
void idemp_delta_release(Delta *delta);

/* Appends an edit whose record is above all before it. */
int idemp_delta_append(Delta *delta, Record record, bool inserts, int64_t place);

/* How many edits come before a target that has a key. */
size_t idemp_delta_find(const Delta *delta, const Target *target);

/*
 * Takes the place of a row in the edited tree. If the delta inserted that row, gives its record.
 * Otherwise it returns false, and makes *place that of the row in the tree below.
 */
bool idemp_delta_fetch(const Delta *delta, int64_t *place, Record *record);

/* One delta that does what `lower` and then `upper` do. The caller releases *both in any case. */
int idemp_delta_combine(const Delta *lower, const Delta *upper, Delta **both);

/* Replaces `stored` by the delta's bytes, with a checksum for `id`. */
int idemp_delta_write(const Delta *delta, int64_t id, Buffer *stored);

/* The caller releases *result in any case. */
int idemp_delta_read(int64_t id, String stored, Delta **result);

#endif
