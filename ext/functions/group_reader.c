#include "functions/group_reader.h"

#include "source/settle.h"

/* Beside '2,5', the point of '1.250' would separate thousands. */
static bool has_doubtful_point(Value numeral) {
  while (is_space((char)numeral.bytes[numeral.size - 1]))
    numeral.size--;
  return numeral.size > 4 && numeral.bytes[numeral.size - 4] == '.';
}

static int refuse_as_number(Group *group, Value value) {
  return idemp_refuse_number(&group->call, value, VALUE_ARGUMENT, "row", group->rows);
}

int idemp_group_read(Group *group, GroupReader *reader, sqlite3_value *argument, Value *value) {
  int rc = fetch_value(&group->call, argument, SQLITE_UTF8, value);
  Value written = *value;
  if (rc != SQLITE_OK || written.type == SQLITE_BLOB)
    return rc == SQLITE_OK ? refuse_as_number(group, written) : rc;
  if (!reader->holds_text)
    rc = read_number(&group->call, value, argument);
  if (is_number(*value) && !reader->first_number.type) {
    reader->first_number = *value;
    reader->first_number_row = group->rows;
  }
  if (rc != SQLITE_OK || written.type != SQLITE_TEXT)
    return rc;
  if (is_number(*value))
    reader->has_doubtful_point |= has_doubtful_point(written);
  reader->holds_text |= value->type == SQLITE_TEXT;
  return reader->holds_text && reader->has_doubtful_point ? refuse_as_number(group, written)
                                                          : SQLITE_OK;
}

int idemp_group_hold(Group *group, Column *column, Value written) {
  int rc = SQLITE_OK;
  column->keeps_types = true;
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

int idemp_group_settle(Group *group, Column *column, bool has_more) {
  int encoding = SQLITE_UTF8;
  int rc = idemp_column_settle(&group->call, column, VALUE_ARGUMENT);
  if (rc == SQLITE_OK && (has_more || !holds_only_ascii(column)))
    rc = idemp_database_encoding(&group->call, &encoding);
  return rc == SQLITE_OK && encoding != SQLITE_UTF8 ? convert_column(&group->call, column, encoding)
                                                    : rc;
}
