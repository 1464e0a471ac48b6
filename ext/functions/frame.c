#include "functions/frame.h"

#include "list/column.h"

/* The nearest REAL, and what that leaves of an integer. */
static Item item_of(Value number) {
  if (number.type == SQLITE_FLOAT)
    return (Item){.key = key_of_real(number.real)};
  return (Item){key_of_real((double)number.integer), excess_over_real(number.integer), 0};
}

static Value number_of_item(const Frame *frame, Item item) {
  double real = real_of_key(item.key);
  if (item.excess == 0 && frame->real_count > 0)
    return real_value(real);
  return integer_value(real < 0x1p63 ? (int64_t)real + item.excess : INT64_MAX + (item.excess + 1));
}

/* For an item whose count has just changed by `change`. */
static int recount(Frame *frame, Item item, int change) {
  Item next = {item.key, item.excess + 1, 0};
  int32_t count = (int32_t)(idemp_multiset_count_below(&frame->numbers, next) -
                            idemp_multiset_count_below(&frame->numbers, item));
  int32_t old_count = count - change;
  frame->distinct_count = frame->distinct_count + (count > 0) - (old_count > 0);
  if (frame->upkeep != KEEPS_MODE)
    return SQLITE_OK;
  idemp_multiset_remove(&frame->by_frequency, (Item){item.key, item.excess, -old_count});
  return count > 0 ? idemp_multiset_add(&frame->by_frequency, (Item){item.key, item.excess, -count})
                   : SQLITE_OK;
}

int idemp_frame_add(Call *call, Frame *frame, Value number) {
  if (frame->numbers.count == IDEMP_MAX_ROWS)
    return idemp_refuse_more_rows(call);
  Item item = item_of(number);
  int rc = idemp_multiset_add(&frame->numbers, item);
  frame->real_count += number.type == SQLITE_FLOAT;
  return rc == SQLITE_OK && frame->upkeep != KEEPS_ORDER ? recount(frame, item, 1) : rc;
}

int idemp_frame_remove(Call *call, Frame *frame, Value number) {
  Item item = item_of(number);
  if (!idemp_multiset_remove(&frame->numbers, item))
    return idemp_fail(call, SQLITE_ERROR,
                      "a value left the frame that never entered it; compute it in a subquery");
  frame->real_count -= number.type == SQLITE_FLOAT;
  return frame->upkeep != KEEPS_ORDER ? recount(frame, item, -1) : SQLITE_OK;
}

Value idemp_frame_at(const Frame *frame, size_t place) {
  return number_of_item(frame, idemp_multiset_at(&frame->numbers, place));
}

Value idemp_frame_mode(const Frame *frame) {
  return number_of_item(frame, idemp_multiset_at(&frame->by_frequency, 0));
}

void idemp_frame_free(Frame *frame) {
  idemp_multiset_free(&frame->numbers);
  idemp_multiset_free(&frame->by_frequency);
}
