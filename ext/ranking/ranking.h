/*
 * idemp_ranking: a table's ranks, stored and kept current.
 *
 * Two counted trees hold a record of every row: one in ranking order, and one by primary key. The
 * second makes "bring this row up to date" safe to do at any time and any number of times, which is
 * all that the triggers ask for. No node is held from one statement to the next.
 */
#ifndef IDEMP_RANKING_RANKING_H
#define IDEMP_RANKING_RANKING_H

#include "ranking/shadow.h"
#include "ranking/triggers.h"
#include "tree/tree.h"

#define RANKING_MODULE "idemp_ranking"

/* Takes the ranking's name and its command column. */
#define REBUILD_ADVICE "mend it with INSERT INTO \"%w\"(\"%w\") VALUES('rebuild')"

/* Whether the ranking can be believed. */
typedef enum {
  FOLLOWS_TABLE,
  MAY_FOLLOW_TABLE, /* its triggers are whole, but the table has been replaced */
  LOST_TABLE,
} Tie;

/* How a ranking stands with its table. It holds for one version of the schema. */
typedef struct {
  bool is_known;
  int schema_stamp;
  Tie tie;
  const char *why_lost;
  Followed followed;
  struct Lookups *lookups; /* the follower's statements on that table */
} Link;

/* The open rankings of one connection. */
typedef struct {
  struct Ranking *first;
  struct Walk *walks;
  uint64_t changes; /* their writes and rollbacks, for open cursors to notice */
} Rankings;

typedef struct Ranking {
  sqlite3_vtab base;
  Rankings *all;
  struct Ranking *next;
  Shadow shadow;
  char *table_argument;
  char *order_argument;
  const char *command_column;
  char *defect; /* if set, why it has no layout: it can only be dropped */
  Layout layout;
  Link link;
  struct Follower *follower;
  int savepoint_depth;
} Ranking;

/* Registers the module, or removes it. */
int idemp_register_ranking(sqlite3 *db, bool removing);

/* After a change of schema, SQLite opens a ranking anew while an open statement keeps the old. */
static inline bool is_same_ranking(const Ranking *a, const Ranking *b) {
  return sqlite3_stricmp(a->shadow.name, b->shadow.name) == 0 &&
         sqlite3_stricmp(a->shadow.schema, b->shadow.schema) == 0;
}

static inline Call begin_ranking_call(const Ranking *ranking) {
  return (Call){ranking->shadow.db, RANKING_MODULE, .encoding = ranking->layout.encoding};
}

/* Gives a failure a message if it has none, and hands that to SQLite. */
int idemp_end_ranking_call(Ranking *ranking, Call *call, int rc);

static inline void begin_tree(Tree *tree, Ranking *ranking, TreeKind kind) {
  tree->store = &ranking->shadow.nodes;
  tree->root_id = root_of(kind);
}

/* ---- link.c ---- */

/* Brings ranking->link up to date with the schema. */
int idemp_link_refresh(Call *call, Ranking *ranking);

/* The same, and compares the ranking with a table that it only may follow. */
int idemp_link_verify(Call *call, Ranking *ranking);

/* The same, and fails unless the ranking follows its table. */
int idemp_link_require(Call *call, Ranking *ranking);

void idemp_link_forget(Link *link);

/* ---- build.c ---- */

typedef struct RecordScan {
  Scan scan;
  const Layout *layout;
  Buffer record;
  struct Survey *survey;                       /* may be NULL */
  int (*take_record)(struct RecordScan *scan); /* BY_RANK; it may change the record */
} RecordScan;

/* Fills in the rest of `scan`, and runs it. */
int idemp_scan_records(Call *call, const Followed *followed, RecordScan *scan);

/* Builds both trees anew. If that fails, the old ones are as they were. `survey` may be NULL. */
int idemp_ranking_build(Call *call, Ranking *ranking, const Followed *followed,
                        struct Survey *survey);

/* ---- audit.c ---- */

/* Compares both trees with the table. Damage gives SQLITE_CORRUPT_VTAB, with no message. */
int idemp_ranking_audit(Call *call, Ranking *ranking, bool *matches);

#endif
