/* The keys that a statement's writes may have touched, in the order of their noting. */
#ifndef IDEMP_RANKING_NOTES_H
#define IDEMP_RANKING_NOTES_H

#include "ranking/record.h"

/*
 * A write that is still going on cannot be told from one that was ignored. Only this many of the
 * latest are taken for the first, so that a read amid a long upsert costs no more than in a short.
 */
enum { MAX_OPEN_WRITES = 4 };

typedef struct {
  size_t from, to;
} NoteRange;

typedef struct {
  NoteRange keys[MAX_OPEN_WRITES];
  int count;
} OpenWrites;

/* All zeros is none. */
typedef struct {
  Buffer keys;     /* each after its size as a varint */
  size_t write_at; /* where those of the latest write begin */
  OpenWrites open;
} Notes;

/* One write names its key several times, and it is kept once. */
int idemp_notes_add(Notes *notes, String key);

/* The keys from write_at on are those of a write that is about to happen. */
void idemp_notes_open_write(Notes *notes);

static inline void notes_close_write(Notes *notes) {
  notes->open.count -= notes->open.count > 0;
  notes->write_at = notes->keys.size;
}

static inline NoteRange notes_from(const Notes *notes, size_t from) {
  return (NoteRange){from, notes->keys.size};
}

/* Takes the first key out of a range that is not empty. */
static inline String notes_take(const Notes *notes, NoteRange *range) {
  String key = string_at(notes->keys.bytes + range->from);
  range->from = (size_t)(key.bytes + key.size - notes->keys.bytes);
  return key;
}

static inline void notes_clear(Notes *notes) {
  notes->keys.size = notes->write_at = 0;
  notes->open.count = 0;
}

#endif
