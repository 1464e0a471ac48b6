/* idemp_rank against SQLite's window functions, on random tables with random order arguments. */
#include "support/db.h"
#include "support/inputs.h"

#include <stdbool.h>
#include <string.h>

static const char *const group_values[] = {
    "NULL",
    "0",
    "-0.0",
    "1",
    "1.0",
    "'1'",
    "x'31'",
    "2.5",
    "''",
    "' '",
    "x''",
    "'a'",
    "'A'",
    "'a '",
    "'A '",
    "x'61'",
    "x'41'",
    "x'6120'",
    "'é'",
    "'É'",
    "'a longer name'",
    "'A LONGER NAME'",
    "'a' || char(0) || 'b'",
    "'A' || char(0) || 'c'",
    "9007199254740993",
    "9007199254740992",
    "9007199254740992.0",
    "9223372036854775807",
    "9223372036854775808.0",
    "1e999",
    "CAST(x'D8000041' AS TEXT)",
    "CAST(x'D800DC41' AS TEXT)",
};

static const char *random_key(Random *random, size_t spread) {
  static const char *const extremes[] = {"-9223372036854775808", "9223372036854775807", "0", "1"};
  if (spread % 2 && random_below(random, 5) == 0)
    return "NULL";
  if (spread < 2)
    return PICK(random, extremes);
  return sql("%lld", (long long)(random_bits(random) >> (spread < 4 ? 62 : spread < 6 ? 56 : 1)));
}

/* The view turns the collations around, and t's index would give rows in another order. */
static void create_random_table(sqlite3 *db, Random *random) {
  static const size_t sizes[] = {0, 1, 5, 40, 130, 600};
  run(db, "DROP TABLE IF EXISTS t; DROP VIEW IF EXISTS v; DROP VIEW IF EXISTS u;"
          "CREATE TABLE t(b, n COLLATE NOCASE, r COLLATE RTRIM, x, y, z, k);"
          "CREATE INDEX covering ON t(z, y, x, k);"
          "CREATE VIEW u AS SELECT b COLLATE nocase AS b, +n AS n, r || '' AS r, x, y, z, k FROM t;"
          "CREATE VIEW v AS SELECT * FROM u ORDER BY y; BEGIN");
  size_t spreads[] = {random_below(random, 8), random_below(random, 8), random_below(random, 8)};
  size_t rowid_step = 1 + random_below(random, 2) * random_below(random, 1000);
  for (size_t i = 0, n = PICK(random, sizes); i < n; i++)
    run(db, sql("INSERT INTO t(rowid, b, n, r, x, y, z, k) VALUES(%d, %s, %s, %s, %s, %s, %s, %d)",
                (int)(i * rowid_step) - 3, PICK(random, group_values), PICK(random, group_values),
                PICK(random, group_values), random_key(random, spreads[0]),
                random_key(random, spreads[1]), random_key(random, spreads[2]),
                (int)(i * 7919 % 1009)));
  run(db, "COMMIT");
}

typedef struct {
  char ours[256];
  char over[256];
  char filter[128];
  const char *first_key;
} Spelling;

static void append(char *text, const char *more) {
  memcpy(text + strlen(text), more, strlen(more) + 1);
}

static Spelling random_order(Random *random) {
  static const char *const partitions[] = {"b", "n", "r", "x", "\"N\""};
  static const char *const keys[] = {"x", "y", "z", "[y]", "`Z`"};
  static const char *const directions[] = {"", " ASC", " desc"};
  static const char *const null_rules[] = {"", "", " NULLS FIRST", " nulls last", " IGNORE NULLS"};
  Spelling spelling = {.filter = "1"};
  for (size_t i = 0, count = random_below(random, 3); i < count; i++)
    append(spelling.over, sql("%s%s", i ? ", " : "PARTITION BY ", PICK(random, partitions)));
  if (spelling.over[0] || random_below(random, 2))
    append(spelling.ours, sql("%s ORDER BY ", spelling.over));
  append(spelling.over, " ORDER BY ");

  for (size_t i = 0, count = 1 + random_below(random, 3); i < count; i++) {
    const char *key = PICK(random, keys);
    const char *term = sql("%s%s%s", i ? "," : "", key, PICK(random, directions));
    const char *null_rule = PICK(random, null_rules);
    bool ignores = strstr(null_rule, "IGNORE");
    append(spelling.ours, sql("%s%s", term, null_rule));
    append(spelling.over, sql("%s%s", term, ignores ? "" : null_rule));
    append(spelling.filter, ignores ? sql(" AND %s NOTNULL", key) : "");
    spelling.first_key = i ? spelling.first_key : key;
  }
  return spelling;
}

static void compare_every_column(sqlite3 *db, const char *source, const char *id, Spelling order) {
  const char *call = sql("idemp_rank('%s', %Q, %Q)", source, order.ours, *id == 'k' ? id : NULL);
  expect_same(db, sql("SELECT * FROM %s ORDER BY +id", call),
              sql("SELECT %s, %s, row_number() OVER (%s, %s), rank() OVER w, dense_rank() OVER w, "
                  "count(*) OVER w, (rank() OVER w + count(*) OVER w) / 2.0, percent_rank() OVER "
                  "w, cume_dist() OVER w FROM %s WHERE %s WINDOW w AS (%s) ORDER BY 1",
                  id, order.first_key, order.over, id, source, order.filter, order.over));
  /* Each partition's rows come together, in order. */
  expect_rows(db,
              sql("SELECT count(*) FROM (SELECT row_number AS r, lag(row_number, 1, 0) OVER () AS "
                  "before FROM %s) WHERE r NOT IN (1, before + 1)",
                  call),
              "0");
}

static void test_many_groups(sqlite3 *db) {
  run(db, "CREATE TABLE many AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s "
          "LIMIT 60000) SELECT 'group ' || (i * 7919 % 25013) AS g, i % 5 AS x FROM s");
  expect_same(db, "SELECT id, rank FROM idemp_rank('many', 'PARTITION BY g ORDER BY x') ORDER BY 1",
              "SELECT rowid, rank() OVER (PARTITION BY g ORDER BY x) FROM many ORDER BY 1");
}

static int compare_lengths(void *context, int a_size, const void *a, int b_size, const void *b) {
  (void)context, (void)a, (void)b;
  return a_size - b_size;
}

static void test_foreign_collations(sqlite3 *db) {
  sqlite3_create_collation(db, "by_length", SQLITE_UTF8, NULL, compare_lengths);
  run(db, "CREATE TABLE c(g COLLATE by_length, n COLLATE NOCASE, x);"
          "CREATE VIEW cv AS SELECT g, n COLLATE by_length AS n, x FROM c");
  expect_error(db, "SELECT * FROM idemp_rank('c', 'PARTITION BY g ORDER BY x')", SQLITE_ERROR,
               "idemp_rank: cannot compare 'g' by the custom collation 'by_length'");
  expect_error(db, "SELECT * FROM idemp_rank('cv', 'PARTITION BY n ORDER BY x', 'x')", SQLITE_ERROR,
               "'by_length'");
  sqlite3_create_collation(db, "NOCASE", SQLITE_UTF8, NULL, compare_lengths);
  expect_error(db, "SELECT * FROM idemp_rank('c', 'PARTITION BY n ORDER BY x')", SQLITE_ERROR,
               "the redefined collation 'NOCASE'");
}

int main(void) {
  for (int utf16 = 0; utf16 <= 1; utf16++) {
    sqlite3 *db = open_db(":memory:");
    run(db, utf16 ? "PRAGMA encoding = 'UTF-16be'" : "PRAGMA encoding = 'UTF-8'");
    Random random = {(uint64_t)utf16};
    for (int table = 0; table < 60; table++) {
      create_random_table(db, &random);
      for (int i = 0; i < 3; i++) {
        compare_every_column(db, "t", "rowid", random_order(&random));
        compare_every_column(db, "t", "k", random_order(&random));
        compare_every_column(db, "v", "k", random_order(&random));
      }
    }
    if (!utf16) {
      test_many_groups(db);
      test_foreign_collations(db);
    }
    close_db(db);
  }
  return 0;
}
