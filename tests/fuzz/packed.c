/* Any bytes as a packed list: as they are, and with the checksum put right so as to get past it. */
#include "fuzz/fuzz.h"

#define SQLITE_CORE
#include "list/packed.h"
#include "sort/bytes.h"

static void try_list(const uint8_t *data, size_t size) {
  sqlite3 *db = connect_with_input(data, size, SQLITE_BLOB);
  if (is_accepted(db, "SELECT idemp_json(input())"))
    check_input_list(db);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  try_list(data, size);
  uint8_t *mended = memcpy(must_allocate(size + 8, 1), data, size);
  store_le(mended + size, 8, idemp_packed_checksum(data, size));
  try_list(mended, size + 8);
  free(mended);
  return 0;
}
