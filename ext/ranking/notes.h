/* The keys that a statement's writes may have touched, in the order of their noting. */
#ifndef IDEMP_RANKING_NOTES_H
#define IDEMP_RANKING_NOTES_H

#include "ranking/record.h"

typedef struct {
  size_t from, to;
} NoteRange;

/* All zeros is none. */
typedef struct {
  Buffer keys;     /* each after its size as a varint */
  size_t write_at; /* where those of the latest write begin */
  size_t key_count;
  Buffer open; /* a stack, with the NoteRange of each unanswered write */
} Notes;

/* One write names its key several times, and it is kept once. */
int idemp_notes_add(Notes *notes, String key);

/* The keys from write_at on are those of a write that is about to happen. */
static inline int notes_open_write(Notes *notes) {
  return buffer_append(&notes->open, &(NoteRange){notes->write_at, notes->keys.size},
                       sizeof(NoteRange));
}

/* Copies those of the latest `count` unanswered writes. Any that are left over are empty. */
void idemp_notes_latest_open(const Notes *notes, NoteRange *ranges, size_t count);

static inline void notes_close_write(Notes *notes) {
  notes->open.size -= notes->open.size ? sizeof(NoteRange) : 0;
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
  notes->keys.size = notes->open.size = notes->write_at = notes->key_count = 0;
}

#endif
