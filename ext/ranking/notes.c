#include "ranking/notes.h"

int idemp_notes_add(Notes *notes, String key) {
  for (NoteRange rest = notes_from(notes, notes->write_at); rest.from < rest.to;)
    if (compare_strings(notes_take(notes, &rest), key) == 0)
      return SQLITE_OK;
  unsigned char *room = buffer_room(&notes->keys, VARINT_MAX_BYTES + key.size);
  if (!room)
    return SQLITE_NOMEM;
  notes->key_count++;
  buffer_end_at(&notes->keys, store_varint(room, key.size));
  return buffer_append(&notes->keys, key.bytes, key.size);
}

void idemp_notes_latest_open(const Notes *notes, NoteRange *ranges, size_t count) {
  const NoteRange *open = (const NoteRange *)(const void *)notes->open.bytes;
  size_t depth = notes->open.size / sizeof *open;
  for (size_t i = 0; i < count; i++)
    ranges[i] = i < depth ? open[depth - 1 - i] : (NoteRange){0};
}
