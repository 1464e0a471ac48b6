/* What a stored ranking may be created on, what it is refused for, and the columns that it gets. */
#include "support/board.h"

#include <string.h>

static const char *creation(const char *arguments) {
  return sql("CREATE VIRTUAL TABLE board USING idemp_ranking(%s)", arguments);
}

static void expect_refusal(sqlite3 *db, const char *arguments, int code, const char *words) {
  int64_t objects = integer_from(db, "SELECT count(*) FROM sqlite_master");
  expect_error(db, creation(arguments), code, words);
  CHECK(integer_from(db, "SELECT count(*) FROM sqlite_master") == objects);
}

static int compare_backwards(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context, (void)a, (void)b;
  return b_size - a_size;
}

static void test_refused_tables(void) {
  sqlite3 *db = open_db(":memory:");
  sqlite3_create_collation(db, "longest", SQLITE_UTF8, NULL, compare_backwards);
  run(db, "CREATE TABLE t(k PRIMARY KEY, x); CREATE VIEW v AS SELECT * FROM t;"
          "CREATE VIRTUAL TABLE other USING idemp_ranking(t, x); CREATE TABLE bare(x);"
          "CREATE TEMP TABLE elsewhere(k PRIMARY KEY, x);"
          "CREATE TABLE twice(k, x, PRIMARY KEY(k, k COLLATE NOCASE));"
          "CREATE TABLE custom(k PRIMARY KEY, x COLLATE longest);"
          "CREATE TABLE custom_key(k, x, PRIMARY KEY(k COLLATE longest));"
          "CREATE TABLE custom_tie(k COLLATE longest, x, PRIMARY KEY(k COLLATE BINARY));"
          "CREATE TABLE keyless(k PRIMARY KEY, x); INSERT INTO keyless VALUES(NULL, 1)");
  static const char *const refusals[][2] = {
      {"t", "expected 2 arguments, and found 1"},
      {"t, x, k", "expected 2 arguments, and found 3"},
      {"nope, x", "is not a table"},
      {"main.t, x", "is not a table"},
      {"elsewhere, x", "the ranking's own database, main"},
      {"v, x", "is a view"},
      {"other, x", "is a virtual table"},
      {"bare, x", "bare has no PRIMARY KEY"},
      {"twice, x", "twice, under two collations"},
      {"t, nope", "nope"},
      {"t, 'x sideways'", "sideways"},
      {"t, rowid", "cannot go by rowid"},
      {"custom, x", "longest"},
      {"custom_key, x", "longest"},
      {"custom_tie, x", "longest"},
  };
  for (size_t i = 0; i < COUNT_OF(refusals); i++)
    expect_refusal(db, refusals[i][0], SQLITE_ERROR, refusals[i][1]);
  expect_refusal(db, "keyless, x", SQLITE_CONSTRAINT_NOTNULL,
                 "of its primary key; give it a value");

  /* What has one of its names is not taken over, or dropped with it. */
  run(db, "CREATE TABLE board_state(mine)");
  expect_refusal(db, "t, x", SQLITE_ERROR, "already exists");
  run(db,
      "DROP TABLE board_state;"
      "CREATE TRIGGER idemp_board_before_delete AFTER DELETE ON bare BEGIN SELECT 1; END; BEGIN");
  expect_refusal(db, "t, x", SQLITE_ERROR, "already exists");
  close_db(db);
}

/* COLLATE is always a way out. */
static void test_refused_values(void) {
  static const struct {
    const char *values;
    const char *order;
    const char *words; /* NULL if it is accepted */
  } cases[] = {
      {"(1), ('2')", "", "t.x holds a number stored as text at"},
      {"(1), ('n/a')", "", "t.x holds 'n/a'"},
      {"('n/a'), (1)", "", "t.x holds 'n/a'"},
      {"('$1,200'), ('$30')", "", "t.x holds '$1,200'"},
      {"(1), ('')", "", "t.x holds a blank"},
      {"('a'), (''), (NULL)", "", "t.x holds a blank"},
      {"('a'), (' ')", "", "t.x holds a blank"},
      {"('a'), ('')", "NULLS LAST", "t.x holds a blank"},
      {"('a'), ('')", "DESC", NULL},
      {"(2), (1.5), (NULL)", "", NULL},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    sqlite3 *db = open_db(":memory:");
    run(db, sql("CREATE TABLE t(k INTEGER PRIMARY KEY, x); INSERT INTO t(x) VALUES %s",
                cases[i].values));
    if (cases[i].words)
      expect_refusal(db, sql("t, 'x %s'", cases[i].order), SQLITE_ERROR, cases[i].words);
    run(db, creation(sql("t, 'x %s %s'", cases[i].words ? "COLLATE BINARY" : "", cases[i].order)));
    expect_same(db, "SELECT k, x FROM board",
                sql("SELECT k, x FROM t ORDER BY x %s, k", cases[i].order));
    close_db(db);
  }
}

static void follow_advice(const char *table, const char *values, const char *column,
                          const char *expected) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      sql("CREATE TABLE t(k INTEGER PRIMARY KEY, %s; INSERT INTO t(x) VALUES %s", table, values));
  CHECK(sqlite3_exec(db, creation("t, x"), NULL, NULL, NULL) == SQLITE_ERROR);
  const char *advice = strstr(sqlite3_errmsg(db), "write ");
  CHECK(advice);
  advice += strlen("write ");
  run(db, sql("%.*s", (int)(strchr(advice, ';') - advice), advice));
  run(db, creation(sql("t, %s", column)));
  expect_rows(db, sql("SELECT %s FROM board", column), expected);
  close_db(db);
}

static void expect_columns(sqlite3 *db, const char *ranking, const char *expected) {
  expect_rows(db,
              sql("SELECT name || rtrim(':' || type, ':') FROM pragma_table_xinfo(%Q) "
                  "WHERE cid < 5 OR hidden",
                  ranking),
              expected);
}

static void test_columns(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(a VARCHAR(9), b DOUBLE, c DATE, d BIGINT, e, PRIMARY KEY(d, a, d));"
          "CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'PARTITION BY e, a ORDER BY c, b');"
          "CREATE TABLE r(rank PRIMARY KEY, source_rank, idemp_event, idemp_spare, top);"
          "INSERT INTO r VALUES (1, 2, 3, 4, 5);"
          "CREATE VIRTUAL TABLE top USING idemp_ranking(r, 'source_rank, idemp_event, idemp_spare, "
          "top');"
          "CREATE VIRTUAL TABLE rank USING idemp_ranking(r, top)");
  expect_columns(db, "board",
                 "d:INTEGER a:TEXT e c:NUMERIC b:REAL idemp_size:INTEGER board idemp_event "
                 "idemp_key:TEXT");
  expect_columns(db, "top",
                 "source_source_rank source_rank source_idemp_event source_idemp_spare "
                 "top idemp_size:INTEGER idemp_spare idemp_event idemp_key:TEXT");
  run(db, "INSERT INTO r VALUES (7, 1, 1, 1, 9); INSERT INTO top(idemp_event) VALUES('rebuild');"
          "INSERT INTO rank(idemp_event) VALUES('INTEGRITY-CHECK')");
  expect_rows(db, "SELECT source_source_rank, rank, typeof(idemp_event) FROM top",
              "7|1|blob 1|2|blob");
  expect_rows(db, "SELECT source_rank, rank FROM rank", "1|1 7|2");
  close_db(db);
}

static void test_strict_table(void) {
  sqlite3 *db = open_db(":memory:");
  const char *strict = sqlite3_libversion_number() >= 3037000 ? "STRICT" : "";
  run(db, sql("CREATE TABLE t(k ANY PRIMARY KEY, x INT, y INT AS (-x)) %s; %s;"
              "REPLACE INTO t VALUES ('1', 5), (1, 6), (2.0, 7)",
              strict, creation("t, y")));
  expect_same(db, "SELECT k, y FROM board", "SELECT k, y FROM t ORDER BY y");
  expect_same(db, "SELECT y FROM board WHERE k = '1'", "SELECT y FROM t WHERE k = '1'");
  close_db(db);
}

static void test_quoting(void) {
  static const char *const names[] = {"a b",   "it's",   "say \"x\"", "NEW.k",
                                      "]`;--", "select", "é%s"};
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    sqlite3 *db = open_db(":memory:");
    const char *name = names[i];
    run(db, sql("ATTACH ':memory:' AS \"%w\";"
                "CREATE TABLE \"%w\".\"%w\"(\"%w\" TEXT PRIMARY KEY, \"%w2\", \"%w3\" UNIQUE)",
                name, name, name, name, name, name));
    run(db, sql("CREATE VIRTUAL TABLE \"%w\".\"%w!\" USING idemp_ranking(\"%w\", %Q)", name, name,
                name, sql("\"%w2\" DESC", name)));
    run(db,
        sql("REPLACE INTO \"%w\" VALUES ('a', 1, 1), ('b', 2, 2), ('c', 3, 1);"
            "INSERT INTO \"%w!\"(\"%w!\") VALUES('integrity-check');"
            "ALTER TABLE \"%w!\" RENAME TO \"%w?\"; UPDATE \"%w\" SET \"%w2\" = 9 WHERE rowid = 2",
            name, name, name, name, name, name, name));
    expect_rows(db, sql("SELECT \"%w\", \"%w2\", rank FROM \"%w?\"", name, name, name),
                "b|9|1 c|3|2");
    run(db, sql("DROP TABLE \"%w?\"", name));
    expect_rows(
        db, sql("SELECT DISTINCT tbl_name FROM \"%w\".sqlite_master WHERE type <> 'index'", name),
        name);
    expect_rows(db, sql("SELECT count(*) FROM \"%w\".sqlite_master", name), "3");
    close_db(db);
  }
}

/* c1, c2, ... */
static const char *column_list(int first, int last) {
  sqlite3_str *list = sqlite3_str_new(NULL);
  for (int i = first; i <= last; i++)
    sqlite3_str_appendf(list, "%sc%d", i > first ? ", " : "", i);
  return sql("%z", sqlite3_str_finish(list));
}

static void test_column_limits(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE wide(%s, PRIMARY KEY(%s))", column_list(1, 70), column_list(1, 61)));
  expect_refusal(db, "wide, c70", SQLITE_ERROR, "at most 126 columns, and 60 in the primary key");
  run(db, sql("CREATE TABLE t(%s, PRIMARY KEY(%s), UNIQUE(%s))", column_list(1, 130),
              column_list(1, 60), column_list(61, 70)));
  run(db, creation("t, c130"));
  for (int row = 1; row <= 2; row++) {
    sqlite3_str *values = sqlite3_str_new(NULL);
    for (int i = 2; i < 130; i++)
      sqlite3_str_appendall(values, "0, ");
    run(db, sql("REPLACE INTO t VALUES(%d, %z 5)", row, sqlite3_str_finish(values)));
  }
  run(db, "UPDATE t SET c60 = 1");
  expect_rows(db, "SELECT c1, c60, c130, idemp_size FROM board", "2|1|5|1");
  close_db(db);
}

/* The table is in a file, and its records would take three times the limit. */
static void test_heap_limit(void) {
  remove_db("ranking_creation.db");
  sqlite3 *db = open_db("ranking_creation.db");
  run(db, sql("PRAGMA synchronous = OFF; PRAGMA cache_size = 20;"
              "CREATE TABLE t(k INTEGER PRIMARY KEY, x TEXT);"
              "%s INSERT INTO t SELECT i, printf('n%%05d%%.300c', i * 7919 %% 20000, 'x') FROM s",
              with_series(20000)));
  sqlite3_hard_heap_limit64(2000000);
  run(db, creation("t, x"));
  run(db, CHECK_BOARD);
  sqlite3_hard_heap_limit64(0);
  expect_rows(db, "SELECT count(*) FROM board WHERE rank = k * 7919 % 20000 + 1", "20000");
  close_db(db);
  remove_db("ranking_creation.db");
}

/* The small module's limit of 1,000 rows is not a ranking's. Records of 8 bytes sort otherwise. */
static void test_batches(const char *module) {
  sqlite3 *db = open_db_with(":memory:", module);
  create_board(db, 2500);
  expect_board(db);
  run(db, "UPDATE scores SET points = 1 << 50 WHERE id = 2400;" REBUILD_BOARD);
  expect_board(db);
  close_db(db);
}

/* As .import leaves an empty cell. */
static void test_blanks(const char *encoding) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("PRAGMA encoding = %Q; CREATE TABLE t(k INTEGER PRIMARY KEY, x REAL NOT NULL);"
              "INSERT INTO t VALUES (1, 5), (2, ''), (3, 7); %s; INSERT INTO t VALUES (4, ' ');"
              "CREATE VIRTUAL TABLE some USING idemp_ranking(t, 'x IGNORE NULLS');"
              "CREATE VIRTUAL TABLE raw USING idemp_ranking(t, 'x COLLATE BINARY DESC')",
              encoding, creation("t, 'x DESC'")));
  expect_same(db, "SELECT k, x + 0.0, rank FROM board",
              "SELECT id, value + 0.0, rank FROM idemp_rank('t', 'x DESC')");
  expect_rows(db, "SELECT k FROM some", "1 3");
  expect_rows(db, "SELECT k FROM raw", "4 2 3 1");
  if (sqlite3_libversion_number() >= 3038000)
    expect_error(db, "SELECT min(x), k FROM board", SQLITE_ERROR, "write +x in min()");
  else /* which cannot tell this from DISTINCT, and so reads every row */
    expect_rows(db, "SELECT min(x), k FROM board", "5.0|1");
  expect_rows(db, "SELECT min(+x) FROM board", "5.0");
  close_db(db);
}

/* Each row is reached once by the key that is declared, though that is carried as text. */
static void test_paging(const char *table, const char *key) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("CREATE TABLE t(%s); %s INSERT INTO t SELECT i, char(65 + i %% 2 * 32), i %% 7 FROM "
              "s; %s",
              table, with_series(50), creation("t, idemp_key")));
  expect_rows(db, "SELECT name FROM pragma_table_xinfo('board') WHERE pk", key);
  expect_rows(
      db,
      sql("WITH RECURSIVE page(last) AS (SELECT (SELECT min(%s) FROM board) || '' UNION ALL "
          "SELECT (SELECT %s || '' FROM board WHERE %s > last ORDER BY %s LIMIT 1) FROM page "
          "WHERE last NOTNULL LIMIT 99) SELECT count(last) FROM page",
          key, key, key, key),
      "50");
  close_db(db);
}

int main(void) {
  test_blanks("UTF-8");
  test_blanks("UTF-16be");
  test_paging("k INTEGER PRIMARY KEY, j, idemp_key", "k");
  test_paging("k TEXT PRIMARY KEY, j, idemp_key", "k");
  test_paging("k PRIMARY KEY, j, idemp_key", "idemp_key_");
  test_paging("k INT, j TEXT COLLATE NOCASE, idemp_key, PRIMARY KEY(j, k)", "idemp_key_");
  test_refused_tables();
  test_refused_values();
  follow_advice("x)", "('10'), (' '), ('9')", "x_number", "NULL 9 10");
  follow_advice("x)", "(10), ('n/a'), (9)", "x_number", "NULL 9 10");
  follow_advice("x)", "('$1,200'), ('$30'), (' ')", "x_number", "NULL 30 1200");
  if (sqlite3_libversion_number() >= 3037000)
    follow_advice("x TEXT) STRICT", "('10'), ('9.5')", "x_number", "9.5 10.0");
  follow_advice("x)", "(10), (' '), (9)", "x", "NULL 9 10");
  test_columns();
  test_strict_table();
  test_quoting();
  test_column_limits();
  test_heap_limit();
  test_batches(MODULE_PATH);
  test_batches(SMALL_MODULE_PATH);
  return 0;
}
