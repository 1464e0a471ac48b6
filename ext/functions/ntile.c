/* idemp_ntile: SQLite's ntile, from a row's number and the size of its partition. */
#include "functions/functions.h"
#include "host/quote.h"
#include "reading/numeral.h"

enum { BUCKETS, NUMBER, SIZE, NTILE_ARGUMENTS };

/* The first `size % buckets` buckets have one row more than the rest. */
static int64_t bucket_of(int64_t buckets, int64_t place, int64_t size) {
  int64_t small = size / buckets;
  int64_t in_large = size % buckets * small + size % buckets;
  return 1 + (place < in_large ? place / (small + 1) : size % buckets + (place - in_large) / small);
}

static int read_count(Call *call, sqlite3_value **argv, int argument, int64_t *count) {
  static const char *const roles[] = {"the number of buckets", "row_number", "the size"};
  Value value;
  int rc = fetch_number(call, argv[argument], &value);
  if (rc != SQLITE_OK)
    return rc;
  if (value.type != SQLITE_INTEGER || value.integer < 1)
    return idemp_fail(
        call, SQLITE_ERROR,
        "%s is %s, and not a positive integer; write idemp_ntile(10, row_number, idemp_size)",
        roles[argument], idemp_quote_argument(argv[argument]).text);
  *count = value.integer;
  return SQLITE_OK;
}

/* A row that a LEFT JOIN left unranked is in no bucket. */
static void call_ntile(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  Call call = begin_call(context);
  bool is_ranked = sqlite3_value_type(argv[NUMBER]) != SQLITE_NULL &&
                   sqlite3_value_type(argv[SIZE]) != SQLITE_NULL;
  int64_t counts[NTILE_ARGUMENTS] = {1, 1, 1};
  int rc = SQLITE_OK;
  for (int i = 0; i < (is_ranked ? NTILE_ARGUMENTS : 1) && rc == SQLITE_OK; i++)
    rc = read_count(&call, argv, i, &counts[i]);
  if (rc == SQLITE_OK && counts[NUMBER] > counts[SIZE])
    rc = idemp_fail(
        &call, SQLITE_ERROR,
        "row_number %lld is past the size, %lld; write idemp_ntile(10, row_number, idemp_size)",
        (long long)counts[NUMBER], (long long)counts[SIZE]);
  else if (rc == SQLITE_OK && is_ranked)
    sqlite3_result_int64(context, bucket_of(counts[BUCKETS], counts[NUMBER] - 1, counts[SIZE]));
  end_call(context, &call, rc);
}

const SqlFunction idemp_ntile_functions[] = {
    {"idemp_ntile", NTILE_ARGUMENTS, .scalar = call_ntile},
    {0},
};
