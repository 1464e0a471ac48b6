/*
 * Columns are generated, each in one spelling and with some stray values. Every offer is cut out of
 * the refusal and run: one must give what was meant, and the one with COLLATE what SQLite gives.
 */
#include "support/inputs.h"
#include "support/oracle.h"

#include <stdbool.h>
#include <string.h>

enum { MOST_OFFERS = 3 };

typedef struct {
  char text[MOST_OFFERS][1024];
  int count;
} Offers;

/* None if the statement succeeds. */
static Offers offers_of(sqlite3 *db, const char *statement, const char *lead) {
  Offers offers = {0};
  char *message = NULL;
  int rc = sqlite3_exec(db, statement, NULL, NULL, &message);
  for (const char *at = message; at && (at = strstr(at, lead)); offers.count++) {
    at += strlen(lead);
    const char *end = strcmp(lead, "run: ") == 0 ? NULL : strstr(at, "; ");
    CHECK(offers.count < MOST_OFFERS);
    snprintf(offers.text[offers.count], sizeof *offers.text, "%.*s",
             (int)(end ? (size_t)(end - at) : strlen(at)), at);
  }
  if (rc != SQLITE_OK && (rc != SQLITE_ERROR || offers.count == 0))
    FAIL("%s\n  gave no offer: %s", statement, message);
  sqlite3_free(message);
  return offers;
}

static bool gives_same_rows(sqlite3 *db, const char *query, const char *reference) {
  char *rows = NULL;
  char *wanted = NULL;
  if (try_query(db, query, &rows) != SQLITE_OK)
    FAIL("%s\n  failed: %s", query, sqlite3_errmsg(db));
  CHECK(try_query(db, reference, &wanted) == SQLITE_OK);
  bool is_same = strcmp(rows, wanted) == 0;
  free(rows);
  free(wanted);
  return is_same;
}

/* A cell as SQL of n, in 1..9999, and what it means. */
static const char *const spellings[][2] = {
    {"n", "n"},
    {"'' || (n / 8.0)", "n / 8.0"},
    {"printf('%,d', n)", "n"},
    {"replace(printf('%,d €', n), ',', '.')", "n"},
    {"printf('$%,d.%02d', n, n % 100)", "n"},
    {"printf('%d,%d%%', n / 10, n % 10)", "n"},
    {"printf('(%,d)', n)", "-n"},
    {"printf('%,d kg', n)", "n"},
    {"printf('%d/%d/2001', n % 12 + 1, n / 12 % 12 + 1)", "n % 12 + n / 12 % 12 * 12"},
    {"strftime('%m/%d/%Y', n * 86400, 'unixepoch')", "n"},
    {"printf('%d Jan %d', n % 28 + 1, 1900 + n / 28)", "n"},
    {"strftime('%Y-%m-%dT%H:%M', (n + n % 2 * 120) * 60, 'unixepoch') || "
     "CASE n % 2 WHEN 1 THEN '+02:00' ELSE 'Z' END",
     "n"},
};

static const char *const strays[] = {
    "'n/a'", "'-'", "'didn''t run'", "'a' || char(10) || 'b'", "printf('%.200c', 'w')",
    "''",    "NULL"};

static void generate_rows(sqlite3 *db, Random *random, const char *const *spelling) {
  run(db, "DELETE FROM t; DELETE FROM given");
  int count = 4 + (int)random_below(random, 5);
  for (int i = 0; i < count; i++)
    run(db, sql("INSERT INTO given SELECT %s, %s FROM (SELECT %d AS n)", spelling[0], spelling[1],
                1 + i + (int)random_below(random, 900) * 10));
  for (size_t i = random_below(random, 4); i > 0; i--)
    run(db, sql("INSERT INTO given VALUES (%s, NULL)", PICK(random, strays)));
  run(db,
      sql("INSERT INTO t(k, team, \"the x\", meant) SELECT 100 - rowid, char(97 + rowid %% 2), * "
          "FROM given ORDER BY rowid * %d %% 13;"
          "INSERT INTO t(k, team, \"the x\") VALUES (0, 'it''s', '$5 million')",
          1 + (int)random_below(random, 12)));
}

#define ORDER "WHERE team <> 'it''s' PARTITION BY team ORDER BY \"the x\" DESC NULLS FIRST"

static const char *ranks_by(const char *key) {
  return sql("SELECT k, rank() OVER (PARTITION BY team ORDER BY %s DESC NULLS FIRST) FROM t "
             "WHERE k > 0 ORDER BY k",
             key);
}

static int check_function(sqlite3 *db) {
  char call[256];
  sqlite3_snprintf(sizeof call, call, "idemp_rank('t', %Q, 'k')", ORDER);
  Offers offers = offers_of(db, sql("SELECT * FROM %s", call), "write ");
  const char *pattern = "SELECT id, rank FROM %s ORDER BY id";
  bool has_meant = !offers.count && gives_same_rows(db, sql(pattern, call), ranks_by("meant"));
  for (int i = 0; i + 1 < offers.count; i++)
    has_meant |= gives_same_rows(db, sql(pattern, offers.text[i]), ranks_by("meant"));
  if (!has_meant)
    FAIL("nothing gives what was meant, not even %s", offers.text[0]);
  if (offers.count > 0)
    expect_same(db, sql(pattern, offers.text[offers.count - 1]), ranks_by("\"the x\""));
  return offers.count;
}

static void check_ranked_view(sqlite3 *db, int count) {
  Offers offers = offers_of(db, "SELECT * FROM ranked", "write ");
  CHECK(offers.count == count);
  const char *query = "SELECT k, rank FROM mended ORDER BY k";
  bool has_meant = count == 0;
  for (int i = 0; i + 1 < count; i++) {
    run(db, sql("%s; CREATE VIRTUAL TABLE mended USING idemp_rank_view(t_to_rank, %Q)",
                offers.text[i], ORDER));
    has_meant |= gives_same_rows(db, query, ranks_by("meant"));
    run(db, "DROP TABLE mended; DROP VIEW t_to_rank");
  }
  CHECK(has_meant);
  if (count == 0)
    return;
  run(db,
      sql("CREATE VIRTUAL TABLE mended USING idemp_rank_view(t, '%s')", offers.text[count - 1]));
  expect_same(db, query, ranks_by("\"the x\""));
  run(db, "DROP TABLE mended");
}

static void test_generated_columns(sqlite3 *db) {
  Random random = {20};
  run(db, sql("CREATE TABLE given(x, meant); CREATE TABLE t(k, team, \"the x\", meant);"
              "CREATE VIRTUAL TABLE ranked USING idemp_rank_view(t, %Q)",
              ORDER));
  int seen[MOST_OFFERS + 1] = {0};
  for (size_t i = 0; i < 12 * COUNT_OF(spellings); i++) {
    generate_rows(db, &random, spellings[i % COUNT_OF(spellings)]);
    int count = check_function(db);
    check_ranked_view(db, count);
    seen[count]++;
  }
  CHECK(seen[0] > 10 && seen[2] > 10 && seen[3] > 10);
}

static void test_several_refused_terms(sqlite3 *db) {
  run(db, "CREATE TABLE s(a, b, c COLLATE NOCASE, d);"
          "INSERT INTO s VALUES ('1,295', '1/2/2001', 'b', '$5'), ('1,295', '2/1/2001', 'B', '€7'),"
          "('987', '2/1/2001', 'a', '$5'), ('1,295', '2/1/2001', 'b', '$6')");
  Offers offers = offers_of(db, "SELECT * FROM idemp_rank('s', 'a, b, c, d')", "write ");
  static const char *const orders[] = {"3 4 2 1", "1 4 2 3", "1 4 2 3"};
  CHECK(offers.count == COUNT_OF(orders));
  for (size_t i = 0; i < COUNT_OF(orders); i++)
    expect_rows(db, sql("SELECT id FROM %s", offers.text[i]), orders[i]);
}

static int compare_sizes(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context, (void)a, (void)b;
  return a_size - b_size;
}

static void test_collations_of_the_source(sqlite3 *db) {
  sqlite3_create_collation(db, "sizes", SQLITE_UTF8, NULL, compare_sizes);
  run(db, "CREATE TABLE named(name COLLATE NOCASE, x COLLATE sizes);"
          "INSERT INTO named VALUES (' ', 1), ('B', 3), ('a', 'n/a'), ('b', '2');"
          "CREATE VIRTUAL TABLE temp.by_name USING idemp_rank_view(named, 'name NULLS LAST, x')");
  Offers offers =
      offers_of(db, "SELECT * FROM idemp_rank('named', 'name NULLS LAST, x')", "write ");
  expect_rows(db, sql("SELECT id FROM %s", offers.text[0]), "3 4 2 1");
  expect_rows(db, sql("SELECT id FROM %s", offers.text[1]), "3 2 4 1");
  run(db, offers_of(db, "SELECT * FROM by_name", "write ").text[0]);
  expect_rows(db, "SELECT value FROM idemp_sort('temp.named_to_rank', 'x')", "NULL 1 2 3");
}

static void test_groups(sqlite3 *db) {
  const char *order = "GROUP BY shop COLLATE NOCASE, day ORDER BY day, max(price) DESC, count(*)";
  run(db, sql("CREATE TABLE sales(shop, day, price); INSERT INTO sales VALUES "
              "('a', '2/1/2001', '$95'), ('A', '2/1/2001', '$1,200'), ('b', '1/2/2001', '$300');"
              "CREATE VIRTUAL TABLE best USING idemp_rank_view(sales, %Q)",
              order));
  Offers offers = offers_of(db, "SELECT * FROM best", "write ");
  expect_error(db, "SELECT * FROM best", SQLITE_ERROR, order);
  run(db, sql("%s; CREATE VIRTUAL TABLE cleaned USING idemp_rank_view(sales_to_rank, %Q);"
              "CREATE VIRTUAL TABLE collated USING idemp_rank_view(sales, '%s')",
              offers.text[0], order, offers.text[2]));
  expect_rows(db, "SELECT day, max_price FROM cleaned", "2001-01-02|1200 2001-02-01|300");
  expect_rows(db, "SELECT day, max_price FROM collated", "1/2/2001|300 2/1/2001|1200");
}

static void test_stored_rankings(sqlite3 *db) {
  static const char *const cases[][3] = {
      {"('31/1/2001'), ('1/2/2001'), ('')", "x_date", "2 1 3"},
      {"('2001-01-31T10:00+02:00'), ('2001-01-31T09:00Z')", "x_date", "2 1"},
      {"('1,295'), (987), (2.5), (0.5)", "x_number", "1 2 3 4"},
      {"('10 kg'), ('n/a'), ('9 kg')", "x_number", "1 3 2"}};
  run(db, "ATTACH ':memory:' AS aux");
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const char *creation = "CREATE VIRTUAL TABLE aux.board USING idemp_ranking(t, '%s')";
    run(db, sql("CREATE TABLE aux.t(k INTEGER PRIMARY KEY, g, x); INSERT INTO aux.t(x) VALUES %s",
                cases[i][0]));
    Offers offers = offers_of(db, sql(creation, "PARTITION BY g ORDER BY x DESC"), "write ");
    run(db, sql(creation, offers.text[offers.count - 1]));
    expect_same(db, "SELECT k FROM board", "SELECT k FROM aux.t ORDER BY x DESC");
    run(db, sql("DROP TABLE board; %s", offers.text[0]));
    run(db, sql(creation, sql("%s DESC", cases[i][1])));
    expect_rows(db, "SELECT k FROM board", cases[i][2]);
    run(db, "DROP TABLE board; DROP TABLE aux.t");
  }
}

static void test_tables_as_imported(void) {
  static const char *const cases[][5] = {
      {"(\"full name\" TEXT, \"\ufeff points\u00a0\" TEXT, zip TEXT)",
       "('ada', '9', '00501'), ('bo', '1,000,000', '7'), ('cy', '', '8')", "points DESC",
       "SELECT id, b.points, zip FROM board AS b JOIN t_keyed USING (id) ORDER BY rank",
       "2|1000000|7 1|9|00501 3|NULL|8"},
      {"(id TEXT, week TEXT, day TEXT)", "('7', '10', '1/2/2001'), ('3', '10', '2/1/2001')",
       "PARTITION BY week ORDER BY day", "SELECT id, day FROM board WHERE week > 9",
       "3|2001-01-02 7|2001-02-01"},
      {"(id, x)", "('7', '1,295'), ('7', 'n/a'), ('8', '987')", "x DESC",
       "SELECT row_id, x FROM board", "1|1295 3|987 2|NULL"},
      {"(x COLLATE NOCASE, y ANY, z)",
       "('B', '$5', '9'), ('a', '€7', '9'), (' ', '$5', '9'), ('b', '$5', '10')",
       "x NULLS LAST, y, z COLLATE BINARY", "SELECT id, x, z FROM board",
       "2|a|9 4|b|10 1|B|9 3|NULL|9"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    sqlite3 *db = open_db(":memory:");
    run(db, sql("CREATE TABLE t%s; INSERT INTO t VALUES %s; CREATE TABLE %s(x)", cases[i][0],
                cases[i][1], i ? "t_keyed" : "other"));
    run(db, offers_of(db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(t, %Q)", cases[i][2]),
                      "run: ")
                .text[0]);
    expect_rows(db, cases[i][3], cases[i][4]);
    close_db(db);
  }
}

int main(void) {
  sqlite3 *db = open_db(":memory:");
  test_generated_columns(db);
  test_several_refused_terms(db);
  test_collations_of_the_source(db);
  test_groups(db);
  test_stored_rankings(db);
  close_db(db);
  test_tables_as_imported();
  return 0;
}
