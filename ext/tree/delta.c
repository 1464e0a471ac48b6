#include "tree/delta.h"

#include <assert.h>

/* The low bits of a stored edit's first varint. */
enum { CLASS_BITS = 3, INSERTS = 4, HEAD_SHIFT = 3 };

/* No tree comes near this. */
#define MAX_PLACE (INT64_C(1) << 56)

Delta *idemp_delta_new(void) {
  Delta *delta = allocate_zeroed(sizeof *delta);
  if (delta && buffer_append(&delta->edits, &(Edit){0}, sizeof(Edit)) == SQLITE_OK) {
    delta->references = 1;
    return delta;
  }
  sqlite3_free(delta);
  return NULL;
}

void idemp_delta_release(Delta *delta) {
  if (delta && --delta->references == 0) {
    buffer_free(&delta->edits);
    buffer_free(&delta->records);
    sqlite3_free(delta);
  }
}

/* A buffer holds under 2 GiB, so offsets and counts fit in their members. */
int idemp_delta_append(Delta *delta, Record record, bool inserts, int64_t place) {
  assert(delta->references == 1);
  if (!buffer_room(&delta->edits, sizeof(Edit)) ||
      buffer_append(&delta->records, record.bytes.bytes, record.bytes.size) != SQLITE_OK)
    return SQLITE_NOMEM;
  Edit *edit = edit_at(delta, delta->count++);
  edit->place = place;
  edit->head_size = (uint32_t)record.head_size;
  edit[1] = (Edit){.offset = (uint32_t)delta->records.size,
                   .rows = edit->rows + (inserts ? 1 : -1),
                   .classes = edit->classes};
  delta->edits.size += sizeof(Edit);
  return SQLITE_OK;
}

size_t idemp_delta_find(const Delta *delta, const Target *target) {
  size_t low = 0;
  for (size_t high = delta->count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (is_before_key(record_of_edit(delta, middle).bytes, target))
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Where an edit falls in the edited tree. It never falls before the one before it. */
static int64_t edited_place(const Delta *delta, size_t i) {
  return edit_at(delta, i)->place + edit_at(delta, i)->rows;
}

bool idemp_delta_fetch(const Delta *delta, int64_t *place, Record *record) {
  size_t through = 0;
  for (size_t high = delta->count; through < high;) {
    size_t middle = through + (high - through) / 2;
    if (edited_place(delta, middle) <= *place)
      through = middle + 1;
    else
      high = middle;
  }
  if (through > 0 && is_insertion(delta, through - 1) &&
      edited_place(delta, through - 1) == *place) {
    *record = record_of_edit(delta, through - 1);
    return true;
  }
  *place -= edit_at(delta, through)->rows;
  return false;
}

/* ---- Combining ---- */

typedef struct {
  const Delta *lower, *upper;
  size_t in_lower, in_upper;
} Pair;

/* Negative if the lower delta's next edit comes first, and 0 if both have the same record. */
static int compare_next(const Pair *pair) {
  if (pair->in_lower == pair->lower->count || pair->in_upper == pair->upper->count)
    return pair->in_lower == pair->lower->count ? 1 : -1;
  return compare_strings(record_of_edit(pair->lower, pair->in_lower).bytes,
                         record_of_edit(pair->upper, pair->in_upper).bytes);
}

static int32_t classes_so_far(const Pair *pair) {
  return edit_at(pair->lower, pair->in_lower)->classes +
         edit_at(pair->upper, pair->in_upper)->classes;
}

/* An insertion and a removal of one record cancel. */
static int take_next(Pair *pair, int order, Delta *both) {
  const Delta *lower = pair->lower;
  const Delta *upper = pair->upper;
  size_t i = pair->in_lower;
  size_t j = pair->in_upper;
  pair->in_lower += order <= 0;
  pair->in_upper += order >= 0;
  if (order == 0)
    return is_insertion(lower, i) != is_insertion(upper, j) ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
  if (order < 0)
    return idemp_delta_append(both, record_of_edit(lower, i), is_insertion(lower, i),
                              edit_at(lower, i)->place);
  return idemp_delta_append(both, record_of_edit(upper, j), is_insertion(upper, j),
                            edit_at(upper, j)->place - edit_at(lower, i)->rows);
}

int idemp_delta_combine(const Delta *lower, const Delta *upper, Delta **both) {
  Pair pair = {lower, upper, 0, 0};
  String head = {0};
  *both = idemp_delta_new();
  int rc = *both ? SQLITE_OK : SQLITE_NOMEM;
  while (rc == SQLITE_OK && pair.in_lower + pair.in_upper < lower->count + upper->count) {
    int order = compare_next(&pair);
    String next = head_of(order <= 0 ? record_of_edit(lower, pair.in_lower)
                                     : record_of_edit(upper, pair.in_upper));
    /* Between two classes, the counts of classes are whole. */
    if (compare_strings(head, next) != 0)
      edit_at(*both, (*both)->count)->classes = classes_so_far(&pair);
    head = next;
    rc = take_next(&pair, order, *both);
  }
  if (rc == SQLITE_OK)
    edit_at(*both, (*both)->count)->classes = classes_so_far(&pair);
  return rc;
}

/* ---- Storing ---- */

int idemp_delta_write(const Delta *delta, int64_t id, Buffer *stored) {
  stored->size = 0;
  unsigned char *at = buffer_room(stored, CHECKSUM_BYTES + delta->records.size +
                                              delta->count * 3 * VARINT_MAX_BYTES);
  if (!at)
    return SQLITE_NOMEM;
  at += CHECKSUM_BYTES;
  for (size_t i = 0; i < delta->count; i++) {
    const Edit *edit = edit_at(delta, i);
    Record record = record_of_edit(delta, i);
    int64_t step = edit->place - (i > 0 ? edit[-1].place : 0);
    int32_t classes = edit[1].classes - edit->classes;
    if (step < 0 || classes < -1 || classes > 1)
      return SQLITE_CORRUPT_VTAB;
    at = store_varint(at, (uint64_t)record.head_size << HEAD_SHIFT |
                              (is_insertion(delta, i) ? INSERTS : 0) | (uint64_t)(classes + 1));
    at = store_varint(store_varint(at, record.bytes.size - record.head_size), (uint64_t)step);
    memcpy(at, record.bytes.bytes, record.bytes.size);
    at += record.bytes.size;
  }
  buffer_end_at(stored, at);
  store_le(stored->bytes, CHECKSUM_BYTES, idemp_checksum(id, string_of(stored)));
  return SQLITE_OK;
}

/* Returns what follows a stored edit, or NULL. `edit` has the place of the one before. */
static const unsigned char *read_edit(const unsigned char *at, const unsigned char *end, Edit *edit,
                                      unsigned char *records) {
  uint64_t first, tail, step;
  if (!(at = load_varint(at, end, &first)) || !(at = load_varint(at, end, &tail)) ||
      !(at = load_varint(at, end, &step)) || step > (uint64_t)(MAX_PLACE - edit->place))
    return NULL;
  uint64_t head = first >> HEAD_SHIFT;
  if (head == 0 || tail > (uint64_t)(end - at) || head > (uint64_t)(end - at) - tail)
    return NULL;
  size_t size = (size_t)(head + tail);
  memcpy(records + edit->offset, at, size);
  edit->place += (int64_t)step;
  edit->head_size = (uint32_t)head;
  edit[1] = (Edit){edit->place, edit->offset + (uint32_t)size,
                   .rows = edit->rows + (first & INSERTS ? 1 : -1),
                   .classes = edit->classes + (int32_t)(first & CLASS_BITS) - 1};
  return at + size;
}

/* Every new connection pays for this, so it allocates once, for the most edits there can be. */
int idemp_delta_read(int64_t id, String stored, Delta **result) {
  enum { MIN_EDIT_BYTES = 4 };
  Delta *delta = *result = idemp_delta_new();
  if (!delta || !buffer_room(&delta->records, stored.size + 1) ||
      !buffer_room(&delta->edits, stored.size / MIN_EDIT_BYTES * sizeof(Edit)))
    return SQLITE_NOMEM;
  if (!idemp_has_checksum(id, stored))
    return SQLITE_CORRUPT_VTAB;
  delta->checksum = load_le64(stored.bytes);
  const unsigned char *end = stored.bytes + stored.size;
  for (const unsigned char *at = stored.bytes + CHECKSUM_BYTES; at < end; delta->count++)
    if (!(at = read_edit(at, end, edit_at(delta, delta->count), delta->records.bytes)))
      return SQLITE_CORRUPT_VTAB;
  delta->edits.size = (delta->count + 1) * sizeof(Edit);
  delta->records.size = edit_at(delta, delta->count)->offset;
  return SQLITE_OK;
}
