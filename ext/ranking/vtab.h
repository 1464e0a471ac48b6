/* The module idemp_ranking, and what goes with it. */
#ifndef IDEMP_RANKING_VTAB_H
#define IDEMP_RANKING_VTAB_H

#include "host/api.h"

#include <stdbool.h>

/* Registers them, or removes them. Nothing that can fail may be registered afterwards. */
int idemp_register_ranking(sqlite3 *db, bool removing);

#endif
