/* What both packed formats begin and end with: the letters, the version and the checksum. */
#ifndef IDEMP_LIST_PACKED_ENVELOPE_H
#define IDEMP_LIST_PACKED_ENVELOPE_H

#include "host/buffer.h"
#include "host/value.h"

/* Format 1 holds a list of integers, and format 2 anything else. */
enum { INTEGER_FORMAT = 1, COLUMN_FORMAT = 2 };

enum { PACKED_VERSION_AT = 4, PACKED_HEADER_BYTES = 12, PACKED_CHECKSUM_BYTES = 8 };

/* What the last 8 bytes hold, of all that come before them. */
uint64_t idemp_packed_checksum(const unsigned char *bytes, size_t size);

/* Checks the letters and the version, and that the header is all there. */
int idemp_packed_check_start(Call *call, Value blob);

/* Checks that the size is the one that the contents call for, and then the checksum. */
int idemp_packed_check_end(Call *call, Value blob, uint64_t size);

int idemp_packed_refuse(Call *call, const char *damage);

/* Allocates `size` bytes in all, and writes the letters and the version. */
int idemp_packed_begin(Call *call, int version, uint64_t size, Buffer *out);

void idemp_packed_seal(Buffer *out);

#endif
