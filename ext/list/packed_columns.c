#include "list/packed_columns.h"

#include "list/packed_integers.h"

#include <math.h>

enum {
  /* Offsets of the header's fields. */
  CONTENTS_AT = 5,
  COLUMN_COUNT_AT = 6,
  ROW_COUNT_AT = 8,

  /* A column begins with these. */
  FORM_AT = 0,
  HAS_NULLS_AT = 1,
  NAME_SIZE_AT = 2,
  DATA_SIZE_AT = 6,
  COLUMN_HEADER_BYTES = 10,

  /* A form of 1 to 8 is integers of that width. */
  WIDEST_FORM = 8,
  REAL_FORM = 9,
  CELL_FORM = 10,

  NUMBER_BYTES = 8,
};

bool idemp_is_packed_rows(Value blob) {
  return blob.size > CONTENTS_AT && blob.bytes[PACKED_VERSION_AT] == COLUMN_FORMAT &&
         blob.bytes[CONTENTS_AT] == HOLDS_ROWS;
}

/* ---- Reading ---- */

static uint64_t size_of_column(const unsigned char *start, size_t row_count) {
  return COLUMN_HEADER_BYTES + load_le(start + NAME_SIZE_AT, 4) +
         (start[HAS_NULLS_AT] ? null_bytes(row_count) : 0) + load_le(start + DATA_SIZE_AT, 4);
}

PackedColumn idemp_packed_column(const PackedColumns *packed, const PackedColumn *previous) {
  const unsigned char *start = previous ? previous->end : packed->columns;
  Value name = text_value((const char *)start + COLUMN_HEADER_BYTES,
                          (size_t)load_le(start + NAME_SIZE_AT, 4));
  const unsigned char *end = start + size_of_column(start, packed->row_count);
  return (PackedColumn){name,
                        start[FORM_AT],
                        start[HAS_NULLS_AT] ? name.bytes + name.size : NULL,
                        end - load_le(start + DATA_SIZE_AT, 4),
                        end,
                        0};
}

static Value unpack_number(int type, const unsigned char *bytes) {
  Value number = {.type = (uint16_t)type};
  memcpy(&number.integer, &(uint64_t){load_le64(bytes)}, sizeof number.integer);
  return number;
}

/* Its type is 0 if the cell is malformed. */
static Value unpack_cell(PackedColumn *column) {
  uint64_t head = 0;
  const unsigned char *bytes = load_varint(column->data, column->end, &head);
  uint64_t size = head >> 2;
  Value cell = bytes_value(SQLITE_INTEGER + (int)(head & 3), SQLITE_UTF8, bytes, (size_t)size);
  if (!bytes || size > (uint64_t)(column->end - bytes) || (is_number(cell) && size != NUMBER_BYTES))
    return (Value){0};
  column->data = bytes + size;
  return is_number(cell) ? unpack_number(cell.type, bytes) : cell;
}

Value idemp_unpack_next(PackedColumn *column) {
  size_t row = column->row++;
  if (column->nulls && unpack_null(column->nulls, row))
    return null_value();
  if (column->form <= WIDEST_FORM)
    return integer_value(unpack_integer(column->data, column->form, row));
  return column->form == REAL_FORM ? unpack_number(SQLITE_FLOAT, column->data + row * NUMBER_BYTES)
                                   : unpack_cell(column);
}

static bool is_sound_column(PackedColumn column, size_t row_count) {
  uint64_t size = (uint64_t)(column.end - column.data);
  if (column.form == 0 || column.form > CELL_FORM || memchr(column.name.bytes, 0, column.name.size))
    return false;
  if (column.form <= WIDEST_FORM)
    return size == BASE_BYTES + (uint64_t)row_count * column.form;
  if (column.form == REAL_FORM && size != (uint64_t)row_count * NUMBER_BYTES)
    return false;
  while (column.row < row_count) {
    Value value = idemp_unpack_next(&column);
    if (value.type == 0 || (value.type == SQLITE_FLOAT && isnan(value.real)))
      return false;
  }
  return column.form == REAL_FORM || column.data == column.end;
}

int idemp_columns_open(Call *call, Value blob, PackedColumns *packed) {
  int rc = idemp_packed_check_start(call, blob);
  if (rc != SQLITE_OK)
    return rc;
  *packed = (PackedColumns){blob.bytes[CONTENTS_AT], (int)load_le(blob.bytes + COLUMN_COUNT_AT, 2),
                            (size_t)load_le(blob.bytes + ROW_COUNT_AT, 4),
                            blob.bytes + PACKED_HEADER_BYTES};
  uint64_t size = PACKED_HEADER_BYTES;
  for (int i = 0; i < packed->column_count; i++) {
    if (size + COLUMN_HEADER_BYTES > blob.size || blob.bytes[size + HAS_NULLS_AT] > 1)
      return idemp_packed_refuse(call, "a column's header is missing or unknown");
    size += size_of_column(blob.bytes + size, packed->row_count);
  }
  rc = idemp_packed_check_end(call, blob, size + PACKED_CHECKSUM_BYTES);
  if (rc != SQLITE_OK)
    return rc;

  bool is_sound = packed->contents == HOLDS_ROWS
                      ? packed->column_count > 0 || packed->row_count == 0
                      : packed->contents == HOLDS_LIST && packed->column_count >= 1 &&
                            packed->column_count <= 2;
  PackedColumn column;
  for (int i = 0; i < packed->column_count && is_sound; i++) {
    column = idemp_packed_column(packed, i ? &column : NULL);
    is_sound = is_sound_column(column, packed->row_count);
  }
  return is_sound ? SQLITE_OK : idemp_packed_refuse(call, "its columns are malformed");
}

/* ---- Writing ---- */

static unsigned char *pack_number(unsigned char *out, Value number) {
  store_le(out, NUMBER_BYTES, number.type == SQLITE_NULL ? 0 : (uint64_t)number.integer);
  return out + NUMBER_BYTES;
}

/* With no `out`, only measures. */
static uint64_t pack_cells(unsigned char *out, const Column *column) {
  uint64_t total = 0;
  for (size_t row = 0; row < column->keys.count; row++) {
    Value cell = value_at(column, row);
    if (cell.type == SQLITE_NULL)
      continue;
    uint64_t size = is_number(cell) ? NUMBER_BYTES : cell.size;
    unsigned char unused[VARINT_MAX_BYTES];
    unsigned char *head = out ? out + total : unused;
    unsigned char *bytes = store_varint(head, size << 2 | (cell.type - (unsigned)SQLITE_INTEGER));
    if (out && is_number(cell))
      pack_number(bytes, cell);
    else if (out)
      memcpy(bytes, cell.bytes, cell.size);
    total += (uint64_t)(bytes - head) + size;
  }
  return total;
}

/* The same, for a whole column. */
static uint64_t pack_column(unsigned char *out, const NamedColumn *column) {
  const Keys *keys = &column->values.keys;
  KeyForm form = column->values.form;
  uint64_t nulls_at = COLUMN_HEADER_BYTES + (uint64_t)column->name.size;
  uint64_t data_at = nulls_at + (keys->null_count ? null_bytes(keys->count) : 0);
  int64_t base = 0;
  size_t width = form == INTEGER_KEYS ? idemp_measure_width(keys, &base) : NUMBER_BYTES;
  uint64_t size = form == CELL_KEYS
                      ? pack_cells(out ? out + data_at : NULL, &column->values)
                      : (form == INTEGER_KEYS ? BASE_BYTES : 0) + (uint64_t)keys->count * width;
  if (!out)
    return data_at + size;

  out[FORM_AT] = (unsigned char)(form == INTEGER_KEYS ? width
                                 : form == REAL_KEYS  ? REAL_FORM
                                                      : CELL_FORM);
  out[HAS_NULLS_AT] = keys->null_count > 0;
  store_le(out + NAME_SIZE_AT, 4, column->name.size);
  store_le(out + DATA_SIZE_AT, 4, size);
  memcpy(out + COLUMN_HEADER_BYTES, column->name.bytes, column->name.size);
  pack_nulls(out + nulls_at, keys);
  if (form == INTEGER_KEYS)
    idemp_pack_integers(out + data_at, keys, base, width);
  for (size_t row = 0; form == REAL_KEYS && row < keys->count; row++)
    pack_number(out + data_at + row * NUMBER_BYTES, value_at(&column->values, row));
  return data_at + size;
}

int idemp_columns_write(Call *call, PackedContents contents, const NamedColumn *columns, int count,
                        Buffer *out) {
  uint64_t size = PACKED_HEADER_BYTES + PACKED_CHECKSUM_BYTES;
  for (int i = 0; i < count; i++)
    size += pack_column(NULL, &columns[i]);
  int rc = idemp_packed_begin(call, COLUMN_FORMAT, size, out);
  if (rc != SQLITE_OK)
    return rc;
  out->bytes[CONTENTS_AT] = (unsigned char)contents;
  store_le(out->bytes + COLUMN_COUNT_AT, 2, (uint64_t)count);
  store_le(out->bytes + ROW_COUNT_AT, 4, count ? columns[0].values.keys.count : 0);
  unsigned char *at = out->bytes + PACKED_HEADER_BYTES;
  for (int i = 0; i < count; i++)
    at += pack_column(at, &columns[i]);
  idemp_packed_seal(out);
  return SQLITE_OK;
}
