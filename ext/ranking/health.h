/* What idemp_status and 'integrity-check' find out about one ranking. */
#ifndef IDEMP_RANKING_HEALTH_H
#define IDEMP_RANKING_HEALTH_H

#include "idemperm.h"
#include "ranking/ranking.h"

/* A query that compares EVENT_COLUMN with a pointer to one has it filled in, and gives no rows. */
typedef struct {
  bool wants_problem; /* which may take a scan */
  bool is_following;
  int64_t pending;
  char *problem; /* from sqlite3_malloc; NULL if there is none */
} Health;

#define HEALTH_POINTER_TYPE "idemperm health " IDEMP_VERSION

/* Whatever is wrong with the ranking is a problem, and no failure. */
int idemp_report_health(Call *call, Ranking *ranking, Health *health);

/* Damage gives SQLITE_CORRUPT_VTAB, and missing triggers SQLITE_ERROR. */
int idemp_check_integrity(Call *call, Ranking *ranking);

#endif
