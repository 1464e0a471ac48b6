#include "bench/tables.h"

#include "bench/measure.h"
#include "support/db.h"

typedef struct {
  const char *path;
  Recipe recipe;
} Order;

/*
 * Prices run from 0.01 to 1000.00, figures to $99,999.99, times over five years, and dates over
 * thirty. The long prefixes are 'b', 'ab', 'aab' and so on.
 */
static Run fill_table(const void *argument) {
  static const char *const values[] = {
      [INTEGERS] = "?1",
      [PRICES] = "(abs(?1 % 100000) + 1) / 100.0",
      [ISO_TIMES] = "datetime(1600000000 + abs(?1 % 157680000), 'unixepoch')",
      [WORDS] = ("char(97 + (?1 & 15), 97 + (?1 >> 4 & 15), 97 + (?1 >> 8 & 15), "
                 "97 + (?1 >> 12 & 15), 97 + (?1 >> 16 & 15), 97 + (?1 >> 20 & 15))"),
      [FIGURES] = "printf('$%,d.%02d', abs(?1 / 100 % 100000), abs(?1 % 100))",
      [DAY_FIRST_DATES] = "strftime('%d/%m/%Y', 2451545 + abs(?1 % 10957))",
      [LONG_PREFIXES] = "replace(hex(zeroblob(last_insert_rowid())), '00', 'a') || 'b'"};
  const Order *order = argument;
  Recipe recipe = order->recipe;
  Random random = {1};
  int64_t *keys = must_allocate(recipe.rows, sizeof *keys);
  fill_keys(recipe.keys == INTEGERS ? recipe.shape : FULL_64_BIT, &random, keys, recipe.rows);
  remove(order->path);
  sqlite3 *db = open_db(order->path);
  run(db,
      sql("PRAGMA journal_mode = OFF; PRAGMA synchronous = FULL; BEGIN; CREATE TABLE t(v %s%s%s)",
          recipe.keys == INTEGERS ? "INTEGER"
          : recipe.keys == PRICES ? "REAL"
                                  : "TEXT",
          recipe.names ? ", g TEXT" : "",
          recipe.has_four_columns ? ", price REAL, n INTEGER" : ""));
  sqlite3_stmt *insert =
      prepare(db, sql("INSERT INTO t VALUES(%s%s%s)", values[recipe.keys],
                      recipe.names ? ", 'team ' || ?2" : "",
                      recipe.has_four_columns ? ", ?1 % 9973 / 100.0, ?1 % 1000" : ""));
  for (size_t i = 0; i < recipe.rows; i++) {
    sqlite3_bind_int64(insert, 1, keys[i]);
    if (recipe.names)
      sqlite3_bind_int(insert, 2, (int)random_below(&random, recipe.names));
    CHECK(sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK);
  }
  run(db, recipe.has_index ? "CREATE INDEX by_v ON t(v); COMMIT" : "COMMIT");
  free(keys);
  return (Run){0};
}

void create_table(const char *path, Recipe recipe) {
  run_in_child(fill_table, &(Order){path, recipe}, 0);
}

static Run find_text(const void *argument) {
  const char *const *names = argument;
  sqlite3_stmt *statement =
      prepare(open_db(sql("file:%s?mode=ro", names[0])),
              sql("SELECT typeof(max(\"%w\")) = 'text' FROM \"%w\"", names[2], names[1]));
  CHECK(sqlite3_step(statement) == SQLITE_ROW);
  return (Run){.digest = (uint64_t)sqlite3_column_int(statement, 0)};
}

bool holds_text(const char *path, const char *table, const char *column) {
  return run_in_child(find_text, (const char *[]){path, table, column}, 0).digest;
}
