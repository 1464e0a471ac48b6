/* How a trigger of plain SQL gets the extension to store the log at the commit. */
#ifndef IDEMP_RANKING_WRITE_WAKE_H
#define IDEMP_RANKING_WRITE_WAKE_H

#include "ranking/ranking.h"

/* This cannot be undone: removing the function would hide SQLite's own. */
int idemp_register_wake(sqlite3 *db, Connection *connection);

#endif
