/* The three tables in which a ranking is stored. docs/ranking-format.md is the promise. */
#ifndef IDEMP_RANKING_SHADOW_H
#define IDEMP_RANKING_SHADOW_H

#include "ranking/record.h"

enum { RANKING_FORMAT = 1 };

/* A node and its row's header fill a page of the default size. */
#ifndef IDEMP_NODE_BYTES
#define IDEMP_NODE_BYTES 4032
#endif

/* No ranking comes near this, so only damage could make an id overflow. */
#define LAST_NODE_ID (INT64_MAX - 1)

static inline int64_t root_of(TreeKind tree) {
  return 1 + (int64_t)tree;
}

enum { READ_NODE, WRITE_NODE, REMOVE_NODE, NEW_NODE_ID, WATCH_SCHEMA, SHADOW_STATEMENTS };

typedef struct {
  NodeStore nodes;
  sqlite3 *db;
  char *schema;
  char *name;                                  /* the ranking's */
  sqlite3_stmt *statements[SHADOW_STATEMENTS]; /* each prepared when first needed */
} Shadow;

int idemp_shadow_open(Shadow *shadow, sqlite3 *db, const char *schema, const char *name);
void idemp_shadow_close(Shadow *shadow);

/* For xShadowName. */
int idemp_is_shadow_suffix(const char *suffix);

/* With `if_missing`, tables that are there are left as they are. */
int idemp_shadow_create(Call *call, const Shadow *shadow, bool if_missing);
int idemp_shadow_drop(Call *call, const Shadow *shadow);
int idemp_shadow_rename(Call *call, const Shadow *shadow, const char *name);

typedef struct {
  int64_t format;   /* 0 if there is no row */
  int64_t encoding; /* 0 once a write has gone unfollowed */
  int64_t table_row;
  int64_t table_page;
} RankingState;

int idemp_shadow_read_state(Call *call, const Shadow *shadow, RankingState *state);
int idemp_shadow_mark_stale(Call *call, const Shadow *shadow);
int idemp_shadow_read_columns(Call *call, const Shadow *shadow, Layout *layout);

/* Writes the state and the columns. */
int idemp_shadow_describe(Call *call, const Shadow *shadow, const Layout *layout,
                          RankingState state);

/* A number that changes whenever the schema of the ranking's database may have. */
int idemp_shadow_schema_stamp(Shadow *shadow, int *stamp);

int idemp_shadow_remove_nodes(Call *call, const Shadow *shadow, int64_t first, int64_t last);

int idemp_shadow_count_nodes(Call *call, const Shadow *shadow, int64_t *count);

#endif
