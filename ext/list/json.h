/* The JSON form of a list: one array of numbers, strings that spell them, and nulls. */
#ifndef IDEMP_LIST_JSON_H
#define IDEMP_LIST_JSON_H

#include "list/keys.h"

/* Appends the elements to `keys`. The text's first non-space character is '[', and NUL follows it.
 */
int idemp_json_read(Call *call, const char *text, size_t length, Keys *keys);

/* Prints with no spaces, into memory from sqlite3_malloc. */
int idemp_json_write(Call *call, const Keys *keys, char **text, size_t *length);

#endif
