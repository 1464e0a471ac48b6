#include "ranking/cursor.h"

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
  idemp_walk_open(&cursor->walk, ranking);
  *base = &cursor->base;
  return SQLITE_OK;
}

int idemp_ranking_close(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  idemp_walk_close(&cursor->walk);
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

/* Whether '7' is IN a subquery that gives 7 depends on an affinity that SQLite does not pass on. */
static int may_pass_equalities(Call *call, RankingCursor *cursor, bool *may) {
  const Ranking *ranking = cursor->walk.ranking;
  const Equality *doubtful = NULL;
  Match match = EQUAL;
  int rc = read_values(cursor);
  for (const Equality *each = cursor->walk.request.equalities;
       each && rc == SQLITE_OK && match != UNEQUAL; each = each->next) {
    rc = idemp_match_equality(call, each, cursor->values[each->column], &match);
    if (match == EQUAL_BY_AFFINITY && each->is_member)
      doubtful = each;
  }
  *may = match != UNEQUAL;
  if (rc != SQLITE_OK || !*may || !doubtful)
    return rc;
  return idemp_fail(call, SQLITE_ERROR,
                    "IN has a number that %s.%s holds as text; CAST its members AS TEXT",
                    ranking->shadow.name, ranking->layout.columns[doubtful->column].name);
}

static int skip_unequal_rows(Call *call, RankingCursor *cursor) {
  int rc = SQLITE_OK;
  for (bool may_pass = !cursor->walk.request.equates_number;
       rc == SQLITE_OK && !may_pass && !cursor->walk.at_end;) {
    rc = may_pass_equalities(call, cursor, &may_pass);
    cursor->has_values &= may_pass;
    if (rc == SQLITE_OK && !may_pass)
      rc = idemp_walk_next(call, &cursor->walk);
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
    rc = idemp_follow_so_far(&call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_request_read(&call, &ranking->layout, flags, plan, argv, &cursor->walk.request);
  if (rc == SQLITE_OK)
    rc = idemp_walk_begin(&call, &cursor->walk);
  if (rc == SQLITE_OK)
    rc = skip_unequal_rows(&call, cursor);
  return idemp_end_ranking_call(ranking, &call, rc);
}

int idemp_ranking_next(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  Call call = begin_ranking_call(cursor->walk.ranking);
  cursor->has_values = false;
  int rc = idemp_walk_next(&call, &cursor->walk);
  if (rc == SQLITE_OK)
    rc = skip_unequal_rows(&call, cursor);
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
  } else if (kind > RANK_KINDS) { /* EVENT_COLUMN */
    String key;
    rc = idemp_record_key(&ranking->layout, string_of(&cursor->walk.record), &key);
    value = bytes_value(SQLITE_BLOB, SQLITE_UTF8, key.bytes, key.size);
  }
  if (rc != SQLITE_OK) {
    Call call = begin_ranking_call(ranking);
    return idemp_end_ranking_call(ranking, &call, rc);
  }
  result_value(context, value);
  return SQLITE_OK;
}

/* SQLite requires the method, though a table WITHOUT ROWID has no use for it. */
int idemp_ranking_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
  (void)base;
  *rowid = 0;
  return SQLITE_MISUSE;
}
