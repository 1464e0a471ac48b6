/* What the fuzz targets share: one connection, with the extension linked in. */
#ifndef IDEMP_FUZZ_FUZZ_H
#define IDEMP_FUZZ_FUZZ_H

#include "support/db.h"

#include <stdbool.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Makes `data` the value of input() in SQL, as SQLITE_TEXT or SQLITE_BLOB. */
sqlite3 *connect_with_input(const void *data, size_t size, int type);

/* Whether the query succeeds. If not, it must fail plainly, with a message from a function. */
bool is_accepted(sqlite3 *db, const char *query);

/* input() is a list that was accepted, so it must sort, rank and be packed like any other. */
void check_input_list(sqlite3 *db);

#endif
