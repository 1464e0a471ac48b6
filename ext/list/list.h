/* A list as SQL passes it: values, perhaps with ids, written as JSON or packed. */
#ifndef IDEMP_LIST_LIST_H
#define IDEMP_LIST_LIST_H

#include "list/ids.h"

typedef struct {
  Column values; /* numbers and NULLs */
  Ids ids;       /* the positions 1..n, unless has_ids */
  bool has_ids;
} List;

typedef enum { NOT_A_LIST, JSON_LIST, PACKED_LIST } ListKind;

/* What a value claims to be, by its type and first character. */
int idemp_list_kind(sqlite3_value *value, ListKind *kind);

/* Reads a list into an empty `list`, and refuses anything else. */
int idemp_list_read(Call *call, sqlite3_value *value, List *list, ListKind *kind);

/* Makes `list` the result of a SQL function. */
int idemp_list_result(Call *call, sqlite3_context *context, const List *list, ListKind kind);

/* Leaves out the rows whose value is NULL. The others keep their ids. */
int idemp_list_drop_nulls(Call *call, List *list);

void idemp_list_free(List *list);

#endif
