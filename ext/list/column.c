#include "list/column.h"

#include "sort/strings.h"

Value idemp_cell_at(const Column *column, size_t row) {
  if (column->form == TIME_KEYS)
    return idemp_time_of_key(column->shape, key_at(&column->keys, row));
  String cell = string_at(column->cells.bytes + key_at(&column->keys, row));
  Value value = bytes_value(cell.bytes[0], column->encoding, cell.bytes + 1, cell.size - 1);
  if (is_number(value))
    memcpy(&value.integer, cell.bytes + 1, sizeof value.integer);
  return value;
}

int idemp_column_append_cell(Call *call, Column *column, Value value) {
  size_t size = is_number(value) ? sizeof value.integer : value.size;
  size_t offset = column->cells.size;
  if ((uint64_t)offset + size > IDEMP_MAX_CELL_BYTES)
    return idemp_fail(
        call, SQLITE_TOOBIG,
        "a column's text is past the limit of %d bytes; rank a prefix of it, or use ORDER BY",
        IDEMP_MAX_CELL_BYTES);
  unsigned char *at = buffer_room(&column->cells, VARINT_MAX_BYTES + 1 + size);
  if (!at)
    return SQLITE_NOMEM;
  at = store_varint(at, 1 + size);
  *at++ = (unsigned char)value.type;
  memcpy(at, is_number(value) ? (const void *)&value.integer : value.bytes, size);
  buffer_end_at(&column->cells, at + size);

  column->has_numeric_cells |= is_number(value);
  if (value.type == SQLITE_TEXT)
    column->encoding = value.encoding;
  return append_key(call, &column->keys, (int64_t)offset);
}

/* Appending the old rows may change the form again, but only to cells, which hold anything. */
static int change_form(Call *call, Column *column, KeyForm form) {
  Column old = take_column(column);
  *column = column_like(&old);
  column->form = form;
  int rc = idemp_keys_reserve(call, &column->keys, old.keys.capacity);
  for (size_t row = 0; row < old.keys.count && rc == SQLITE_OK; row++)
    rc = append_value(call, column, value_at(&old, row));
  idemp_column_free(&old);
  return rc;
}

/* The first value gives the shape, if it has one. */
static int try_time_keys(Column *column, Value value) {
  TimeShape shape;
  if (column->keys.count > column->keys.null_count || !idemp_time_shape_of(value, &shape))
    return SQLITE_OK;
  column->shape = sqlite3_malloc(sizeof shape);
  if (!column->shape)
    return SQLITE_NOMEM;
  *column->shape = shape;
  column->form = TIME_KEYS;
  return SQLITE_OK;
}

int idemp_column_append(Call *call, Column *column, Value value) {
  if (value.type == SQLITE_NULL)
    return idemp_keys_append_null(call, &column->keys);
  int rc = column->packs_times && column->form == INTEGER_KEYS ? try_time_keys(column, value)
                                                               : SQLITE_OK;
  int64_t key = 0;
  if (column->form == TIME_KEYS && idemp_key_of_time(column->shape, value, &key))
    return append_key(call, &column->keys, key);
  if (column->form == TIME_KEYS)
    rc = change_form(call, column, CELL_KEYS);
  if (rc == SQLITE_OK && column->form == INTEGER_KEYS)
    rc = change_form(call, column, has_real_key(value) ? REAL_KEYS : CELL_KEYS);
  if (value.type == SQLITE_INTEGER && !column->keeps_types && excess_over_real(value.integer) == 0)
    value = real_value((double)value.integer);
  if (rc == SQLITE_OK && column->form == REAL_KEYS && !has_real_key(value))
    rc = change_form(call, column, CELL_KEYS);
  if (rc != SQLITE_OK)
    return rc;
  return column->form == REAL_KEYS ? append_key(call, &column->keys, key_of_real(value.real))
                                   : idemp_column_append_cell(call, column, value);
}

void idemp_column_free(Column *column) {
  idemp_keys_free(&column->keys);
  buffer_free(&column->cells);
  sqlite3_free(column->shape);
  *column = (Column){0};
}
