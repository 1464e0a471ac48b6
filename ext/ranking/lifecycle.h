/* Creating, opening, renaming and dropping a ranking. */
#ifndef IDEMP_RANKING_LIFECYCLE_H
#define IDEMP_RANKING_LIFECYCLE_H

#include "ranking/ranking.h"

/* These two take xCreate's arguments, fill a zeroed ranking, and declare its columns. */
int idemp_ranking_create(Call *call, Ranking *ranking, int argc, const char *const *argv);
int idemp_ranking_connect(Call *call, Ranking *ranking, int argc, const char *const *argv);

int idemp_ranking_rename(Call *call, Ranking *ranking, const char *name);
int idemp_ranking_drop(Call *call, Ranking *ranking);

void idemp_ranking_free(Ranking *ranking);

#endif
