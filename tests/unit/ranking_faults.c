/*
 * Fails allocation 1, 2, 3, ... of each statement until it succeeds, and then each call on a file.
 * Every run must do all that it should, or report the fault and change nothing, and leak nothing.
 *
 * Each run has a new connection, so that nothing cached hides an allocation. Most allocations are
 * SQLite's parser repeating itself, so one whose size, and that of the two before it, has already
 * been tried is skipped, and only every other fault lasts. With `all`, nothing is skipped.
 *
 * Usage: test_ranking_faults [all]
 */
#include "support/board.h"
#include "support/faults.h"

#include <limits.h>
#include <string.h>

#define PATH "ranking_faults.db"

#define SCORES(definition)                                                                         \
  "CREATE TABLE scores" definition "; WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 "    \
  "FROM s LIMIT 30) INSERT INTO scores SELECT i, char(65 + i % 3), i * 7 % 11, 'P' || i FROM s;"
#define PLAIN SCORES(SCORES_COLUMNS) CREATE_BOARD ";"

/* In UTF-16, even fetching text allocates. */
#define WORDY_TABLE                                                                                \
  "PRAGMA encoding = 'UTF-16le';" SCORES(                                                          \
      "(rank ANY, league TEXT COLLATE NOCASE, points REAL, name TEXT, "                            \
      "PRIMARY KEY(name COLLATE NOCASE), UNIQUE(rank, league))")
#define CREATE_WORDY                                                                               \
  "CREATE VIRTUAL TABLE board USING idemp_ranking(scores, 'PARTITION BY league, points ORDER BY "  \
  "name COLLATE RTRIM DESC, rank IGNORE NULLS')"
#define WORDY WORDY_TABLE CREATE_WORDY ";"

#define GROUP_INDEX "CREATE INDEX by_league ON scores(league, name);"
#define CREATE_TOTALS                                                                              \
  "CREATE VIRTUAL TABLE board USING idemp_ranking(scores, 'WHERE name LIKE ''p%'' GROUP BY "       \
  "league, points PARTITION BY league ORDER BY sum(id), max(name), avg(name COLLATE BINARY)')"
#define TOTALS SCORES(SCORES_COLUMNS) GROUP_INDEX CREATE_TOTALS ";"
#define FILTERED                                                                                   \
  SCORES(SCORES_COLUMNS)                                                                           \
  "CREATE VIRTUAL TABLE board USING idemp_ranking(scores, 'WHERE points > 2.5 AND name > league "  \
  "PARTITION BY league ORDER BY points');"

/* Opens the ranking, which then need not be swept again. */
#define WARM "SELECT * FROM board WHERE rank = NULL;"

typedef struct {
  const char *fixture;
  const char *prelude; /* which may begin a transaction */
  const char *statement;
} Scene;

static const Scene scenes[] = {
    {WORDY, "SELECT * FROM scores", "SELECT rank FROM board WHERE name = 'p7'"},
    {PLAIN, WARM, "SELECT * FROM board WHERE cume_dist > 0.4 AND points < 9 AND dense_rank > 2"},
    {PLAIN, WARM, "SELECT cume_dist FROM board WHERE league = 'B' ORDER BY rank DESC"},
    {PLAIN "UPDATE scores SET league = '1' WHERE id < 9", WARM,
     "SELECT rank FROM board WHERE league = 1 ORDER BY rank"},
    {WORDY, WARM, "SELECT * FROM board WHERE points = '3' AND name > 'P1'"},
    {PLAIN "UPDATE scores SET league = '1' WHERE id < 9", WARM,
     "SELECT rank FROM board WHERE league IN (SELECT 2 UNION SELECT id FROM scores WHERE id = 1)"},
    {WORDY, WARM, CHECK_BOARD},
    {PLAIN, WARM, "INSERT INTO board(board) VALUES(7)"},

    {PLAIN, WARM, "REPLACE INTO scores VALUES (NULL, 'A', 3, 'P2'), (40, 'B', 3, 'P3')"},
    {PLAIN, WARM "BEGIN; DELETE FROM scores WHERE id = 1", "DELETE FROM scores WHERE id > 2"},
    {PLAIN "DELETE FROM scores WHERE id > 4", WARM "BEGIN",
     "INSERT INTO scores SELECT NULL, printf('%.20c', league), 9, NULL FROM scores"},
    {WORDY, WARM "BEGIN", "UPDATE OR REPLACE scores SET rank = 4, points = 2 WHERE rank = 1"},
    {PLAIN "CREATE TRIGGER own AFTER INSERT ON scores BEGIN SELECT RAISE(IGNORE); END",
     WARM "BEGIN", "INSERT INTO scores VALUES (NULL, 'A', 3, 'x'), (50, 'B', 3, 'y')"},
    {PLAIN "CREATE TRIGGER own AFTER INSERT ON scores BEGIN SELECT rank FROM board LIMIT 1; END",
     WARM, "INSERT INTO scores VALUES (NULL, 'A', 3, 'x')"},
    {PLAIN "CREATE UNIQUE INDEX late ON scores(lower(name))", WARM,
     "REPLACE INTO scores VALUES (41, 'A', 3, 'p2')"},
    {PLAIN, WARM, "INSERT INTO scores VALUES (NULL, 'Z', (SELECT rank FROM board LIMIT 1), 'x')"},
    {PLAIN "DROP TRIGGER idemp_board_before_update", "", "DELETE FROM scores WHERE id = 1"},

    /* The log: replayed, stored as deltas, merged, and given up for a new build. */
    {PLAIN
     "INSERT OR IGNORE INTO scores(name) VALUES ('P1'), ('x'); DELETE FROM scores WHERE id = 2;"
     "CREATE TRIGGER own AFTER INSERT ON scores BEGIN SELECT 1; END;"
     "INSERT OR IGNORE INTO scores(id, name) VALUES (77, 'P1')",
     "", "SELECT * FROM board"},
    {WORDY "UPDATE scores SET points = 1 WHERE rank < 20; DELETE FROM scores WHERE rank = 2", "",
     "SELECT * FROM idemp_status"},
    {PLAIN, "BEGIN; UPDATE scores SET points = 1 WHERE id < 20", "COMMIT"},
    {PLAIN "UPDATE scores SET points = 1 WHERE id < 20", "",
     "UPDATE scores SET league = printf('%.30c', 'z')"},
    {PLAIN "DELETE FROM idemp_board_log", WARM, "UPDATE scores SET points = 1 WHERE id = 1"},
    {PLAIN "CREATE UNIQUE INDEX late ON scores(lower(name)) WHERE points", WARM, REFRESH_BOARD},
    {PLAIN "DROP TRIGGER idemp_board_before_update", "",
     "SELECT * FROM board WHERE dense_rank = 2"},

    {TOTALS "UPDATE scores SET points = 1, league = NULL WHERE id < 9", "",
     "SELECT * FROM board WHERE points = 1"},
    {TOTALS, "BEGIN; UPDATE scores SET id = id + 1000 WHERE id < 20", "COMMIT"},
    {TOTALS "UPDATE scores SET id = id + 9000000000000000000", "", "SELECT * FROM board"},
    {FILTERED "UPDATE scores SET points = 1 WHERE id = 9", "", "SELECT * FROM board"},
    {SCORES(SCORES_COLUMNS), "", CREATE_TOTALS},
    {SCORES(SCORES_COLUMNS) GROUP_INDEX, "BEGIN", CREATE_TOTALS},
    {SCORES(SCORES_COLUMNS), "",
     "CREATE VIRTUAL TABLE board USING idemp_ranking(scores, 'WHERE name > 5 ORDER BY id')"},
    {SCORES(SCORES_COLUMNS), "",
     "CREATE VIRTUAL TABLE board USING idemp_ranking(scores, 'WHERE -id GROUP BY -points ORDER BY "
     "count(*)')"},

    {WORDY_TABLE, "BEGIN", CREATE_WORDY},
    {SCORES(SCORES_COLUMNS) "UPDATE scores SET points = 'n/a' WHERE id = 2", "", CREATE_BOARD},
    {SCORES(SCORES_COLUMNS) "UPDATE scores SET points = '' WHERE id = 2", "", CREATE_BOARD},
    {PLAIN, WARM, REBUILD_BOARD},
    {PLAIN, WARM, "ALTER TABLE board RENAME TO ladder"},
    {PLAIN, WARM "BEGIN", "DROP TABLE board"},
    {PLAIN "DROP TABLE scores", "", "SELECT * FROM board"},
    {PLAIN "DROP TABLE scores; DROP VIEW idemp_board_columns", "", "SELECT * FROM board"},
};

/* What the database holds, and what the connection makes of it. From malloc. */
static char *describe(sqlite3 *db) {
  static const char *const queries[] = {
      "SELECT sql FROM sqlite_master", "SELECT * FROM scores",
      /* The header's stamp is random. */
      "SELECT id, hex(bytes) FROM board_nodes WHERE id <> 0 AND bytes NOTNULL",
      "SELECT * FROM board_state", "SELECT league, rank FROM board WHERE rank = 2"};
  char *description = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&description, &size);
  CHECK(out);
  for (size_t i = 0; i < COUNT_OF(queries); i++) {
    char *rows = NULL;
    int rc = try_query(db, queries[i], &rows);
    fprintf(out, "%d %s\n", rc, rows);
    free(rows);
  }
  fclose(out);
  return description;
}

typedef struct {
  const Scene *scene;
  const char *path;
  const char *settings;
  sqlite3 *fixture;
  char *untouched;
  char *before; /* after the prelude */
  char *after;
  char *rows;
  int rc;
} Sweep;

static sqlite3 *open_scene(const Sweep *sweep) {
  bool is_file = strcmp(sweep->path, PATH) == 0;
  if (is_file)
    remove_db(PATH);
  sqlite3 *db = open_db_with(sweep->path, SMALL_MODULE_PATH);
  if (strstr(sweep->scene->fixture, "UTF-16"))
    run(db, "PRAGMA encoding = 'UTF-16le'");
  sqlite3_backup *backup = sqlite3_backup_init(db, "main", sweep->fixture, "main");
  CHECK(sqlite3_backup_step(backup, -1) == SQLITE_DONE);
  CHECK(sqlite3_backup_finish(backup) == SQLITE_OK);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
  run(db, sweep->settings);
  run(db, sweep->scene->prelude);
  /* So that every page is read from the file. */
  sqlite3_db_release_memory(db);
  return db;
}

/* SQLite gives its own code to whatever fails while it tests the triggers after a rename. */
static bool reports_fault(sqlite3 *db, FaultKind kind, int rc) {
  if (rc == SQLITE_ERROR)
    return strstr(sqlite3_errmsg(db), "after rename: idemp_ranking: disk I/O error");
  if (kind == ALLOCATION)
    return rc == SQLITE_NOMEM || rc == SQLITE_IOERR_NOMEM;
  return (rc & 0xff) == SQLITE_IOERR || rc == SQLITE_FULL;
}

/* False once there are not that many calls. */
static bool run_with_fault(const Sweep *sweep, FaultKind kind, long number, bool is_lasting) {
  long live = live_allocations();
  sqlite3 *db = open_scene(sweep);
  char *rows = NULL;
  begin_fault(kind, number, is_lasting);
  int rc = try_query(db, sweep->scene->statement, &rows);
  bool has_struck = end_fault();
  const char *report = sql("%s\n  at %s %ld%s gave code %d, %s", sweep->scene->statement,
                           kind == ALLOCATION ? "allocation" : "file call", number,
                           is_lasting ? " and on" : "", rc, sqlite3_errmsg(db));
  bool is_right = rc == sweep->rc && strcmp(rows, sweep->rows) == 0;
  if (!is_right && !(has_struck && reports_fault(db, kind, rc)))
    FAIL("%s: %.200s", report, rows);
  const char *expected = is_right                     ? sweep->after
                         : sqlite3_get_autocommit(db) ? sweep->untouched
                                                      : sweep->before;
  char *found = describe(db);
  if (strcmp(found, expected) != 0)
    FAIL("%s\n  and left\n%s  and not\n%s", report, found, expected);
  free(found);
  free(rows);
  close_db(db);
  if (live_allocations() != live)
    FAIL("%s\n  and leaked %ld blocks", report, live_allocations() - live);
  return has_struck;
}

static bool is_first_of_its_kind(long number) {
  static int kinds[1 << 14][3];
  static size_t count;
  int kind[] = {size_of_allocation(number), size_of_allocation(number - 1),
                size_of_allocation(number - 2)};
  for (size_t i = 0; i < count; i++)
    if (memcmp(kinds[i], kind, sizeof kind) == 0)
      return false;
  CHECK(count < COUNT_OF(kinds));
  memcpy(kinds[count++], kind, sizeof kind);
  return true;
}

static void sweep_new_allocations(const Sweep *sweep) {
  CHECK(!run_with_fault(sweep, ALLOCATION, LONG_MAX, false));
  long count = 0;
  while (size_of_allocation(count + 1) > 0)
    count++;
  CHECK(count > 0);
  /* Each run replaces the sizes, so all are judged first. */
  bool *is_new = must_allocate((size_t)count, sizeof *is_new);
  for (long i = 0; i < count; i++)
    is_new[i] = is_first_of_its_kind(i + 1);
  for (long i = 0; i < count; i++)
    if (is_new[i])
      run_with_fault(sweep, ALLOCATION, i + 1, i % 2);
  free(is_new);
}

static void sweep_every_call(const Sweep *sweep, FaultKind kind, bool is_thorough) {
  long number = 1;
  for (; run_with_fault(sweep, kind, number, number % 2); number++)
    if (is_thorough)
      run_with_fault(sweep, kind, number, !(number % 2));
  /* With no statement journal, a write to pages that are already dirty calls on no file. */
  CHECK(number > 1 || (kind == FILE_CALL && strstr(sweep->scene->prelude, "BEGIN; DELETE") &&
                       !journals_function_calls()));
}

static void sweep_scene(const Scene *scene, FaultKind kind, const char *settings,
                        bool is_thorough) {
  Sweep sweep = {scene, kind == ALLOCATION ? ":memory:" : PATH, settings,
                 .fixture = open_db_with(":memory:", SMALL_MODULE_PATH)};
  run(sweep.fixture, scene->fixture);
  sweep.untouched = describe(sweep.fixture);
  sqlite3 *db = open_scene(&sweep);
  sweep.before = describe(db);
  sweep.rc = try_query(db, scene->statement, &sweep.rows);
  CHECK(sweep.rc == SQLITE_OK || strstr(sqlite3_errmsg(db), "idemp_ranking: "));
  sweep.after = describe(db);
  close_db(db);

  if (kind == ALLOCATION && !is_thorough)
    sweep_new_allocations(&sweep);
  else
    sweep_every_call(&sweep, kind, is_thorough);
  free(sweep.untouched);
  free(sweep.before);
  free(sweep.after);
  free(sweep.rows);
  close_db(sweep.fixture);
}

int main(int argc, char **argv) {
  bool is_thorough = argc > 1 && strcmp(argv[1], "all") == 0;
  install_faults();
  for (size_t i = 0; i < COUNT_OF(scenes); i++) {
    sweep_scene(&scenes[i], ALLOCATION, "", is_thorough);
    sweep_scene(&scenes[i], FILE_CALL, "PRAGMA cache_size = 2", is_thorough);
    sweep_scene(&scenes[i], FILE_CALL, "PRAGMA journal_mode = WAL", is_thorough);
  }
  remove_db(PATH);
  return 0;
}
