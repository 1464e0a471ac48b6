/*
 * The statements by which a ranking reads its table during a write. Each is prepared when first
 * needed.
 */
#ifndef IDEMP_RANKING_LOOKUPS_H
#define IDEMP_RANKING_LOOKUPS_H

#include "host/statement.h"
#include "ranking/ranking.h"

typedef struct Lookups Lookups;

/* Each hands over rows that begin with the primary key. This one gives all the ranked columns. */
int idemp_look_up_row(Call *call, Ranking *ranking, const Value *key, RowHandler *handler,
                      void *context);

/*
 * The rows that REPLACE would delete for a row with these watched values. *is_complete is cleared
 * if there may be others.
 */
int idemp_look_up_rivals(Call *call, Ranking *ranking, sqlite3_value *const *watched, int count,
                         RowHandler *handler, void *context, bool *is_complete);

/* For a key that is the rowid: the highest, or 0. */
int idemp_look_up_last_id(Call *call, Ranking *ranking, int64_t *id);

/* The rows whose id is above one, or is -1. */
int idemp_look_up_newer(Call *call, Ranking *ranking, int64_t id, RowHandler *handler,
                        void *context);

/* How many rows the ranking should have. It scans. */
int idemp_count_ranked_rows(Call *call, const Ranking *ranking, int64_t *count);

void idemp_lookups_free(Lookups *lookups);

#endif
