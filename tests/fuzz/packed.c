/*
 * Any bytes as a packed list or packed rows: as they are, with the checksum put right so as to get
 * past it, and as the data of columns whose sizes all add up, which chance alone seldom gives.
 */
#include "fuzz/fuzz.h"

#define SQLITE_CORE
#include "list/packed_envelope.h"
#include "sort/bytes.h"

#include <string.h>

static void check_input_rows(sqlite3 *db, const char *collation) {
  const char *call = sql("idemp_rank(input(), 'x COLLATE %s')", collation);
  if (is_accepted(db, sql("SELECT * FROM %s", call)))
    expect_same(db, sql("SELECT rank FROM %s", call),
                sql("SELECT rank() OVER (ORDER BY x) FROM (SELECT +value COLLATE %s AS x FROM %s) "
                    "ORDER BY 1",
                    collation, call));
}

static void try_blob(const uint8_t *data, size_t size) {
  static const char *const collations[] = {"BINARY", "NOCASE", "RTRIM"};
  sqlite3 *db = connect_with_input(data, size, SQLITE_BLOB);
  if (is_accepted(db, "SELECT idemp_json(input())")) {
    check_input_list(db);
  } else if (is_accepted(db, "SELECT * FROM idemp_counts(input(), 'x COLLATE BINARY')")) {
    is_accepted(db, "SELECT * FROM idemp_sort(input(), 'x DESC')");
    is_accepted(db, "SELECT * FROM idemp_rank(input(), 'PARTITION BY x ORDER BY g IGNORE NULLS')");
    check_input_rows(db, collations[size % COUNT_OF(collations)]);
  }
}

static void try_with_checksum(const uint8_t *data, size_t size) {
  uint8_t *mended = memcpy(must_allocate(size + 8, 1), data, size);
  store_le(mended + size, 8, idemp_packed_checksum(data, size));
  try_blob(mended, size + 8);
  free(mended);
}

typedef struct {
  const uint8_t *at;
  const uint8_t *end;
} Supply;

/* Zeros once the input has run out. */
static uint8_t next_byte(Supply *supply) {
  return supply->at < supply->end ? *supply->at++ : 0;
}

enum { MOST_ROWS = 15, MOST_CELL_BYTES = 8, REAL_FORM = 9, CELL_FORM = 10 };

/* A cell's first byte is its varint, kept small so that most cells are sound. */
static uint8_t *put_cell(uint8_t *out, Supply *supply) {
  uint8_t head = next_byte(supply);
  size_t size = head & 2 ? (head >> 2) % (MOST_CELL_BYTES + 1) : 8;
  *out++ = head == UINT8_MAX ? next_byte(supply) : (uint8_t)(size << 2 | (head & 3));
  while (size-- > 0)
    *out++ = next_byte(supply);
  return out;
}

static uint8_t *put_column(uint8_t *start, Supply *supply, const char *name, size_t rows) {
  uint8_t choice = next_byte(supply);
  size_t form = choice & 2 ? CELL_FORM : 1 + (size_t)(choice >> 2) % REAL_FORM;
  bool has_nulls = choice & 1;
  start[0] = (uint8_t)form;
  start[1] = has_nulls;
  store_le(start + 2, 4, strlen(name));
  uint8_t *out = start + 10;
  while (*name)
    *out++ = (uint8_t)*name++;
  const uint8_t *nulls = out;
  for (size_t row = 0; has_nulls && row < rows; row += 8)
    *out++ = next_byte(supply);

  const uint8_t *data = out;
  size_t size = form == CELL_FORM ? 0 : form == REAL_FORM ? 8 * rows : 8 + form * rows;
  while (size-- > 0)
    *out++ = next_byte(supply);
  for (size_t row = 0; form == CELL_FORM && row < rows; row++)
    if (!has_nulls || !(nulls[row / 8] >> row % 8 & 1))
      out = put_cell(out, supply);
  store_le(start + 6, 4, (uint64_t)(out - data));
  return out;
}

static void try_as_columns(Supply supply) {
  static const char *const names[] = {"x", "id", "g"};
  uint8_t blob[COUNT_OF(names) * (32 + MOST_ROWS * (1 + MOST_CELL_BYTES))] = "IDMP\2";
  uint8_t choice = next_byte(&supply);
  bool holds_rows = choice & 1;
  size_t columns = holds_rows ? COUNT_OF(names) : 1 + (size_t)(choice >> 1 & 1);
  size_t rows = (size_t)(choice >> 2) % (MOST_ROWS + 1);
  blob[5] = holds_rows ? 2 : 1;
  store_le(blob + 6, 2, columns);
  store_le(blob + 8, 4, rows);
  uint8_t *out = blob + 12;
  for (size_t i = 0; i < columns; i++)
    out = put_column(out, &supply, holds_rows ? names[i] : "", rows);
  try_with_checksum(blob, (size_t)(out - blob));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  try_blob(data, size);
  try_with_checksum(data, size);
  try_as_columns((Supply){data, data + size});
  return 0;
}
