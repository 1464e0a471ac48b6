#include "ranking/cursor.h"

#include "list/reading.h"
#include "ranking/follow.h"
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

static int read_values(RankingCursor *cursor) {
  int rc = cursor->has_values
               ? SQLITE_OK
               : idemp_record_read(&cursor->walk.ranking->layout, string_of(&cursor->walk.record),
                                   cursor->values, &cursor->room);
  cursor->has_values = rc == SQLITE_OK;
  return rc;
}

/*
 * Whether '7' is IN a subquery that gives 7 depends on the subquery's affinity. SQLite does not
 * pass that on, and has lost it when it tests the row again, so it might keep or drop it wrongly.
 */
static int refuse_listed_numerals(Call *call, RankingCursor *cursor) {
  const ListedNumber *listed = cursor->walk.at_end ? NULL : cursor->walk.request.listed;
  int rc = listed ? read_values(cursor) : SQLITE_OK;
  for (; listed && rc == SQLITE_OK; listed = listed->next) {
    Value value = cursor->values[listed->column];
    if (value.type != SQLITE_TEXT)
      continue;
    rc = idemp_apply_numeric_affinity(call, &value);
    if (rc == SQLITE_OK && compare_values(value, listed->number, COLLATE_BINARY) == 0)
      return idemp_fail(call, SQLITE_ERROR,
                        "IN has a number that %s.%s holds as text; CAST its members AS TEXT",
                        cursor->walk.ranking->shadow.name,
                        cursor->walk.ranking->layout.columns[listed->column].name);
  }
  return rc;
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
    rc = idemp_follow_latest_write(&call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_request_read(&call, &ranking->layout, flags, plan, argv, &cursor->walk.request);
  if (rc == SQLITE_OK)
    rc = idemp_walk_begin(&call, &cursor->walk);
  if (rc == SQLITE_OK)
    rc = refuse_listed_numerals(&call, cursor);
  return idemp_end_ranking_call(ranking, &call, rc);
}

int idemp_ranking_next(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  Call call = begin_ranking_call(cursor->walk.ranking);
  cursor->has_values = false;
  int rc = idemp_walk_next(&call, &cursor->walk);
  if (rc == SQLITE_OK)
    rc = refuse_listed_numerals(&call, cursor);
  return idemp_end_ranking_call(cursor->walk.ranking, &call, rc);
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
    rc = read_values(cursor);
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
