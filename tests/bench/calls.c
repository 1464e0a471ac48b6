#include "bench/calls.h"

#include "support/inputs.h"

static void scatter(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  sqlite3_result_int64(context,
                       (sqlite3_int64)(scramble((uint64_t)sqlite3_value_int64(argv[0])) >> 1));
}

void add_scatter(sqlite3 *db) {
  sqlite3_create_function(db, "scatter", 1, SQLITE_UTF8, NULL, scatter, NULL, NULL);
}

double seconds_to_run(sqlite3 *db, const char *statements) {
  double start = seconds_now();
  run(db, statements);
  return seconds_now() - start;
}

Run time_calls(sqlite3 *db, const char *query, size_t rows, int calls, uint64_t seed,
               bool in_transaction) {
  sqlite3_stmt *statement = prepare(db, query);
  Random random = {seed};
  Run result = {0};
  double start = seconds_now();
  run(db, in_transaction ? "BEGIN" : "");
  for (int call = 0; call < calls; call++) {
    for (int parameter = 1; parameter <= 2; parameter++)
      sqlite3_bind_int64(statement, parameter, (sqlite3_int64)random_below(&random, rows) + 1);
    while (sqlite3_step(statement) == SQLITE_ROW)
      result.digest +=
          (call < SCANNING_CALLS) * scramble((uint64_t)sqlite3_column_int64(statement, 0));
    CHECK(sqlite3_reset(statement) == SQLITE_OK);
  }
  run(db, in_transaction ? "COMMIT" : "");
  result.seconds = (seconds_now() - start) / calls;
  sqlite3_finalize(statement);
  return result;
}
