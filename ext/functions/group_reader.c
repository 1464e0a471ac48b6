#include "functions/group_reader.h"

#include "source/intake/settle.h"

int idemp_group_note(Group *group, GroupReader *reader, Value written) {
  if (written.type == SQLITE_BLOB)
    return idemp_refuse_number(&group->call, written, VALUE_ARGUMENT, "row", group->rows);
  reader->holds_text = true;
  reader->needs_judging = reader->needs_judging || !idemp_is_word(written);
  return SQLITE_OK;
}

/* Beside '2,5', the point of '1.250' would separate thousands. It is as "%.3f" prints it. */
static bool is_doubtful_numeral(Value numeral) {
  const char *end = (const char *)numeral.bytes + numeral.size;
  const char *at = (const char *)numeral.bytes + (numeral.bytes[0] == '-');
  const char *point = skip_digits_to(at, end);
  return end - point == 4 && point > at && point - at <= 3 && *at != '0' && *point == '.' &&
         skip_digits_to(point + 1, end) == end;
}

static double real_of_number(Value number) {
  return number.type == SQLITE_FLOAT ? number.real : (double)number.integer;
}

void idemp_group_note_number(Group *group, GroupReader *reader, Value written, Value *number) {
  bool is_text = written.type == SQLITE_TEXT;
  if (is_text && (reader->is_doubtful || !reader->first_number.type) &&
      is_doubtful_numeral(written)) {
    reader->is_doubtful = true;
    return;
  }
  Figure figure;
  bool has_point = is_text && memchr(written.bytes, '.', written.size);
  if (has_point && !(idemp_figure_parse(written, &figure) && figure.is_ambiguous)) {
    reader->point = (DecimalPoint){real_of_number(*number), group->rows};
    reader->is_doubtful = false;
  } else if (has_point || reader->is_doubtful) {
    reader->holds_text = reader->needs_judging = true;
    *number = written;
  }
}

/* SQLite may need memory to print a REAL, and would print nothing without it. */
Value idemp_doubtful_numeral(Value number, char room[DOUBTFUL_BYTES]) {
  double real = real_of_number(number);
  int thousandths = (int)((real < 0 ? -real : real) * 1000 + 0.5);
  sqlite3_snprintf(DOUBTFUL_BYTES, room, "%s%d.%03d", real < 0 ? "-" : "", thousandths / 1000,
                   thousandths % 1000);
  return text_value(room, strlen(room));
}

static int restore_numerals(Call *call, Column *column) {
  Column old = take_column(column);
  column->form = CELL_KEYS;
  column->keeps_types = true;
  int rc = SQLITE_OK;
  for (size_t row = 0, steps = 0; row < old.keys.count && rc == SQLITE_OK; row++) {
    Value value = value_at(&old, row);
    char room[DOUBTFUL_BYTES];
    rc = append_value(call, column, is_number(value) ? idemp_doubtful_numeral(value, room) : value);
    if (rc == SQLITE_OK)
      rc = poll_after_value(call, &steps, value);
  }
  idemp_column_free(&old);
  return rc;
}

int idemp_group_hold(Group *group, GroupReader *reader, Column *column, Value written) {
  int rc = SQLITE_OK;
  column->keeps_types = true;
  if (column->keys.count == 0)
    column->form = CELL_KEYS;
  if (reader->is_doubtful) {
    rc = restore_numerals(&group->call, column);
    *reader = (GroupReader){.holds_text = true, .needs_judging = true};
  }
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
  int rc = reader->needs_judging
               ? idemp_column_settle(&group->call, column, reader->point, VALUE_ARGUMENT)
               : SQLITE_OK;
  if (rc == SQLITE_OK && (has_more || !holds_only_ascii(column)))
    rc = idemp_database_encoding(&group->call, &encoding);
  return rc == SQLITE_OK && encoding != SQLITE_UTF8 ? convert_column(&group->call, column, encoding)
                                                    : rc;
}
