/* Brings one row of a ranking up to date with its table. */
#ifndef IDEMP_RANKING_UPDATE_H
#define IDEMP_RANKING_UPDATE_H

#include "ranking/ranking.h"

/* All zeros may be used. It keeps its memory from one write to the next, but no node. */
typedef struct {
  Tree trees[TREES];
  Buffer fresh[TREES]; /* the row's records as they should be; empty if it should have none */
  Buffer stale;
  Buffer key;
  Buffer room;
} Updater;

/* The key is spelled. Call idemp_updater_finish before anything else reads or writes the trees. */
int idemp_update_row(Call *call, Ranking *ranking, Updater *updater, String key);

/* Stores the changes if `rc` is SQLITE_OK, and lets go of all nodes. */
int idemp_updater_finish(Updater *updater, int rc);

void idemp_updater_free(Updater *updater);

#endif
