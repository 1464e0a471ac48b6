/* Finds the rankings in a connection's databases. */
#ifndef IDEMP_RANKING_SCHEMA_CATALOG_H
#define IDEMP_RANKING_SCHEMA_CATALOG_H

#include "host/call.h"

#define RANKING_MODULE "idemp_ranking"

typedef int RankingHandler(Call *call, const char *schema, const char *name, void *context);

/* With `if_written`, only in those that are being written, and no other is locked. */
int idemp_each_ranking(Call *call, bool if_written, RankingHandler *handler, void *context);

#endif
