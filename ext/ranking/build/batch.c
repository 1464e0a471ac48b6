#include "ranking/build/batch.h"

#include "list/sorting.h"

enum {
  SHORT_BYTES = sizeof(int64_t),
  /* What sorting adds to a longer record: its offset, and its place in the order. */
  SORT_BYTES_A_RECORD = 12,
};

static bool holds_integers(const Batch *batch) {
  return batch->records.form == INTEGER_KEYS;
}

static int64_t integer_of(String record) {
  unsigned char padded[SHORT_BYTES] = {0};
  for (size_t i = 0; i < record.size; i++)
    padded[i] = record.bytes[i];
  return (int64_t)(load_be64(padded) ^ (uint64_t)INT64_MIN);
}

/* A short record is written out in `room`. Its fields say where it ends. */
static String record_in(const Batch *batch, TreeKind kind, Value held,
                        unsigned char room[SHORT_BYTES]) {
  if (held.type != SQLITE_INTEGER)
    return (String){held.bytes, held.size};
  store_be(room, SHORT_BYTES, (uint64_t)held.integer ^ (uint64_t)INT64_MIN);
  return (String){room, idemp_record_fields_size(batch->layout, kind, (String){room, SHORT_BYTES})};
}

static int append_blob(Call *call, Column *records, String record) {
  return append_value(call, records, bytes_value(SQLITE_BLOB, 0, record.bytes, record.size));
}

static int change_to_blobs(Call *call, Batch *batch) {
  Column integers = take_column(&batch->records);
  unsigned char room[SHORT_BYTES];
  int rc = SQLITE_OK;
  for (size_t row = 0; row < integers.keys.count && rc == SQLITE_OK; row++)
    rc = append_blob(call, &batch->records,
                     record_in(batch, BY_RANK, value_at(&integers, row), room));
  idemp_column_free(&integers);
  return rc;
}

int idemp_batch_add(Call *call, Batch *batch, String record) {
  if (!holds_integers(batch))
    return append_blob(call, &batch->records, record);
  if (record.size <= SHORT_BYTES &&
      idemp_record_fields_size(batch->layout, BY_RANK, record) == record.size)
    return append_key(call, &batch->records.keys, integer_of(record));
  int rc = change_to_blobs(call, batch);
  return rc == SQLITE_OK ? append_blob(call, &batch->records, record) : rc;
}

/* Integers are charged as BLOBs, which they may yet become. */
uint64_t idemp_batch_bytes(const Batch *batch) {
  uint64_t count = batch->records.keys.count;
  return count * SORT_BYTES_A_RECORD +
         (holds_integers(batch) ? count * (SHORT_BYTES + 2) : batch->records.cells.size);
}

static int hand_on(Call *call, Batch *batch, TreeKind kind, bool is_sorted, RecordSink *sink,
                   void *context) {
  Column *records = &batch->records;
  int64_t *order = NULL;
  int rc = holds_integers(batch) ? idemp_column_sort(call, records, direction_of(false))
           : is_sorted           ? SQLITE_OK
                                 : idemp_column_order(call, records, direction_of(false), &order);
  unsigned char room[SHORT_BYTES];
  for (size_t place = 0; place < records->keys.count && rc == SQLITE_OK; place++)
    rc = sink(context,
              record_in(batch, kind,
                        order ? value_in_order(records, order, place) : value_at(records, place),
                        room));
  sqlite3_free(order);
  return rc;
}

/*
 * BLOBs stay in the order of the table, which is often that of its key, and then need no second
 * sort.
 */
static int turn_records(Call *call, Batch *batch, bool *is_sorted) {
  Keys *keys = &batch->records.keys;
  unsigned char room[SHORT_BYTES];
  String previous = {0};
  int rc = holds_integers(batch) ? idemp_keys_widen(keys) : SQLITE_OK;
  for (size_t row = 0; row < keys->count && rc == SQLITE_OK; row++) {
    String record = record_in(batch, BY_RANK, value_at(&batch->records, row), room);
    rc = idemp_record_turn(batch->layout, BY_RANK, (unsigned char *)record.bytes, record.size);
    if (holds_integers(batch))
      ((int64_t *)keys->data)[row] = integer_of(record);
    else
      *is_sorted &= compare_strings(previous, record) < 0;
    previous = record;
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, row);
  }
  return rc;
}

int idemp_batch_drain(Call *call, Batch *batch, RecordSink *const sinks[TREES], void *context) {
  bool is_sorted = true;
  int rc = hand_on(call, batch, BY_RANK, false, sinks[BY_RANK], context);
  if (rc == SQLITE_OK)
    rc = turn_records(call, batch, &is_sorted);
  if (rc == SQLITE_OK)
    rc = hand_on(call, batch, BY_KEY, is_sorted, sinks[BY_KEY], context);
  idemp_column_free(&batch->records);
  return rc;
}
