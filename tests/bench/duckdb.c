#include "bench/duckdb.h"

#include "support/db.h"

#include <dlfcn.h>

enum { DUCKDB_RUNS = 3, DUCKDB_DOUBLE = 11, DUCKDB_VARCHAR = 17 };

/* The npm package has the library but not its header, so these few are declared here. */
typedef struct {
  uint64_t opaque[6];
} DuckResult;

static struct {
  int (*open)(const char *path, void **database);
  int (*connect)(void *database, void **connection);
  int (*query)(void *connection, const char *query, DuckResult *result);
  const char *(*result_error)(DuckResult *result);
  void (*destroy_result)(DuckResult *result);
  uint64_t (*row_count)(DuckResult *result);
  uint64_t (*column_count)(DuckResult *result);
  int (*column_type)(DuckResult *result, uint64_t column);
  int64_t (*value_int64)(DuckResult *result, uint64_t column, uint64_t row);
  double (*value_double)(DuckResult *result, uint64_t column, uint64_t row);
  char *(*value_varchar)(DuckResult *result, uint64_t column, uint64_t row);
  void (*free)(void *memory);
  int (*appender_create)(void *connection, const char *schema, const char *table, void **appender);
  int (*append_int64)(void *appender, int64_t value);
  int (*append_double)(void *appender, double value);
  int (*append_varchar)(void *appender, const char *value);
  int (*append_null)(void *appender);
  int (*appender_end_row)(void *appender);
  int (*appender_destroy)(void **appender);
} duck;

#define BIND(name) CHECK((*(void **)&duck.name = dlsym(library, "duckdb_" #name)))

bool has_duckdb(void) {
  return getenv("IDEMPERM_DUCKDB") != NULL;
}

static void *connect_to_duckdb(void) {
  void *library = dlopen(getenv("IDEMPERM_DUCKDB"), RTLD_NOW);
  if (!library)
    FAIL("%s", dlerror());
  BIND(open), BIND(connect), BIND(query), BIND(result_error), BIND(destroy_result), BIND(free);
  BIND(row_count), BIND(column_count), BIND(column_type);
  BIND(value_int64), BIND(value_double), BIND(value_varchar);
  BIND(appender_create), BIND(appender_end_row), BIND(appender_destroy);
  BIND(append_int64), BIND(append_double), BIND(append_varchar), BIND(append_null);
  void *database = NULL;
  void *connection = NULL;
  CHECK(duck.open(NULL, &database) == 0 && duck.connect(database, &connection) == 0);
  return connection;
}

static DuckResult query_duckdb(void *connection, const char *query) {
  DuckResult result;
  if (duck.query(connection, query, &result) != 0)
    FAIL("%s", duck.result_error(&result));
  return result;
}

static const char *type_name(sqlite3_stmt *row, int column) {
  int type = sqlite3_column_type(row, column);
  return type == SQLITE_TEXT ? "VARCHAR" : type == SQLITE_FLOAT ? "DOUBLE" : "BIGINT";
}

static int append_column(void *appender, sqlite3_stmt *row, int column) {
  switch (sqlite3_column_type(row, column)) {
  case SQLITE_INTEGER:
    return duck.append_int64(appender, sqlite3_column_int64(row, column));
  case SQLITE_FLOAT:
    return duck.append_double(appender, sqlite3_column_double(row, column));
  case SQLITE_NULL:
    return duck.append_null(appender);
  default:
    return duck.append_varchar(appender, (const char *)sqlite3_column_text(row, column));
  }
}

static void copy_rows(sqlite3 *db, void *connection) {
  sqlite3_stmt *row = prepare(db, "SELECT max(v), max(g) FROM bench");
  CHECK(sqlite3_step(row) == SQLITE_ROW);
  DuckResult created = query_duckdb(
      connection, sql("SET threads = 1; SET default_null_order = nulls_first_on_asc_last_on_desc;"
                      "CREATE TABLE bench(id BIGINT, v %s, g %s)",
                      type_name(row, 0), type_name(row, 1)));
  duck.destroy_result(&created);
  sqlite3_finalize(row);

  void *appender = NULL;
  CHECK(duck.appender_create(connection, NULL, "bench", &appender) == 0);
  for (row = prepare(db, "SELECT id, v, g FROM bench"); sqlite3_step(row) == SQLITE_ROW;) {
    for (int column = 0; column < 3; column++)
      CHECK(append_column(appender, row, column) == 0);
    CHECK(duck.appender_end_row(appender) == 0);
  }
  CHECK(sqlite3_finalize(row) == SQLITE_OK && duck.appender_destroy(&appender) == 0);
}

static uint64_t word_at(DuckResult *result, uint64_t column, uint64_t row) {
  int type = duck.column_type(result, column);
  if (type == DUCKDB_DOUBLE)
    return word_of_real(duck.value_double(result, column, row));
  if (type != DUCKDB_VARCHAR)
    return (uint64_t)duck.value_int64(result, column, row);
  char *text = duck.value_varchar(result, column, row);
  uint64_t word = word_of_text(text);
  duck.free(text);
  return word;
}

Run time_in_duckdb(sqlite3 *db, const JobSpec *job) {
  void *connection = connect_to_duckdb();
  copy_rows(db, connection);
  Runs runs = {0};
  DuckResult result = {0};
  while (runs.count < DUCKDB_RUNS) {
    duck.destroy_result(&result);
    double start = seconds_now();
    result = query_duckdb(connection, job->built_in[job->built_in[1] != NULL]);
    runs.runs[runs.count++].seconds = seconds_now() - start;
  }
  Run median = median_run(&runs);
  for (uint64_t row = 0, rows = duck.row_count(&result); row < rows; row++)
    digest_row(&median, job, word_at(&result, 0, row),
               duck.column_count(&result) > 1 ? word_at(&result, 1, row) : 0);
  return median;
}
