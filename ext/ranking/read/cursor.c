#include "ranking/read/cursor.h"

#include "host/statement.h"
#include "ranking/health.h"
#include "ranking/read/scan.h"
#include "ranking/schema/declaration.h"

typedef struct {
  sqlite3_vtab_cursor base;
  Reader reader;
  RankingScan scan;
  bool has_values; /* of the scan's record */
  Buffer room;
  Value values[];
} RankingCursor;

static Ranking *ranking_of(const RankingCursor *cursor) {
  return (Ranking *)cursor->base.pVtab;
}

int idemp_ranking_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
  return idemp_ranking_plan(((Ranking *)vtab)->definition.declared, info);
}

int idemp_ranking_open(sqlite3_vtab *vtab, sqlite3_vtab_cursor **base) {
  Ranking *ranking = (Ranking *)vtab;
  size_t column_count = (size_t)ranking->definition.declared->column_count;
  RankingCursor *cursor = allocate_zeroed(sizeof *cursor + column_count * sizeof(Value));
  if (!cursor)
    return SQLITE_NOMEM;
  cursor->scan.name = ranking->shadow.name;
  cursor->reader = (Reader){ranking->connection->readers, .shadow = &ranking->shadow};
  ranking->connection->readers = ranking->newest_reader = &cursor->reader;
  *base = &cursor->base;
  return SQLITE_OK;
}

/* For each turn of a subquery, older SQLite opens a new cursor, and then closes the old one. */
int idemp_ranking_close(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  Ranking *ranking = ranking_of(cursor);
  if (ranking->newest_reader && ranking->newest_reader != &cursor->reader)
    ranking->newest_reader->has_scanned = cursor->reader.has_scanned;
  ranking->newest_reader = NULL;
  Reader **link = &ranking->connection->readers;
  while (*link != &cursor->reader)
    link = &(*link)->next;
  *link = cursor->reader.next;
  idemp_scan_free(&cursor->scan);
  idemp_snapshot_release(cursor->reader.snapshot);
  buffer_free(&cursor->room);
  sqlite3_free(cursor);
  return SQLITE_OK;
}

/* For a scan that has begun. A rollback can take nodes from under it, which is no damage. */
static int end_scan_call(RankingCursor *cursor, Call *call, int rc) {
  Ranking *ranking = ranking_of(cursor);
  const Snapshot *snapshot = cursor->reader.snapshot;
  if (rc == SQLITE_CORRUPT_VTAB && is_stored(snapshot)) {
    Header header = {0};
    int header_rc = idemp_header_read(&ranking->shadow, &header);
    for (TreeKind kind = 0; kind < TREES && rc == SQLITE_CORRUPT_VTAB; kind++)
      if (header.trees[kind].root.checksum != snapshot->trees[kind].base.root.checksum)
        rc = is_fatal(header_rc) ? header_rc
                                 : idemp_fail(call, SQLITE_ABORT,
                                              "%s was rolled back under this query; run it again",
                                              ranking->shadow.name);
  }
  return idemp_end_ranking_call(ranking, call, rc);
}

static int read_values(RankingCursor *cursor) {
  int rc = fetch_record(&cursor->scan);
  if (rc == SQLITE_OK && !cursor->has_values) {
    cursor->room.size = 0;
    rc = idemp_record_read(cursor->scan.snapshot->layout, cursor->scan.record.bytes, cursor->values,
                           &cursor->room);
  }
  cursor->has_values = rc == SQLITE_OK;
  return rc;
}

/* ---- Moving ---- */

static int advance_cursor(Call *call, RankingCursor *cursor) {
  cursor->has_values = false;
  return step_scan(&cursor->scan) ? SQLITE_OK : idemp_scan_next_span(call, &cursor->scan);
}

/* Whether '7' is IN a subquery that gives 7 depends on an affinity that SQLite does not pass on. */
static int may_pass_equalities(Call *call, RankingCursor *cursor, bool *may) {
  const Equality *doubtful = NULL;
  Match match = EQUAL;
  int rc = read_values(cursor);
  for (const Equality *each = cursor->scan.request.equalities;
       each && rc == SQLITE_OK && match != UNEQUAL; each = each->next) {
    rc = idemp_match_equality(call, each, cursor->values[each->column], &match);
    if (match == EQUAL_BY_AFFINITY && each->is_member)
      doubtful = each;
  }
  *may = match != UNEQUAL;
  if (rc != SQLITE_OK || !*may || !doubtful)
    return rc;
  return idemp_fail(
      call, SQLITE_ERROR, "IN has a number that %s.%s holds as text; CAST its members AS TEXT",
      cursor->scan.name, cursor->scan.snapshot->layout->columns[doubtful->column].name);
}

static int skip_unequal_rows(Call *call, RankingCursor *cursor) {
  int rc = SQLITE_OK;
  for (bool may_pass = !cursor->scan.request.equates_number;
       rc == SQLITE_OK && !may_pass && cursor->scan.left > 0;) {
    rc = may_pass_equalities(call, cursor, &may_pass);
    if (rc == SQLITE_OK && !may_pass)
      rc = advance_cursor(call, cursor);
  }
  return rc;
}

static int take_snapshot(Call *call, RankingCursor *cursor, const char *plan) {
  Ranking *ranking = ranking_of(cursor);
  Reader *reader = &cursor->reader;
  Moment moment = reader->has_scanned ? REPEATED_SCAN : NEW_SCAN;
  reader->has_scanned = true;
  ranking->newest_reader = NULL;
  int rc = refuse_defect(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_follow_or_compute(call, &ranking->follower, moment);
  if (rc != SQLITE_OK)
    return rc;
  Snapshot *snapshot = ranking->follower.snapshot;
  if (snapshot != reader->snapshot) {
    idemp_scan_attach(&cursor->scan, snapshot);
    idemp_snapshot_release(reader->snapshot);
    reader->snapshot = retain_snapshot(snapshot);
  }
  int column = idemp_unsuited_column(ranking->definition.declared, snapshot->layout, plan);
  return column == NO_COLUMN
             ? SQLITE_OK
             : idemp_fail(call, SQLITE_ERROR,
                          "%s.%s has a new type or collation; run: " COMMAND_ADVICE,
                          ranking->shadow.name, snapshot->layout->columns[column].name,
                          ranking->shadow.name, ranking->command_column, "refresh");
}

/* The column is declared NOT NULL, so min() would take the NULL that a blank reads as. */
static int refuse_blank_minimum(Call *call, RankingCursor *cursor) {
  const Layout *layout = cursor->scan.snapshot->layout;
  int column = layout->fields[layout->partition_count].column;
  const char *name = layout->columns[column].name;
  int rc = read_values(cursor);
  if (rc != SQLITE_OK || cursor->values[column].type != SQLITE_NULL)
    return rc;
  return idemp_fail(call, SQLITE_ERROR,
                    "%s.%s is NOT NULL, but holds a blank, which reads as NULL; give that a value, "
                    "or write +%s in min() or ORDER BY",
                    cursor->scan.name, name, name);
}

int idemp_ranking_filter(sqlite3_vtab_cursor *base, int flags, const char *plan, int argc,
                         sqlite3_value **argv) {
  RankingCursor *cursor = (RankingCursor *)base;
  RankingScan *scan = &cursor->scan;
  Ranking *ranking = ranking_of(cursor);
  Call call = begin_ranking_call(ranking);
  cursor->has_values = false;
  scan->left = 0;
  Health *health =
      argc > 0 && plan[1] == HEALTH ? sqlite3_value_pointer(argv[0], HEALTH_POINTER_TYPE) : NULL;
  if (health)
    return idemp_end_ranking_call(ranking, &call, idemp_report_health(&call, ranking, health));
  int rc = take_snapshot(&call, cursor, plan);
  if (rc == SQLITE_OK)
    rc = idemp_request_read(&call, scan->snapshot->layout, flags, plan, argv, &scan->request);
  if (rc == SQLITE_OK)
    rc = idemp_scan_begin(&call, scan);
  if (rc == SQLITE_OK)
    rc = skip_unequal_rows(&call, cursor);
  if (rc == SQLITE_OK && flags & PLAN_MAY_BE_MIN && scan->left > 0)
    rc = refuse_blank_minimum(&call, cursor);
  return idemp_end_ranking_call(ranking, &call, rc);
}

int idemp_ranking_next(sqlite3_vtab_cursor *base) {
  RankingCursor *cursor = (RankingCursor *)base;
  if (cursor->scan.left > 1 && !cursor->scan.request.equates_number)
    return advance_cursor(NULL, cursor);
  Call call = begin_ranking_call(ranking_of(cursor));
  int rc = advance_cursor(&call, cursor);
  if (rc == SQLITE_OK)
    rc = skip_unequal_rows(&call, cursor);
  return end_scan_call(cursor, &call, rc);
}

int idemp_ranking_eof(sqlite3_vtab_cursor *base) {
  return ((RankingCursor *)base)->scan.left == 0;
}

/* ---- Columns ---- */

/* Hexadecimal keeps the order of the bytes. */
static int result_key(RankingCursor *cursor, sqlite3_context *context, bool as_text) {
  String key;
  int rc = fetch_record(&cursor->scan);
  if (rc == SQLITE_OK)
    rc = idemp_record_key(cursor->scan.snapshot->layout, cursor->scan.record.bytes, &key);
  if (rc != SQLITE_OK)
    return rc;
  if (!as_text) {
    result_value(context, bytes_value(SQLITE_BLOB, SQLITE_UTF8, key.bytes, key.size));
    return SQLITE_OK;
  }
  char *text = allocate_array(key.size, 2);
  if (!text)
    return SQLITE_NOMEM;
  for (size_t i = 0; i < 2 * key.size; i++)
    text[i] = "0123456789abcdef"[key.bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
  sqlite3_result_text(context, text, (int)(2 * key.size), sqlite3_free);
  return SQLITE_OK;
}

int idemp_ranking_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
  RankingCursor *cursor = (RankingCursor *)base;
  int kind = column - cursor->scan.snapshot->layout->column_count;
  Value value = null_value();
  int rc = SQLITE_OK;
  if (kind < 0 && !(value = idemp_scan_constant(&cursor->scan, column)).type) {
    rc = read_values(cursor);
    value = cursor->values[column];
  } else if (kind >= 0 && kind < RANK_KINDS) {
    rc = idemp_scan_rank(&cursor->scan, (RankKind)kind, &value);
  } else if (kind > COMMAND_AT) {
    rc = result_key(cursor, context, kind == TEXT_KEY_AT);
  }
  if (rc != SQLITE_OK) {
    Call call = begin_ranking_call(ranking_of(cursor));
    return end_scan_call(cursor, &call, rc);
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
