/*
 * Fails allocation 1, 2, 3, ... of each query until it succeeds: first that one alone, then all
 * from there on. Every run must give the right rows or SQLITE_NOMEM, and leak nothing.
 */
#include "support/db.h"

#include <stdbool.h>
#include <string.h>

static sqlite3_mem_methods real;
static long live_blocks;
static long countdown; /* 0 while nothing is to fail */
static bool keeps_failing;
static bool has_failed;

static bool should_fail(void) {
  if (countdown == 0 || (countdown > 1 && countdown--))
    return false;
  countdown = keeps_failing;
  return has_failed = true;
}

static void *failing_malloc(int size) {
  void *memory = should_fail() ? NULL : real.xMalloc(size);
  live_blocks += memory != NULL;
  return memory;
}

static void *failing_realloc(void *memory, int size) {
  return should_fail() ? NULL : real.xRealloc(memory, size);
}

static void counting_free(void *memory) {
  live_blocks--;
  real.xFree(memory);
}

static void fail_allocation(long number) {
  countdown = number;
  has_failed = false;
}

/* In UTF-16, even fetching text allocates. */
static sqlite3 *open_fixture(bool utf16) {
  sqlite3 *db = open_db(":memory:");
  run(db, utf16 ? "PRAGMA encoding = 'UTF-16le'" : "PRAGMA encoding = 'UTF-8'");
  run(db,
      "CREATE TABLE t AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT 70) "
      "SELECT nullif(i * 37 % 11, 4) AS x, i << i % 50 AS wide, 'g' || (i % 40) AS g, i * 53 % 97 "
      "AS k, "
      "i * i % 70 + 1 AS f, ' ' || i AS digits FROM s;"
      "CREATE VIEW v AS SELECT x, g COLLATE NOCASE AS g, CAST(g AS BLOB) AS b, k FROM t;"
      "CREATE TABLE w(k INTEGER PRIMARY KEY, x) WITHOUT ROWID; INSERT INTO w SELECT k, x FROM t;"
      "ATTACH ':memory:' AS aux; CREATE TABLE aux.a(x PRIMARY KEY) WITHOUT ROWID;"
      "INSERT INTO a VALUES(1);"
      "CREATE VIEW many AS SELECT a.k * b.k AS id, a.x, b.k % 2 AS g FROM t AS a, t AS b LIMIT "
      "2100;"
      "CREATE TABLE bad AS SELECT 1 AS x UNION ALL SELECT 'n/a';"
      "CREATE TABLE vague AS SELECT '1,500' AS x;"
      "CREATE VIEW looped AS SELECT value FROM idemp_sort('looped', 'value');"
      "CREATE TABLE l AS SELECT idemp_collect(x, k) AS packed, idemp_json(idemp_collect(wide)) "
      "AS json, idemp_collect(f) AS f, '[2,-1,3]' AS pi FROM t");
  run(db, "CREATE TABLE c(price, name COLLATE NOCASE, mixed, spelled, amount, day);"
          "INSERT INTO c VALUES (1, 'b', 1, '0.1', '($1.234,5)', '2001-01-31'),"
          "(NULL, ' ', 2.5, '', NULL, '0'), (2.5, 'A', '7', '2', '5', 0.5),"
          "(9007199254740993, 'a', x'61', '1e-3', '', NULL), (0.1, NULL, 'a ', '2', '', '');"
          "CREATE TABLE p AS SELECT idemp_collect(price, rowid * rowid) AS prices, "
          "idemp_rows('id', ' ' || rowid, 'name', name, 'mixed', mixed, 'spelled', spelled, "
          "'amount', amount) AS packed_rows FROM c");
  return db;
}

/* They are connected anew, within the query. */
static void add_ranked_views(sqlite3 *db) {
  run(db,
      "CREATE TABLE few(rank TEXT, b); INSERT INTO few VALUES('7', zeroblob(40000)), ('0.3', 'b');"
      "CREATE TABLE tall AS SELECT * FROM many; CREATE VIEW shown AS SELECT +b AS b FROM few;"
      "CREATE VIRTUAL TABLE temp.of_few USING idemp_rank_view(main.few, 'b COLLATE BINARY');"
      "CREATE VIRTUAL TABLE of_tall USING idemp_rank_view(tall, 'PARTITION BY g ORDER BY x');"
      "CREATE VIRTUAL TABLE of_view USING idemp_rank_view(shown, 'b COLLATE NOCASE');"
      "CREATE VIRTUAL TABLE of_groups USING idemp_rank_view(few, 'WHERE rank > 0.1 GROUP BY b "
      "ORDER BY max(rank), sum(rank)');"
      "CREATE VIRTUAL TABLE of_words USING idemp_rank_view(bad, 'GROUP BY rowid ORDER BY avg(x)');"
      "CREATE VIRTUAL TABLE of_bad USING idemp_rank_view(bad, x);"
      "BEGIN; CREATE TABLE reload(x); ROLLBACK");
}

static const char *const queries[] = {
    "SELECT * FROM idemp_sort('t', 'x DESC')",
    "SELECT * FROM idemp_sort('main.t', 'wide')",
    "SELECT * FROM idemp_sort('t', 'digits')",
    "SELECT * FROM idemp_sort('[3, null, \"\\u0031\", 1e12]', 'NULLS LAST')",
    "SELECT * FROM idemp_sort((SELECT packed FROM l))",
    "SELECT * FROM idemp_counts('v', 'x') WHERE value = 3",
    "SELECT * FROM idemp_counts((SELECT json FROM l))",
    "SELECT * FROM idemp_counts((SELECT packed FROM l))",
    "SELECT * FROM idemp_rank('t', 'x IGNORE NULLS, wide') WHERE rank < 30 ORDER BY id DESC",
    "SELECT * FROM idemp_rank('w', 'x')",
    "SELECT * FROM idemp_rank('v', 'PARTITION BY g, b, x ORDER BY x', 'k')",
    "SELECT * FROM idemp_rank((SELECT json FROM l), 'DESC')",
    "SELECT * FROM idemp_rank((SELECT packed FROM l), 'IGNORE NULLS')",
    "SELECT (SELECT rank FROM idemp_rank('t', 'x') WHERE id = t.rowid) FROM t LIMIT 3",
    "SELECT * FROM idemp_each((SELECT packed FROM l))",
    "SELECT *, idemp_source FROM idemp_each('[1,null]')",
    "SELECT * FROM idemp_forms('t', 'f')",
    "SELECT rowid FROM idemp_sort('aux.a', 'x') UNION ALL SELECT f FROM idemp_forms('a', 'x')",
    "SELECT * FROM idemp_forms('[1,1,2]')",
    "SELECT * FROM idemp_forms((SELECT f FROM l))",
    "SELECT hex(idemp_collect(x)), hex(idemp_collect(wide, k)) FROM t",
    "SELECT idemp_sorted(x), idemp_sorted(digits, 'DESC') FROM t",
    "SELECT idemp_count_distinct(wide), idemp_median(x) FROM t GROUP BY k % 2",
    "SELECT idemp_percentile_cont(x, 0.3), idemp_percentile_disc(x, 0.9) FROM t",
    "SELECT idemp_percentile_cont(x, '[0, 0.3]'), idemp_percentile_disc(x, '[1]') FROM t",
    "SELECT idemp_json(idemp_dense(packed)), idemp_dense(json), idemp_version() FROM l",
    "SELECT hex(idemp_pi(idemp_iota(f))), idemp_is_iota(f), idemp_is_pi(pi) FROM l",
    "SELECT hex(idemp_gather(packed, idemp_sigma(f))), idemp_scatter(pi, pi) FROM l",
    "SELECT idemp_expand(idemp_gamma(pi)), idemp_invert(pi), idemp_iota_from_pi(pi) FROM l",
    "SELECT * FROM idemp_sort('c', 'price DESC') WHERE value > 1",
    "SELECT * FROM idemp_sort('c', 'name') WHERE value = 'a' COLLATE NOCASE",
    "SELECT * FROM idemp_counts('c', 'mixed COLLATE RTRIM') WHERE value = '7'",
    "SELECT * FROM idemp_counts('c', 'name COLLATE BINARY')",
    "SELECT * FROM idemp_rank('c', 'name IGNORE NULLS, spelled') ORDER BY value DESC",
    "SELECT * FROM idemp_rank('c', 'PARTITION BY name COLLATE RTRIM ORDER BY price')",
    "SELECT idemp_ntile('2', row_number, idemp_size) FROM idemp_rank('c', 'spelled')",
    "SELECT id, value FROM p, idemp_rank(packed_rows, 'PARTITION BY mixed ORDER BY name, spelled')",
    "SELECT value FROM p, idemp_sort(packed_rows, 'mixed COLLATE BINARY')",
    "SELECT id, value FROM p, idemp_rank(prices)",
    "SELECT idemp_json(prices), hex(idemp_dense(prices)) FROM p",
    "SELECT idemp_gather('[0.1, \"2.5\", null]', '[3,1,2]'), idemp_scatter('[0.5, 2]', '[2,1]')",
    "SELECT hex(idemp_rows('a', price, 'b', mixed)), hex(idemp_collect(price, rowid)) FROM c",
    "SELECT idemp_sorted(spelled), idemp_mode(price), idemp_median(spelled) FROM c",
    "SELECT idemp_mode(spelled) OVER (ROWS 1 PRECEDING) FROM c",
    "SELECT idemp_median(price) OVER (ROWS 1 PRECEDING) FROM c",
    "SELECT idemp_mode(name), idemp_percentile_disc(name || 'é', '[0, 1]') FROM c",
    "SELECT idemp_sorted(name || '\"'), idemp_sorted(name, 'COLLATE UINT') FROM c",
    "SELECT idemp_mode(name) OVER (ROWS 1 PRECEDING) FROM c",
    "SELECT idemp_mode(nullif(name, 'b')) OVER (ROWS 1 PRECEDING) FROM c",
    /* This frame's text is compacted. */
    "SELECT idemp_count_distinct(name || hex(zeroblob(25000))) OVER (ROWS 0 PRECEDING) FROM c",
    /* This frame outgrows one leaf. */
    ("SELECT idemp_mode(a.k * 100 + b.k) OVER (ORDER BY b.rowid GROUPS 1 PRECEDING) "
     "FROM t AS a, t AS b WHERE b.rowid < 4"),
    /* This source is pruned as it is read. */
    "SELECT * FROM idemp_rank('many', 'PARTITION BY g ORDER BY x') WHERE row_number <= 2",
    "SELECT * FROM idemp_rank('w', 'WHERE x IN (1, ''2'', x''03'') ORDER BY x')",
    "SELECT value FROM p, idemp_sort(packed_rows, 'WHERE name LIKE ''a'' ORDER BY spelled')",
    "SELECT max_rank, rank FROM of_groups",
    "SELECT length(b), rank FROM of_few WHERE source_rank = 0.3",
    "SELECT a.rank FROM of_few AS a LEFT JOIN of_few AS z USING (b, source_rank)",
    "SELECT id FROM of_tall WHERE row_number <= 2",
    "SELECT length(b) FROM of_view",
    /* These are errors even with enough memory. */
    "SELECT * FROM idemp_sort('bad', 'x')",
    "SELECT * FROM idemp_sort('t', 'x sideways')",
    "SELECT * FROM idemp_sort('nope', 'x')",
    "SELECT * FROM idemp_sort('[1,')",
    "SELECT * FROM looped",
    "SELECT idemp_median(x) FROM bad",
    "SELECT idemp_pi('[2,1]')",
    "SELECT * FROM idemp_rank('c', 'PARTITION BY name ORDER BY amount, price')",
    "SELECT * FROM idemp_sort('c', 'day')",
    "SELECT * FROM idemp_sort('c', 'price * 2')",
    "SELECT * FROM idemp_sort('c', 'nope')",
    "SELECT * FROM idemp_rank('c', 'name', 'price')",
    "SELECT value FROM p, idemp_rank(packed_rows, 'amount')",
    "SELECT idemp_median(amount) FROM c",
    "SELECT idemp_median('31/01/2001')",
    "SELECT idemp_rows(name, 1) FROM c",
    "SELECT * FROM of_bad",
    "SELECT * FROM of_words",
    "SELECT * FROM idemp_sort('vague', 'WHERE x > 1 ORDER BY x')",
    "SELECT * FROM idemp_rank('c', 'WHERE day > 1 PARTITION BY name ORDER BY -price')",
    "SELECT * FROM idemp_rank('c', 'GROUP BY day ORDER BY sum(price) / 2, count(*)')",
    "SELECT * FROM idemp_rank('v', 'x')",
};

static void sweep(sqlite3 *db, const char *query, int expected_rc, const char *expected) {
  has_failed = true;
  for (long number = 1; has_failed; number++) {
    char *rows = NULL;
    fail_allocation(number);
    int rc = try_query(db, query, &rows);
    countdown = 0;
    bool is_right = rc == expected_rc && strcmp(rows, expected) == 0;
    if (!is_right && !(has_failed && (rc == SQLITE_NOMEM || rc == SQLITE_IOERR_NOMEM)))
      FAIL("%s\n  at allocation %ld gave code %d, %s: %.200s", query, number, rc,
           sqlite3_errmsg(db), rows);
    free(rows);
  }
}

static void test_query(const char *query, bool utf16) {
  bool reads_views = strstr(query, " FROM of_");
  sqlite3 *db = open_fixture(utf16);
  if (reads_views)
    add_ranked_views(db);
  char *expected = NULL;
  int expected_rc = try_query(db, query, &expected);
  CHECK(expected_rc == SQLITE_OK ? *expected : strstr(sqlite3_errmsg(db), "idemp_") != NULL);
  close_db(db);

  /* What the connection caches during the first sweep makes that one skip some allocations. */
  db = open_fixture(utf16);
  if (reads_views)
    add_ranked_views(db);
  sweep(db, query, expected_rc, expected);
  sweep(db, query, expected_rc, expected);
  free(expected);
  close_db(db);
  if (live_blocks != 0)
    FAIL("%s\n  leaked %ld blocks", query, live_blocks);
}

/* Each try is on a new connection, so that every allocation of creating and connecting fails. */
static void test_creating_a_ranked_view(const char *source) {
  has_failed = true;
  for (long number = 1; has_failed; number++) {
    sqlite3 *db = open_db(":memory:");
    run(db, "CREATE TABLE t(rank TEXT, x); INSERT INTO t VALUES('7', 1); CREATE VIEW v AS SELECT * "
            "FROM t");
    const char *create =
        sql("CREATE VIRTUAL TABLE IF NOT EXISTS temp.r USING idemp_rank_view(%s, x)", source);
    fail_allocation(number);
    int rc = sqlite3_exec(db, create, NULL, NULL, NULL);
    countdown = 0;
    CHECK(rc == SQLITE_OK || has_failed);
    run(db, create);
    expect_rows(db, "SELECT x, rank FROM r WHERE source_rank > 10", "1|1");
    run(db, "DROP TABLE r");
    close_db(db);
    CHECK(live_blocks == 0);
  }
}

/* SQLite unloads a module that fails to register, so none of its functions may remain. */
static void test_loading(void) {
  has_failed = true;
  for (long number = 1; has_failed; number++) {
    sqlite3 *db = NULL;
    CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK);
    fail_allocation(number);
    int rc = load_module(db, MODULE_PATH);
    countdown = 0;
    char *rows = NULL;
    int query_rc = try_query(db, "SELECT idemp_median(value) FROM idemp_sort('[1,2]')", &rows);
    CHECK(query_rc == SQLITE_OK ? strcmp(rows, "1.5") == 0 : rc != SQLITE_OK && has_failed);
    free(rows);
    close_db(db);
  }
}

int main(void) {
  sqlite3_config(SQLITE_CONFIG_GETMALLOC, &real);
  sqlite3_mem_methods failing = real;
  failing.xMalloc = failing_malloc;
  failing.xRealloc = failing_realloc;
  failing.xFree = counting_free;
  CHECK(sqlite3_config(SQLITE_CONFIG_MALLOC, &failing) == SQLITE_OK);
  CHECK(sqlite3_config(SQLITE_CONFIG_LOOKASIDE, 0, 0) == SQLITE_OK);

  for (int mode = 0; mode < 4; mode++) {
    keeps_failing = mode % 2;
    for (size_t i = 0; i < COUNT_OF(queries); i++)
      test_query(queries[i], mode / 2);
    test_creating_a_ranked_view(mode / 2 ? "main.t" : "v");
    test_loading();
  }
  return 0;
}
