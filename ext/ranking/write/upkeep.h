/* Everything that writes a ranking: its creation, its commands, and the end of a transaction. */
#ifndef IDEMP_RANKING_WRITE_UPKEEP_H
#define IDEMP_RANKING_WRITE_UPKEEP_H

#include "ranking/ranking.h"

/* Creates the description and the triggers of the ranking called `name`. The log is there. */
int idemp_install(Call *call, const char *name, const RankedTable *table, const Layout *layout);

/* Drops them, as far as they are there. */
int idemp_uninstall(Call *call, const Shadow *shadow);

/* Runs a command. One that comes from within another write waits for the commit. */
int idemp_run_upkeep(Call *call, Ranking *ranking, UpkeepKind upkeep);

/* For a caller that knows that no write is under way. */
int idemp_refresh_now(Call *call, Ranking *ranking);

/* For xSync. What is not needed for the commit, and fails harmlessly, is left for another time. */
int idemp_upkeep_at_commit(Call *call, Ranking *ranking);

#endif
