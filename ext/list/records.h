/*
 * Rows of any values, untouched. Each row's lie together, so a walk in rank order waits for memory
 * once a row, however many columns it reads. All zeros is empty, and holds no columns.
 */
#ifndef IDEMP_LIST_RECORDS_H
#define IDEMP_LIST_RECORDS_H

#include "host/buffer.h"
#include "host/value.h"
#include "list/keys.h"

/* A Value's type for one that is held elsewhere. Its integer, below 256, says where. */
enum { HELD_ELSEWHERE = SQLITE_NULL + 1 };

typedef struct {
  int width;         /* how many values a row has */
  uint16_t encoding; /* of all text */
  Keys addresses;    /* of each row: its block, and its offset there */
  Buffer blocks;     /* pointers. A block never moves, so growth copies nothing. */
  size_t open_block; /* the one that small rows go into */
  size_t used;
  size_t capacity;
} Records;

int idemp_records_append(Call *call, Records *records, const Value *values);

/* Reads the row at a place of an order, for a caller that goes on to the next place. */
void idemp_records_read(const Records *records, const int64_t *order, size_t place, Value *values);

/* As idemp_column_rearrange. */
int idemp_records_rearrange(Call *call, Records *records, const int64_t *order, size_t n);

void idemp_records_free(Records *records);

#endif
