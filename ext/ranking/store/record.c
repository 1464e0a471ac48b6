#include "ranking/store/record.h"

#include "host/quote.h"
#include "list/sort_key.h"
#include "reading/numeral.h"

/* An original is its column's number, then one of these or its text as a sort key. */
enum { OTHER_NUMBER_TYPE = 2, NEGATIVE_ZERO = 3 };

int idemp_encode_field(Call *call, Buffer *out, const Term *field, Value value) {
  size_t start = out->size;
  int rc =
      value.type == SQLITE_TEXT ? idemp_convert_for(call, &value, field->collation) : SQLITE_OK;
  if (rc == SQLITE_OK)
    rc = idemp_encode(out, value, field->collation);
  if (rc != SQLITE_OK)
    return rc;
  if (value.type == SQLITE_NULL && field->direction.nulls == NULLS_LAST)
    idemp_encode_null_last(out->bytes + start);
  for (size_t i = start; value.type != SQLITE_NULL && field->direction.descending && i < out->size;
       i++)
    out->bytes[i] ^= 0xff;
  return SQLITE_OK;
}

int idemp_encode_key(Call *call, const Layout *layout, const Value *values, Buffer *out) {
  int rc = SQLITE_OK;
  for (int i = 0; i < layout->key_count && rc == SQLITE_OK; i++)
    rc = idemp_encode_field(call, out, &layout->fields[layout->key_start + i], values[i]);
  return rc;
}

/* A whole number is taken for a REAL in a REAL column, and otherwise for an INTEGER. */
static int write_original(const Layout *layout, int column, Value value, Buffer *record) {
  unsigned char head[2] = {(unsigned char)column, OTHER_NUMBER_TYPE};
  if (value.type == SQLITE_TEXT &&
      idemp_sort_key_loses_text(value, layout->fields[layout->first_field[column]].collation)) {
    int rc = buffer_append(record, head, 1);
    return rc == SQLITE_OK ? idemp_encode(record, value, COLLATE_BINARY) : rc;
  }
  if (as_whole(value).type != SQLITE_INTEGER)
    return SQLITE_OK;
  bool is_real = value.type == SQLITE_FLOAT;
  if (is_real && key_of_real(value.real) == key_of_real(-0.0))
    head[1] = NEGATIVE_ZERO;
  else if (is_real == (layout->columns[column].affinity == AFFINITY_REAL))
    return SQLITE_OK;
  return buffer_append(record, head, sizeof head);
}

static int read_blanks(Call *call, const Layout *layout, Value *values) {
  int rc = SQLITE_OK;
  for (int i = 0; i < layout->column_count && rc == SQLITE_OK; i++) {
    if (values[i].type != SQLITE_TEXT || !layout->blank_is_null[i])
      continue;
    Value text = values[i];
    rc = convert_text(call, &text, SQLITE_UTF8);
    if (rc == SQLITE_OK && is_blank(text))
      values[i] = null_value();
  }
  return rc;
}

static int refuse_long_row(Call *call, const Layout *layout, Value key, size_t size) {
  int rc = convert_text(call, &key, SQLITE_UTF8);
  return rc != SQLITE_OK
             ? rc
             : idemp_fail(call, SQLITE_TOOBIG,
                          "the ranked columns of the row whose %s is %s take %lld bytes, past the "
                          "limit of %d; shorten them, or rank a prefix of them",
                          layout->columns[0].name, idemp_quote_value(key).text, (long long)size,
                          MAX_RECORD_BYTES);
}

int idemp_record_write(Call *call, const Layout *layout, Value *values, Buffer *record) {
  record->size = 0;
  int rc = read_blanks(call, layout, values);
  for (int i = 0; i < layout->field_count && rc == SQLITE_OK; i++) {
    const Term *field = &layout->fields[i];
    if (values[field->column].type == SQLITE_NULL && field->direction.nulls == NULLS_IGNORED) {
      record->size = 0;
      return SQLITE_OK;
    }
    rc = idemp_encode_field(call, record, field, values[field->column]);
  }
  for (int i = 0; i < layout->column_count && rc == SQLITE_OK; i++)
    rc = write_original(layout, i, values[i], record);
  return rc == SQLITE_OK && record->size > MAX_RECORD_BYTES
             ? refuse_long_row(call, layout, values[0], record->size)
             : rc;
}

static SortKeyReader reader_of(String encoded) {
  return (SortKeyReader){encoded.bytes, encoded.bytes + encoded.size, 0};
}

static unsigned char inverter_of(const Term *field) {
  return field->direction.descending ? 0xff : 0;
}

static bool decode_field(const Layout *layout, int i, SortKeyReader *reader, Value *value,
                         unsigned char **room) {
  const Term *field = &layout->fields[i];
  reader->inverter = inverter_of(field);
  bool is_sound = idemp_decode(reader, value, room);
  value->encoding = (uint16_t)(field->collation == COLLATE_BINARY ? layout->encoding : SQLITE_UTF8);
  return is_sound;
}

static inline bool skip_fields(const Layout *layout, int from, int to, SortKeyReader *reader) {
  for (int i = from; i < to; i++) {
    reader->inverter = inverter_of(&layout->fields[i]);
    if (!skip_sort_key(reader))
      return false;
  }
  return true;
}

/* Steps over the first or the second of a record's two parts. */
static bool skip_part(const Layout *layout, TreeKind kind, bool is_second, SortKeyReader *reader) {
  return (kind == BY_KEY) != is_second
             ? skip_fields(layout, layout->key_start, layout->field_count, reader)
             : skip_fields(layout, 0, layout->key_start, reader);
}

size_t idemp_record_fields_size(const Layout *layout, TreeKind kind, String record) {
  SortKeyReader reader = reader_of(record);
  bool is_sound = skip_part(layout, kind, false, &reader) && skip_part(layout, kind, true, &reader);
  return is_sound ? (size_t)(reader.at - record.bytes) : 0;
}

int idemp_record_measure(const Layout *layout, String record, int field_count, size_t *size) {
  SortKeyReader reader = reader_of(record);
  bool is_sound = skip_fields(layout, 0, field_count, &reader);
  *size = (size_t)(reader.at - record.bytes);
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

int idemp_record_split(const Layout *layout, TreeKind kind, String bytes, Record *record) {
  SortKeyReader reader = reader_of(bytes);
  bool is_sound = kind == BY_KEY ? skip_part(layout, BY_KEY, false, &reader)
                                 : skip_fields(layout, 0, layout->class_count, &reader);
  *record = (Record){bytes, (size_t)(reader.at - bytes.bytes)};
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

int idemp_record_key(const Layout *layout, String record, String *key) {
  SortKeyReader reader = reader_of(record);
  bool is_sound = skip_part(layout, BY_RANK, false, &reader);
  const unsigned char *start = reader.at;
  is_sound = is_sound && skip_part(layout, BY_RANK, true, &reader);
  *key = (String){start, (size_t)(reader.at - start)};
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}

static void reverse_bytes(unsigned char *bytes, size_t size) {
  for (size_t i = 0; i < size / 2; i++) {
    unsigned char byte = bytes[i];
    bytes[i] = bytes[size - 1 - i];
    bytes[size - 1 - i] = byte;
  }
}

int idemp_record_turn(const Layout *layout, TreeKind from, unsigned char *record, size_t size) {
  SortKeyReader reader = reader_of((String){record, size});
  bool is_sound = skip_part(layout, from, false, &reader);
  size_t first = (size_t)(reader.at - record);
  if (!is_sound || !skip_part(layout, from, true, &reader))
    return SQLITE_CORRUPT_VTAB;
  size_t both = (size_t)(reader.at - record);
  reverse_bytes(record, first);
  reverse_bytes(record + first, both - first);
  reverse_bytes(record, both);
  return SQLITE_OK;
}

int idemp_decode_fields(const Layout *layout, int first, int count, String encoded, Value *values,
                        Buffer *room) {
  SortKeyReader reader = reader_of(encoded);
  unsigned char *free_room = buffer_room(room, encoded.size);
  if (!free_room)
    return SQLITE_NOMEM;
  for (int i = 0; i < count; i++)
    if (!decode_field(layout, first + i, &reader, &values[i], &free_room))
      return SQLITE_CORRUPT_VTAB;
  return SQLITE_OK;
}

static bool read_original(const Layout *layout, SortKeyReader *reader, Value *values,
                          unsigned char **room) {
  int column = *reader->at++;
  if (column >= layout->column_count || reader->at == reader->end)
    return false;
  Value *value = &values[column];
  if (*reader->at != OTHER_NUMBER_TYPE && *reader->at != NEGATIVE_ZERO) {
    reader->inverter = 0;
    bool is_sound = idemp_decode(reader, value, room);
    value->encoding = (uint16_t)layout->encoding;
    return is_sound;
  }
  if (*reader->at++ == NEGATIVE_ZERO)
    *value = real_value(-0.0);
  else
    *value = value->type == SQLITE_INTEGER ? real_value((double)value->integer) : as_whole(*value);
  return true;
}

int idemp_record_read(const Layout *layout, String record, Value *values, Buffer *room) {
  SortKeyReader reader = reader_of(record);
  unsigned char *free_room = buffer_room(room, record.size);
  if (!free_room)
    return SQLITE_NOMEM;
  bool is_sound = true;
  for (int i = 0; i < layout->field_count && is_sound; i++) {
    int column = layout->fields[i].column;
    Value value;
    is_sound = decode_field(layout, i, &reader, &value, &free_room);
    if (is_sound && value.type == SQLITE_INTEGER &&
        layout->columns[column].affinity == AFFINITY_REAL)
      value = real_value((double)value.integer);
    if (is_sound && layout->first_field[column] == i)
      values[column] = value;
  }
  while (is_sound && reader.at < reader.end)
    is_sound = read_original(layout, &reader, values, &free_room);
  return is_sound ? SQLITE_OK : SQLITE_CORRUPT_VTAB;
}
