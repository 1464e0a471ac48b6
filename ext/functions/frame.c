#include "functions/frame.h"

#include "sort/bytes.h"

#include <assert.h>

enum {
  CELL_OVERHEAD_BYTES = VARINT_MAX_BYTES + 1,
  /* The text that has left a frame is freed once it outweighs that in the frame by this much. */
  COMPACTION_MIN_BYTES = 64 * 1024,
};

/* The nearest REAL, and what that leaves of an integer. */
static Item item_of_number(Value number) {
  if (number.type == SQLITE_FLOAT)
    return (Item){.key = key_of_real(number.real)};
  return (Item){key_of_real((double)number.integer), excess_over_real(number.integer), 0};
}

/* The first bytes, which settle most comparisons, and the row of a copy of the whole. */
static int item_of_text(Call *call, Frame *frame, Value text, Item *item) {
  if (!frame->texts) {
    assert(frame->count == 0);
    frame->values.texts = frame->by_frequency.texts = frame->texts =
        allocate_zeroed(sizeof(Column));
    if (!frame->texts)
      return SQLITE_NOMEM;
  }
  unsigned char prefix[sizeof item->key] = {0};
  memcpy(prefix, text.bytes, smaller(text.size, sizeof prefix));
  *item = (Item){(int64_t)(load_be64(prefix) ^ (uint64_t)INT64_MIN),
                 (int32_t)frame->texts->keys.count, 0};
  return append_value(call, frame->texts, text);
}

static Value value_of_item(const Frame *frame, Item item) {
  if (frame->texts)
    return value_at(frame->texts, (size_t)item.rest);
  double real = real_of_key(item.key);
  if (item.rest == 0 && frame->real_count > 0)
    return real_value(real);
  return integer_value(real < 0x1p63 ? (int64_t)real + item.rest : INT64_MAX + (item.rest + 1));
}

/* For an item whose count has just changed by `change`. */
static int recount(Frame *frame, Item item, int change) {
  int32_t count = (int32_t)idemp_multiset_count(&frame->values, item);
  int32_t old_count = count - change;
  frame->distinct_count = frame->distinct_count + (count > 0) - (old_count > 0);
  if (frame->tracking != TRACKS_MODE)
    return SQLITE_OK;
  idemp_multiset_remove(&frame->by_frequency, (Item){item.key, item.rest, -old_count});
  return count > 0 ? idemp_multiset_add(&frame->by_frequency, (Item){item.key, item.rest, -count})
                   : SQLITE_OK;
}

static int move_to_multiset(Call *call, Frame *frame) {
  int rc = SQLITE_OK;
  for (size_t place = 0; place < count_reals(&frame->reals) && rc == SQLITE_OK; place++) {
    rc = idemp_multiset_add(&frame->values,
                            item_of_number(real_value(array_of_reals(&frame->reals)[place])));
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, place);
  }
  buffer_free(&frame->reals);
  return rc;
}

static int item_of(Call *call, Frame *frame, Value value, Item *item) {
  if (!is_number(value))
    return item_of_text(call, frame, value, item);
  *item = item_of_number(value);
  return frame->reals.bytes ? move_to_multiset(call, frame) : SQLITE_OK;
}

int idemp_frame_add_item(Call *call, Frame *frame, Value value) {
  assert(value.type == SQLITE_TEXT || (is_number(value) && !frame->texts));
  Item item = {0};
  int rc = frame->count == IDEMP_MAX_ROWS ? idemp_refuse_more_rows(call)
                                          : item_of(call, frame, value, &item);
  frame->text_bytes += value.size + CELL_OVERHEAD_BYTES;
  count_in_frame(frame, value, 1);
  if (rc == SQLITE_OK)
    rc = idemp_multiset_add(&frame->values, item);
  return rc == SQLITE_OK && frame->tracking != TRACKS_ORDER ? recount(frame, item, 1) : rc;
}

static int compact_texts(Call *call, Frame *frame) {
  Frame old = *frame;
  *frame = (Frame){.tracking = old.tracking};
  int rc = SQLITE_OK;
  for (size_t place = 0, steps = 0; place < old.count && rc == SQLITE_OK; place++) {
    Value text = idemp_frame_at(&old, place);
    rc = add_to_frame(call, frame, text);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, text);
  }
  idemp_frame_free(&old);
  return rc;
}

static int refuse_removal(Call *call) {
  return idemp_fail(call, SQLITE_ERROR,
                    "a value left the frame that never entered it; compute it in a subquery");
}

int idemp_frame_remove_item(Call *call, Frame *frame, Value value) {
  if (is_number(value) == (frame->texts != NULL))
    return refuse_removal(call);
  Item item = {0};
  int rc = item_of(call, frame, value, &item);
  frame->text_bytes -= value.size + CELL_OVERHEAD_BYTES;
  if (rc == SQLITE_OK && !idemp_multiset_remove(&frame->values, item))
    rc = refuse_removal(call);
  if (rc == SQLITE_OK && frame->tracking != TRACKS_ORDER)
    rc = recount(frame, item, -1);
  if (rc != SQLITE_OK)
    return rc;
  count_in_frame(frame, value, -1);
  return frame->texts && frame->texts->cells.size / 2 > frame->text_bytes + COMPACTION_MIN_BYTES
             ? compact_texts(call, frame)
             : SQLITE_OK;
}

Value idemp_frame_at(Frame *frame, size_t place) {
  assert(place < frame->count);
  return value_of_item(frame, is_array_frame(frame)
                                  ? item_of_number(real_value(array_of_reals(&frame->reals)[place]))
                                  : idemp_multiset_at(&frame->values, place));
}

Value idemp_frame_mode(Frame *frame) {
  assert(frame->tracking == TRACKS_MODE);
  return value_of_item(frame, idemp_multiset_at(&frame->by_frequency, 0));
}

void idemp_frame_free(Frame *frame) {
  buffer_free(&frame->reals);
  idemp_multiset_free(&frame->values);
  idemp_multiset_free(&frame->by_frequency);
  if (frame->texts)
    idemp_column_free(frame->texts);
  sqlite3_free(frame->texts);
  frame->texts = NULL;
}
