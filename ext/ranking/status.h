/* idemp_status: a row for each ranking of each database. */
#ifndef IDEMP_RANKING_STATUS_H
#define IDEMP_RANKING_STATUS_H

#include "host/api.h"

#define STATUS_TABLE "idemp_status"

extern const sqlite3_module idemp_status_module;

#endif
