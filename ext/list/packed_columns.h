/* Packed format 2: columns of any values, for a list with decimals or for idemp_rows. */
#ifndef IDEMP_LIST_PACKED_COLUMNS_H
#define IDEMP_LIST_PACKED_COLUMNS_H

#include "list/column.h"
#include "list/packed_envelope.h"

typedef enum { HOLDS_LIST = 1, HOLDS_ROWS = 2 } PackedContents;

/* Reads one column where it lies in the BLOB, from its first row on. */
typedef struct {
  Value name;
  unsigned form;
  const unsigned char *nulls; /* NULL if there are none */
  const unsigned char *data;
  const unsigned char *end;
  size_t row;
} PackedColumn;

typedef struct {
  PackedContents contents;
  int column_count;
  size_t row_count;
  const unsigned char *columns;
} PackedColumns;

/* Only says what a BLOB claims to be. */
bool idemp_is_packed_rows(Value blob);

/* Validates the whole BLOB, which `packed` then borrows. */
int idemp_columns_open(Call *call, Value blob, PackedColumns *packed);

/* The first column if `previous` is NULL, and otherwise the one after it. */
PackedColumn idemp_packed_column(const PackedColumns *packed, const PackedColumn *previous);

/* Text is UTF-8. */
Value idemp_unpack_next(PackedColumn *column);

typedef struct {
  Value name;
  Column values; /* its text is UTF-8 */
} NamedColumn;

int idemp_columns_write(Call *call, PackedContents contents, const NamedColumn *columns, int count,
                        Buffer *out);

#endif
