/* Text, BLOBs and mixtures as ordering keys, under each collation and in each encoding. */
#include "support/inputs.h"
#include "support/oracle.h"

#include <string.h>

#define SERIES "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT %d) "

static const char *const collations[] = {"BINARY", "NOCASE", "RTRIM"};

/* U+0100, U+FF21 and U+1F600 come in a different order in each encoding. */
static const char *const pieces[] = {"'a'",
                                     "'A'",
                                     "'b'",
                                     "'Z'",
                                     "'_'",
                                     "' '",
                                     "'é'",
                                     "'É'",
                                     "char(0)",
                                     "char(1)",
                                     "char(256)",
                                     "char(65313)",
                                     "char(128512)",
                                     "'abcdefg'",
                                     "'ABCDEFG'",
                                     "char(2)",
                                     "substr('x' || char(65279), 2)"};

static const char *const others[] = {"NULL",
                                     "''",
                                     "' '",
                                     "0",
                                     "-0.0",
                                     "1",
                                     "1.0",
                                     "'1'",
                                     "'007'",
                                     "' 2.5'",
                                     "2.5",
                                     "-2.5",
                                     "-3",
                                     "x''",
                                     "x'00'",
                                     "x'61'",
                                     "x'6120'",
                                     "x'41'",
                                     "x'0001'",
                                     "9e999",
                                     "-9e999",
                                     "1e19",
                                     "9007199254740993",
                                     "9007199254740992.0",
                                     "-9223372036854775808",
                                     "'3.0'",
                                     "9223372036854775807",
                                     "'1e1'",
                                     "'12abc'"};

static const char *random_word(Random *random) {
  const char *word = PICK(random, pieces);
  for (size_t more = random_below(random, 4); more > 0; more--)
    word = sql("%s || %s", word, PICK(random, pieces));
  return word;
}

/* `word` is text, blank or NULL, and `mixed` is anything. `expected` has NULL for a blank word. */
static void create_tables(sqlite3 *db, Random *random, const char *collation, int rows) {
  run(db, sql("DROP TABLE IF EXISTS t; DROP TABLE IF EXISTS expected; BEGIN;"
              "CREATE TABLE t(id INTEGER PRIMARY KEY, n, word COLLATE %s, mixed);"
              "CREATE TABLE expected(id, n, word COLLATE %s)",
              collation, collation));
  for (int row = 0; row < rows; row++) {
    const char *word = row % 11 == 5 ? others[row % 3] : random_word(random);
    const char *mixed = random_below(random, 2) ? PICK(random, others) : random_word(random);
    run(db, sql("INSERT INTO t(n, word, mixed) VALUES(%d, %s, %s)", row % 3, word, mixed));
  }
  /* Text of only spaces is what RTRIM ties with nothing. */
  run(db, "INSERT INTO expected SELECT id, n, "
          "CASE WHEN word != '' COLLATE RTRIM THEN word END FROM t; COMMIT");
}

/* Which of several values that tie stands for them is open, so those are compared as ties. */
static void check_sort_and_counts(sqlite3 *db, const char *order, const char *table,
                                  const char *key, const char *collation) {
  expect_rows(db,
              sql("SELECT count(*) = (SELECT count(*) FROM t) AND min(+value IS x COLLATE %s) "
                  "FROM (SELECT %s AS x, row_number() OVER (ORDER BY %s COLLATE %s DESC) AS place "
                  "FROM %s) CROSS JOIN idemp_sort('t', '%s DESC') ON pos = place",
                  collation, key, key, collation, table, order),
              "1");
  expect_identical(db, sql("SELECT count FROM idemp_counts('t', '%s NULLS LAST')", order),
                   sql("SELECT count(*) FROM %s GROUP BY %s COLLATE %s "
                       "ORDER BY %s COLLATE %s NULLS LAST",
                       table, key, collation, key, collation));
}

static void check_own_collation(sqlite3 *db, const char *collation) {
  expect_ranking(db, "idemp_rank('t', 'word')", (Ranking){"expected", "word", "word", NULL});
  expect_ranking(db, "idemp_rank('t', 'n DESC, word DESC NULLS FIRST')",
                 (Ranking){"expected", "n", "n DESC, word DESC NULLS FIRST", NULL});
  expect_ranking(db, "idemp_rank('t', 'PARTITION BY n ORDER BY word IGNORE NULLS')",
                 (Ranking){"(SELECT * FROM expected WHERE word NOTNULL)", "word", "word", "n"});
  expect_ranking(db, "idemp_rank((SELECT idemp_rows('id', id, 'word', word) FROM t), 'word, id')",
                 (Ranking){"expected", "word", "word COLLATE BINARY, id", NULL});
  check_sort_and_counts(db, "word", "expected", "word", collation);
}

static void check_named_collation(sqlite3 *db, const char *collation) {
  static const char *const sources[] = {
      "'t'", "(SELECT idemp_rows('id', id, 'n', n, 'word', word, 'mixed', mixed) FROM t)"};
  char word[32];
  char mixed[32];
  snprintf(word, sizeof word, "word COLLATE %s", collation);
  snprintf(mixed, sizeof mixed, "mixed COLLATE %s", collation);
  for (size_t i = 0; i < COUNT_OF(sources); i++) {
    expect_ranking(db, sql("idemp_rank(%s, '%s DESC')", sources[i], word),
                   (Ranking){"t", "word", sql("%s DESC", word), NULL});
    expect_ranking(
        db, sql("idemp_rank(%s, '%s IGNORE NULLS, n')", sources[i], mixed),
        (Ranking){"(SELECT * FROM t WHERE mixed NOTNULL)", "mixed", sql("%s, n", mixed), NULL});
    expect_ranking(db,
                   sql("idemp_rank(%s, 'PARTITION BY %s ORDER BY %s')", sources[i], mixed, word),
                   (Ranking){"t", "word", word, mixed});
  }
  check_sort_and_counts(db, mixed, "t", "mixed", collation);
}

static void test_random_tables(sqlite3 *db, Random *random) {
  static const int sizes[] = {1, 7, 250};
  for (size_t own = 0; own < COUNT_OF(collations); own++) {
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
      create_tables(db, random, collations[own], sizes[size]);
      check_own_collation(db, collations[own]);
      check_named_collation(db, collations[(own + 1) % COUNT_OF(collations)]);
    }
  }
}

/* SQLite takes a first U+FEFF for a byte-order mark, unless it is handed over with care. */
static void test_a_leading_mark(sqlite3 *db) {
  run(db, "CREATE TABLE marked AS SELECT rowid AS id, substr('x' || char(65279) || word, 2) AS x "
          "FROM t WHERE word NOTNULL");
  expect_rows(db, "SELECT DISTINCT hex(substr(x, 1, 1)) IN ('EFBBBF', 'FFFE', 'FEFF') FROM marked",
              "1");
  expect_identical(db, "SELECT hex(value) FROM idemp_sort('marked', 'x COLLATE BINARY')",
                   "SELECT hex(x) FROM marked ORDER BY x COLLATE BINARY");
}

static void test_long_keys_and_large_classes(sqlite3 *db) {
  static const struct {
    int rows;
    const char *key;
  } cases[] = {
      {200, "printf('%.3000c', 'p') || (i * 37 % 101)"},
      {300, "printf('%.*c', i * 7 % 150 + 1, 'p')"},
      {300, "printf('%.*c', i * 7 % 150 + 1, 'p') || char(65 + i % 2 * 32) || 'tail'"},
      {100, "printf('%.500c', 'p')"},
      {100, "CASE i WHEN 77 THEN 'pq' ELSE printf('%.99c', 'p') || char(i % 3) END"},
      {2500, "'https://example.org/' || char(65 + i % 2) || '/articles/' || (i * 7919 % 3)"},
      {2500, "datetime(1e9 + i * 7919 % 2003 * 4001, 'unixepoch')"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    run(db, sql("CREATE TABLE long AS " SERIES "SELECT i AS id, %s AS x FROM s", cases[i].rows,
                cases[i].key));
    expect_ranking(db, "idemp_rank('long', 'x')", (Ranking){"long", "x", "x", NULL});
    expect_identical(db, "SELECT id FROM idemp_rank('long', 'x COLLATE NOCASE DESC')",
                     "SELECT id FROM long ORDER BY x COLLATE NOCASE DESC, id");
    run(db, "DROP TABLE long");
  }
}

/* More rows than the sort takes in one piece, in classes that are as large. */
static void test_many_rows(sqlite3 *db) {
  run(db, sql("CREATE TABLE many AS " SERIES "SELECT i %% 2 AS n, "
              "'sensor number ' || (i %% 3) || ' reading ' || (i * 7919 %% 50021) AS x FROM s",
              150000));
  expect_identical(db, "SELECT id FROM idemp_rank('many', 'n, x DESC')",
                   "SELECT rowid FROM many ORDER BY n, x DESC, rowid");
}

static void test_lookups(sqlite3 *db, Random *random) {
  create_tables(db, random, "NOCASE", 40);
  /* 1 and 1.0 tie, so ORDER BY could give either first. */
  run(db, "DELETE FROM t WHERE typeof(mixed) = 'real' AND mixed IN (0, 1);"
          "INSERT INTO t(word, mixed) VALUES ('a', '007'), ('A', 7), ('a ', '7.0'), ('b', 'A');"
          "CREATE TABLE probes AS SELECT mixed AS p FROM t WHERE id % 4 = 0 "
          "UNION ALL SELECT word FROM t WHERE id % 5 = 0 "
          "UNION ALL VALUES (7), ('7'), (' 7'), ('a'), ('A '), (''), (NULL), (x'61')");
  for (size_t i = 0; i < COUNT_OF(collations); i++) {
    const char *clauses[] = {"", "COLLATE NOCASE", "COLLATE RTRIM"};
    expect_lookups(db, "idemp_sort('t', 'word')", "pos", clauses[i]);
    expect_lookups(db, "idemp_rank('t', 'mixed COLLATE BINARY DESC')", "id", clauses[i]);
    expect_lookups(db, "idemp_counts('t', 'mixed COLLATE RTRIM')", "count", clauses[i]);
  }
}

static void create_column(sqlite3 *db, const char *values) {
  run(db, sql("DROP TABLE IF EXISTS c; CREATE TABLE c(x); INSERT INTO c VALUES %s", values));
}

static void expect_ordered_as_text(sqlite3 *db, const char *order) {
  expect_identical(db, sql("SELECT value FROM idemp_sort('c', %Q)", order),
                   "SELECT x FROM c ORDER BY x");
}

/* Text order would misplace each of these, unless they are strays among words. */
static void test_figures_among_words(sqlite3 *db) {
  static const char *const figures[] = {"1,234",
                                        "1,234,567.89",
                                        "12,34,567",
                                        "1.234,5",
                                        "1.234.567",
                                        "2,5",
                                        "1 234",
                                        "1'234",
                                        "1_000",
                                        "$5",
                                        "-$5.25",
                                        "5 €",
                                        "£5",
                                        "R$ 5",
                                        "12%",
                                        "(4)",
                                        "−4",
                                        " $5 ",
                                        "5+",
                                        "9 kg",
                                        "12 Monkeys",
                                        "31/01/2001",
                                        "1/2/01",
                                        "31.01.2001",
                                        "01-31-2001",
                                        "1/2/01 9:05",
                                        "2001-1-31",
                                        "2001/1/5",
                                        "Jan 1 2000",
                                        "January 1st, 2000",
                                        "1 Jan 2000",
                                        "01JAN2000",
                                        "Mon, 1 Jan 2001 09:05 GMT",
                                        "1/2001",
                                        "9:05",
                                        "09:05 PM",
                                        "2001-01-31 9:05",
                                        "2001-01-31 09:05 am"};
  for (size_t i = 0; i < COUNT_OF(figures); i++) {
    create_column(db, sql("(NULL), (%Q), ('a word'), (%Q), ('a word')", figures[i], figures[i]));
    expect_error(db, "SELECT * FROM idemp_sort('c', 'x')", SQLITE_ERROR, figures[i]);
    expect_error(db, "SELECT * FROM idemp_counts('c', 'x')", SQLITE_ERROR, "x COLLATE BINARY");
    expect_ordered_as_text(db, "x COLLATE BINARY");
    run(db, "INSERT INTO c VALUES('another')");
    expect_ordered_as_text(db, "x");
  }
  create_column(db, "(NULL), ('12345678901234567890123')");
  expect_error(db, "SELECT * FROM idemp_sort('c', 'x')", SQLITE_ERROR, "23' at rowid 2");
  run(db, "INSERT INTO c VALUES('a word')");
  expect_ordered_as_text(db, "x");
}

static void test_other_text_is_taken(sqlite3 *db) {
  static const char *const texts[] = {
      "2001-01-31",
      "2001-01-31 09:05",
      "2001-01-31T09:05:00.123Z",
      "2001-01-31T09:05:00+01:00",
      "2001/01/31",
      "2001-01",
      "2001-Q1",
      "2001-W05",
      "09:05",
      "09:05:59",
      "555-123-4567",
      "192.168.0.1",
      "A1",
      "B-52",
      "3M",
      "7-Eleven",
      "May",
      "Monday",
      "March of time",
      "$",
      "-",
      "n/a",
      "NaN",
      "1st",
      "12 Angry Men",
      "K1A 0B1",
      "東京",
      "#5",
      "123e4567-e89b-12d3",
      "1,234 is how this long title begins, and it goes on for longer than any date"};
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    create_column(db, sql("(%Q), (NULL)", texts[i]));
    expect_ordered_as_text(db, "x");
  }
}

static void test_mixtures_are_refused(sqlite3 *db) {
  static const char *const cases[][3] = {{"(70), (95), ('n/a')", "'n/a'", "70"},
                                         {"('n/a'), (2.5)", "'n/a'", "2.5"},
                                         {"('Alien'), ('1776')", "'Alien'", "1776"},
                                         {"('2001-01-31'), (0)", "'2001-01-31'", "holds 0"},
                                         {"('a'), (x'CAFE')", "x'CAFE'", "BLOB"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    create_column(db, cases[i][0]);
    expect_error(db, "SELECT * FROM idemp_rank('c', 'x')", SQLITE_ERROR, cases[i][1]);
    expect_error(db, "SELECT * FROM idemp_rank('c', 'rowid, x')", SQLITE_ERROR, cases[i][2]);
    expect_ordered_as_text(db, "x COLLATE BINARY");
  }
}

static int compare_backwards(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context;
  int order = memcmp(b, a, (size_t)(a_size < b_size ? a_size : b_size));
  return order ? order : b_size - a_size;
}

static void test_a_year_among_dates(sqlite3 *db) {
  create_column(db, "(NULL), ('2014-12-31'), ('2015-01-01 08:00')");
  expect_error(db, "SELECT * FROM idemp_sort('c', 'x') WHERE value >= '2015'", SQLITE_ERROR,
               "such as '2015-01-01'");
  expect_error(db, "SELECT * FROM idemp_rank('c', 'x') WHERE rank > 1 AND value BETWEEN 1 AND 2015",
               SQLITE_ERROR, "the number 2015");
  expect_rows(db, "SELECT pos FROM idemp_sort('c', 'x') WHERE value >= '2015-01-01'", "3");
  expect_rows(db, "SELECT pos FROM idemp_sort('c', 'x') WHERE +value >= '2015'", "3");
  expect_rows(db, "SELECT pos FROM idemp_sort('[2014, 2015]') WHERE value >= '2015'", "2");
}

static void test_custom_collations(void) {
  sqlite3 *db = open_db(":memory:");
  sqlite3_create_collation(db, "backwards", SQLITE_UTF8, NULL, compare_backwards);
  run(db, "CREATE TABLE t(word COLLATE backwards, n COLLATE backwards);"
          "INSERT INTO t VALUES ('a', 2), ('b', '1.5');"
          "CREATE VIEW v AS SELECT word || '' COLLATE backwards AS word FROM t");
  static const char *const calls[] = {"idemp_sort('t', 'word')", "idemp_counts('v', 'word')",
                                      "idemp_sort('t', 'n COLLATE backwards')",
                                      "idemp_rank('t', 'PARTITION BY word ORDER BY n')"};
  for (size_t i = 0; i < COUNT_OF(calls); i++)
    expect_error(db, sql("SELECT * FROM %s", calls[i]), SQLITE_ERROR, "collation 'backwards'");
  expect_error(db, "SELECT * FROM idemp_sort('t', 'word COLLATE')", SQLITE_ERROR, "NOCASE");
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'n')", "2 1");
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'word collate \"rtrim\"')", "1 2");
  expect_rows(db,
              "SELECT value FROM idemp_sort('t', 'word COLLATE BINARY') "
              "WHERE value = 'a' COLLATE backwards OR pos = 2 ORDER BY value COLLATE backwards",
              "b a");

  sqlite3_create_collation(db, "NOCASE", SQLITE_UTF8, NULL, compare_backwards);
  expect_error(db, "SELECT * FROM idemp_sort('t', 'word COLLATE NOCASE')", SQLITE_ERROR,
               "redefined collation 'NOCASE'");
  close_db(db);
}

int main(void) {
  Random random = {1};
  for (size_t i = 0; i < COUNT_OF(encodings); i++) {
    sqlite3 *db = open_encoded(encodings[i]);
    test_random_tables(db, &random);
    test_a_leading_mark(db);
    test_long_keys_and_large_classes(db);
    if (i == 0)
      test_many_rows(db);
    test_lookups(db, &random);
    test_figures_among_words(db);
    test_other_text_is_taken(db);
    test_mixtures_are_refused(db);
    test_a_year_among_dates(db);
    close_db(db);
  }
  test_custom_collations();
  return 0;
}
