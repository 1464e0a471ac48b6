/* A list in memory: values, perhaps with ids. */
#ifndef IDEMP_LIST_LIST_H
#define IDEMP_LIST_LIST_H

#include "list/ids.h"

typedef struct {
  Column values; /* numbers and NULLs; also text, if it is only to be written as JSON */
  Ids ids;       /* the positions 1..n, unless has_ids */
  bool has_ids;
} List;

/* Leaves out the rows whose value is NULL. The others keep their ids. */
int idemp_list_drop_nulls(Call *call, List *list);

void idemp_list_free(List *list);

#endif
