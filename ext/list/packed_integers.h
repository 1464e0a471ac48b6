/* Packed format 1, and its way of packing integers: a base, and each one's offset from it. */
#ifndef IDEMP_LIST_PACKED_INTEGERS_H
#define IDEMP_LIST_PACKED_INTEGERS_H

#include "list/list.h"
#include "list/packed_envelope.h"
#include "sort/bytes.h"

enum { BASE_BYTES = 8 };

int idemp_integer_list_read(Call *call, Value blob, List *list);
int idemp_integer_list_write(Call *call, const List *list, Buffer *out);

/* The fewest bytes, at least 1, that hold every key's offset from the smallest, which is *base. */
size_t idemp_measure_width(const Keys *keys, int64_t *base);

/* Writes up to 7 bytes too many, to be overwritten by what follows. */
void idemp_pack_integers(unsigned char *section, const Keys *keys, int64_t base, size_t width);

/* The checksum follows, so 8 bytes can be read. With no width, the offset is the row. */
static inline int64_t unpack_integer(const unsigned char *section, size_t width, size_t row) {
  uint64_t offset = row;
  if (width > 0)
    offset = load_le64(section + BASE_BYTES + row * width) & UINT64_MAX >> (64 - 8 * width);
  return (int64_t)(load_le64(section) + offset);
}

/* A bit for each row. */
static inline uint64_t null_bytes(uint64_t count) {
  return (count + 7) / 8;
}

static inline void pack_nulls(unsigned char *section, const Keys *keys) {
  for (size_t i = 0; keys->null_count > 0 && i < null_bytes(keys->count); i++)
    section[i] = (unsigned char)(keys->nulls[i / 8] >> i % 8 * 8);
}

static inline bool unpack_null(const unsigned char *section, size_t row) {
  return section[row / 8] >> row % 8 & 1;
}

#endif
