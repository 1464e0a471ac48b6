/* The JSON form of a list: one array of numbers, strings that spell them, and nulls. */
#ifndef IDEMP_LIST_JSON_H
#define IDEMP_LIST_JSON_H

#include "list/column.h"

/* Appends the elements to `values`. The text's first non-space character is '[', and NUL follows
 * it.
 */
int idemp_json_read(Call *call, const char *text, size_t length, Column *values);

/* Prints numbers, text and NULLs with no spaces, into an empty buffer. */
int idemp_json_write(Call *call, const Column *values, Buffer *out);

#endif
