/* A list as SQL passes it, in an argument or a result: written as JSON, or packed. */
#ifndef IDEMP_LIST_SQL_LIST_H
#define IDEMP_LIST_SQL_LIST_H

#include "list/list.h"

typedef enum { NOT_A_LIST, JSON_LIST, PACKED_LIST } ListKind;

/* What a value claims to be, by its type and first character. */
int idemp_list_kind(sqlite3_value *value, ListKind *kind);

/* Reads a list into an empty `list`, and refuses anything else. */
int idemp_list_read(Call *call, sqlite3_value *value, List *list, ListKind *kind);

/* Makes `list` the result of a SQL function. */
int idemp_list_result(Call *call, sqlite3_context *context, const List *list, ListKind kind);

#endif
