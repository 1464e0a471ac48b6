#include "tree/entry.h"

#include <assert.h>

/* ---- Reading ---- */

static const unsigned char *parse_child(const unsigned char *at, const unsigned char *end,
                                        NodeRef *child) {
  uint64_t numbers[4];
  if (end - at < CHECKSUM_BYTES)
    return NULL;
  child->checksum = load_le64(at);
  at += CHECKSUM_BYTES;
  for (int i = 0; i < 4; i++)
    if (!(at = load_varint(at, end, &numbers[i])))
      return NULL;
  child->id = (int64_t)numbers[0];
  child->counts = (Counts){(int64_t)numbers[1], (int64_t)numbers[2]};
  return numbers[3] <= (uint64_t)(end - at) && numbers[1] > 0 ? at + numbers[3] : NULL;
}

/* Most rests are a few bytes, which a loop copies sooner than a call does. */
static inline void copy_rest(unsigned char *to, const unsigned char *from, size_t size) {
  if (size >= 8) {
    memcpy(to, from, size);
  } else if (size >= 4) {
    memcpy(to, from, 4);
    memcpy(to + size - 4, from + size - 4, 4);
  } else if (size > 0) {
    to[0] = from[0];
    to[size / 2] = from[size / 2];
    to[size - 1] = from[size - 1];
  }
}

/* Each byte of a record came from the block once, so a buffer of the block's size holds any. */
static inline bool parse_entry(EntryReader *reader, bool is_branch) {
  const Block *block = reader->block;
  const unsigned char *end = block->bytes.bytes + block->bytes.size;
  Counts through = add_counts(block->before, block->counts);
  reader->at_end = reader->next == end;
  if (reader->at_end)
    return same_counts(reader->before, through);

  Record *record = &reader->entry.record;
  EntrySizes sizes = {.head = record->head_size, .tail_shared = reader->tail_shared};
  const unsigned char *at = parse_entry_sizes(reader->next, end, &sizes);
  if (!at || sizes.head - sizes.head_rest > record->head_size ||
      sizes.tail_shared > record->bytes.size - record->head_size)
    return false;
  unsigned char *head_end = reader->record.bytes + sizes.head;
  if (sizes.head != record->head_size)
    memmove(head_end, reader->record.bytes + record->head_size, (size_t)sizes.tail_shared);
  copy_rest(head_end - sizes.head_rest, at, (size_t)sizes.head_rest);
  copy_rest(head_end + sizes.tail_shared, at + sizes.head_rest, (size_t)sizes.tail_rest);
  record->head_size = (size_t)sizes.head;
  record->bytes.size = (size_t)(sizes.head + sizes.tail_shared + sizes.tail_rest);
  reader->tail_shared = (size_t)sizes.tail_shared;
  at += sizes.head_rest + sizes.tail_rest;

  Counts *counts = &reader->entry.child.counts;
  if (is_branch)
    at = parse_child(at, end, &reader->entry.child);
  else
    *counts =
        (Counts){1, reader->next == block->entries ? block->begins_class : sizes.head_rest > 0};
  reader->next = at;
  return at && counts->rows <= through.rows - reader->before.rows &&
         counts->classes <= through.classes - reader->before.classes;
}

static int fail_unless(EntryReader *reader, bool is_sound) {
  if (!is_sound)
    reader->block = NULL;
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

int idemp_reader_begin(EntryReader *reader, const Node *node, const Block *block) {
  reader->block = NULL;
  if (!buffer_room(&reader->record, block->bytes.size))
    return SQLITE_NOMEM;
  *reader = (EntryReader){block,
                          node->level > 0,
                          .entry.record.bytes.bytes = reader->record.bytes,
                          .before = block->before,
                          .next = block->entries,
                          .record = reader->record};
  return fail_unless(reader, parse_entry(reader, reader->is_branch));
}

int idemp_reader_advance(EntryReader *reader) {
  assert(!reader->at_end);
  reader->before = add_counts(reader->before, reader->entry.child.counts);
  return fail_unless(reader, parse_entry(reader, reader->is_branch));
}

/* It works on a copy, which the compiler can keep in registers while bytes are written. */
int idemp_reader_find(EntryReader *reader, const Target *target) {
  assert(!reader->is_branch);
  EntryReader at = *reader;
  bool is_sound = true;
  while (is_sound && !at.at_end &&
         (target->kind == AT_ROW ? at.before.rows < target->row
                                 : is_before_key(at.entry.record.bytes, target))) {
    at.before = add_counts(at.before, at.entry.child.counts);
    is_sound = parse_entry(&at, false);
  }
  *reader = at;
  return fail_unless(reader, is_sound);
}

/* ---- Writing ---- */

enum {
  ENTRY_OVERHEAD_BYTES = 1 + CHECKSUM_BYTES + 8 * VARINT_MAX_BYTES,
  /* So that a level always has fewer nodes than the one below. */
  BLOCK_MIN_ENTRIES = 2,
  /* What it costs to say that the tail shares more than it did. */
  SIZES_BYTES = 2,
};

static String tail_of(Record record) {
  return (String){record.bytes.bytes + record.head_size, record.bytes.size - record.head_size};
}

static unsigned char *write_sizes(EntryWriter *writer, Record record, Record last,
                                  EntrySizes *sizes, unsigned char *at) {
  size_t tail_shared = shared_bytes(tail_of(record), tail_of(last));
  bool has_sizes = record.head_size != last.head_size || tail_shared < writer->tail_shared ||
                   tail_shared > writer->tail_shared + SIZES_BYTES;
  if (has_sizes)
    writer->tail_shared = tail_shared;
  sizes->head_rest = record.head_size - shared_bytes(head_of(record), head_of(last));
  sizes->tail_rest = tail_of(record).size - writer->tail_shared;
  *at++ = (unsigned char)((has_sizes ? HAS_SIZES : 0) |
                          smaller((size_t)sizes->head_rest, LONG_HEAD_REST) << HEAD_REST_SHIFT |
                          smaller((size_t)sizes->tail_rest, LONG_TAIL_REST));
  if (has_sizes)
    at = store_varint(store_varint(at, record.head_size), tail_shared);
  if (sizes->head_rest >= LONG_HEAD_REST)
    at = store_varint(at, sizes->head_rest);
  return sizes->tail_rest >= LONG_TAIL_REST ? store_varint(at, sizes->tail_rest) : at;
}

static unsigned char *write_child(unsigned char *at, const NodeRef *child) {
  store_le(at, CHECKSUM_BYTES, child->checksum);
  at = store_varint(at + CHECKSUM_BYTES, (uint64_t)child->id);
  at = store_varint(at, (uint64_t)child->counts.rows);
  at = store_varint(at, (uint64_t)child->counts.classes);
  return store_varint(at, 0);
}

int idemp_writer_add(EntryWriter *writer, const Entry *entry) {
  Record record = entry->record;
  writer->last.size = writer->entry_count > 0 ? writer->last.size : 0;
  unsigned char *at = buffer_room(&writer->entries, ENTRY_OVERHEAD_BYTES + record.bytes.size);
  if (!at || !buffer_room(&writer->last, record.bytes.size))
    return SQLITE_NOMEM;
  if (writer->entry_count++ == 0) {
    writer->last_head_size = writer->tail_shared = 0;
    writer->begins_class = !writer->is_branch && entry->child.counts.classes > 0;
  }
  EntrySizes sizes;
  at = write_sizes(writer, record, (Record){string_of(&writer->last), writer->last_head_size},
                   &sizes, at);
  const unsigned char *head_end = record.bytes.bytes + record.head_size;
  copy_rest(at, head_end - sizes.head_rest, (size_t)sizes.head_rest);
  at += sizes.head_rest;
  copy_rest(at, head_end + writer->tail_shared, (size_t)sizes.tail_rest);
  at += sizes.tail_rest;
  buffer_end_at(&writer->entries, writer->is_branch ? write_child(at, &entry->child) : at);

  copy_rest(writer->last.bytes, record.bytes.bytes, record.bytes.size);
  writer->last.size = record.bytes.size;
  writer->last_head_size = record.head_size;
  writer->counts = add_counts(writer->counts, entry->child.counts);
  bool is_full =
      writer->entries.size >= writer->block_bytes && writer->entry_count >= BLOCK_MIN_ENTRIES;
  return is_full ? idemp_writer_close_block(writer) : SQLITE_OK;
}

int idemp_writer_close_block(EntryWriter *writer) {
  if (writer->entry_count == 0)
    return SQLITE_OK;
  unsigned char *at =
      buffer_room(&writer->blocks, (size_t)3 * VARINT_MAX_BYTES + writer->entries.size);
  if (!at)
    return SQLITE_NOMEM;
  at = store_varint(at, writer->entries.size);
  at = store_varint(at, (uint64_t)writer->counts.rows);
  at = store_varint(at, 2 * (uint64_t)writer->counts.classes + writer->begins_class);
  memcpy(at, writer->entries.bytes, writer->entries.size);
  buffer_end_at(&writer->blocks, at + writer->entries.size);
  writer->entries.size = 0;
  writer->entry_count = 0;
  writer->counts = (Counts){0};
  return SQLITE_OK;
}

void idemp_writer_free(EntryWriter *writer) {
  buffer_free(&writer->blocks);
  buffer_free(&writer->entries);
  buffer_free(&writer->last);
}
