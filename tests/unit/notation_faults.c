/* Fails each allocation of the queries that read figures and dates, or refuse them with offers. */
#include "support/faults.h"
#include "support/oracle.h"

#include <string.h>

static const char *const statements[] = {
    "SELECT idemp_number(late, ','), idemp_date(day, 'DMY') FROM t",
    "SELECT idemp_date(day) FROM t",
    "SELECT * FROM idemp_rank('t', 'PARTITION BY word ORDER BY late, iso, word')",
    "SELECT * FROM idemp_rank('t', 'WHERE late <> '''' ORDER BY day, word, units', 'k')",
    "SELECT * FROM idemp_sort((SELECT idemp_rows('x', stray) FROM t), 'x')",
    "SELECT * FROM ranked",
    "SELECT idemp_median(day) FROM t",
    "SELECT idemp_median(word) FROM t WHERE k > 1",
    "SELECT idemp_mode(late), idemp_mode(word), idemp_mode(iso) FROM t",
    "SELECT idemp_mode(stray) FROM t",
    "SELECT idemp_sorted(late) FROM t",
    "SELECT * FROM idemp_sort('t', 'b')",
    "CREATE VIRTUAL TABLE board USING idemp_ranking(keyed, 'day')",
    "CREATE VIRTUAL TABLE board USING idemp_ranking(keyed, 'num')",
    "CREATE VIRTUAL TABLE board USING idemp_ranking(imported, 'day, units')",
    "CREATE VIRTUAL TABLE board USING idemp_ranking(imported, 'WHERE units > 1 ORDER BY id')",
    "CREATE VIRTUAL TABLE board USING idemp_ranking(imported, 'WHERE id = 1 ORDER BY units')",
};

static sqlite3 *open_fixture(const char *encoding) {
  sqlite3 *db = open_encoded(encoding);
  run(db,
      "CREATE TABLE t(k, late, day, iso, word COLLATE NOCASE, units, stray); INSERT INTO t VALUES "
      "(1, '2.000', '1/2/2001', '2001-01-31', '50%', '$5', '7'),"
      "(2, '87,25', '2/1/2001', '2001-02-01', 'a;b', '€7', '8'),"
      "(3, '1', '', '2001-01-31 09:05', 'c', '$5', 'n/a'), (4, 1, '', '', ' ', '', '');"
      "CREATE VIRTUAL TABLE ranked USING idemp_rank_view(t, 'stray');"
      "CREATE TABLE imported AS SELECT k AS id, day, units FROM t;"
      "CREATE TABLE keyed(k INTEGER PRIMARY KEY, day, num);"
      "INSERT INTO keyed SELECT k, day, '' || k FROM t");
  return db;
}

/* The rows or the message, from malloc. NULL for want of memory. */
static char *outcome_of(sqlite3 *db, const char *statement) {
  char *rows = NULL;
  int rc = try_query(db, statement, &rows);
  if (rc == SQLITE_OK)
    return rows;
  free(rows);
  const char *message = sqlite3_errmsg(db);
  /* SQLite may have no memory left for the message itself. */
  if ((rc & 0xff) == SQLITE_NOMEM || strncmp(message, "idemp_", 6) != 0)
    return NULL;
  return strcpy(must_allocate(strlen(message) + 1, 1), message);
}

enum { MOST_ALLOCATIONS = 20000 };

/* Most allocations are SQLite's parser repeating itself, with the same sizes in the same order. */
static bool is_repeated(const int *sizes, long number) {
  for (long earlier = 3; earlier < number; earlier++)
    if (memcmp(sizes + earlier - 2, sizes + number - 2, 3 * sizeof *sizes) == 0)
      return true;
  return false;
}

static void sweep(sqlite3 *db, const char *statement) {
  static int sizes[MOST_ALLOCATIONS];
  free(outcome_of(db, statement));
  begin_fault(ALLOCATION, MOST_ALLOCATIONS, false);
  char *wanted = outcome_of(db, statement);
  CHECK(!end_fault() && wanted);
  /* Two creations begin alike, and what the last sweep has failed need not be failed again. */
  long first = 1;
  while (sizes[first] > 0 && sizes[first] == size_of_allocation(first))
    first++;
  for (long number = 1; number < MOST_ALLOCATIONS; number++)
    sizes[number] = size_of_allocation(number);
  for (long number = first; sizes[number] > 0; number++) {
    if (is_repeated(sizes, number))
      continue;
    begin_fault(ALLOCATION, number, false);
    char *outcome = outcome_of(db, statement);
    end_fault();
    /* Naming the schema needlessly does no harm. */
    if (outcome && strcmp(outcome, wanted) != 0 && !strstr(outcome, "main."))
      FAIL("%s\n  gave, when allocation %ld failed: %s", statement, number, outcome);
    free(outcome);
  }
  free(wanted);
}

int main(void) {
  install_faults();
  close_db(open_fixture(encodings[0]));
  long live = live_allocations();
  for (size_t i = 0; i < COUNT_OF(statements); i++) {
    /* In UTF-16, even fetching text allocates. */
    sqlite3 *db = open_fixture(encodings[1]);
    sweep(db, statements[i]);
    close_db(db);
    CHECK(live_allocations() == live);
  }
  return 0;
}
