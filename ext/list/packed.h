/* The packed form of a list. Users store it, so docs/packed-format.md is a promise. */
#ifndef IDEMP_LIST_PACKED_H
#define IDEMP_LIST_PACKED_H

#include "list/list.h"

/* Validates all of `bytes` before it allocates anything. */
int idemp_packed_read(Call *call, const unsigned char *bytes, size_t size, List *list);

/* Writes into memory from sqlite3_malloc. */
int idemp_packed_write(Call *call, const List *list, unsigned char **bytes, size_t *size);

/* What a packed list's last 8 bytes hold, of all that come before them. */
uint64_t idemp_packed_checksum(const unsigned char *bytes, size_t size);

#endif
