/*
 * idemp_ranking: a table's ranks, stored. Two counted trees hold a record of every row: one in
 * ranking order, and one by primary key. write/follower.c says how they stay right.
 *
 *   schema/  the table's key and columns, the triggers, and whether those are in place
 *   store/   records, snapshots, and the shadow tables
 *   build/   from the table's rows to trees, and the checks of one against the other
 *   write/   the change log: replaying it for a read, and storing it at a commit
 *   read/    from a query's constraints to rows and ranks
 */
#ifndef IDEMP_RANKING_RANKING_H
#define IDEMP_RANKING_RANKING_H

#include "ranking/schema/catalog.h"
#include "ranking/write/follower.h"

/* Takes the ranking's name, its command column and a command. */
#define COMMAND_ADVICE "INSERT INTO \"%w\"(\"%w\") VALUES('%s')"

/* A cursor, as far as a writer must know of it. */
typedef struct Reader {
  struct Reader *next;
  const Shadow *shadow;
  Snapshot *snapshot; /* NULL until its first scan */
  bool has_scanned;   /* or has taken the place of a cursor that had */
} Reader;

/* What one connection's rankings share. A second load of the extension makes another. */
typedef struct {
  int references;
  Reader *readers;
  unsigned wakes_to_skip;
} Connection;

static inline void release_connection(void *connection) {
  if (--((Connection *)connection)->references == 0)
    sqlite3_free(connection);
}

/* Each does what the one before does, and more. */
typedef enum { STORE, REFRESH, REBUILD } UpkeepKind;

typedef struct {
  sqlite3_vtab base;
  Connection *connection;
  Definition definition;
  const char *command_column;
  char *defect; /* if set, why it has no columns: it can only be dropped */
  Shadow shadow;
  Follower follower;
  UpkeepKind at_commit;
  Reader *newest_reader; /* until its first scan */
} Ranking;

static inline Call begin_ranking_call(const Ranking *ranking) {
  const Link *link = &ranking->follower.link;
  return (Call){ranking->shadow.db, RANKING_MODULE,
                .encoding = link->is_known ? link->layout->encoding : 0};
}

/* Gives a failure a message if it has none. */
int idemp_explain_failure(const Ranking *ranking, Call *call, int rc);

/* The same, and hands that to SQLite. */
int idemp_end_ranking_call(Ranking *ranking, Call *call, int rc);

static inline int refuse_defect(Call *call, const Ranking *ranking) {
  return ranking->defect ? idemp_fail(call, SQLITE_ERROR, "%s", ranking->defect) : SQLITE_OK;
}

#endif
