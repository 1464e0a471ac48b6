/* Reads a ranking of format 1, by turning each node into today's as it is loaded. */
#ifndef IDEMP_RANKING_STORE_FORMAT_1_H
#define IDEMP_RANKING_STORE_FORMAT_1_H

#include "host/sql_function.h"
#include "ranking/store/record.h"
#include "ranking/store/shadow.h"
#include "tree/base.h"

/* All zeros may have its cache cleared. */
typedef struct {
  NodeStore nodes;
  Shadow *shadow;
  const Layout *layout;
  TreeKind kind;
  NodeCache cache;
} Format1Store;

/* Fills in `store`, and gives the tree that is read through it. */
int idemp_format_1_open(Shadow *shadow, const Layout *layout, TreeKind kind, Format1Store *store,
                        BaseTree *tree);

/* Adds the columns that it was created with. */
int idemp_format_1_read_columns(Call *call, const Shadow *shadow, Layout *layout);

/* The text encoding that it was built in, or 0 if it has missed a write. */
int idemp_format_1_read_encoding(Call *call, const Shadow *shadow, int64_t *encoding);

/* Its triggers insert the result of _idemp_event(kind, key...) into the ranking. */
extern const SqlFunction idemp_event_functions[];
bool idemp_is_event(sqlite3_value *value);

#endif
