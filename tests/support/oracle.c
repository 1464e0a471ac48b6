#include "support/oracle.h"

#include <stdbool.h>
#include <string.h>

const char *const encodings[3] = {"UTF-8", "UTF-16le", "UTF-16be"};

sqlite3 *open_encoded(const char *encoding) {
  sqlite3 *db = open_db(":memory:");
  run(db, sql("PRAGMA encoding = %Q", encoding));
  return db;
}

static bool is_identical(sqlite3_stmt *a, sqlite3_stmt *b, int column) {
  int type = sqlite3_column_type(a, column);
  if (type != sqlite3_column_type(b, column))
    return false;
  if (type == SQLITE_FLOAT)
    return sqlite3_column_double(a, column) == sqlite3_column_double(b, column);
  if (type == SQLITE_INTEGER)
    return sqlite3_column_int64(a, column) == sqlite3_column_int64(b, column);
  int size = sqlite3_column_bytes(a, column);
  return size == sqlite3_column_bytes(b, column) &&
         (size == 0 || memcmp(sqlite3_column_blob(a, column), sqlite3_column_blob(b, column),
                              (size_t)size) == 0);
}

static bool has_next_row(sqlite3_stmt *statement) {
  int rc = sqlite3_step(statement);
  if (rc != SQLITE_ROW && rc != SQLITE_DONE)
    FAIL("%s\n  failed: %s", sqlite3_sql(statement), sqlite3_errmsg(sqlite3_db_handle(statement)));
  return rc == SQLITE_ROW;
}

void expect_identical(sqlite3 *db, const char *query, const char *reference) {
  sqlite3_stmt *given = prepare(db, query);
  sqlite3_stmt *expected = prepare(db, reference);
  CHECK(sqlite3_column_count(given) == sqlite3_column_count(expected));
  int row = 1;
  for (; has_next_row(expected); row++) {
    if (!has_next_row(given))
      FAIL("%s\n  has no row %d", query, row);
    for (int i = 0; i < sqlite3_column_count(given); i++)
      if (!is_identical(given, expected, i))
        FAIL("%s\n  row %d, column %d is %s\n  and not %s, as in %s", query, row, i + 1,
             sql("%.99Q", sqlite3_column_text(given, i)),
             sql("%.99Q", sqlite3_column_text(expected, i)), reference);
  }
  if (has_next_row(given))
    FAIL("%s\n  has a row %d, unlike %s", query, row, reference);
  sqlite3_finalize(given);
  sqlite3_finalize(expected);
}

void expect_ranking(sqlite3 *db, const char *call, Ranking ranking) {
  const char *partition = ranking.partition ? sql("PARTITION BY %s", ranking.partition) : "";
  expect_identical(
      db,
      sql("SELECT id, value, row_number, rank, dense_rank, max_rank, percent_rank, cume_dist, "
          "idemp_size FROM %s ORDER BY id",
          call),
      sql("SELECT id, %s, row_number() OVER (%s ORDER BY %s, id), rank() OVER w, "
          "dense_rank() OVER w, count(*) OVER w, percent_rank() OVER w, cume_dist() OVER w, "
          "count(*) OVER (%s) FROM %s WINDOW w AS (%s ORDER BY %s) ORDER BY id",
          ranking.value, partition, ranking.order, partition, ranking.table, partition,
          ranking.order));
}

/* A real table converts what it stores, so `untouched` keeps the value that ORDER BY sees. */
void expect_lookups(sqlite3 *db, const char *call, const char *key, const char *collation) {
  static const char *const tests[] = {
      "= p", "IS p", "< p", "<= p", "> p", ">= p", "BETWEEN p AND 3", "IN (p, 2.5, 'a')"};
  char *own_call = sqlite3_mprintf("%s", call);
  /* SQLite 3.40's automatic indexes miss text that only RTRIM makes equal. */
  run(db, "PRAGMA automatic_index = OFF");
  run(db, sql("CREATE TABLE stored(%s, value INTEGER, untouched);"
              "INSERT INTO stored SELECT %s, value, value FROM %s",
              key, key, own_call));
  for (size_t i = 0; i < COUNT_OF(tests); i++) {
    const char *pattern =
        "SELECT probes.rowid, r.%s FROM probes CROSS JOIN %s AS r ON value %s %s ORDER BY 1, 2";
    expect_identical(db, sql(pattern, key, own_call, collation, tests[i]),
                     sql(pattern, key, "stored", collation, tests[i]));
  }
  for (int i = 0; i < 4; i++) {
    const char *direction = i % 2 ? "DESC" : "ASC";
    const char *filter = i / 2 ? sql("WHERE value %s = 'a' OR %s > 2", collation, key) : "";
    expect_identical(
        db, sql("SELECT value FROM %s %s ORDER BY value %s", own_call, filter, direction),
        sql("SELECT untouched FROM stored %s ORDER BY untouched %s", filter, direction));
  }
  run(db, "DROP TABLE stored");
  sqlite3_free(own_call);
}
