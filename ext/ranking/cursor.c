#include "ranking/cursor.h"

#include "ranking/walk.h"

typedef struct {
  sqlite3_vtab_cursor base;
  Walk walk;
  bool has_values; /* of the walk's record */
  Buffer room;
  Value values[];
} RankingCursor;

int idemp_ranking_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
  Ranking *ranking = (Ranking *)vtab;
  return ranking->defect ? SQLITE_OK : idemp_ranking_plan(&ranking->layout, info);
}

int idemp_ranking_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **base) {
  Ranking *ranking = (Ranking *)vtab;
  RankingCursor *cursor =
      allocate_zeroed(sizeof *cursor + (size_t)ranking->layout.column_count * sizeof(Value));
  if (!cursor)
    return SQLITE_NOMEM;
  cursor->walk.ranking = ranking;
  *base = &cursor->base;
  return SQLITE_OK;
}

int idemp_ranking_close(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  idemp_walk_free(&cursor->walk);
  buffer_free(&cursor->room);
  sqlite3_free(cursor);
  return SQLITE_OK;
}

int idemp_ranking_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int argc,
                         sqlite3_value **argv) {
  (void)argc;
  RankingCursor *cursor = (RankingCursor *)base;
  Ranking *ranking = cursor->walk.ranking;
  Call call = begin_ranking_call(ranking);
  cursor->has_values = false;
  int rc = idemp_link_require(&call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_request_read(&call, &ranking->layout, flags, plan, argv, &cursor->walk.request);
  if (rc == SQLITE_OK)
    rc = idemp_walk_begin(&call, &cursor->walk);
  return idemp_end_ranking_call(ranking, &call, rc);
}

int idemp_ranking_next(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  Call call = begin_ranking_call(cursor->walk.ranking);
  cursor->has_values = false;
  return idemp_end_ranking_call(cursor->walk.ranking, &call, idemp_walk_next(&call, &cursor->walk));
}

int idemp_ranking_eof(sqlite3_vtab_cursor *base) {
  return ((RankingCursor *)base)->walk.at_end;
}

int idemp_ranking_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
  RankingCursor *cursor = (RankingCursor *)base;
  Ranking *ranking = cursor->walk.ranking;
  int kind = column - ranking->layout.column_count;
  Value value = null_value();
  int rc = SQLITE_OK;
  if (kind < 0) {
    if (!cursor->has_values)
      rc = idemp_record_read(&ranking->layout, string_of(&cursor->walk.record), cursor->values,
                             &cursor->room);
    cursor->has_values = rc == SQLITE_OK;
    value = cursor->values[column];
  } else if (kind < RANK_KINDS) {
    rc = idemp_walk_rank(&cursor->walk, (RankKind)kind, &value);
  }
  if (rc != SQLITE_OK) {
    Call call = begin_ranking_call(ranking);
    return idemp_end_ranking_call(ranking, &call, rc);
  }
  result_value(context, value);
  return SQLITE_OK;
}

/* The row's place among all partitions. */
int idemp_ranking_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
  *rowid = ((RankingCursor *)base)->walk.place.rows + 1;
  return SQLITE_OK;
}
