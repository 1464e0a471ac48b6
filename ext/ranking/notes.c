#include "ranking/notes.h"

int idemp_notes_add(Notes *notes, String key) {
  for (NoteRange rest = notes_from(notes, notes->write_at); rest.from < rest.to;)
    if (compare_strings(notes_take(notes, &rest), key) == 0)
      return SQLITE_OK;
  unsigned char *room = buffer_room(&notes->keys, VARINT_MAX_BYTES + key.size);
  if (!room)
    return SQLITE_NOMEM;
  buffer_end_at(&notes->keys, store_varint(room, key.size));
  return buffer_append(&notes->keys, key.bytes, key.size);
}

void idemp_notes_open_write(Notes *notes) {
  OpenWrites *open = &notes->open;
  if (open->count == MAX_OPEN_WRITES) {
    open->count--;
    memmove(open->keys, open->keys + 1, (size_t)open->count * sizeof *open->keys);
  }
  open->keys[open->count++] = notes_from(notes, notes->write_at);
}
