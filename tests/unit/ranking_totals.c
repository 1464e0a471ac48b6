/* GROUP BY, in a stored ranking and a ranked view, against SQLite's own GROUP BY and windows. */
#include "support/board.h"
#include "support/inputs.h"

#include <string.h>

#define PATH "ranking_totals.db"

typedef struct {
  const char *schema;
  const char *condition;
  const char *groups;
  const char *totals; /* with the names that the ranking gives them */
  const char *order;  /* as the ranking takes it */
  const char *window; /* and by those names */
  const char *ties;
} Subject;

#define GAMES(id, player, points, rest)                                                            \
  "CREATE TABLE games(id " id ", week INTEGER, player " player ", points " points ", void" rest
#define WEEKLY                                                                                     \
  "NOT void", "week, player", "sum(points) AS sum_points, count(*) AS count",                      \
      "PARTITION BY week ORDER BY sum(points) DESC, count(*)",                                     \
      "PARTITION BY week ORDER BY sum_points DESC, count", "week, player"

static const Subject subjects[] = {
    {GAMES("INTEGER PRIMARY KEY", "TEXT", "INTEGER", "); CREATE INDEX i ON games(week, player)"),
     WEEKLY},
    {GAMES("INTEGER", "TEXT COLLATE NOCASE", "REAL",
           "); CREATE INDEX i ON games(player, week, id DESC)"),
     WEEKLY},
    {GAMES("INTEGER", "", "", ", PRIMARY KEY(id)) WITHOUT ROWID; CREATE INDEX i ON games(player)"),
     WEEKLY},
    {GAMES("INT PRIMARY KEY", "TEXT NOT NULL DEFAULT 'c'", "INTEGER",
           ", UNIQUE(player, points, week))"),
     "points <> 2 OR void", "player",
     "min(points) AS min_points, avg(week) AS avg_week, count(void) AS count_void",
     "ORDER BY min(points) NULLS LAST, avg(week) DESC, count(void)",
     "ORDER BY min_points NULLS LAST, avg_week DESC, count_void", "player"},
    {GAMES(
         "INTEGER PRIMARY KEY", "TEXT", "INTEGER",
         ", band AS (id / 9 + week)); CREATE INDEX i ON games(band);"
         "CREATE TRIGGER cut AFTER UPDATE ON games WHEN NEW.void BEGIN SELECT RAISE(IGNORE); END"),
     "1", "band", "max(player) AS max_player", "ORDER BY max(player) DESC, band",
     "ORDER BY max_player DESC, band", "band"},
    {GAMES("INTEGER PRIMARY KEY", "TEXT", "INTEGER",
           "); CREATE INDEX i ON games(week, player);"
           "CREATE TRIGGER nest BEFORE UPDATE OF player ON games BEGIN UPDATE games SET week = "
           "(week + 1) % 3 WHERE id = OLD.id; END"),
     WEEKLY},
    {GAMES("INTEGER PRIMARY KEY", "TEXT", "INTEGER", ")"), "points", "id", "count(*) AS count",
     "ORDER BY count(*)", "ORDER BY count", "id"},
};

static const char *order_of(const Subject *subject) {
  return sql("WHERE %s GROUP BY %s %s", subject->condition, subject->groups, subject->order);
}

/* Through the index, SQLite adds up REALs in the sequence that the ranking does. */
static void expect_totals(sqlite3 *db, const Subject *subject, const char *ranking) {
  expect_same(db, sql("SELECT * FROM %s ORDER BY %s", ranking, subject->ties),
              sql("SELECT *, " WINDOW_RANKS " FROM (SELECT %s, %s FROM games WHERE %s GROUP BY %s) "
                  "WINDOW ties AS (%s), places AS (%s, %s) ORDER BY %s",
                  subject->groups, subject->totals, subject->condition, subject->groups,
                  subject->window, subject->window, subject->ties, subject->ties));
}

static void write_at_random(sqlite3 *db, Random *random) {
  static const char *const writes[] = {
      "REPLACE INTO games VALUES(?1, ?2, ?3, ?4, ?5)",
      "REPLACE INTO games VALUES(abs(random() % 40), ?2, ?3, ?4, ?5)",
      "INSERT OR IGNORE INTO games VALUES(?1, ?2, ?3, ?4, ?5)",
      "INSERT OR IGNORE INTO games(week, player, points, void) VALUES(?2, ?3, ?4, ?5)",
      "UPDATE OR REPLACE games SET week = ?2, player = ?3 WHERE id = ?1",
      "UPDATE OR REPLACE games SET player = ?3, void = ?5 WHERE id % 9 = ?1 % 9",
      "UPDATE OR REPLACE games SET id = id + 1 WHERE id = ?1",
      "UPDATE OR IGNORE games SET points = ?4, void = ?5 WHERE week = ?2 AND id > ?1",
      "DELETE FROM games WHERE id = ?1 OR player = ?3 AND week = ?2"};
  static const char *const players[] = {"a", "A", "b", "B", "c", "it's", NULL};
  static const double points[] = {0.1, 0.7, 1, 2, 5, -3, 1e16};
  sqlite3_stmt *write = prepare(db, PICK(random, writes));
  sqlite3_bind_int(write, 1, (int)random_below(random, 40));
  if (random_below(random, 8))
    sqlite3_bind_int(write, 2, (int)random_below(random, 3));
  sqlite3_bind_text(write, 3, PICK(random, players), -1, SQLITE_STATIC);
  bool is_real = integer_from(
      db, "SELECT type = 'REAL' FROM pragma_table_info('games') WHERE name = 'points'");
  if (random_below(random, 8))
    sqlite3_bind_double(write, 4, is_real ? PICK(random, points) : (double)random_below(random, 6));
  sqlite3_bind_int(write, 5, random_below(random, 4) == 0);
  int rc = sqlite3_step(write);
  CHECK(rc == SQLITE_DONE || rc == SQLITE_CONSTRAINT);
  sqlite3_finalize(write);
}

static void test_seeded_writes(const Subject *subject, uint64_t seed) {
  remove_db(PATH);
  sqlite3 *db = open_db_with(PATH, SMALL_MODULE_PATH);
  sqlite3 *plain = open_plain(PATH);
  const char *no_waiting = "PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY";
  run(db, no_waiting);
  run(plain, no_waiting);
  /* A later trigger fires first, so the user's come after the ranking's. */
  const char *triggers = strstr(subject->schema, "CREATE TRIGGER");
  run(db, sql("%.*s", triggers ? (int)(triggers - subject->schema) : INT32_MAX, subject->schema));
  run(db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(games, %Q)", order_of(subject)));
  run(db, sql("CREATE VIRTUAL TABLE seen USING idemp_rank_view(games, %Q); %s", order_of(subject),
              triggers));
  Random random = {seed};
  for (int step = 0; step < 120; step++) {
    bool is_undone = random_below(&random, 8) == 0;
    sqlite3 *writer = is_undone || random_below(&random, 2) ? db : plain;
    run(writer, is_undone ? "BEGIN" : "");
    for (size_t count = 1 + random_below(&random, 3); count > 0; count--)
      write_at_random(writer, &random);
    expect_totals(db, subject, step % 5 ? "board" : "seen");
    run(writer, is_undone ? "ROLLBACK" : "");
    run(db, step % 20 ? "" : CHECK_BOARD);
  }
  CHECK(integer_from(db, "SELECT count(*) FROM board") > 1);
  close_db(plain);
  close_db(db);
  remove_db(PATH);
}

/* ---- One case at a time ---- */

static sqlite3 *open_weekly(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, subjects[0].schema);
  run(db, "INSERT INTO games VALUES (1, 1, 'ada', 5, 0), (2, 1, 'ada', 6, 0), (3, 1, 'bo', 9, 0), "
          "(4, 2, NULL, 1, 0)");
  run(db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(games, %Q)", order_of(&subjects[0])));
  run(db,
      sql("CREATE VIRTUAL TABLE seen USING idemp_rank_view(games, %Q)", order_of(&subjects[0])));
  return db;
}

static void test_overflow(void) {
  sqlite3 *db = open_weekly();
  run(db, sql("%s INSERT INTO games SELECT NULL, 1, 'bo', -9223372036854775807, 0 FROM s",
              with_series(20)));
  expect_rows(db, "SELECT count(*) FROM games", "24");
  const char *words = "overflow in the sum of games.points where week is 1 and player is 'bo'";
  expect_error(db, "SELECT * FROM board", SQLITE_ERROR, words);
  expect_error(db, "SELECT * FROM seen", SQLITE_ERROR, words);
  expect_error(db, REBUILD_BOARD, SQLITE_ERROR, words);
  run(db, "DELETE FROM games WHERE points < 0");
  expect_totals(db, &subjects[0], "board");
  close_db(db);
}

static void test_text_among_numbers(void) {
  sqlite3 *db = open_weekly();
  run(db, "UPDATE games SET points = ' ' WHERE id = 1; CREATE VIRTUAL TABLE best USING "
          "idemp_ranking(games, "
          "'GROUP BY week ORDER BY max(points), avg(points), count(points)')");
  expect_rows(db, "SELECT max_points, avg_points, count_points FROM best WHERE week = 1",
              "9|7.5|2");
  run(db, "UPDATE games SET points = 'n/a' WHERE id = 1");
  expect_totals(db, &subjects[0], "board");
  expect_error(db, "SELECT * FROM seen", SQLITE_ERROR, "games.points holds 'n/a'");
  expect_rows(db, "SELECT count(*) FROM idemp_status WHERE problem LIKE '%holds ''n/a''%'", "2");
  expect_error(
      db, "CREATE VIRTUAL TABLE b USING idemp_ranking(games, 'GROUP BY week ORDER BY max(points)')",
      SQLITE_ERROR, "'n/a'");

  run(db, "CREATE TABLE csv(k TEXT, x TEXT, v TEXT); CREATE INDEX by_k ON csv(k); INSERT INTO csv "
          "VALUES "
          "('a', '9', '1.9'), ('a', '10', '1.10'), ('a', '', '1.2'), ('b', '2.5', '0');"
          "CREATE VIRTUAL TABLE v USING idemp_rank_view(csv, 'GROUP BY k ORDER BY max(x), min(x), "
          "avg(x), max(v COLLATE UINT)');"
          "CREATE VIRTUAL TABLE s USING idemp_ranking(csv, 'GROUP BY k ORDER BY sum(x), max(x "
          "COLLATE BINARY)')");
  expect_rows(db, "SELECT k, max_x, min_x, avg_x, max_v FROM v", "b|2.5|2.5|2.5|0 a|10|9|9.5|1.10");
  expect_rows(db, "SELECT k, sum_x, max_x FROM s", "b|2.5|2.5 a|19|9");
  expect_error(db, "CREATE VIRTUAL TABLE b USING idemp_ranking(csv, 'GROUP BY k ORDER BY min(x)')",
               SQLITE_ERROR, "as text");
  expect_error(db,
               "CREATE VIRTUAL TABLE b USING idemp_ranking(csv, 'GROUP BY v COLLATE UINT ORDER BY "
               "count(*)')",
               SQLITE_ERROR, "COLLATE UINT");
  close_db(db);
}

static void test_names(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(count, rank); CREATE INDEX i ON t(rank); INSERT INTO t VALUES (7, 8)");
  for (int i = 0; i < 2; i++) {
    run(db, sql("CREATE VIRTUAL TABLE b USING %s(t, 'GROUP BY count, rank, count ORDER BY count(), "
                "count(1) DESC, "
                "sum(rank), max(count)')",
                i ? "idemp_ranking" : "idemp_rank_view"));
    expect_rows(db, "SELECT name FROM pragma_table_info('b') LIMIT 6",
                "source_count source_rank count sum_rank max_count row_number");
    expect_rows(db, "SELECT source_count, source_rank, count, rank FROM b", "7|8|1|1");
    run(db, "DROP TABLE b");
  }
  close_db(db);
}

static void test_types(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(day DATE, name VARCHAR(9), n INT, r DOUBLE, any); CREATE INDEX i ON "
          "t(day); CREATE VIRTUAL TABLE b USING "
          "idemp_ranking(t, 'GROUP BY day, name ORDER BY sum(n), sum(r), sum(any), max(day)')");
  for (int i = 0; i < 2; i++) {
    expect_rows(db, "SELECT type FROM pragma_table_info('b') LIMIT 6",
                "DATE TEXT INTEGER REAL NUMERIC DATE");
    run(db, "BEGIN; CREATE TABLE reload(x); ROLLBACK");
  }
  close_db(db);
}

static void test_migrations(void) {
  sqlite3 *db = open_weekly();
  run(db, "DROP TABLE seen; DROP INDEX i; UPDATE games SET points = 20 WHERE id = 1");
  expect_totals(db, &subjects[0], "board");
  expect_rows(db, "SELECT following, problem LIKE '%run: CREATE INDEX%' FROM idemp_status", "0|1");
  expect_error(db, REFRESH_BOARD, SQLITE_ERROR, "run: CREATE INDEX");
  run(db, "CREATE INDEX partial ON games(week, player) WHERE void; CREATE INDEX j ON games(player);"
          "ALTER TABLE games RENAME void TO is_void; ALTER TABLE games RENAME points TO score; "
          "ALTER TABLE games RENAME TO g;"
          "UPDATE g SET is_void = 1 WHERE id = 1");
  expect_rows(db, "SELECT player, sum_points FROM board WHERE week = 1", "bo|9 ada|6");
  expect_rows(db, "SELECT following FROM idemp_status", "1");
  run(db, REFRESH_BOARD "; ALTER TABLE board RENAME TO ladder; DELETE FROM g WHERE id = 3");
  expect_rows(db, "SELECT week, rank FROM ladder WHERE player IS NULL OR player = 'ada' ORDER BY 1",
              "1|1 2|1");
  close_db(db);
}

/* Another index adds up a group's REALs in another sequence. */
static void test_a_new_index(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(k INT, x REAL, y); CREATE INDEX i ON t(k, -y); INSERT INTO t VALUES (1, "
          "0.3, 3), (1, 0.2, 2), (1, 0.1, 1);"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'GROUP BY k ORDER BY sum(x)')");
  static const char *const changes[] = {
      "UPDATE t SET y = -y", "UPDATE t SET y = -y; CREATE INDEX j ON t(k, x)", REFRESH_BOARD};
  for (size_t i = 0; i < COUNT_OF(changes); i++) {
    run(db, sql("%s;" CHECK_BOARD, changes[i]));
    expect_same(db, "SELECT sum_x FROM board", "SELECT sum(x) FROM t GROUP BY k");
    expect_rows(db, "SELECT following FROM idemp_status", i == 1 ? "0" : "1");
  }
  close_db(db);
}

static int count_steps(void *steps) {
  *(int64_t *)steps += 100;
  return 0;
}

static int64_t steps_for(sqlite3 *db, const char *write) {
  int64_t steps = 0;
  sqlite3_progress_handler(db, 100, count_steps, &steps);
  run(db, sql("%s; SELECT max(rank) FROM board WHERE week = 1", write));
  sqlite3_progress_handler(db, 0, NULL, NULL);
  expect_rows(db, "SELECT following FROM idemp_status", "1");
  run(db, CHECK_BOARD);
  return steps;
}

static void test_costs_of_writes(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(id INTEGER PRIMARY KEY, day INT, week INT NOT NULL AS (day / 7), "
              "player INT NOT NULL, p INT, z, UNIQUE(z));"
              "CREATE INDEX i ON t(week, player, z); %s INSERT INTO t SELECT i, i %% 21, i %% 500, "
              "i, i FROM s;"
              "CREATE TRIGGER own AFTER DELETE ON t BEGIN SELECT 1; END;"
              "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'GROUP BY week, player PARTITION "
              "BY week ORDER BY sum(p)')",
              with_series(6000)));
  int64_t build = steps_for(db, REBUILD_BOARD);
  CHECK(steps_for(db, "UPDATE t SET p = 0.1 * id WHERE id IN (7, 1507, 3007, 4507)") < build / 10);
  CHECK(steps_for(db, "UPDATE t SET z = -z WHERE id IN (7, 1507, 3007, 4507)") < build / 10);
  CHECK(steps_for(db, "INSERT OR IGNORE INTO t VALUES (NULL, 1, 1, 1, 1)") < build / 10);
  CHECK(sqlite3_libversion_number() < 3038000 ||
        steps_for(db, "SELECT min(week) FROM board") < 1000);
  run(db, "DROP INDEX i; CREATE INDEX coarse ON t(week);" REFRESH_BOARD);
  CHECK(steps_for(db, "UPDATE t SET p = 1 WHERE id <= 300") < 10 * build);
  close_db(db);
}

/* No other connection could see such a trigger in the schema. */
static void test_a_write_cut_short_in_temp(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, g AS (id % 2)); CREATE INDEX i ON t(g); INSERT "
          "INTO t VALUES (1);"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'GROUP BY g ORDER BY count(*)');"
          "CREATE TEMP TRIGGER cut AFTER INSERT ON t BEGIN SELECT RAISE(IGNORE); END; INSERT INTO "
          "t VALUES (NULL)");
  expect_rows(db, "SELECT g FROM board", "0 1");
  close_db(db);
}

static int mask_player(void *data, int action, const char *table, const char *column,
                       const char *schema, const char *trigger) {
  (void)data, (void)table, (void)schema, (void)trigger;
  return action == SQLITE_READ && strcmp(column, "player") == 0 ? SQLITE_IGNORE : SQLITE_OK;
}

/* A masked key is logged as NULL, which must not pass for the NULL group. */
static void test_a_masked_writer(void) {
  sqlite3 *db = open_weekly();
  sqlite3_set_authorizer(db, mask_player, NULL);
  run(db, "UPDATE games SET points = 50 WHERE id = 1");
  expect_error(db, "SELECT * FROM board", SQLITE_AUTH, "player");
  sqlite3_set_authorizer(db, NULL, NULL);
  expect_totals(db, &subjects[0], "board");
  close_db(db);
}

int main(void) {
  for (size_t i = 0; i < COUNT_OF(subjects); i++)
    test_seeded_writes(&subjects[i], i);
  test_overflow();
  test_text_among_numbers();
  test_names();
  test_types();
  test_migrations();
  test_a_new_index();
  test_costs_of_writes();
  test_a_write_cut_short_in_temp();
  test_a_masked_writer();
  return 0;
}
