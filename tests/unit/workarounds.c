/* An order that a call cannot take gets an offer. Each is run as given, and must rank rightly. */
#include "support/board.h"

#include <string.h>

/* What follows `marker` in the statement's error, up to any `end`. From sqlite3_malloc. */
static char *offer_in(sqlite3 *db, const char *statement, const char *marker, const char *end) {
  char *message = NULL;
  CHECK(sqlite3_exec(db, statement, NULL, NULL, &message) == SQLITE_ERROR);
  const char *start = strstr(message, marker);
  if (!start)
    FAIL("%s\n  offers nothing: %s", statement, message);
  start += strlen(marker);
  const char *stop = end ? strstr(start, end) : NULL;
  char *offer = sqlite3_mprintf("%.*s", stop ? (int)(stop - start) : (int)strlen(start), start);
  sqlite3_free(message);
  return offer;
}

static void run_offer(sqlite3 *db, const char *statement) {
  char *message = NULL;
  CHECK(sqlite3_exec(db, statement, NULL, NULL, &message) == SQLITE_ERROR);
  bool has_statements = strstr(message, "run: ") != NULL;
  char *offer =
      offer_in(db, statement, has_statements ? "run: " : "write ", has_statements ? NULL : "; ");
  run(db, offer);
  sqlite3_free(offer);
  sqlite3_free(message);
}

static sqlite3 *open_games(const char *options) {
  sqlite3 *db = open_db(":memory:");
  run(db,
      sql("CREATE TABLE games(id INTEGER PRIMARY KEY, week INTEGER, player TEXT COLLATE NOCASE, "
          "points INTEGER, \"order\" INTEGER, sort_key INTEGER)%s; %s INSERT INTO games SELECT i, "
          "i %% 3, "
          "char(65 + i %% 5 + i %% 2 * 32), i * 7 %% 11 - 4, i %% 4, 0 FROM s; CREATE TABLE "
          "banned(n);"
          "INSERT INTO banned VALUES (1); CREATE TABLE board_groups(x)",
          options, with_series(40)));
  return db;
}

typedef struct {
  const char *clauses; /* WHERE and GROUP BY */
  const char *window;
} Case;

/* With the ranks sorted, a row that is missing or in the wrong partition shows. */
static void expect_ranks_of(sqlite3 *db, const char *ranked, Case each) {
  bool is_grouped = strstr(each.clauses, "GROUP") != NULL;
  expect_same(
      db, sql("SELECT %srank, cume_dist FROM %s ORDER BY 1, 2", is_grouped ? "" : "id, ", ranked),
      sql("SELECT %srank() OVER w, cume_dist() OVER w FROM games %s WINDOW w AS (%s) ORDER BY 1, 2",
          is_grouped ? "" : "id, ", each.clauses, each.window));
}

static void test_every_kind_of_call(const char *options, Case each) {
  sqlite3 *db = open_games(options);
  char *order = sqlite3_mprintf("%s %s", each.clauses, each.window);
  const char *call = sql("SELECT * FROM idemp_rank('games', %Q)", order);
  char *offer = offer_in(db, call, "write ", "; ");
  if (strstr(order, "GROUP"))
    run(db, offer);
  expect_ranks_of(db, strstr(order, "GROUP") ? "ranked" : offer, each);
  run_offer(db, sql("CREATE VIRTUAL TABLE seen USING idemp_rank_view(games, %Q)", order));
  expect_ranks_of(db, "seen", each);
  run_offer(db, sql("CREATE VIRTUAL TABLE board USING idemp_ranking(games, %Q)", order));
  run(db, "UPDATE games SET points = 9, week = 1 WHERE id % 7 = 0");
  expect_ranks_of(db, "board", each);
  sqlite3_free(offer);
  sqlite3_free(order);
  close_db(db);
}

static void test_expressions(void) {
  static const Case cases[] = {
      {"", "PARTITION BY week ORDER BY points * points DESC"},
      {"", "PARTITION BY player, week % 2 ORDER BY -points NULLS LAST, id, abs(points) /* c */"},
      {"WHERE \"order\" > 0", "ORDER BY player || 'x' COLLATE NOCASE, \"order\" IS NULL"},
      {"WHERE points % 2", "ORDER BY player DESC, 2 * week"},
      {"WHERE (week, points) > (1, 0)", "ORDER BY points"},
      {"WHERE player GLOB '[a-c]'", "ORDER BY max(points, week)"},
      {"WHERE week IN banned", "ORDER BY points"},
      {"WHERE week NOT IN (SELECT n FROM banned)", "ORDER BY CASE WHEN week THEN 1 END"},
      {"WHERE points GROUP BY player", "ORDER BY sum(points * week) DESC, count(*)"},
      {"GROUP BY week / 2, player COLLATE BINARY", "PARTITION BY week / 2 ORDER BY avg(points)"},
      {"WHERE week < 2 GROUP BY week, lower(player)",
       "PARTITION BY week ORDER BY sum(points) / count(*), max(id), count(*)"},
      {"GROUP BY player", "ORDER BY count(DISTINCT points), player"},
      {"GROUP BY week, player HAVING count(*) > 2", "ORDER BY sum(points) DESC"},
      {"GROUP BY player", "ORDER BY sum(points) FILTER (WHERE week > 0)"},
      {"GROUP BY week", "ORDER BY max(week, 1), week + 1"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    test_every_kind_of_call("", cases[i]);
  if (sqlite3_libversion_number() >= 3037000)
    test_every_kind_of_call(" STRICT", cases[0]);
}

static void expect_offer_gives(sqlite3 *db, const char *with, const char *call, const char *rows) {
  char *offer = offer_in(db, sql("%s SELECT * FROM %s", with, call), "write ", "; ");
  expect_rows(db, sql("%s SELECT %s FROM %s", with, strstr(call, "rank") ? "id" : "value", offer),
              rows);
  sqlite3_free(offer);
}

static void test_sources(void) {
  sqlite3 *db = open_games("");
  expect_offer_gives(db, "WITH c(x) AS (VALUES (5), (9), (7))", "idemp_rank('c', 'x DESC')",
                     "2 3 1");
  expect_offer_gives(db, "WITH c(id, x) AS (VALUES (8, 5), (3, 9))", "idemp_rank('c', 'x DESC')",
                     "3 8");
  expect_offer_gives(db, "WITH c(n, x) AS (VALUES (8, 5), (3, 9))", "idemp_rank('c', '-x', 'n')",
                     "3 8");
  expect_offer_gives(db, "WITH c(x) AS (VALUES (5), (9), (7))",
                     "idemp_sort('c', 'WHERE x > 5 ORDER BY x')", "7 9");
  run(db, "CREATE VIRTUAL TABLE board USING idemp_ranking(games, 'WHERE id < 4 ORDER BY points');"
          "ATTACH ':memory:' AS aux; CREATE TABLE aux.far(n TEXT, \"select\"); INSERT INTO far "
          "VALUES ('10', 1), ('9', 2), ('8', 3)");
  expect_offer_gives(db, "", "idemp_rank('board', 'rank DESC')", "3 1 2");
  expect_offer_gives(db, "", "idemp_rank('far', 'WHERE n > 8 AND select ORDER BY -n')", "1 2");
  run_offer(db, "SELECT * FROM idemp_sort('far', 'GROUP BY n ORDER BY n')");
  expect_rows(db, "SELECT n FROM ranked", "8 9 10");
  run_offer(db, "CREATE VIRTUAL TABLE aux.b USING idemp_ranking(far, 'GROUP BY n COLLATE NOCASE "
                "ORDER BY count(*)')");
  run(db, "CREATE VIRTUAL TABLE aux.b USING idemp_ranking(far, 'GROUP BY n COLLATE NOCASE ORDER BY "
          "count(*)')");
  expect_error(db,
               "WITH c(x) AS (VALUES (1)) SELECT * FROM idemp_rank('c', 'GROUP BY x ORDER BY x')",
               SQLITE_ERROR, "group its rows");
  expect_error(db, "SELECT * FROM idemp_rank((SELECT idemp_rows('x', 1)), 'GROUP BY x ORDER BY x')",
               SQLITE_ERROR, "needs a table or view");
  close_db(db);
}

/* As .import leaves it, all is text, which SQLite's own max() and > would take as such. */
static void test_an_imported_file(void) {
  static const char *const cases[][2] = {
      {"GROUP BY g HAVING max(n) >= 100 OR count(*) > 5 ORDER BY min(n), max(day)", "b"},
      {"GROUP BY g HAVING count(*) > 0 ORDER BY max(n) DESC, sum(price)", "b a"},
      {"WHERE 50 <= n AND length(n) AND g <> n ORDER BY price * 2 DESC", "b a"},
      {"WHERE day BETWEEN '2024-02' AND '2025' AND n<>'' ORDER BY abs(price) DESC", "b a"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    sqlite3 *db = open_db(":memory:");
    run(db,
        "CREATE TABLE t(g TEXT, n TEXT, price TEXT, day TEXT); INSERT INTO t VALUES ('a', '99', "
        "'$5', '13/02/2024'),"
        "('b', '9', '$7', '31/01/2024'), ('b', '100', '$1,200', '01/03/2024'), ('b', '', '', '')");
    run_offer(db, sql("CREATE VIRTUAL TABLE v USING idemp_rank_view(t, %Q)", cases[i][0]));
    expect_rows(db, "SELECT g FROM v", cases[i][1]);
    close_db(db);
  }
  sqlite3 *db = open_db(":memory:");
  expect_error(db, "SELECT 1 FROM idemp_sort('t')", SQLITE_ERROR, "idemp_rows, as in");
  run(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, price TEXT); INSERT INTO t VALUES (1, '$5')");
  expect_error(db, "CREATE VIRTUAL TABLE b USING idemp_ranking(t, '-price')", SQLITE_ERROR,
               "must then load the extension); run: ALTER");
  close_db(db);
}

static void test_conversions(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(g, day TEXT, price TEXT); INSERT INTO t VALUES ('1', '01/04/2024', "
          "'$5'), ('1', '03/02/2024', '$1,200'), ('10', '05/06/2024', 'n/a');"
          "CREATE VIRTUAL TABLE v USING idemp_rank_view(t, 'WHERE g > 0 GROUP BY g ORDER BY "
          "sum(price)')");
  const char *call = "idemp_rank('t', 'WHERE day > ''2024-03'' ORDER BY day DESC')";
  expect_offer_gives(db, "", call, "3 1");
  char *offer =
      offer_in(db, sql("SELECT * FROM %s", call), "month may come first, so write ", "; ");
  expect_rows(db, sql("SELECT id FROM %s", offer), "3 2");
  sqlite3_free(offer);
  run_offer(db, "SELECT * FROM v");
  expect_rows(db, "SELECT g, sum_sort_key FROM v_clean", "10|NULL 1|1205");
  close_db(db);
}

/* Pasted, these would be a syntax error or a second statement. */
static void test_no_offer(void) {
  static const char *const orders[] = {
      "-points; DROP TABLE games", "abs(points",   "-points)", "-points,",
      "-points GROUP BY week",     "WHERE -points"};
  sqlite3 *db = open_games("");
  for (size_t i = 0; i < COUNT_OF(orders); i++) {
    char *rest = offer_in(db, sql("SELECT * FROM idemp_rank('games', %Q)", orders[i]),
                          "takes no expression", NULL);
    CHECK(!*rest);
    sqlite3_free(rest);
  }
  close_db(db);
}

int main(void) {
  test_expressions();
  test_sources();
  test_an_imported_file();
  test_conversions();
  test_no_offer();
  return 0;
}
