#include "functions/group_reader.h"

#include "source/intake/settle.h"

int idemp_group_note(Group *group, GroupReader *reader, Value written) {
  if (written.type == SQLITE_BLOB || reader->has_doubtful_point)
    return idemp_refuse_number(&group->call, written, VALUE_ARGUMENT, "row", group->rows);
  reader->holds_text = true;
  reader->needs_judging = reader->needs_judging || !idemp_is_word(written);
  return SQLITE_OK;
}

int idemp_group_hold(Group *group, Column *column, Value written) {
  int rc = SQLITE_OK;
  column->keeps_types = true;
  if (column->keys.count == 0)
    column->form = CELL_KEYS;
  while ((int64_t)column->keys.count < group->rows - 1 && rc == SQLITE_OK)
    rc = idemp_keys_append_null(&group->call, &column->keys);
  return rc == SQLITE_OK ? append_value(&group->call, column, written) : rc;
}

static int convert_column(Call *call, Column *column, int encoding) {
  Column old = take_column(column);
  int rc = SQLITE_OK;
  for (size_t row = 0, steps = 0; row < old.keys.count && rc == SQLITE_OK; row++) {
    Value value = value_at(&old, row);
    rc = convert_text(call, &value, encoding);
    if (rc == SQLITE_OK)
      rc = append_value(call, column, value);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  idemp_column_free(&old);
  return rc;
}

/* ASCII sorts alike in every encoding, which saves a small group the query for that. */
static bool holds_only_ascii(const Column *column) {
  unsigned char bits = 0;
  for (size_t i = 0; i < column->cells.size; i++)
    bits |= column->cells.bytes[i];
  return bits < 0x80;
}

int idemp_group_settle(Group *group, const GroupReader *reader, Column *column, bool has_more) {
  int encoding = SQLITE_UTF8;
  int rc =
      reader->needs_judging ? idemp_column_settle(&group->call, column, VALUE_ARGUMENT) : SQLITE_OK;
  if (rc == SQLITE_OK && (has_more || !holds_only_ascii(column)))
    rc = idemp_database_encoding(&group->call, &encoding);
  return rc == SQLITE_OK && encoding != SQLITE_UTF8 ? convert_column(&group->call, column, encoding)
                                                    : rc;
}
