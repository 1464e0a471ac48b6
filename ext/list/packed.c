#include "list/packed.h"

#include "list/packed_columns.h"
#include "list/packed_integers.h"
#include "reading/numeral.h"

static int read_decimal_list(Call *call, const PackedColumns *packed, List *list) {
  list->has_ids = packed->column_count == 2;
  PackedColumn values = idemp_packed_column(packed, NULL);
  PackedColumn ids = list->has_ids ? idemp_packed_column(packed, &values) : values;
  int rc = idemp_keys_reserve(call, &list->values.keys, packed->row_count);
  for (size_t row = 0; row < packed->row_count && rc == SQLITE_OK; row++) {
    Value value = idemp_unpack_next(&values);
    Value id = list->has_ids ? idemp_unpack_next(&ids) : integer_value(0);
    if (has_bytes(value) || id.type != SQLITE_INTEGER)
      return idemp_packed_refuse(call, "it holds a value of the wrong type");
    rc = append_value(call, &list->values, as_whole(value));
    if (rc == SQLITE_OK && list->has_ids)
      rc = append_id(call, &list->ids, id.integer);
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, row);
  }
  return rc;
}

int idemp_packed_read(Call *call, Value blob, List *list) {
  if (blob.size > PACKED_VERSION_AT && blob.bytes[PACKED_VERSION_AT] == INTEGER_FORMAT)
    return idemp_integer_list_read(call, blob, list);
  PackedColumns packed;
  int rc = idemp_columns_open(call, blob, &packed);
  if (rc == SQLITE_OK && packed.contents == HOLDS_ROWS)
    return idemp_fail(
        call, SQLITE_ERROR,
        "this BLOB is rows from idemp_rows, not a packed list; make one with idemp_collect");
  return rc == SQLITE_OK ? read_decimal_list(call, &packed, list) : rc;
}

int idemp_packed_write(Call *call, const List *list, Buffer *out) {
  if (list->values.form == INTEGER_KEYS)
    return idemp_integer_list_write(call, list, out);
  Column ids = {0};
  int rc = SQLITE_OK;
  for (size_t row = 0; list->has_ids && row < list->ids.count && rc == SQLITE_OK; row++)
    rc = append_key(call, &ids.keys, id_at(&list->ids, row));
  NamedColumn columns[] = {{text_value("", 0), list->values}, {text_value("", 0), ids}};
  if (rc == SQLITE_OK)
    rc = idemp_columns_write(call, HOLDS_LIST, columns, 1 + list->has_ids, out);
  idemp_column_free(&ids);
  return rc;
}
