/* The shadow tables that store a ranking. docs/maintainers/ranking-format.md is the promise. */
#ifndef IDEMP_RANKING_STORE_SHADOW_H
#define IDEMP_RANKING_STORE_SHADOW_H

#include "host/call.h"
#include "ranking/store/cache.h"

enum { RANKING_FORMAT = 2 };

/* A node and its row's header fill a page of the default size. */
#ifndef IDEMP_NODE_BYTES
#define IDEMP_NODE_BYTES 4032
#endif

/* The rows of the table of nodes that hold something else. Nodes count from 1. */
enum { HEADER_ID = 0, FIRST_DELTA_ID = -1, SCRATCH_ID = -100 };

/* No ranking comes near this, so only damage could make an id overflow. */
#define LAST_NODE_ID (INT64_MAX - 1)

enum { READ_ROW, WRITE_ROW, REMOVE_ROW, LAST_ROW_ID, MARK_STALE, SHADOW_STATEMENTS };

/* It must not be moved. */
typedef struct {
  NodeStore nodes;
  sqlite3 *db;
  char *schema;
  char *name;                                  /* the ranking's */
  sqlite3_stmt *statements[SHADOW_STATEMENTS]; /* each prepared when first needed */
  NodeCache cache;
  int64_t room; /* bytes that may yet be added; negative once more were asked for */
} Shadow;

int idemp_shadow_open(Shadow *shadow, sqlite3 *db, const char *schema, const char *name);
void idemp_shadow_close(Shadow *shadow);

/* For xShadowName. */
int idemp_is_shadow_suffix(const char *suffix);

/* Whether the ranking's schema has a table called `format`, with its name for the %s. */
int idemp_shadow_has_table(const Shadow *shadow, const char *format, const char *column, bool *has);

/* With `if_missing`, tables that are there are left as they are. */
int idemp_shadow_create(Call *call, const Shadow *shadow, bool if_missing);
int idemp_shadow_drop(Call *call, const Shadow *shadow);
int idemp_shadow_rename(Call *call, const Shadow *shadow, const char *name);

/* 0 if there is no row. A later format than this reads is an error. */
int idemp_shadow_read_format(Call *call, const Shadow *shadow, int64_t *format);
int idemp_shadow_write_format(Call *call, const Shadow *shadow, int encoding);

/* Format 1 had no log, and only a mark to say that it had missed a write. */
int idemp_shadow_mark_stale(Shadow *shadow);

/* ---- Rows of the table of nodes. These fail with a code alone. ---- */

typedef int StoredHandler(void *context, int64_t id, String stored);

/* A missing row is damage. */
int idemp_shadow_read(Shadow *shadow, int64_t id, StoredHandler *handler, void *context);
int idemp_shadow_write(Shadow *shadow, int64_t id, String stored);

int idemp_shadow_remove_range(Call *call, const Shadow *shadow, int64_t first, int64_t last);
int idemp_shadow_count_nodes(Call *call, const Shadow *shadow, int64_t *count);

/* Fails now, rather than between two writes, if the table cannot be written. */
int idemp_shadow_prepare_writes(Shadow *shadow);

/*
 * A write that passes max_page_count undoes the whole transaction. So one that can wait first
 * measures the room, and reserves what it will add; a saved node does that by itself.
 */
int idemp_shadow_measure_room(Call *call, Shadow *shadow);

static inline int reserve_room(Shadow *shadow, uint64_t bytes) {
  return (shadow->room -= (int64_t)bytes) < 0 ? SQLITE_FULL : SQLITE_OK;
}

#endif
