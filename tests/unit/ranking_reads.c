/* What a read of a stored ranking costs, and what it makes of numbers compared with text. */
#include "support/nodes.h"

static int count_node_read(unsigned event, void *count, void *statement, void *detail) {
  (void)event, (void)detail;
  *(int *)count += sqlite3_strglob("SELECT bytes*", sqlite3_sql(statement)) == 0;
  return 0;
}

static int nodes_read_by(sqlite3 *db, const char *query) {
  int count = 0;
  run(db, "SAVEPOINT s; DELETE FROM board_nodes");
  reload_board(db); /* which fails, and so leaves no node in memory */
  run(db, "ROLLBACK TO s; RELEASE s");
  sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_node_read, &count);
  integer_from(db, query);
  sqlite3_trace_v2(db, 0, NULL, NULL);
  return count;
}

/* SQLite tests every row again, so a ranking that scanned would still be right. */
static void test_costs(void) {
  static const char *const filters[] = {
      "id = 2000",
      "id IN (17, 2900)",
      "league = 'b' AND row_number BETWEEN 900 AND 902",
      "league = 'b' AND rank > 990",
      "league IS 'c' AND dense_rank = 700",
      "league = 'c' AND max_rank = 700",
      "league = 'c' AND avg_rank BETWEEN 500 AND 501.5",
      "league = 'b' AND percent_rank > 0.998",
      "league = 'b' AND cume_dist >= 0.5 ORDER BY row_number LIMIT 1",
      "league = 'b' AND points BETWEEN 1500 AND 1505",
      "league = 'a' AND points >= 700 ORDER BY row_number DESC LIMIT 1",
      "league = 'a' ORDER BY points LIMIT 2",
      "1 ORDER BY league, points DESC, id LIMIT 2",
      "row_number = 500",
      "1 ORDER BY league DESC, rank DESC, id DESC LIMIT 2",
      "league = 'b' ORDER BY rank, id LIMIT 2",
      "league = 'b' ORDER BY row_number, id DESC LIMIT 2",
      "league BETWEEN 'b' AND 'bz' AND rank <= 3",
      "league > 'b' LIMIT 2",
      "1 LIMIT 2 OFFSET 2500",
      "league = 'c' LIMIT 2 OFFSET 900",
  };
  sqlite3 *db = open_db_with(":memory:", SMALL_MODULE_PATH);
  run(db, sql("CREATE TABLE scores" SCORES_COLUMNS "; %s INSERT INTO scores SELECT i, "
              "char(97 + i %% 3), i * 7919 %% 3000, NULL FROM s;" CREATE_BOARD,
              with_series(3000)));
  int scan = nodes_read_by(db, "SELECT sum(id) FROM board");
  for (size_t i = 0; i < COUNT_OF(filters); i++) {
    const char *query = sql("SELECT sum(rank) FROM (SELECT rank FROM board WHERE %s)", filters[i]);
    int nodes = nodes_read_by(db, query);
    if (integer_from(db, query) == 0 || nodes == 0 || nodes > scan / 6)
      FAIL("%s\n  read %d nodes, and a scan %d", query, nodes, scan);
  }
  static const char *const queries[] = {
      "SELECT count(*) FROM board",
      "SELECT count(*) FROM board WHERE league = 'b'",
      "SELECT max(id) FROM board",
      "SELECT max(rank) FROM board WHERE league = 'b'",
      "SELECT points FROM board WHERE id > 2000 ORDER BY id LIMIT 2",
      "SELECT name FROM scores JOIN board USING (id) WHERE rank <= 3",
      "SELECT name FROM board JOIN scores USING (id) ORDER BY board.league, row_number LIMIT 3"};
  for (size_t i = 0; i < 2 * COUNT_OF(queries); i++) {
    run(db, i == COUNT_OF(queries) ? "ANALYZE" : "");
    int nodes = nodes_read_by(db, queries[i % COUNT_OF(queries)]);
    if (nodes == 0 || nodes > scan / 6)
      FAIL("%s\n  read %d nodes, and a scan %d", queries[i % COUNT_OF(queries)], nodes, scan);
  }
  close_db(db);
}

/* The queries of the recipes in sql/, on more rows. */
static void test_costs_of_totals(void) {
  static const char *const queries[] = {
      "SELECT max(rank) FROM board WHERE week = 1 AND rank <= 10",
      "SELECT rank FROM board WHERE week = 1 AND player = 'p77'",
      "SELECT sum(rank) FROM board WHERE player = 'p77'",
      "SELECT sum(rank) FROM board WHERE player IS NULL AND week > 0",
      "SELECT row_number FROM board WHERE week = 1 AND sum_points > 900 ORDER BY row_number DESC "
      "LIMIT 1",
      "SELECT sum(was.rank) FROM board AS now LEFT JOIN board AS was ON was.week = now.week - 1 "
      "AND was.player = now.player WHERE now.week = 1 AND now.rank <= 2"};
  sqlite3 *db = open_db_with(":memory:", SMALL_MODULE_PATH);
  run(db, sql("CREATE TABLE scores(week INTEGER, player TEXT, points INTEGER); CREATE INDEX i ON "
              "scores(player); %s INSERT INTO scores SELECT i %% 3, "
              "'p' || nullif(i %% 1000, 5), i * 7919 %% 3001 FROM s; CREATE VIRTUAL TABLE board "
              "USING idemp_ranking(scores, "
              "'GROUP BY week, player PARTITION BY week ORDER BY sum(points) DESC');"
              "CREATE TABLE seen AS SELECT *, rank() OVER w AS rank, row_number() OVER w AS "
              "row_number FROM (SELECT week, player, sum(points) AS sum_points FROM scores GROUP "
              "BY 1, 2) WINDOW w AS (PARTITION BY week ORDER BY sum_points DESC)",
              with_series(6000)));
  int scan = nodes_read_by(db, "SELECT sum(sum_points) FROM board");
  for (size_t i = 0; i < COUNT_OF(queries); i++) {
    int nodes = nodes_read_by(db, queries[i]);
    if (nodes == 0 || nodes > scan / 6)
      FAIL("%s\n  read %d nodes, and a scan %d", queries[i], nodes, scan);
    CHECK(integer_from(db, queries[i]) > 0);
    expect_same(db, queries[i], sql("WITH board AS (SELECT * FROM seen) %s", queries[i]));
  }
  run(db, "INSERT INTO scores VALUES (1, '7', 1), (2, '07', 1), (2, '7', 1)");
  expect_rows(db, "SELECT week FROM board WHERE player = 7 AND rank > 1", "1 2");
  expect_rows(db, "SELECT week FROM board WHERE player = '7' AND rank = 1", "");
  close_db(db);
}

static void test_first_queries(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(id INTEGER PRIMARY KEY, points INTEGER NOT NULL);"
              "%s INSERT INTO t SELECT i, i %% 50 FROM s;"
              "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'points DESC')",
              with_series(1000)));
  for (int i = 0; i < 20; i++) {
    expect_rows(db, "SELECT count(*) FROM board WHERE row_number = 1 + abs(random() % 1000)", "1");
    expect_rows(db, "SELECT count(*) FROM board WHERE id = 1 + abs(random() % 1000)", "1");
  }
  expect_rows(db, "SELECT DISTINCT points FROM board LIMIT 2", "49 48");
  expect_rows(db, "SELECT DISTINCT id FROM board LIMIT 2", "49 99");
  expect_rows(db, "SELECT DISTINCT points FROM board ORDER BY 1 LIMIT 2", "0 1");
  expect_rows(db, "SELECT points, count(*) FROM board GROUP BY 1 LIMIT 2", "0|20 1|20");
  sqlite3_stmt *least = prepare(db, "SELECT min(points) FROM board");
  CHECK(sqlite3_step(least) == SQLITE_ROW && sqlite3_column_int(least, 0) == 0);
  CHECK(sqlite3_libversion_number() < 3038000 || /* which cannot tell this from DISTINCT */
        sqlite3_stmt_status(least, SQLITE_STMTSTATUS_VM_STEP, 0) < 100);
  sqlite3_finalize(least);
  sqlite3_str *tests = sqlite3_str_new(NULL);
  for (int i = 0; i < 40; i++)
    sqlite3_str_appendf(tests, " AND rank > %d AND points < %d", i, 90 - i);
  expect_rows(db, sql("SELECT count(*) FROM board WHERE 1 %z", sqlite3_str_finish(tests)), "960");
  close_db(db);
}

static sqlite3 *open_numerals(const char *type) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(k %s PRIMARY KEY, g %s, x %s);"
              "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'PARTITION BY g ORDER BY x');"
              "INSERT INTO t VALUES ('07', '07', '07'), ('7', '7', '7'), ('8', '8', '8'), "
              "('a', 'a', 'a'), (x'09', x'09', x'09');"
              "CREATE TABLE numbers(n INTEGER); INSERT INTO numbers VALUES (7), (9)",
              type, type, type));
  return db;
}

static void test_numbers_against_text(const char *type) {
  sqlite3 *db = open_numerals(type);
  for (const char *column = "kgx"; *column; column++) {
    const char *join = "SELECT k FROM numbers CROSS JOIN %s ON %c = n ORDER BY +k";
    expect_same(db, sql(join, "board", *column), sql(join, "t", *column));
    expect_rows(
        db, sql("SELECT k FROM board WHERE %c IN (SELECT CAST(n AS TEXT) FROM numbers)", *column),
        "7");
    expect_rows(db, sql("SELECT k FROM board WHERE %c IN (SELECT 9 UNION SELECT 'a')", *column),
                "a");
    if (sqlite3_libversion_number() >= 3038000)
      expect_error(db, sql("SELECT k FROM board WHERE %c IN (SELECT n FROM numbers)", *column),
                   SQLITE_ERROR, sql("IN has a number that board.%c holds as text", *column));
  }
  expect_rows(db, "SELECT k FROM board WHERE g = CAST(8 AS INTEGER) ORDER BY rank DESC", "8");
  expect_error(db, "SELECT k FROM board WHERE g = CAST(7 AS INTEGER) ORDER BY rank DESC",
               SQLITE_ERROR, "may match several partitions of board");
  close_db(db);
}

/* SQLite 3.31 does not test these rows again. */
static void test_row_values(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(g TEXT, k TEXT COLLATE NOCASE, x TEXT, PRIMARY KEY(g, k));"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'PARTITION BY g ORDER BY x COLLATE "
          "BINARY');"
          "INSERT INTO t VALUES ('a', '1', '3'), ('b', '1', '2'), ('a', '2', '1');"
          "CREATE TABLE wanted(g TEXT, n INTEGER); INSERT INTO wanted VALUES ('a', 1), ('b', 5)");
  expect_rows(db, "SELECT g, k FROM board WHERE (g, k) IN (SELECT g, n FROM wanted)", "a|1");
  expect_rows(db, "SELECT g, k FROM board WHERE (g, x) IN (SELECT g, n FROM wanted)", "a|2");
  close_db(db);
}

/* SQLite reports the collation of a row value's first field for all of them. */
static void test_row_value_collations(const char *type) {
  static const char *const partitions[] = {"g, n", "n, g", "g, n COLLATE BINARY",
                                           "n, g COLLATE NOCASE",
                                           "g COLLATE RTRIM, n COLLATE RTRIM"};
  static const char *const filters[] = {"(g, n) IN (SELECT 'a', 'x')",
                                        "(n, g) IN (SELECT 'x', 'a')",
                                        "(p, n) IN (SELECT 2, 'x')",
                                        "(n, g) IN (VALUES ('x', 'a'), ('Y', 'b'))",
                                        "g = 'a' AND n = 'x'",
                                        "g = lower('A') COLLATE NOCASE",
                                        "n IN ('x', 'Y')",
                                        "n COLLATE BINARY IN ('x', 'Y')"};
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(k INTEGER PRIMARY KEY, g %s, n %s COLLATE NOCASE, p INTEGER);"
              "INSERT INTO t VALUES (1, 'a', 'x', 1), (2, 'a', 'X', 2), (3, 'A', 'x', 3), "
              "(4, 'b', 'y', 4), (5, 'a ', 'x ', 5)",
              type, type));
  for (size_t i = 0; i < COUNT_OF(partitions); i++) {
    run(db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'PARTITION BY %s ORDER BY p')",
                partitions[i]));
    const char *query = "SELECT k FROM %s WHERE %s ORDER BY +k";
    for (size_t j = 0; j < COUNT_OF(filters); j++)
      expect_same(db, sql(query, "board", filters[j]), sql(query, "t", filters[j]));
    run(db, "DROP TABLE board");
  }
  close_db(db);
}

/* As text, these REALs are not the numbers that they spell. */
static void test_printed_reals(const char *encoding) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("PRAGMA encoding = %Q; CREATE TABLE t(k TEXT PRIMARY KEY, x INTEGER);"
              "CREATE VIRTUAL TABLE board USING idemp_ranking(t, x);"
              "INSERT INTO t VALUES (9e999, 1), (0.1 + 0.2, 2), ('z', 3)",
              encoding));
  expect_rows(db, "SELECT x FROM board WHERE k = 9e999", "1");
  expect_rows(db, "SELECT x FROM board WHERE k = 0.1 + 0.2", "2");
  expect_rows(db, "SELECT x FROM board WHERE k IN (SELECT 0.5 UNION SELECT 'z')", "3");
  if (sqlite3_libversion_number() >= 3038000)
    expect_error(db, "SELECT x FROM board WHERE k IN (SELECT CAST(9e999 AS REAL))", SQLITE_ERROR,
                 "IN has a number that board.k holds as text");
  close_db(db);
}

static int compare_lengths(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context, (void)a, (void)b;
  return a_size - b_size;
}

static void test_other_collation(void) {
  sqlite3 *db = open_numerals("TEXT");
  sqlite3_create_collation(db, "shortest", SQLITE_UTF8, NULL, compare_lengths);
  expect_rows(db, "SELECT k FROM board WHERE k = 'z' COLLATE shortest", "7 8 a");
  expect_rows(db, "SELECT k FROM board WHERE x < 'zz' COLLATE shortest", "7 8 a");
  close_db(db);
}

/* A test in ON chooses the partners of a row, and not whether the row is given. */
static void test_outer_join(void) {
  static const char *const tests[] = {"id IS NULL", "league IS NULL", "points IS NULL",
                                      "id = 1",     "points > 5",     "league = 'a'"};
  const char *join = "SELECT id, x FROM %s LEFT JOIN other ON %s ORDER BY id";
  sqlite3 *db = open_db(":memory:");
  create_board(db, 9);
  run(db, "INSERT INTO scores(id) VALUES (10); CREATE TABLE other AS SELECT 7 AS x");
  for (size_t i = 0; i < COUNT_OF(tests); i++)
    expect_same(db, sql(join, "board", tests[i]), sql(join, "scores", tests[i]));
  close_db(db);
}

int main(void) {
  test_outer_join();
  test_costs();
  test_costs_of_totals();
  test_first_queries();
  test_numbers_against_text("TEXT");
  test_numbers_against_text("");
  test_row_values();
  test_row_value_collations("TEXT");
  test_row_value_collations("INTEGER");
  test_printed_reals("UTF-8");
  test_printed_reals("UTF-16be");
  test_other_collation();
  return 0;
}
