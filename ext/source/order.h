/*
 * The order argument:
 *
 *   [PARTITION BY column, ... ORDER BY | ORDER BY] term, ...
 *   column: name [COLLATE BINARY | NOCASE | RTRIM | UINT]
 *   term: column [ASC | DESC] [NULLS FIRST | NULLS LAST | IGNORE NULLS]
 *
 * A list has one term, with no name. An argument that is a column's name means that column.
 */
#ifndef IDEMP_SOURCE_ORDER_H
#define IDEMP_SOURCE_ORDER_H

#include "source/relation.h"
#include "source/terms.h"

/* Fetches an argument that must be text. *text is NULL for an absent argument or SQL NULL. */
int idemp_text_argument(Call *call, sqlite3_value *value, const char *role, const char **text);

/* `relation` is NULL for a list, and then `text` may be NULL too. */
int idemp_order_parse(Call *call, const char *text, const Relation *relation, Order *order);

/*
 * Copies out a name, plain or quoted, into room for all of `at`. Returns its length as written, or
 * 0.
 */
size_t idemp_unquote_name(const char *at, char *name);

/* The same, for what is in any of SQL's quotes, single ones too. */
size_t idemp_unquote(const char *at, char *name);

/* Reads one column's name, plain or quoted, and nothing else. */
int idemp_column_parse(Call *call, const char *text, const Relation *relation, int *column);

#endif
