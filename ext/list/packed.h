/* Packed lists and rows. Users store them, so docs/maintainers/packed-format.md is a promise. */
#ifndef IDEMP_LIST_PACKED_H
#define IDEMP_LIST_PACKED_H

#include "list/list.h"

/* Validates all of a BLOB before it allocates anything. Refuses packed rows. */
int idemp_packed_read(Call *call, Value blob, List *list);

/* Writes into an empty buffer. */
int idemp_packed_write(Call *call, const List *list, Buffer *out);

#endif
