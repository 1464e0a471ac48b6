/* A ranked view gives what a view of window functions gives, whatever the source and the query. */
#include "support/inputs.h"
#include "support/oracle.h"

#include <stdbool.h>
#include <string.h>

#define COLUMNS                                                                                    \
  "k INTEGER, g TEXT COLLATE NOCASE, n INTEGER, r REAL, t TEXT, u TEXT COLLATE RTRIM, m NUMERIC, " \
  "b"

static const char *const literals[] = {"NULL",
                                       "0",
                                       "7",
                                       "-129",
                                       "7.0",
                                       "2.5",
                                       "0.1 + 0.2",
                                       "'0.3'",
                                       "1e15",
                                       "9e999",
                                       "'Inf'",
                                       "''",
                                       "'7'",
                                       "'07'",
                                       "'7 '",
                                       "'7.0'",
                                       "'a'",
                                       "'A'",
                                       "'a '",
                                       "'\xc3\xa9'",
                                       "'a' || char(0) || 'b'",
                                       "x''",
                                       "x'37'",
                                       "9223372036854775807",
                                       "-9223372036854775808",
                                       "1 << 39",
                                       "'n' || hex(zeroblob(121))"};

typedef struct {
  const char *name;
  const char *ties; /* what orders them */
} Source;

static const Source sources[] = {{"plain", "rowid"}, {"keyed", "k DESC"}, {"shown", "k"}};

/* As the ranked view takes it, and as a window does. */
static const char *const orders[][2] = {
    {"", "n DESC"},
    {"PARTITION BY g", "n"},
    {"PARTITION BY g", "r DESC NULLS FIRST, k"},
    {"PARTITION BY b, g", "t COLLATE BINARY DESC"},
    {"", "b COLLATE NOCASE, n NULLS LAST"},
    {"PARTITION BY u", "u COLLATE RTRIM, g"},
};

static void create_sources(sqlite3 *db, Random *random, int rows) {
  run(db, "PRAGMA automatic_index = OFF; BEGIN; CREATE TABLE plain(" COLUMNS
          "); CREATE INDEX misleading ON plain(n, g, k DESC);"
          "CREATE TABLE keyed(" COLUMNS ", PRIMARY KEY (k DESC)) WITHOUT ROWID;"
          "CREATE TABLE probes(i INTEGER, x TEXT, a);"
          "CREATE VIEW shown AS SELECT k, g, CAST(n + 0 AS INTEGER) AS n, r, CAST(t AS TEXT) AS t, "
          "t COLLATE RTRIM AS u, m, b FROM keyed ORDER BY k");
  static const char *const groups[] = {"'red'", "'RED'", "'blue'", "NULL"};
  for (int row = 0; row < rows; row++) {
    int number = (int)random_below(random, 30);
    const char *group = PICK(random, groups);
    const char *cells[4];
    for (size_t i = 0; i < COUNT_OF(cells); i++)
      cells[i] = PICK(random, literals);
    run(db,
        sql("INSERT INTO plain VALUES(%d, %s, nullif(%d, 3), nullif(%d / 4.0, 1), %s, %s, %s, %s)",
            row * 7919 % 10007, group, number, number % 11, cells[0], cells[1], cells[2],
            cells[3]));
  }
  for (size_t i = 0; i < COUNT_OF(literals); i++)
    run(db, sql("INSERT INTO probes SELECT x, x, x FROM (SELECT %s AS x)", literals[i]));
  run(db, "UPDATE plain SET b = zeroblob(40000) WHERE rowid % 50 = 0; INSERT INTO keyed SELECT * "
          "FROM plain; COMMIT");
}

/* `theirs` is a view. LIMIT keeps the conditions on it from being pushed into its windows. */
static void create_both(sqlite3 *db, Source source, const char *const order[2]) {
  run(db,
      sql("DROP TABLE IF EXISTS ours; DROP VIEW IF EXISTS theirs; CREATE VIRTUAL TABLE ours USING "
          "idemp_rank_view(%s, '%s ORDER BY %s');"
          "CREATE VIEW theirs AS SELECT *, row_number() OVER (%s ORDER BY %s, %s) AS row_number, "
          "rank() OVER w AS rank, dense_rank() OVER w AS dense_rank, count(*) OVER w AS max_rank, "
          "(rank() OVER w + count(*) OVER w) / 2.0 AS avg_rank, percent_rank() OVER w AS "
          "percent_rank, "
          "cume_dist() OVER w AS cume_dist FROM %s WINDOW w AS (%s ORDER BY %s) LIMIT -1",
          source.name, order[0], order[1], order[0], order[1], source.ties, source.name, order[0],
          order[1]));
}

/* An old host may refuse a number among numerals, but may never give other rows. */
static void compare(sqlite3 *db, const char *query) {
  char *rows = NULL;
  bool is_refused = sqlite3_libversion_number() < 3038000 &&
                    try_query(db, sql(query, "ours"), &rows) == SQLITE_ERROR &&
                    strstr(sqlite3_errmsg(db), "does not say here whether that equals");
  free(rows);
  if (!is_refused)
    expect_identical(db, sql(query, "ours"), sql(query, "theirs"));
}

static const char *const source_columns[] = {"k", "g", "n", "r", "t", "u", "m", "b"};
static const char *const ranks[] = {"row_number", "rank",     "dense_rank",
                                    "max_rank",   "avg_rank", "cume_dist"};

static const char *random_condition(Random *random) {
  static const char *const operators[] = {"=", "=", "IS", "<=", "<", ">"};
  const char *column = PICK(random, source_columns);
  const char *rank = PICK(random, ranks);
  const char *test = PICK(random, operators);
  const char *literal = PICK(random, literals);
  switch (random_below(random, 6)) {
  case 0:
    return sql("%s IN (%s, 'a', 'red')", column, literal);
  case 1:
    return sql("%s IN (SELECT %c FROM probes WHERE rowid < 16)", column,
               "ixa"[random_below(random, 3)]);
  case 2:
  case 3:
    return sql("%s %s %d", rank, test, (int)random_below(random, 12));
  default:
    return sql("%s %s %s", column, test, *column == 'g' ? "'Red'" : literal);
  }
}

static void test_queries(sqlite3 *db, Random *random) {
  compare(db, "SELECT * FROM %s ORDER BY k");
  for (int i = 0; i < 24; i++) {
    char where[512];
    const char *first = random_condition(random);
    snprintf(where, sizeof where, "%s %s %s", first, i % 5 ? "AND" : "OR",
             i % 3 ? random_condition(random) : "k > 99");
    const char *column = PICK(random, source_columns);
    const char *rank = PICK(random, ranks);
    compare(db, sql("SELECT %s, %s FROM %%s WHERE %s ORDER BY k", column, rank, where));
    compare(db,
            sql("SELECT count(*), sum(k) FROM %%s WHERE %s GROUP BY %s ORDER BY 2", where, column));
    compare(db, sql("SELECT DISTINCT %s FROM %%s WHERE %s ORDER BY 1 %s", i % 2 ? rank : "t", where,
                    i % 4 < 2 ? "DESC" : ""));
  }
}

/* The other side's affinity and collation decide what is equal. */
static void test_joins(sqlite3 *db) {
  static const char *const others[] = {"p.i", "p.x", "p.a", "+p.a", "p.x COLLATE NOCASE"};
  for (size_t column = 2; column < COUNT_OF(source_columns); column++)
    for (size_t other = 0; other < COUNT_OF(others); other++)
      compare(db, sql("SELECT p.rowid, k, rank FROM probes AS p LEFT JOIN %%s AS v ON v.%s %s %s "
                      "ORDER BY 1, 2",
                      source_columns[column], other % 2 ? "IS" : "=", others[other]));
  compare(db, "SELECT p.k, v.k FROM plain AS p LEFT JOIN %s AS v ON v.g = p.g AND v.n = p.n AND "
              "v.row_number > p.n ORDER BY 1, 2");
  compare(db, "SELECT k FROM %s WHERE (t, g) IN (VALUES ('a', 'red'), ('A', 'blue')) ORDER BY 1");
  compare(db, "SELECT k FROM %s WHERE (g, m) IN (SELECT 'red', 'a') ORDER BY 1");
  compare(db, "SELECT k FROM %s WHERE (n, m) IN (SELECT n, m FROM plain WHERE r < 2) ORDER BY 1");
  /* Each names its columns in another way, and SQLite must report them all as used. */
  compare(db, "SELECT count(*) FROM plain NATURAL JOIN %s");
  compare(db, "SELECT sum(n) OVER (PARTITION BY g ORDER BY k) FROM %s ORDER BY k");
  compare(db, "SELECT (SELECT v.r) FROM (SELECT * FROM %s UNION ALL SELECT *, 1, 1, 1, 1, 1, 1, 1 "
              "FROM plain) AS v ORDER BY k");
  if (sqlite3_libversion_number() >= 3039000)
    compare(db, "SELECT n, count(*) FROM (SELECT i AS n FROM probes WHERE rowid < 5) FULL JOIN %s "
                "USING (n) GROUP BY 1");
  if (sqlite3_libversion_number() < 3038000)
    return; /* There a row value's IN takes '07' for '7', as the manual says. */
  compare(db, "SELECT k FROM %s WHERE (t, g) IN (VALUES ('7', 'red'), ('07', 'red')) ORDER BY 1");
  compare(db,
          "SELECT k FROM %s WHERE (g, m, u) IN (SELECT g, m, u FROM plain WHERE n < 9) ORDER BY 1");
  compare(db, "SELECT k FROM %s WHERE (rank, t) IN (SELECT n, '7' FROM plain) ORDER BY 1");
}

static void test_generated(const char *encoding) {
  Random random = {5};
  sqlite3 *db = open_encoded(encoding);
  create_sources(db, &random, 120);
  for (size_t source = 0; source < COUNT_OF(sources); source++) {
    for (size_t order = 0; order < COUNT_OF(orders); order++) {
      if (strcmp(encoding, "UTF-8") != 0 && order % COUNT_OF(sources) != source)
        continue;
      create_both(db, sources[source], orders[order]);
      test_queries(db, &random);
      if (order == source)
        test_joins(db);
      run(db, "PRAGMA reverse_unordered_selects = ON");
      compare(db, "SELECT k, row_number FROM %s ORDER BY 1");
      run(db, "PRAGMA reverse_unordered_selects = OFF");
    }
  }
  close_db(db);
}

/* Enough rows to be pruned several times. */
static void test_tops(void) {
  Random random = {6};
  sqlite3 *db = open_db(":memory:");
  create_sources(db, &random, 5000);
  for (size_t order = 0; order < COUNT_OF(orders); order++) {
    create_both(db, sources[order % COUNT_OF(sources)], orders[order]);
    run(db, "DROP TABLE IF EXISTS kept; CREATE TABLE kept AS SELECT * FROM theirs");
    for (size_t rank = 0; rank < 4; rank++) {
      const char *query = "SELECT %s FROM %s WHERE %s <= %d ORDER BY %s";
      int top = rank == 3 ? 200 : 3;
      expect_identical(db, sql(query, "*", "ours", ranks[rank], top, "k"),
                       sql(query, "*", "kept", ranks[rank], top, "k"));
      expect_identical(db, sql(query, "cume_dist", "ours", ranks[rank], top, "1"),
                       sql(query, "cume_dist", "kept", ranks[rank], top, "1"));
    }
  }
  create_both(db, sources[0], orders[1]);
  expect_identical(db, "SELECT idemp_size, k FROM ours WHERE g = 'blue' AND row_number = 1",
                   "SELECT (SELECT count(*) FROM plain WHERE g = 'blue'), k FROM theirs WHERE g = "
                   "'blue' AND row_number = 1");
  run(db, "UPDATE plain SET n = 'n/a' WHERE rowid = 4900");
  expect_error(db, "SELECT t FROM ours WHERE rank = 1", SQLITE_ERROR, "'n/a' at rowid 4900");
  close_db(db);
}

/* Past 63 columns SQLite does not say which are used, and past 126 no function takes them all. */
static void test_wide_tables(void) {
  static const int widths[] = {56, 57, 62, 63, 64, 100, 126, 300};
  for (size_t i = 0; i < COUNT_OF(widths); i++) {
    sqlite3 *db = open_db(":memory:");
    int rows = widths[i] == 100 || widths[i] == 126 ? 2100 : 200; /* enough to be pruned */
    char *columns = NULL;
    for (int column = 2; column < widths[i]; column++)
      columns = sqlite3_mprintf("%z, %s%d * i %% 97 AS c%d", columns, column % 3 ? "" : "'x' || ",
                                column, column);
    char *create = sqlite3_mprintf(
        "CREATE TABLE plain AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 "
        "FROM s LIMIT %d) SELECT i AS k, i * 37 %% 101 AS n%z FROM s",
        rows, columns);
    run(db, create);
    sqlite3_free(create);
    create_both(db, sources[0], orders[0]);
    compare(db, "SELECT * FROM %s WHERE rank <= 30 ORDER BY k");
    compare(db, "SELECT k, max_rank FROM %s ORDER BY row_number");
    compare(db, sql("SELECT k FROM %%s WHERE c%d = 5 ORDER BY k",
                    widths[i] - 1 - (widths[i] % 3 == 1)));
    expect_rows(db, "SELECT DISTINCT idemp_size FROM ours", sql("%d", rows));
    close_db(db);
  }
}

static void test_declared_types(void) {
  static const char *const types[] = {"BIGINT", "NCHAR(5)", "CLOB", "BLOB",
                                      "FLOAT",  "DOUBLE",   "DATE", "FLOATING POINT"};
  sqlite3 *db = open_db(":memory:");
  for (size_t i = 0; i < COUNT_OF(types); i++) {
    run(db, sql("CREATE TABLE plain(k, n, x %s); INSERT INTO plain VALUES(1, 1, '7'), (2, 2, "
                "'07'), (3, 3, 7)",
                types[i]));
    create_both(db, sources[0], orders[0]);
    compare(db, "SELECT k FROM %s WHERE x = '7' ORDER BY k");
    expect_rows(db, "SELECT type FROM pragma_table_info('ours') WHERE name = 'x'", types[i]);
    run(db, "DROP TABLE plain");
  }
  close_db(db);
}

static int compare_lengths(void *data, int a_size, const void *a, int b_size, const void *b) {
  (void)data, (void)a, (void)b;
  return a_size - b_size;
}

static void test_columns(void) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      "CREATE TABLE \"odd one\"(\"a \"\"b\" VARCHAR(9), Rank, source_rank 'a hidden, int', "
      "idemp_size ANY, rowid, twice AS (Rank * 2));"
      "INSERT INTO \"odd one\" VALUES('10', 2, 3, 4, -0.0), ('9', 1, 0, 0, 0), (' ', 5, 0, 0, 0);"
      "CREATE VIRTUAL TABLE v USING idemp_rank_view([odd one], '\"a \"\"b\" IGNORE NULLS')");
  expect_rows(db, "SELECT name, type FROM pragma_table_info('v') LIMIT 7",
              "a \"b|VARCHAR(9) source_source_Rank| source_rank|INTEGER source_idemp_size|ANY "
              "rowid| twice| row_number|INTEGER");
  expect_rows(db, "SELECT * FROM v WHERE source_idemp_size = '4'",
              "10|2|3|4|-0.0|4|2|2|2|2|2.0|1.0|1.0");
  expect_rows(db, "SELECT DISTINCT twice FROM v", "2 4");
  if (sqlite3_libversion_number() >= 3037000) {
    run(db, "CREATE TABLE rigid(x ANY, n INT) STRICT; INSERT INTO rigid VALUES('4', 1), (4, 2);"
            "CREATE VIRTUAL TABLE w USING idemp_rank_view(rigid, n)");
    expect_rows(db, "SELECT n FROM w WHERE x = '4'", "1");
  }
  /* SQLite tells no IN from an equality after 32 constraints, nor at all before 3.38. */
  run(db, "CREATE TABLE codes(code TEXT, cell, n INTEGER, x REAL); INSERT INTO codes VALUES('07', "
          "'8', 7, 2.5), ('8', 9, 8, 0), ('2.50', 0, 0, 0);"
          "CREATE VIRTUAL TABLE c USING idemp_rank_view(codes, n)");
  char *crowd = NULL;
  for (int i = 0; i < 32; i++)
    crowd = sqlite3_mprintf("%zrank > %d AND ", crowd, -i);
  const char *crowded = "SELECT n FROM c WHERE %s %s";
  expect_rows(db, sql(crowded, crowd, "code = 8 AND cell = 9"), "8");
  expect_error(db, sql(crowded, crowd, "code IN (SELECT n FROM codes)"), SQLITE_ERROR,
               "code holds the text '07'");
  expect_error(db, sql(crowded, crowd, "code IN (SELECT x FROM codes)"), SQLITE_ERROR,
               "code holds the text '2.50'");
  expect_error(db, sql(crowded, crowd, "cell IN (SELECT n FROM codes)"), SQLITE_ERROR,
               "cell holds the text '8'");
  sqlite3_free(crowd);
  sqlite3_create_collation(db, "by_length", SQLITE_UTF8, NULL, compare_lengths);
  run(db,
      "CREATE TABLE words(word COLLATE by_length, n); INSERT INTO words VALUES('bb', 1), ('c', 2);"
      "CREATE VIRTUAL TABLE custom USING idemp_rank_view(words, n)");
  expect_rows(db, "SELECT n FROM custom WHERE word = 'x'", "2");
  expect_rows(db, "SELECT word FROM custom ORDER BY word", "c bb");
  run(db, "DELETE FROM \"odd one\"");
  expect_rows(db, "SELECT count(twice) FROM v WHERE twice = 2 AND rank < 2", "0");
  close_db(db);
}

static int scans;

static int count_scan(unsigned event, void *context, void *statement, void *text) {
  (void)event, (void)context, (void)text;
  scans += strstr(sqlite3_sql(statement), "_idemp_scan") != NULL;
  return 0;
}

static void test_cost(void) {
  enum { ROWS = 200000, MIB = 1 << 20 };
  sqlite3 *db = open_db(":memory:");
  run(db,
      "CREATE TABLE t(code TEXT, team TEXT, points INTEGER, body TEXT);"
      "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT 200000) INSERT INTO t "
      "SELECT printf('c%07d', i), 't' || (i % 2), i * 7919 % 200003, printf('b%099d', i) FROM s;"
      "CREATE VIRTUAL TABLE v USING idemp_rank_view(t, 'PARTITION BY team ORDER BY points');"
      "CREATE VIRTUAL TABLE by_body USING idemp_rank_view(t, body)");
  CHECK(bytes_allocated_by(db, "SELECT max(code), max(rank) FROM v") < ROWS * (8 + 24) + 2 * MIB);
  CHECK(bytes_allocated_by(db, "SELECT max(code), max(body), max(rank) FROM v") <
        ROWS * (108 + 24) + 2 * MIB);
  CHECK(bytes_allocated_by(db, "SELECT max(body) FROM by_body") <
        ROWS * (100 + 24) * 9 / 8 + 2 * MIB);
  CHECK(bytes_allocated_by(db, "SELECT * FROM v WHERE rank <= 3") < MIB);
  CHECK(bytes_allocated_by(
            db, "SELECT * FROM v WHERE team = 't1' AND row_number > 1 AND rank <= 3") < MIB);

  /* Each takes billions of steps unless it looks rows up. */
  static const char *const joins[] = {
      "SELECT (SELECT rank FROM v WHERE v.code = t.code) FROM t",
      "SELECT rank FROM t LEFT JOIN v ON v.team = t.team AND v.points = t.points",
      "SELECT rank FROM t LEFT JOIN v ON v.team = t.team AND v.row_number = t.rowid",
      "UPDATE t SET points = (SELECT rank FROM v WHERE v.code = t.code)"};
  sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_scan, NULL);
  for (size_t i = 0; i < COUNT_OF(joins); i++) {
    sqlite3_stmt *statement = prepare(db, joins[i]);
    scans = 0;
    while (sqlite3_step(statement) == SQLITE_ROW)
      continue;
    CHECK(scans == 1 && sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, 0) < ROWS * 100);
    CHECK(sqlite3_finalize(statement) == SQLITE_OK);
  }
  expect_rows(db, "SELECT sum(points = rank) FROM v", "200000");
  expect_rows(db,
              "SELECT count(*) FROM v WHERE team = 't0' AND row_number = 1 + abs(random() % 1000)",
              "1");
  close_db(db);
}

int main(void) {
  for (size_t i = 0; i < COUNT_OF(encodings); i++)
    test_generated(encodings[i]);
  test_tops();
  test_wide_tables();
  test_declared_types();
  test_columns();
  test_cost();
  return 0;
}
